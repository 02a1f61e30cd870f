"""Fronts against enumeration and hand calculation."""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import product

import pytest

import rmsdsl
from rmsdsl.solvers import Outcome, cores
from rmsdsl.studies.fronts import subproblems
from support.studies import Knapsack, efficient, small_knapsack, values_of

DRAWS = {
    "ties": lambda chance: chance.randint(1, 3),
    "millions": lambda chance: chance.randint(1, 2) * 10**6 + chance.randint(0, 5),
    "trillions": lambda chance: chance.randint(1, 2) * 10**12 + chance.randint(0, 5),
    "millions and twenty-firsts": lambda chance: 10**6 + Fraction(chance.randint(0, 9), 21),
    "billionths": lambda chance: Fraction(chance.randint(1, 30), 10**9),
    "any real": lambda chance: Fraction(chance.random() * 1e6),
}
SQUARE = "var x: int >= 0, <= 4\nvar y: int >= 0, <= 4\n"


def pareto(model, **options):
    return rmsdsl.pareto(rmsdsl.loads(model) if isinstance(model, str) else model, jobs=1, **options)


def failure_of(text, **options):
    with pytest.raises(rmsdsl.ModelError) as failure:
        pareto(text, **options)
    return failure.value.diagnostics[0]


@pytest.mark.parametrize("kind", DRAWS)
@pytest.mark.parametrize("seed", [1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 9))])
def test_the_complete_front_equals_enumeration(kind, seed):
    case = Knapsack(DRAWS[kind], n=3 if seed == 1 else 5, most=2, seed=seed)
    front = pareto(case.model, method="epsilon")
    assert case.exact_values(front) == case.front
    assert front.complete and front.status == "optimal"


@pytest.mark.parametrize("kind", ["ties", "millions"])
@pytest.mark.parametrize("method", ["nnc", "epsilon"])
def test_a_sample_holds_both_anchors_and_only_efficient_points(method, kind):
    case = Knapsack(DRAWS[kind], n=6)
    front = pareto(case.model, method=method, points=5)
    found = case.exact_values(front)
    assert 3 <= len(found) <= 5 and not front.complete
    assert found == [point for point in case.front if point in found]
    assert (found[0], found[-1]) == (case.front[0], case.front[-1])


@pytest.mark.parametrize("options", [{"points": 6}, {"method": "epsilon"}], ids=["sample", "complete"])
def test_a_front_solved_through_cores_holds_only_efficient_points(monkeypatch, options):
    monkeypatch.setattr(cores, "LEAST_INTEGERS", 1)
    case = Knapsack(lambda chance: Fraction(chance.random() * 9), n=7)
    front = pareto(case.model, **options)
    found = case.exact_values(front)
    assert front.status == "optimal" and len(found) >= 5
    assert found == [point for point in case.front if point in found or front.complete]
    assert (found[0], found[-1]) == (case.front[0], case.front[-1])


def test_an_even_sample_is_the_best_point_under_each_limit():
    case = small_knapsack()
    limits = [case.front[0][1] * k / 5 for k in range(6)]
    best = {max(point for point in case.front if point[1] <= limit) for limit in limits}
    assert values_of(pareto(case.model, method="epsilon", points=6)) == sorted(best, reverse=True)


def test_nnc_matches_or_beats_the_optimum_of_each_normal_constraint():
    case = small_knapsack()
    (value, load), found = case.front[0], values_of(pareto(case.model, points=8))
    everything = [case.at(x) for x in product((0, 1), repeat=5)]
    for k in range(8):
        allowed = [
            p
            for p in everything
            if 1 - Fraction(p[0], value) - Fraction(p[1], load) <= Fraction(2 * k - 7, 7)
        ]
        optima = [p for p in allowed if p[1] == min(q[1] for q in allowed)]
        assert any(point[0] >= p[0] and point[1] <= p[1] for point in found for p in optima)


def test_a_point_that_answers_its_neighbours_spares_their_solves():
    front = pareto("var x: int >= 0, <= 3\nminimize a: x\nmaximize b: x", points=500)
    assert values_of(front) == [(0, 0), (1, 1), (2, 2), (3, 3)]
    assert front.solved <= 5


@pytest.mark.parametrize("method", ["nnc", "epsilon"])
def test_a_linear_front_is_sampled_evenly(method):
    front = pareto(
        "var x >= 0\nvar y >= 0\nminimize a: x\nminimize b: y\nconstraint c: x + 2*y >= 8",
        method=method,
        points=5,
    )
    assert values_of(front) == [pytest.approx(p) for p in [(0, 4), (2, 3), (4, 2), (6, 1), (8, 0)]]
    assert front.compromise is front.points[2]
    assert front.trade_offs == {
        "a": {"a": None, "b": pytest.approx(-50)},
        "b": {"a": pytest.approx(-50), "b": None},
    }


def test_a_curved_front_is_sampled_along_the_normals():
    front = pareto("var x >= -3, <= 3\nminimize a: x^2\nminimize b: (x - 2)^2", points=5)
    # a/4 - b/4 = x - 1, so even normals give even steps in x.
    assert [point.solution["x"] for point in front.points] == pytest.approx([0, 0.5, 1, 1.5, 2], abs=5e-3)


@pytest.mark.parametrize(
    ("first", "second", "function"),
    [
        ("max(2*x, 3*y)", "min(x + y, 7)", lambda x, y: (max(2 * x, 3 * y), min(x + y, 7))),
        ("abs(x - y) + x/2", "max(x, 1.5*y)", lambda x, y: (abs(x - y) + x / 2, max(x, 1.5 * y))),
        ("x^2 + 2*y^2", "x*y + x", lambda x, y: (x * x + 2 * y * y, x * y + x)),
        ("exp(x/2) + y", "sqrt(x + 2*y)", lambda x, y: (math.exp(x / 2) + y, math.sqrt(x + 2 * y))),
        (
            "max(1000001*x, 1000002*y)",
            "min(1000003*x + 1000001*y, 7000000)",
            lambda x, y: (max(1000001 * x, 1000002 * y), min(1000003 * x + 1000001 * y, 7000000)),
        ),
    ],
)
def test_rewritten_and_nonlinear_objectives_have_their_true_values(first, second, function):
    text = f"{SQUARE}minimize a: {first}\nmaximize b: {second}"
    expected = [
        pytest.approx(p, rel=1e-9)
        for p in efficient((function(*x) for x in product(range(5), repeat=2)), (1, -1))
    ]
    assert values_of(pareto(text, method="epsilon")) == expected
    assert all(point in expected for point in values_of(pareto(text, points=4)))


def test_a_real_variable_left_slightly_too_good_costs_no_point():
    text = "".join(f"var {name}: binary\n" for name in "vwxyz") + (
        "maximize f: min(2000001.5*v + 1000001*w + 2000001.5*x, 2000001.5*x + 2000001.5*y + 2000002*z)\n"
        "minimize g: max(1000002*v + 1000000*x + 1000001*z, 1000001*w + 2000002*y + 1000001*z)"
    )
    # By enumeration of the 32 choices.
    expected = [(5000004, 4000004), (4000003.5, 3000003), (4000003, 2000002), (2000001.5, 1000000), (0, 0)]
    assert values_of(pareto(text, method="epsilon")) == expected


@pytest.mark.slow
def test_the_last_unit_of_a_very_large_optimum_is_found():
    case = Knapsack(DRAWS["trillions"], n=7, seed=3)
    assert case.exact_values(pareto(case.model, method="epsilon")) == case.front


def test_nnc_with_coefficients_of_a_billion():
    case = Knapsack(lambda chance: chance.randint(1, 3) * 10**9 + chance.randint(0, 5), n=4, most=2, seed=6)
    assert set(case.exact_values(pareto(case.model, points=8))) <= set(case.front)


def test_a_rewrite_needs_no_bounds_that_a_single_solve_would_not():
    front = pareto("var x\nminimize a: abs(x)\nminimize b: abs(x - 4)", points=3)
    assert values_of(front) == [pytest.approx(point) for point in [(0, 4), (2, 2), (4, 0)]]


def test_anchors_are_lexicographic():
    front = pareto(f"{SQUARE}minimize a: x\nminimize b: y\nconstraint c: x + y >= 2", points=2)
    assert values_of(front) == [(0, 2), (2, 0)]


@pytest.mark.parametrize("method", ["nnc", "epsilon"])
@pytest.mark.parametrize("second", ["x + y", "7"])
def test_objectives_that_do_not_conflict_give_one_point(method, second):
    front = pareto(f"var x >= 1\nvar y >= 6\nminimize a: x\nminimize b: {second}", method=method)
    assert values_of(front) == [(1, 7)] and front.solved == 2


@pytest.mark.parametrize("more", ["", "var open: binary\nconstraint c: x <= 10 * open"])
def test_a_continuous_front_asks_for_points(more):
    found = failure_of(f"var x >= 0, <= 5\nminimize a: x\nmaximize b: 2 * x\n{more}", method="epsilon")
    assert found.code == "E602" and "--points" in found.help


def test_real_variables_that_the_integers_settle_leave_the_front_finite():
    text = (
        "var n: int >= 1, <= 3\nvar s\nvar t\nminimize a: s\nminimize b: t\n"
        "constraint c: s >= 0.5 * n\nconstraint d: t + 0.3 * n >= 2"
    )
    front = pareto(text, method="epsilon")
    assert values_of(front) == [pytest.approx(point) for point in [(0.5, 1.7), (1, 1.4), (1.5, 1.1)]]
    assert [diagnostic.code for diagnostic in front.diagnostics] == ["N603"]


@pytest.mark.parametrize(
    ("text", "status"),
    [
        (f"{SQUARE}minimize a: x\nminimize b: y\nconstraint c: x + y >= 9", "infeasible"),
        ("var x: int >= 0\nminimize a: x\nmaximize b: x", "unbounded"),
        ("var x >= 0\nvar y\nminimize a: x\nminimize b: y", "unbounded"),
    ],
)
def test_a_model_with_no_front(text, status):
    front = pareto(text)
    assert (front.status, front.points, front.compromise, front.ok) == (status, (), None, False)


def test_two_of_three_objectives_are_chosen_in_the_order_given():
    text = f"{SQUARE}minimize a: x\nminimize b: y\nmaximize c: 2 * x"
    assert pareto(text, points=2).objectives == ("a", "b", "c")
    front = pareto(text, objectives=["c", "a"], points=2)
    assert front.objectives == ("c", "a") and values_of(front) == [(8, 4), (0, 0)]


def test_a_point_that_hit_the_time_limit_is_marked(monkeypatch):
    solve = subproblems.solve_once

    def hurried(matrix, options, start=None, basis=None):
        outcome = solve(matrix, options, start)
        is_late = outcome.point[0] == 2
        return replace(outcome, status="feasible", timed_out=True) if is_late else outcome

    monkeypatch.setattr(subproblems, "solve_once", hurried)
    front = pareto("var x: int >= 0, <= 3\nminimize a: x\nmaximize b: x", method="epsilon")
    assert [point.stopped_by for point in front.points] == [None, None, "time_limit", None]
    assert (front.points[2].status, front.status, front.complete) == ("feasible", "feasible", False)


def test_subproblems_with_no_solution_are_reported(monkeypatch):
    monkeypatch.setattr(
        subproblems.FrontJob, "_normal", lambda self, stages, *_: self._answer(stages, Outcome("unknown"))
    )
    front = pareto("var x: int >= 0, <= 3\nminimize a: x\nmaximize b: x", points=4)
    assert values_of(front) == [(0, 0), (3, 3)] and front.diagnostics[0].code == "W604"


def test_the_two_rules_for_the_compromise_differ():
    text = "var x[k in 1..4]: binary\nconstraint one: sum(x[k] for k in 1..4) == 1\n" + (
        "minimize a: x[2] + 4 * x[3] + 10 * x[4]\nminimize b: 10 * x[1] + 6 * x[2] + 4 * x[3]"
    )
    assert pareto(text, method="epsilon").compromise.values == (4, 4)
    assert pareto(text, method="epsilon", compromise="sum").compromise.values == (1, 6)


@pytest.mark.parametrize("offset", [0, 1e6, -1e9])
def test_a_constant_does_not_blur_a_front(offset):
    front = pareto(f"var x >= 0, <= 3  minimize cost: {offset} + x ^ 2  maximize output: x", points=4)
    values = [(cost - offset, output) for cost, output in (point.values for point in front.points)]
    assert len(values) == 4 and [*values[0], *values[-1]] == pytest.approx([0, 0, 9, 3], abs=1e-5)
    assert [cost for cost, _ in values] == pytest.approx([output**2 for _, output in values], abs=1e-5)
