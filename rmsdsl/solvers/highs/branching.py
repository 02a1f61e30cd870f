"""A short branch and bound on the LP alone, with no cuts, for MILPs whose relaxation is nearly whole.

HiGHS cuts at its root for as long as the bound moves. That can take minutes where a few branches would do,
and it cannot start from the basis of a like model.
"""

from __future__ import annotations

import heapq
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from highspy import HighsModelStatus as State

from rmsdsl.dsl.cells import Floats
from rmsdsl.dsl.matrix import Matrix
from rmsdsl.solvers.highs.basis import basis_of
from rmsdsl.solvers.outcome import Outcome

_MOST_NODES = 150
# All nodes together may take about as many iterations as two solves of the LP from nothing.
_ITERATIONS_PER_ROW = 1.5
# HiGHS's own tolerances for a whole number, an absolute gap and a dual value.
_WHOLE, _ABSOLUTE_GAP, _DUAL = 1e-6, 1e-6, 1e-7


@dataclass(frozen=True, order=True)
class _Node:
    """The least bound comes first, and of equals the latest."""

    bound: float
    rank: int
    ranges: dict[int, tuple[float, float]] = field(compare=False)


class Tree:
    """`highs` holds the relaxation of `matrix`. Values are kept as if the objective were minimised."""

    def __init__(self, highs: Any, matrix: Matrix, gap: float, incumbent: Floats | None) -> None:
        self._highs, self._matrix, self._gap = highs, matrix, gap
        self._sign = -1 if matrix.objectives[0].maximize else 1
        self._point = incumbent
        self._value = math.inf if incumbent is None else self._sign * matrix.objectives[0].at(incumbent)
        self._open, self._least_pruned = [_Node(-math.inf, 0, {})], math.inf
        self._ranges: dict[int, tuple[float, float]] = {}
        self._basis: bytes | None = None

    def search(self) -> None:
        """Until no node is open, the budget is spent, or an LP fails."""
        iterations = _ITERATIONS_PER_ROW * len(self._matrix.rows) + _MOST_NODES
        for count in range(_MOST_NODES):
            while self._open and self._prunes(self._open[0].bound):
                heapq.heappop(self._open)
            if not self._open or iterations <= 0:
                return
            if (state := self._solve(self._open[0])) not in (State.kOptimal, State.kInfeasible):
                return
            node = heapq.heappop(self._open)
            if count:
                iterations -= self._highs.getInfo().simplex_iteration_count
            elif state == State.kOptimal:
                self._basis = basis_of(self._highs)
            self._highs.setOptionValue("simplex_iteration_limit", max(int(iterations), 1))
            if state == State.kOptimal:
                self._branch(node, count + 1)

    def outcome(self) -> Outcome:
        bound = min(self._value, self._least_pruned, *(node.bound for node in self._open[:1]))
        proved = self._sign * bound if math.isfinite(bound) else None
        if self._point is None:
            return Outcome("unknown" if self._open else "infeasible", bound=proved, basis=self._basis)
        return Outcome(
            "feasible" if self._open else "optimal",
            self._point,
            self._sign * self._value,
            proved,
            basis=self._basis,
        )

    def _prunes(self, bound: float) -> bool:
        if self._point is None or bound < self._value - max(self._gap * abs(self._value), _ABSOLUTE_GAP):
            return False
        self._least_pruned = min(self._least_pruned, bound)
        return True

    def _solve(self, node: _Node) -> State:
        for column in self._ranges.keys() | node.ranges.keys():
            self._highs.changeColBounds(column, *self._range(node, column))
        self._ranges = node.ranges
        self._highs.run()
        state: State = self._highs.getModelStatus()
        return state

    def _range(self, node: _Node, column: int) -> tuple[float, float]:
        return node.ranges.get(column, (self._matrix.lower[column], self._matrix.upper[column]))

    def _branch(self, node: _Node, rank: int) -> None:
        value = self._sign * self._highs.getInfo().objective_function_value
        if self._prunes(value):
            return
        solution = self._highs.getSolution()
        point = np.array(solution.col_value)
        fractions = np.abs(point - np.rint(point)) * self._matrix.integer
        if fractions.max() <= _WHOLE:
            self._point, self._value = point, value
            return
        column = self._most_entangled(np.where(fractions > _WHOLE, fractions, 0), np.array(solution.row_dual))
        (lower, upper), below = self._range(node, column), math.floor(point[column])
        for side in ((lower, below), (below + 1, upper)):
            heapq.heappush(self._open, _Node(value, -rank, node.ranges | {column: side}))

    def _most_entangled(self, fractions: Floats, duals: Floats) -> int:
        """The fractional column in most rows that bind, after Patel and Chinneck (2007)."""
        rows = self._matrix.rows
        weights = np.where(np.abs(duals) > _DUAL, 1.01, 0.01)[rows.row_of_entries()]
        return int((fractions * (np.bincount(rows.columns, weights, len(fractions)) + 0.01)).argmax())
