"""How finely the values of an objective can be told apart."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from rmsdsl.dsl.cells import Flags, Floats, all_whole
from rmsdsl.dsl.matrix import Affine, Matrix, ObjectiveRow

_MOST_UNITS = 1e15
_MODEST = 10


@dataclass(frozen=True)
class Resolution:
    """Two values less than half a step apart count as one. If `exact`, no value lies between two steps.

    An objective of integer columns has a `unit`, of which its coefficients are multiples, or very nearly.
    """

    absolute: float
    relative: float = 0.0
    unit: float | None = None
    exact: bool = False
    offset: float = 0.0

    def step(self, value: float) -> float:
        """The solver does not see the constant `offset`, so that costs only what floating point loses."""
        return max(
            self.absolute, self.relative * abs(value - self.offset), self.relative and 8 * math.ulp(value)
        )


def resolution_of(objective: ObjectiveRow, matrix: Matrix, finest: bool = True) -> Resolution:
    """Unless the `finest` is wanted, an objective with no common divisor is told apart as a real one is."""
    if not len(objective.values):
        return Resolution(1.0, unit=1.0, exact=True)
    largest = float(np.abs(objective.values).max())
    if _whole_columns(matrix)[objective.columns].all():
        if unit := _common_divisor(objective.values):
            return Resolution(unit, unit=unit, exact=True)
        # With larger coefficients, an integer that is off by 1e-6 would hide a real one's step.
        if finest or largest > _MODEST:
            return Resolution(1e-9 * largest, 1e-13, unit=1e-12 * largest, offset=objective.constant)
    # SCIP meets a nonlinear constraint only to a relative 1e-6.
    return Resolution(1e-5 * min(largest, 1.0), 1e-5 if matrix.nonlinear else 1e-8, offset=objective.constant)


def with_implied_integers(matrix: Matrix) -> Matrix:
    """Marks as integer the real columns of the objectives that are whole at every efficient point.

    Such is a cycle time over whole task times: all its rows hold it between whole numbers, and no objective
    pulls it against another. The objectives must all be minimised.
    """
    if matrix.nonlinear or not matrix.integer.any():
        return matrix
    rows, row_of = matrix.rows, matrix.rows.row_of_entries()
    real = ~matrix.integer[rows.columns]
    odd = np.where(real, np.abs(rows.values) != 1, _fractional(rows.values))
    unfit = (np.bincount(row_of, real, len(rows)) > 1) | (np.bincount(row_of, odd, len(rows)) > 0)
    unfit |= _fractional(matrix.row_lower) | _fractional(matrix.row_upper)
    pulls = np.zeros((2, matrix.column_count), dtype=bool)
    for objective in matrix.objectives:
        pulls[(objective.values > 0).astype(int), objective.columns] = True
    implied = (pulls[0] != pulls[1]) & ~_fractional(matrix.lower) & ~_fractional(matrix.upper)
    implied[rows.columns[unfit[row_of]]] = False
    return replace(matrix, integer=matrix.integer | implied)


def _fractional(numbers: Floats) -> Flags:
    fractional: Flags = np.floor(numbers) != numbers
    return fractional


def _whole_columns(matrix: Matrix) -> Flags:
    """For each column and each nonlinear term, whether it takes only whole values."""
    whole = np.concatenate([matrix.integer, np.zeros(matrix.term_count, dtype=bool)])

    def is_whole(argument: Affine) -> bool:
        rows = argument.rows
        return bool(whole[rows.columns].all()) and all_whole(rows.values) and all_whole(argument.constants)

    for run in matrix.nonlinear:
        last = run.arguments[-1]
        is_power = run.function == "^" and not len(last.rows.values) and (last.constants >= 0).all()
        if (is_power or run.function in ("*", "abs")) and all(map(is_whole, run.arguments)):
            whole[run.start : run.start + len(run)] = True
    return whole


def _common_divisor(values: Floats) -> float | None:
    """The greatest number of which all are multiples, if floating point can count in it."""
    sizes = np.unique(np.abs(values)).tolist()
    numerator, denominator = 0, 1
    for size in sizes:
        if (fraction := _as_fraction(size)) is None:
            return None
        numerator = math.gcd(numerator, fraction.numerator)
        denominator = math.lcm(denominator, fraction.denominator)
        if sizes[-1] * denominator / numerator > _MOST_UNITS / len(values):
            return None
    return numerator / denominator


def _as_fraction(size: float) -> Fraction | None:
    """The simple fraction that a coefficient stands for, as 3/10 for `0.1 + 0.2`."""
    decimal = Fraction(f"{size:.13g}")
    candidates = (Fraction(size).limit_denominator(10**digits) for digits in (0, 3, 6))
    for fraction in (*candidates, decimal):
        if fraction and abs(float(fraction) - size) <= 4 * math.ulp(size):
            return fraction
    return None
