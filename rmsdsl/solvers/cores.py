"""Solves a large MILP through its cores: what is left of it within a given distance of its LP's bound.

The objective is a dual bound plus a price for each step away from an active bound or limit. So a solution
within some `room` of the bound takes no step dearer than that, and a core's optimum that lies within its
room is the optimum of the whole. Solvers use this for columns alone, and only once they have an incumbent.
"""

from __future__ import annotations

import math
import time
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from rmsdsl.dsl.cells import Flags, Floats
from rmsdsl.dsl.matrix import Matrix
from rmsdsl.dsl.tolerances import FEASIBILITY, ROUNDING
from rmsdsl.solvers.acceptance import accepted, is_better
from rmsdsl.solvers.certificates import DualBound, dual_bound
from rmsdsl.solvers.conditioning import is_wide
from rmsdsl.solvers.outcome import Options, Outcome

Solve = Callable[[Matrix, Options, Floats | None, bytes | None], Outcome]

LEAST_INTEGERS = 1000
# The share of the priced steps that each trial core allows.
_TRIALS = (0.05, 0.15, 0.35)
# An incumbent this many rooms from the bound is near enough for the last core.
_NEAR = 2.5
_MOST_DUALS = 16
# A limit further away would help nothing, and make the numbers risky.
_MOST_STEPS = 100


@dataclass
class _History:
    """Of the LPs of one size. Any duals give a bound, and each set holds other things in place."""

    basis: bytes = b""
    duals: deque[Floats] = field(default_factory=lambda: deque(maxlen=_MOST_DUALS))
    fresh_solves: int = 0

    def add(self, duals: Floats | None) -> None:
        if duals is not None and not any(np.allclose(duals, known) for known in self.duals):
            self.duals.append(duals)


@dataclass
class CoreSolver:
    """For a series of like matrices whose objective is minimised."""

    solve_whole: Solve
    _histories: dict[tuple[int, int], _History] = field(default_factory=dict)

    def solve(self, matrix: Matrix, options: Options, start: Floats | None) -> Outcome:
        """As `solve_whole` would. All the solves share the time limit."""
        if not _is_suited(matrix):
            return self.solve_whole(matrix, options, start, None)
        history = self._histories.setdefault((len(matrix.rows), matrix.column_count), _History())
        return _Search(matrix, options, self.solve_whole, history).outcome(start)


def _is_suited(matrix: Matrix) -> bool:
    """Over a wide range, a price that passes for a rounding error could add up."""
    bounds = np.concatenate([matrix.lower, matrix.upper])
    is_large = matrix.integer.sum() >= LEAST_INTEGERS
    return bool(is_large and not matrix.nonlinear and not is_wide(bounds[np.isfinite(bounds)]).any())


class _Search:
    def __init__(self, matrix: Matrix, options: Options, solve: Solve, history: _History) -> None:
        self._matrix, self._options, self._solve, self._history = matrix, options, solve, history
        self._began = time.monotonic()

    def outcome(self, start: Floats | None) -> Outcome:
        matrix, relaxed = self._matrix, self._relaxed(self._history.basis)
        self._history.basis = relaxed.basis or b""
        proof = dual_bound(matrix, relaxed.duals)
        if not (proof and math.isfinite(proof.value) and (rooms := trial_rooms(matrix, proof))):
            return self._solved(matrix, start)
        best = None if start is None else accepted(matrix, Outcome("feasible", start))
        for room in rooms:
            if (best and self._options.trust_start) or _value(best) <= proof.value + _NEAR * room:
                break
            found = self._solved(core(matrix, [proof], proof.value + room), None)
            if found.status == "optimal" and _value(found) <= proof.value + room:
                return found
            best = min(best, found, key=_value)
        if best is None or best.point is None:
            return self._solved(matrix, start)
        return self._proved(best, _value(best) - proof.value, rooms)

    def _proved(self, best: Outcome, room: float, rooms: list[float]) -> Outcome:
        """The optimum of the core that reaches as far as the incumbent."""
        matrix = self._matrix
        if room > _NEAR * rooms[0]:
            # This core will take a while, so one more set of duals is worth a solve.
            self._history.fresh_solves += 1
            self._relaxed(None, self._history.fresh_solves)
        proofs = filter(None, (dual_bound(matrix, duals) for duals in self._history.duals))
        found = self._solved(core(matrix, proofs, _value(best)), best.point, room <= _NEAR * rooms[-1])
        if found.point is None and found.timed_out:
            return replace(found, status="feasible", point=best.point, objective=best.objective)
        # An incumbent that leans on a tolerance may lie outside its own core.
        if found.point is None or is_better(matrix, best, found):
            return self._solved(matrix, best.point)
        return found

    def _relaxed(self, basis: bytes | None, seed: int = 0) -> Outcome:
        """Only HiGHS takes a basis, and a user's options are meant for the search."""
        left = self._options.left_since(self._began).time_limit
        plain = Options("highs", left and left / 2, threads=self._options.threads, seed=seed)
        relaxed = self._solve(self._matrix.relaxed(), plain, None, basis)
        self._history.add(relaxed.duals)
        return relaxed

    def _solved(self, matrix: Matrix, start: Floats | None, is_near: bool = False) -> Outcome:
        trust = self._options.trust_start or is_near
        options = replace(self._options.left_since(self._began), trust_start=trust)
        return self._solve(matrix, options, start, None)


def _value(outcome: Outcome | None) -> float:
    return math.inf if outcome is None or outcome.objective is None else outcome.objective


def trial_rooms(matrix: Matrix, proof: DualBound) -> list[float]:
    """None where the duals hold little in place, as a trial would cost as much as the whole."""
    is_free = matrix.integer & (matrix.lower < matrix.upper)
    has_slack = _whole_rows(matrix) & (matrix.row_lower < matrix.row_upper)
    prices = np.abs(np.concatenate([proof.reduced_costs[is_free], proof.duals[has_slack]]))
    prices = prices[prices > _margin(matrix, proof)]
    return sorted(set(np.quantile(prices, _TRIALS).tolist())) if len(prices) > is_free.sum() / 4 else []


def core(matrix: Matrix, proofs: Iterable[DualBound], most: float) -> Matrix:
    """It keeps every solution whose objective is at `most` that."""
    lower, upper, row_lower, row_upper = matrix.lower, matrix.upper, matrix.row_lower, matrix.row_upper
    is_whole = _whole_rows(matrix)
    for proof in proofs:
        if math.isfinite(proof.value):
            room = max(most - proof.value, 0) + _margin(matrix, proof)
            least, greatest = _reach(matrix.lower, matrix.upper, proof.reduced_costs * matrix.integer, room)
            lower, upper = np.maximum(lower, least), np.minimum(upper, greatest)
            least, greatest = _reach(matrix.row_lower, matrix.row_upper, proof.duals * is_whole, room)
            row_lower, row_upper = np.maximum(row_lower, least), np.minimum(row_upper, greatest)
    return replace(matrix, lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper)


def _reach(lower: Floats, upper: Floats, prices: Floats, room: float) -> tuple[Floats, Floats]:
    """How far whole numbers can move from the limits at which the prices hold them."""
    with np.errstate(divide="ignore", invalid="ignore"):
        steps = room / np.abs(prices)
        is_held = steps < _MOST_STEPS
        return (
            np.where(is_held & (prices < 0), np.ceil(upper - steps), -np.inf),
            np.where(is_held & (prices > 0), np.floor(lower + steps), np.inf),
        )


def _whole_rows(matrix: Matrix) -> Flags:
    rows = matrix.rows
    is_odd = ~matrix.integer[rows.columns] | (rows.values != np.rint(rows.values))
    is_whole: Flags = np.bincount(rows.row_of_entries(), is_odd, len(rows)) == 0
    return is_whole


def _margin(matrix: Matrix, proof: DualBound) -> float:
    """For rounding in the bound, and for a solution that uses the solver's tolerance."""
    dearest = float(np.abs(matrix.objectives[0].values).max(initial=1))
    return FEASIBILITY * dearest + ROUNDING * abs(proof.value)
