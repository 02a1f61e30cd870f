"""`solve --objective a,b`: the objectives in order of priority."""

from __future__ import annotations

import time
from dataclasses import replace

from rmsdsl.dsl.cells import Floats
from rmsdsl.dsl.matrix import Matrix
from rmsdsl.problem import Grounded
from rmsdsl.results.solution import SolveResult
from rmsdsl.solve.multiobjective import limits
from rmsdsl.solve.multiobjective.lexicographic import Stages, minimizing
from rmsdsl.solve.solutions import solution_of
from rmsdsl.solvers import Options, Outcome, Watch, solve_matrix


def solve_by_priority(grounded: Grounded, options: Options, watch: Watch | None) -> SolveResult:
    """All solves share the time limit. The bound, and so the gap, is that of the first objective."""
    began, is_interrupted = time.monotonic(), False

    def run(matrix: Matrix, start: Floats | None) -> Outcome:
        nonlocal is_interrupted
        left = options.left_since(began)
        if stages.outcomes and (is_interrupted or left.time_limit == 0):
            return Outcome("unknown", timed_out=True)
        if watch:
            watch(f"solving for {matrix.objectives[0].name}")
        outcome = solve_matrix(matrix, left, start)
        is_interrupted |= outcome.interrupted
        return outcome

    matrix, resolutions = minimizing(grounded.matrix)
    stages = Stages(matrix, resolutions, run, exact=True)
    outcome = stages.verdict(stages.lexicographic(range(len(resolutions)), {}, None))
    seconds = time.monotonic() - began
    solution = solution_of(grounded, replace(outcome, interrupted=is_interrupted, seconds=seconds))
    first = stages.outcomes[0]
    if solution.objective is None or first.bound is None or first.objective is None:
        return solution
    if first.bound == first.objective:
        return replace(solution, bound=solution.objective)
    # The solver saw the objective minimised, scaled and without its constant.
    written = grounded.matrix.objectives[0]
    scale = limits.visible_scale(matrix.objectives[0], resolutions[0]) * (-1 if written.maximize else 1)
    return replace(solution, bound=first.bound / scale + written.constant)
