"""Holds a point against the matrix, whatever the solver said of it."""

from __future__ import annotations

import numpy as np

from rmsdsl.dsl.cells import Flags, Floats
from rmsdsl.dsl.matrix import Matrix

# A little over the solvers' own tolerance, plus what adding up large terms may lose.
_ABSOLUTE = 2e-6
_RELATIVE = 1e-13
_EXACT = 1e-9
_NOISE = 1e-11
_ROUNDING = 1e-7


def tolerance(size: Floats) -> Floats:
    """How far a sum of terms of this total size may be off."""
    return _ABSOLUTE + _RELATIVE * size


def outside(values: Floats, lower: Floats, upper: Floats, size: Floats) -> Flags:
    """A value that is not a finite number is outside any limits."""
    slack = tolerance(size)
    with np.errstate(invalid="ignore"):
        inside: Flags = np.isfinite(values) & (values >= lower - slack) & (values <= upper + slack)
    return ~inside


def broken_rows(matrix: Matrix, point: Floats) -> Flags:
    values, size = _row_values(matrix, point)
    return outside(values, matrix.row_lower, matrix.row_upper, size)


def uses_tolerance(matrix: Matrix, point: Floats) -> bool:
    """Whether a row is off by more than rounding explains, though perhaps too little to count as broken."""
    values, size = _row_values(matrix, point)
    excess = np.maximum(matrix.row_lower - values, values - matrix.row_upper)
    return bool((excess > _EXACT + _RELATIVE * size).any())


def _row_values(matrix: Matrix, point: Floats) -> tuple[Floats, Floats]:
    """The sum of each row's terms, and of their sizes."""
    rows = matrix.rows
    with np.errstate(all="ignore"):
        terms, owners = rows.values * matrix.completed(point)[rows.columns], rows.row_of_entries()
    values, size = (
        np.bincount(owners, part, len(rows)).astype(np.float64) for part in (terms, np.abs(terms))
    )
    return values, size


def tidied(matrix: Matrix, point: Floats) -> Floats:
    """The point with its integers whole and its bounds kept, and without noise such as 1e-14."""
    whole = np.rint(point)
    plain, neat = (
        np.clip(np.where(rounded, whole, point), matrix.lower, matrix.upper) + 0.0
        for rounded in (matrix.integer, matrix.integer | (np.abs(point - whole) < _NOISE))
    )
    best: Floats = neat if np.array_equal(plain, neat) or not broken_rows(matrix, neat).any() else plain
    return best


def same_objective(matrix: Matrix, claimed: float, actual: float) -> bool:
    """A nonlinear objective is a constraint to the solver, and is as loose as one."""
    return abs(claimed - actual) <= (
        1e-5 + 1e-6 * abs(actual) if matrix.nonlinear else 1e-5 + 1e-9 * abs(actual)
    )


def crossed(lower: Floats, upper: Floats) -> Flags:
    """Where a lower limit exceeds the upper one by more than a rounding error."""
    with np.errstate(invalid="ignore"):
        return lower - upper > _ROUNDING + _RELATIVE * np.minimum(np.abs(lower), np.abs(upper))
