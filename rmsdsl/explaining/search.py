"""Searches an infeasible matrix for a small set of rows and bounds that cannot all hold.

Cheap proofs come first: crossed limits, bound propagation, and the LP relaxation. A deletion filter then
works on the few rows that they leave, or failing them on all.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from rmsdsl.dsl.cells import Flags, Ints
from rmsdsl.dsl.matrix import Matrix
from rmsdsl.explaining.propagation import propagated_conflict
from rmsdsl.solvers import Options, Outcome, solve_matrix
from rmsdsl.solvers.relaxing import least_violation
from rmsdsl.solvers.reshaping import columns_of, entries_of, part_of
from rmsdsl.solvers.verifying import crossed

# One hard subproblem must not use up the time of all the others.
_SHARE_OF_TIME = 1 / 4


@dataclass(frozen=True, eq=False)
class Conflict:
    """Rows, and the columns whose lower and upper bounds take part. `whole` are the integers that matter."""

    rows: Ints
    lower: Ints
    upper: Ints
    whole: Ints
    minimal: bool


@dataclass
class Search:
    """It ends at `deadline` on the monotonic clock, or at Ctrl-C, with what it has by then."""

    matrix: Matrix
    options: Options
    deadline: float
    interrupted: bool = False
    _undecided: bool = False

    def conflict(self, optional: Flags) -> Conflict:
        """`optional` marks the columns whose bounds may be found to play no part."""
        matrix, nothing = self.matrix, np.zeros(0, np.int64)
        if len(column := np.flatnonzero(crossed(matrix.lower, matrix.upper))[:1]):
            return Conflict(nothing, column, column, column[matrix.integer[column]], True)
        rows = self._suspects()
        if rows is None:
            rows = self._needed_blocks()
        self._undecided = False
        rows = self._filtered(rows, lambda kept: part_of(matrix, kept))
        columns = columns_of(matrix, matrix.rows.columns[entries_of(matrix.rows, rows)])
        bounds = self._needed_bounds(rows, columns, optional)
        whole = columns[matrix.integer[columns]]
        if len(whole):
            relaxed = replace(self._keeping(bounds), integer=np.zeros_like(matrix.integer))
            whole = nothing if self._solved(part_of(relaxed, rows)).status == "infeasible" else whole
        n = matrix.column_count
        return Conflict(rows, bounds[bounds < n], bounds[bounds >= n] - n, whole, not self._undecided)

    def _suspects(self) -> Ints | None:
        """Rows that are infeasible on their own, if a cheap argument finds them."""
        for find in (self._crossed_row, lambda: propagated_conflict(self.matrix), self._farkas_rows):
            if (rows := find()) is not None and self._is_infeasible(part_of(self.matrix, rows)):
                return rows
        return None

    def _crossed_row(self) -> Ints | None:
        rows = np.flatnonzero(crossed(self.matrix.row_lower, self.matrix.row_upper))
        return rows[:1] if len(rows) else None

    def _farkas_rows(self) -> Ints | None:
        """The rows with a dual in the least violation of the LP relaxation: they add up to a falsehood."""
        matrix = self.matrix
        is_nonlinear = np.bincount(
            matrix.rows.row_of_entries(), matrix.rows.columns >= matrix.column_count, len(matrix.rows)
        )
        linear = np.flatnonzero(is_nonlinear == 0)
        relaxed = part_of(replace(matrix, integer=np.zeros_like(matrix.integer), nonlinear=()), linear)
        outcome = least_violation(relaxed, replace(self._timed(), solver="highs"))
        self.interrupted |= outcome.interrupted
        if outcome.duals is None or not outcome.objective:
            return None
        return linear[np.abs(outcome.duals) > 1e-9]

    def _needed_blocks(self) -> Ints:
        """All rows but those of whole constraints that play no part."""
        rows = np.arange(len(self.matrix.rows))
        for block in sorted(self.matrix.constraints, key=lambda block: block.start - block.stop):
            rest = rows[(rows < block.start) | (rows >= block.stop)]
            if len(rest) < len(rows) and self._is_infeasible(part_of(self.matrix, rest)):
                rows = rest
        return rows

    def _needed_bounds(self, rows: Ints, columns: Ints, optional: Flags) -> Ints:
        """Of n columns, bound c is a lower one, and bound n + c an upper one."""
        matrix = self.matrix
        bounds = np.concatenate([columns, columns + matrix.column_count])
        bounds = bounds[np.isfinite(np.concatenate([matrix.lower, matrix.upper])[bounds])]
        is_optional = np.tile(optional, 2)[bounds]
        kept = bounds[~is_optional]
        needed = self._filtered(
            bounds[is_optional], lambda b: part_of(self._keeping(np.append(kept, b)), rows)
        )
        return np.union1d(kept, needed)

    def _keeping(self, bounds: Ints) -> Matrix:
        """The matrix without its other bounds."""
        is_kept = np.zeros(2 * self.matrix.column_count, np.bool_)
        is_kept[bounds] = True
        lower, upper = is_kept.reshape(2, -1)
        return replace(
            self.matrix,
            lower=np.where(lower, self.matrix.lower, -np.inf),
            upper=np.where(upper, self.matrix.upper, np.inf),
        )

    def _filtered(self, items: Ints, keeping: Callable[[Ints], Matrix]) -> Ints:
        """Drop every run of items that the conflict survives, the runs halving down to single items."""
        earlier = self._undecided
        for size in _halvings(len(items)):
            start, self._undecided = 0, earlier
            while start < len(items):
                if self._is_over():
                    self._undecided = True
                    return items
                rest = np.delete(items, slice(start, start + size))
                if self._is_infeasible(keeping(rest)):
                    items = rest
                else:
                    start += size
        return items

    def _is_infeasible(self, part: Matrix) -> bool:
        status = self._solved(part).status
        self._undecided |= status == "unknown"
        return status == "infeasible"

    def _solved(self, part: Matrix) -> Outcome:
        if self._is_over():
            return Outcome("unknown")
        outcome = solve_matrix(part, self._timed())
        self.interrupted |= outcome.interrupted
        return outcome

    def _timed(self) -> Options:
        return replace(self.options, time_limit=max(self.deadline - time.monotonic(), 0) * _SHARE_OF_TIME)

    def _is_over(self) -> bool:
        return self.interrupted or time.monotonic() >= self.deadline


def _halvings(size: int) -> Iterable[int]:
    return [2**power for power in range(size.bit_length(), -1, -1)]
