"""The least by which the rows of an infeasible matrix must give way."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from rmsdsl.dsl.matrix import Matrix
from rmsdsl.solvers.checked import solve_matrix
from rmsdsl.solvers.outcome import Options, Outcome
from rmsdsl.solvers.reshaping import elastic

# A row that a reformulation added says what an expression means, so it is the last to give way.
_AUXILIARY_PRICE = 1e4


def least_violation(matrix: Matrix, options: Options) -> Outcome:
    """A point within the bounds at which the sum of the rows' violations is least."""
    prices = np.ones(len(matrix.rows))
    for block in matrix.constraints:
        if block.declaration.auxiliary:
            prices[block.start : block.stop] = _AUXILIARY_PRICE
    outcome = solve_matrix(elastic(matrix, prices), options)
    point = None if outcome.point is None else outcome.point[: matrix.column_count]
    return replace(outcome, point=point, reduced_costs=None)
