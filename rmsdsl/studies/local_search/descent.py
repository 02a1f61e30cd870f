"""The paper's two local searches, taken in turn until neither gains. Levels and costs are minimised."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rmsdsl.dsl.cells import Ints
from rmsdsl.studies.local_search.judge import Judge
from rmsdsl.studies.local_search.lines import Layout

# A smaller change than this share is rounding, as when the same terms are added in another order.
_NOISE = 1e-12


@dataclass(frozen=True, eq=False)
class _Standing:
    """`line`, and the limits that a move must keep. They never rise, so no line comes twice."""

    line: Ints
    level: float
    cost: float

    def after(self, line: Ints, level: float, cost: float) -> _Standing:
        return _Standing(line, min(level, self.level), min(cost, self.cost))


def descend(judge: Judge, layout: Layout, line: Ints) -> Ints:
    standing = _Standing(line, judge.levels(line[np.newaxis])[0], judge.costs(line[np.newaxis])[0])
    while True:
        while better := _best_task_move(judge, layout, standing):
            standing = better
        before = standing
        while better := _cheaper_equipment(judge, layout, standing):
            standing = better
        if standing is before:
            return standing.line


def _best_task_move(judge: Judge, layout: Layout, standing: _Standing) -> _Standing | None:
    """The shift or swap from a critical station that gains most. It may not cost more."""
    lines = _task_moves(layout, standing.line, judge.critical_stations(standing.line))
    lines = lines[judge.feasible(lines)]
    levels, costs = judge.levels(lines), judge.costs(lines)
    gains = (levels < _below(standing.level)) & (costs <= _about(standing.cost))
    if not gains.any():
        return None
    best = np.where(gains, levels, np.inf).argmin()
    return standing.after(lines[best], levels[best], costs[best])


def _task_moves(layout: Layout, line: Ints, critical: list[int]) -> Ints:
    placed, moves = line[: layout.first_station], [np.zeros((0, len(line)), line.dtype)]
    for task in np.flatnonzero(np.isin(placed, critical)):
        elsewhere = np.setdiff1d(np.arange(len(layout.stations)), placed[task])
        partners = np.flatnonzero(placed != placed[task])
        swaps = _changed(line, partners, placed[task])
        swaps[:, task] = placed[partners]
        moves += [_changed(line, np.full(len(elsewhere), task), elsewhere), swaps]
    return np.concatenate(moves)


def _cheaper_equipment(judge: Judge, layout: Layout, standing: _Standing) -> _Standing | None:
    """Each station's cheapest equipment that loses no level. Where the changes do not go together, because
    the model ties the stations, only the one that saves most is made."""
    slots, kinds = np.mgrid[layout.first_station : len(standing.line), : len(layout.kinds) + 1].reshape(2, -1)
    lines = _changed(standing.line, slots, kinds)
    savers = _savers(judge, standing, lines)
    if not len(savers):
        return None
    firsts = savers[np.unique(slots[savers], return_index=True)[1]]
    together = standing.line.copy()
    together[slots[firsts]] = kinds[firsts]
    finalists = np.stack([together, lines[savers[0]]])
    best = finalists[_savers(judge, standing, finalists)[:1]]
    return standing.after(best[0], judge.levels(best)[0], judge.costs(best)[0])


def _savers(judge: Judge, standing: _Standing, lines: Ints) -> Ints:
    """The places of the feasible lines that cost less at no loss of level, the cheapest first."""
    costs = judge.costs(lines)
    kept = np.flatnonzero(costs < _below(standing.cost))
    kept = kept[judge.levels(lines[kept]) <= _about(standing.level)]
    kept = kept[judge.feasible(lines[kept])]
    return kept[np.argsort(costs[kept], kind="stable")]


def _changed(line: Ints, slots: Ints, values: Ints) -> Ints:
    """A copy of the line for each slot, with that slot changed."""
    lines = np.tile(line, (len(slots), 1))
    lines[np.arange(len(slots)), slots] = values
    return lines


def _below(value: float) -> float:
    return value - 2 * _NOISE * abs(value)


def _about(value: float) -> float:
    return value + _NOISE * abs(value)
