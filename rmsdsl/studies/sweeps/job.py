"""One scenario, as a worker solves it with the help of those solved before."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rmsdsl.dsl.cells import Floats
from rmsdsl.dsl.matrix import Matrix
from rmsdsl.dsl.tolerances import ROUNDING
from rmsdsl.problem import Grounded
from rmsdsl.results.solution import SolveResult
from rmsdsl.solve.solutions import confirmed, solution_of, solve_grounded
from rmsdsl.solvers import Options, Outcome
from rmsdsl.studies.running import Answer, Job, solve_once
from rmsdsl.studies.sweeps.relaxations import Outline, fits, packed, unpacked
from rmsdsl.studies.sweeps.scenarios import Case

_MOST_REPAIRS = 2
# With more of the integers free than this, a repair is no cheaper than a solve.
_FREE_SHARE = 0.5
# A smaller model is solved too quickly for a first search to pay.
LEAST_ROWS_TO_BRANCH = 2000


@dataclass(frozen=True)
class Precedent:
    """A solved scenario. Its `bound`, as if the objective were minimised, is infinite if it is infeasible."""

    outline: Outline
    point: bytes | None
    bound: float
    solver: str
    basis: bytes | None


@dataclass(frozen=True, eq=False)
class Question:
    """A scenario with the `precedents` that may answer it, or None if the sweep does not reuse any."""

    case: Case
    precedents: Sequence[Precedent] | None = None

    def to_dict(self) -> dict[str, Any]:
        return self.case.to_dict()


@dataclass(frozen=True)
class SweepJob(Job[Question]):
    objective: str | None

    def purpose(self) -> dict[str, Any]:
        return {"study": "sweep", "objective": self.objective}

    def solve(self, question: Question, options: Options) -> Answer:
        grounded = question.case.applied_to(self.problem).ground_for(self.objective)
        if question.precedents is None:
            return Answer.of(_solved(grounded, options)[0])
        known = _Known(grounded.matrix, question.precedents, options)
        if outcome := known.answer():
            solution = confirmed(solution_of(grounded, outcome), grounded, outcome)
            if solution.status == outcome.status:
                return replace(Answer.of(solution), precedent=known.precedent(outcome), is_inherited=True)
        solution, outcome = _solved(grounded, options, known.start, known.basis)
        if solution.status == outcome.status == "feasible" and (better := known.with_bound(outcome)):
            solution, outcome = confirmed(solution_of(grounded, better), grounded, better), better
        is_trusted = solution.status == outcome.status
        return replace(Answer.of(solution), precedent=known.precedent(outcome) if is_trusted else None)


def _solved(
    grounded: Grounded, options: Options, start: Floats | None = None, basis: bytes | None = None
) -> tuple[SolveResult, Outcome]:
    options = replace(options, branch_first=len(grounded.matrix.rows) >= LEAST_ROWS_TO_BRANCH)
    solution, outcome = solve_grounded(grounded, options, start=start, basis=basis)
    if outcome.interrupted:
        raise KeyboardInterrupt
    return solution, outcome


class _Known:
    """What precedents say of a matrix: a relaxation's best bound, their best point that fits, a basis."""

    def __init__(self, matrix: Matrix, precedents: Sequence[Precedent], options: Options) -> None:
        self._matrix, self._options, self._outline = matrix, options, Outline.of(matrix)
        self._sign = -1 if matrix.objectives and matrix.objectives[0].maximize else 1
        by_bound = sorted(precedents, key=lambda precedent: -precedent.bound)
        self._relaxations: list[Precedent] = []
        for precedent in by_bound:
            if self._relaxations and not _reaches(self._relaxations[0].bound, precedent.bound):
                break
            if precedent.outline.relaxes(matrix, self._outline):
                self._relaxations.append(precedent)
        self._bound = self._relaxations[0].bound if self._relaxations else -math.inf
        points = map(unpacked, dict.fromkeys(p.point for p in precedents if p.point is not None))
        self.start = min((point for point in points if fits(matrix, point)), key=self._value, default=None)
        alike = (p for p in (*self._relaxations, *precedents) if p.outline.digest == self._outline.digest)
        self.basis = next((precedent.basis for precedent in alike if precedent.basis), None)

    def answer(self) -> Outcome | None:
        """Infeasible if a relaxation is, and optimal if a point reaches a relaxation's bound."""
        if not self._relaxations or self._bound == -math.inf:
            return None
        solver = self._relaxations[0].solver
        if self._bound == math.inf:
            return Outcome("infeasible", solver=solver)
        repairable = {p.point: p for p in self._relaxations if p.point is not None}
        for precedent in list(repairable.values())[:_MOST_REPAIRS]:
            if self.start is None or not self._is_optimal(self.start):
                self._repair(precedent)
        if self.start is None or not self._is_optimal(self.start):
            return None
        objective = self._sign * self._value(self.start) if self._matrix.objectives else None
        return self.with_bound(Outcome("feasible", self.start, objective, solver=solver))

    def with_bound(self, outcome: Outcome) -> Outcome | None:
        """A feasible outcome with the relaxation's bound, if that is better than its own."""
        assert outcome.point is not None
        if self._bound <= (-math.inf if outcome.bound is None else self._sign * outcome.bound):
            return None
        is_closed = _reaches(self._value(outcome.point), self._bound)
        bound = outcome.objective if is_closed else self._sign * self._bound
        return replace(
            outcome, status="optimal" if self._is_optimal(outcome.point) else "feasible", bound=bound
        )

    def precedent(self, outcome: Outcome) -> Precedent:
        bound = self._bound if outcome.bound is None else max(self._sign * outcome.bound, self._bound)
        if outcome.status == "infeasible":
            bound = math.inf
        elif outcome.status == "optimal" and not self._matrix.objectives:
            bound = 0.0
        point = None if outcome.point is None else packed(outcome.point)
        return Precedent(self._outline, point, bound, outcome.solver, outcome.basis or self.basis)

    def _repair(self, precedent: Precedent) -> None:
        """An optimum may use what this scenario lacks without needing it. So what the change touches is
        solved for anew, and the other integers keep their values."""
        assert precedent.point is not None
        matrix, point = self._matrix, unpacked(precedent.point)
        is_kept = matrix.integer.copy()
        is_kept[precedent.outline.touched_columns(matrix)] = False
        if matrix.nonlinear or is_kept.sum() <= (1 - _FREE_SHARE) * matrix.integer.sum():
            return
        lower, upper = (np.where(is_kept, point, side) for side in (matrix.lower, matrix.upper))
        found = solve_once(replace(matrix, lower=lower, upper=upper), self._options).point
        if found is not None and (self.start is None or self._value(found) < self._value(self.start)):
            self.start = found

    def _value(self, point: Floats) -> float:
        objectives = self._matrix.objectives
        return self._sign * objectives[0].at(self._matrix.completed(point)) if objectives else 0.0

    def _is_optimal(self, point: Floats) -> bool:
        value = self._value(point)
        return _reaches(value - (self._options.gap or 0) * abs(value), self._bound)


def _reaches(value: float, bound: float) -> bool:
    return value <= bound or math.isclose(value, bound, rel_tol=ROUNDING / 1000)
