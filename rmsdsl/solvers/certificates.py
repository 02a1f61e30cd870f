"""Proofs that we can check ourselves: that an LP's optimum is one, and that a model is unbounded."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rmsdsl.dsl.cells import Floats
from rmsdsl.dsl.matrix import Matrix
from rmsdsl.dsl.tolerances import NOISE, same_objective
from rmsdsl.solvers.outcome import Outcome


@dataclass(frozen=True, eq=False)
class DualBound:
    """A bound on the objective, with the prices that prove it. Those are as if it were minimised."""

    value: float
    duals: Floats
    reduced_costs: Floats


def duals_prove(matrix: Matrix, outcome: Outcome) -> bool:
    """Whether the duals give a bound that meets the objective of an LP."""
    proof = dual_bound(matrix, outcome.duals)
    return bool(proof and outcome.objective is not None and same_objective(proof.value, outcome.objective))


def dual_bound(matrix: Matrix, duals: Floats | None) -> DualBound | None:
    if duals is None or not matrix.objectives:
        return None
    objective, rows, n = matrix.objectives[0], matrix.rows, matrix.column_count
    sign = -1 if objective.maximize else 1
    duals = sign * duals
    # Any duals give a bound, once those that point to a missing limit are left out.
    limits = np.where(duals > 0, matrix.row_lower, matrix.row_upper)
    duals = np.where(np.isinf(limits), 0, duals)
    costs = np.bincount(objective.columns, sign * objective.values, n)
    paid = rows.values * duals[rows.row_of_entries()]
    reduced = costs - np.bincount(rows.columns, paid, n)
    is_left = np.abs(reduced) > NOISE * (np.abs(costs) + np.bincount(rows.columns, np.abs(paid), n))
    bounds = np.where(reduced > 0, matrix.lower, matrix.upper)
    bound = float(duals[duals != 0] @ limits[duals != 0] + reduced[is_left] @ bounds[is_left])
    return DualBound(sign * bound + objective.constant, duals, np.where(is_left, reduced, 0))


def is_ray(matrix: Matrix, rates: Floats) -> bool:
    """Whether the objective of a linear matrix improves in this direction, and no limit comes nearer."""
    rows, objective = matrix.rows, matrix.objectives[0]
    rates = np.where(np.isinf(np.where(rates > 0, matrix.upper, matrix.lower)), rates, 0)
    terms, owners = rows.values * rates[rows.columns], rows.row_of_entries()
    change, size = (np.bincount(owners, part, len(rows)) for part in (terms, np.abs(terms)))
    is_stopped = np.isfinite(np.where(change > 0, matrix.row_upper, matrix.row_lower))
    gains = objective.values * rates[objective.columns] * (1 if objective.maximize else -1)
    return bool(
        gains.sum() > NOISE * np.abs(gains).sum() and (np.abs(change) <= NOISE * size)[is_stopped].all()
    )


def may_be_unbounded(matrix: Matrix) -> bool:
    """Whether the bounds alone leave the objective of a linear matrix unlimited."""
    if not matrix.objectives:
        return False
    objective = matrix.objectives[0]
    rising = (objective.values > 0) == objective.maximize
    return bool(
        np.isinf(np.where(rising, matrix.upper[objective.columns], matrix.lower[objective.columns])).any()
    )
