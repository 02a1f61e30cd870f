"""The order of a sweep's solves, the loosest first, and the solved scenarios that each one is told of.

All this is guessed from the scenarios' values. What counts is proved by the worker, from the matrices.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from rmsdsl.dsl.cells import Atom, Flags, Floats
from rmsdsl.dsl.diagnostics import ModelError
from rmsdsl.dsl.matrix import Matrix
from rmsdsl.studies.sweeps.job import Precedent, Question, SweepJob
from rmsdsl.studies.sweeps.relaxations import Outline
from rmsdsl.studies.sweeps.scenarios import Case, Setting

_MOST_RELAXATIONS, _MOST_NEIGHBOURS, _LOOKAHEAD = 8, 12, 200
# Of the scenarios solved, the latest are kept.
_MOST_KEPT, _MOST_BYTES = 2000, 200e6


class Schedule:
    """The scenarios still to be solved. Each is a row of ranks, one for each varied value."""

    def __init__(self, job: SweepJob, cases: Sequence[Case], reuse: bool) -> None:
        self._reuse, self._bytes = reuse, 0
        self._places = {id(case): place for place, case in enumerate(cases)}
        self._ranks, self._directions = (
            _ranks(job, cases) if reuse else (np.zeros((len(cases), 0)), np.zeros(0))
        )
        order = np.argsort(-(self._ranks @ self._directions), kind="stable")
        self._pending = deque(cases[place] for place in order)
        self._solved: deque[tuple[int, Precedent]] = deque()

    def choose(self, under_way: Sequence[Question]) -> Question | None:
        """The next one that no solve under way might answer; if there is none near, the next one anyway."""
        if not self._pending:
            return None
        if not self._reuse:
            return Question(self._pending.popleft())
        busy = self._ranks[[self._places[id(question.case)] for question in under_way]]
        free = (
            k
            for k, case in enumerate(islice(self._pending, _LOOKAHEAD))
            if not self._looser(busy, case).any()
        )
        case = self._pending[place := next(free, 0)]
        del self._pending[place]
        return Question(case, self._precedents(case))

    def learn(self, case: Case, precedent: Precedent | None) -> None:
        if precedent:
            self._solved.append((self._places[id(case)], precedent))
            self._bytes += _size(precedent)
        while len(self._solved) > _MOST_KEPT or self._bytes > _MOST_BYTES:
            self._bytes -= _size(self._solved.popleft()[1])

    def _looser(self, ranks: Floats, case: Case) -> Flags:
        steps = ranks - self._ranks[self._places[id(case)]]
        found: Flags = ((steps == 0) | (steps * self._directions > 0)).all(axis=1)
        return found

    def _precedents(self, case: Case) -> list[Precedent]:
        """The likely relaxations with the best bounds, and the nearest others for their points."""
        solved = list(self._solved)
        ranks = self._ranks[[place for place, _ in solved]]
        bounds = np.array([precedent.bound for _, precedent in solved])
        distances = np.abs(ranks - self._ranks[self._places[id(case)]]).sum(axis=1)
        is_looser, by_bound = self._looser(ranks, case), np.lexsort((distances, -bounds))
        nearest = np.lexsort((bounds, distances))
        chosen = [
            *by_bound[is_looser[by_bound]][:_MOST_RELAXATIONS],
            *nearest[~is_looser[nearest]][:_MOST_NEIGHBOURS],
        ]
        return [solved[k][1] for k in chosen]


def _size(precedent: Precedent) -> int:
    return len(precedent.outline.numbers) + len(precedent.point or b"") + len(precedent.basis or b"")


def _ranks(job: SweepJob, cases: Sequence[Case]) -> tuple[Floats, Floats]:
    """The ranks, and for each varied value whether raising it loosens (1), tightens (-1) or does neither."""
    settings: dict[str, dict[Atom, Setting]] = {}
    for case in cases:
        for setting in case.settings:
            settings.setdefault(setting.target.label, {})[setting.value] = setting
    ranks, directions = np.zeros((len(cases), len(settings))), np.zeros(len(settings))
    values = [case.values for case in cases]
    for k, (label, known) in enumerate(settings.items()):
        order = sorted(known, key=lambda value: (isinstance(value, str), value))
        places: dict[Atom | None, int] = {value: place for place, value in enumerate(order)}
        ranks[:, k] = [places.get(row.get(label), -1) for row in values]
        # Two more groundings for each value pay only if there are more scenarios than that.
        if len(order) > 1 and len(cases) > 2 * len(settings):
            directions[k] = _direction(job, cases[0], known[order[0]], known[order[-1]])
    return ranks, directions


def _direction(job: SweepJob, case: Case, low: Setting, high: Setting) -> int:
    def matrix(setting: Setting) -> Matrix:
        others = (other for other in case.settings if other.target.label != setting.target.label)
        return (
            replace(case, settings=(*others, setting))
            .applied_to(job.problem)
            .ground_for(job.objective)
            .matrix
        )

    try:
        first, last = matrix(low), matrix(high)
    except ModelError:
        return 0
    outlines = Outline.of(first), Outline.of(last)
    return 1 if outlines[1].relaxes(first, outlines[0]) else -outlines[0].relaxes(last, outlines[1])
