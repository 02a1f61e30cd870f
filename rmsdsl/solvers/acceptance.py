"""Whether a claimed outcome stands, and which of two that stand is the better."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from rmsdsl.dsl.matrix import Matrix
from rmsdsl.dsl.tolerances import same_objective
from rmsdsl.solvers.outcome import Outcome
from rmsdsl.solvers.scaling import equilibrated
from rmsdsl.solvers.verifying import broken_rows, leaning_rows, tidied


def accepted(matrix: Matrix, claimed: Outcome) -> Outcome | None:
    """The outcome with its point tidied and its objective worked out anew, if both stand the check."""
    assert claimed.point is not None
    if not np.isfinite(claimed.point).all():
        return None
    point, approximate = tidied(matrix, claimed.point), bool(matrix.nonlinear)
    objective = matrix.objectives[0].at(matrix.completed(point)) if matrix.objectives else 0.0
    if broken_rows(matrix, point).any() or not math.isfinite(objective):
        return None
    if claimed.status != "optimal" or not matrix.objectives:
        return replace(claimed, point=point, objective=objective)
    if claimed.objective is not None and not same_objective(claimed.objective, objective, approximate):
        return None
    is_closed = claimed.bound is not None and same_objective(claimed.bound, objective, approximate)
    return replace(claimed, point=point, objective=objective, bound=objective if is_closed else claimed.bound)


def leans(matrix: Matrix, outcome: Outcome) -> bool:
    """Whether its point, though within the tolerance, owes its place to it."""
    if outcome.point is None:
        return False
    if matrix.nonlinear:
        fine = equilibrated(matrix)
        return bool(broken_rows(fine.matrix, outcome.point / fine.units).any())
    return bool(leaning_rows(matrix, outcome.point).any())


def is_better(matrix: Matrix, one: Outcome, other: Outcome) -> bool:
    """Both are checked points, so even a unit in a billion is a real difference."""
    first, second = one.objective or 0, other.objective or 0
    if not matrix.objectives or same_objective(first, second, bool(matrix.nonlinear), exact=True):
        return False
    return (first > second) == matrix.objectives[0].maximize
