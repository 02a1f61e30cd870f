"""Solves through cores, against enumeration."""

import numpy as np
import pytest

from rmsdsl.solvers import Options, Outcome, cores, solve_matrix
from rmsdsl.solvers.certificates import dual_bound
from rmsdsl.solvers.verifying import broken_rows
from rmsdsl.studies.running import solve_once
from support.small_milps import SmallMilp


@pytest.fixture(autouse=True)
def any_size(monkeypatch):
    monkeypatch.setattr(cores, "LEAST_INTEGERS", 1)


def is_in(matrix, point):
    return bool(((matrix.lower <= point) & (point <= matrix.upper)).all()) and not any(
        broken_rows(matrix, point)
    )


def test_a_core_keeps_every_solution_that_is_good_enough_and_drops_others():
    random, dropped = np.random.default_rng(0), 0
    for model in filter(lambda model: len(model.points) > 5, map(SmallMilp, range(20))):
        duals = solve_matrix(model.matrix.relaxed(), Options()).duals
        proofs = [dual_bound(model.matrix, some) for some in (duals, duals + random.normal(0, 0.2, 4))]
        for most in model.values[[0, 1, 5]]:
            core = cores.core(model.matrix, proofs, most)
            assert all(is_in(core, point) for point in model.points[model.values <= most])
            dropped += not is_in(core, model.points[-1])
    assert dropped > 10


@pytest.mark.parametrize("trust_start", [False, True])
def test_a_series_of_models_has_the_enumerated_optima(trust_start):
    narrowed = []

    def solve(matrix, *rest):
        narrowed.append(matrix.integer.any() and (matrix.lower == matrix.upper).any())
        return solve_once(matrix, *rest)

    # One solver for all: the duals of other models must do no harm.
    solver = cores.CoreSolver(solve)
    for seed in range(12):
        model = SmallMilp(seed // 2, shift=seed % 2 * 4)
        for start in (None, *model.points[-1:], model.matrix.upper // 1)[seed % 2 :]:
            outcome = solver.solve(model.matrix, Options(trust_start=trust_start), start)
            assert outcome.status == ("infeasible" if model.optimum is None else "optimal")
            assert outcome.objective == (model.optimum and pytest.approx(model.optimum)), seed
    assert sum(narrowed) > 10


def test_a_start_is_kept_and_not_called_optimal_when_time_runs_out():
    def solve(matrix, *rest):
        return Outcome("unknown", timed_out=True) if matrix.integer.any() else solve_once(matrix, *rest)

    model = SmallMilp(1)
    outcome = cores.CoreSolver(solve).solve(model.matrix, Options(time_limit=60), model.points[-1])
    assert (outcome.status, outcome.objective, outcome.timed_out) == ("feasible", model.values[-1], True)
