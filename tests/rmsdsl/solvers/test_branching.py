"""The short search that comes before HiGHS's own, against enumeration."""

from dataclasses import replace

import pytest

from rmsdsl.solvers import Options, solve_matrix
from rmsdsl.solvers.highs import branching, session
from rmsdsl.solvers.outcome import Request
from support import grounded
from support.small_milps import SmallMilp
from support.studies import SLOW

FIRST = Options("highs", branch_first=True)


@pytest.fixture
def search_alone(monkeypatch):
    monkeypatch.setattr(branching, "_MOST_NODES", 100_000)
    monkeypatch.setattr(session, "_solved", lambda request: pytest.fail("HiGHS's own search ran"))


@pytest.mark.parametrize("maximize", [False, True])
def test_it_proves_the_optimum_with_or_without_a_start_and_a_basis(search_alone, maximize):
    statuses = set()
    for seed in range(15):
        basis = session.solve(Request(SmallMilp(seed, 0, maximize).matrix, FIRST)).basis
        model = SmallMilp(seed, 5, maximize)
        starts = [None, model.matrix.upper // 1, *model.points[-1:], *model.points[:1]]
        for start, given in zip(starts, (None, basis, None, basis), strict=False):
            outcome = session.solve(Request(model.matrix, FIRST, start, basis=given))
            expected = model.optimum and pytest.approx(model.optimum)
            assert (outcome.objective, outcome.bound) == (expected, expected), seed
            statuses.add(outcome.status)
    assert statuses == {"optimal", "infeasible"}


def test_its_bound_holds_within_a_gap(search_alone):
    for model in filter(lambda model: model.optimum, map(SmallMilp, range(15))):
        outcome = session.solve(Request(model.matrix, Options("highs", gap=0.3, branch_first=True)))
        assert outcome.bound - 1e-6 <= model.optimum <= outcome.objective + 1e-6
        assert outcome.objective - outcome.bound <= 0.3 * abs(outcome.objective) + 1e-6


@pytest.mark.parametrize("nodes", [1, 6])
def test_highs_finishes_what_the_budget_does_not(monkeypatch, nodes):
    monkeypatch.setattr(branching, "_MOST_NODES", nodes)
    for model in map(SmallMilp, range(8)):
        assert solve_matrix(model.matrix, FIRST).objective == (model.optimum and pytest.approx(model.optimum))


def test_an_unbounded_relaxation_is_left_to_highs():
    assert solve_matrix(grounded("var x: int >= 0  maximize z: x").matrix, FIRST).status == "unbounded"


def test_the_time_limit_holds():
    outcome = solve_matrix(grounded(SLOW, hard=1).matrix, Options("highs", 0.3, branch_first=True))
    assert (outcome.status, outcome.timed_out) == ("unknown", True)


@pytest.mark.parametrize(
    "text",
    [
        SmallMilp(1).text,
        "var x >= 0, <= 3  maximize z: x",
        "var x >= 0, <= 3  var y  maximize z: x  constraint c: 0 * x <= 1",
        "var x <= 3  var y  var w  maximize z: x + y  constraint c: x + 2 * y <= 9  constraint d: y <= inf",
    ],
)
def test_an_lp_needs_no_iteration_from_its_own_basis(text):
    request = Request(grounded(text).matrix.relaxed(), Options("highs"), basis=b"")
    highs = session.loaded(replace(request, basis=session.solve(request).basis))
    assert highs.getBasis().valid
    highs.run()
    assert highs.getInfo().simplex_iteration_count == 0


def test_a_basis_of_another_size_is_passed_over():
    other = grounded("var x: int >= 0, <= 3  maximize z: x  constraint c: 2 * x <= 3").matrix
    basis, model = solve_matrix(other, FIRST).basis, SmallMilp(1)
    assert basis and solve_matrix(model.matrix, FIRST, basis=basis).objective == model.optimum
