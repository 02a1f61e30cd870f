"""Verifies an assignment of tasks to stations from the data alone, with no solver and no formulation."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from rmsdsl.dsl.cells import Atom, plain_number, show
from rmsdsl.dsl.diagnostics import Diagnostic, Span, plural
from rmsdsl.dsl.precedence import Findings, Graph, Line
from rmsdsl.dsl.precedence.checks import first_few


@dataclass(frozen=True)
class Placement:
    task: Atom
    station: Atom
    equipment: Atom | None
    span: Span


@dataclass(frozen=True)
class Placements:
    rows: Sequence[Placement]
    span: Span


@dataclass(frozen=True)
class Assignment:
    """A verified assignment. `station` and `time` are by task; `time` is empty for a graph without times.

    `stations` is the highest station used and `cycle_time` the largest load. `efficiency` is the share of
    the stations' time that is worked, at the given cycle time if there is one.
    """

    valid: bool
    station: Mapping[Atom, int]
    time: Mapping[Atom, float]
    _given_cycle_time: float | None

    @property
    def tasks(self) -> dict[int, list[Atom]]:
        """The tasks of each station that has any."""
        tasks: dict[int, list[Atom]] = {station: [] for station in sorted(self.station.values())}
        for task, station in self.station.items():
            tasks[station].append(task)
        return tasks

    @property
    def loads(self) -> dict[int, float]:
        by_station = self.tasks.items() if self.time else ()
        return {k: plain_number(math.fsum(self.time[task] for task in tasks)) for k, tasks in by_station}

    @property
    def stations(self) -> int:
        return max(self.station.values(), default=0)

    @property
    def cycle_time(self) -> float | None:
        return max(self.loads.values(), default=None)

    @property
    def efficiency(self) -> float | None:
        available = self.stations * (self._given_cycle_time or self.cycle_time or 0)
        return math.fsum(self.time.values()) / available if available and self.time else None

    def to_dict(self) -> dict[str, Any]:
        loads = self.loads
        return {
            "valid": self.valid,
            "stations": self.stations,
            "cycle_time": self.cycle_time,
            "efficiency": self.efficiency,
            "loads": [{"station": k, "load": loads.get(k), "tasks": own} for k, own in self.tasks.items()],
        }

    def __str__(self) -> str:
        facts, loads = [plural(self.stations, "station")], self.loads
        if self.efficiency is not None:
            facts += [f"largest load {self.cycle_time:.10g}", f"efficiency {self.efficiency:.1%}"]
        lines = [f"the assignment is {'valid' if self.valid else 'not valid'}: {', '.join(facts)}"]
        lines.append(f"station {'load' if loads else '':>9}  tasks")
        for station, tasks in self.tasks.items():
            load = f"{loads[station]:.8g}" if loads else ""
            lines.append(f"{station:7} {load:>9}  {', '.join(map(str, tasks))}")
        return "\n".join(lines)


def verify(findings: Findings, placements: Placements, found: list[Diagnostic]) -> Assignment:
    """Adds to `found` an error for each rule that the assignment breaks."""
    graph, line = findings.graph, findings.line
    faults: list[Diagnostic] = []
    placed = _placed(graph, placements, faults)
    station = {task: int(placed[task].station) for task in graph.tasks if task in placed}
    for before, after in map(graph.named, graph.arcs):
        if before in station and after in station and station[before] > station[after]:
            message = (
                f"task {show(after)} is on station {station[after]}, "
                f"ahead of its predecessor {show(before)} on station {station[before]}"
            )
            faults.append(Diagnostic("E422", message, placed[after].span))
    time = {task: _time(line, placed[task], faults) for task in station} if line else {}
    if line:
        faults += _over_limits(line, Assignment(True, station, time, None), placed)
        if line.equipment and any(row.equipment is None for row in placed.values()):
            message = "the assignment names no equipment, so the loads take each task's shortest time"
            hint = "add a column `equipment` to the table, or `let equipment[i] = ...` to the model"
            found.append(Diagnostic("W426", message, placements.span, hint))
    for code in sorted({fault.code for fault in faults}):
        found += first_few([fault for fault in faults if fault.code == code], lambda fault: fault)
    return Assignment(not faults, station, time, line.cycle_time if line else None)


def _placed(graph: Graph, placements: Placements, faults: list[Diagnostic]) -> dict[Atom, Placement]:
    """The first placement of each task, where its station is a proper one."""
    placed: dict[Atom, Placement] = {}
    for row in placements.rows:
        task, station = f"task {show(row.task)}", row.station
        if row.task not in graph.positions:
            faults.append(Diagnostic("E421", f"{task} is assigned, but is not in the graph", row.span))
        elif isinstance(station, str) or not (1 <= station < 2**53 and station == int(station)):
            message = f"{task} is on station {show(station)}, but stations are numbered 1, 2, 3 and so on"
            faults.append(Diagnostic("E421", message, row.span))
        elif row.task in placed:
            message = f"{task} is assigned twice: to station {placed[row.task].station} and to {station}"
            faults.append(Diagnostic("E421", message, row.span))
        else:
            placed[row.task] = row
    listed = {row.task for row in placements.rows}
    missing = (task for task in graph.tasks if task not in listed)
    faults += [Diagnostic("E421", f"task {show(task)} is on no station", placements.span) for task in missing]
    return placed


def _time(line: Line, row: Placement, faults: list[Diagnostic]) -> float:
    task = line.graph.positions[row.task]
    if line.equipment and row.equipment is not None:
        if row.equipment in line.equipment:
            time = float(line.times[task, line.equipment.index(row.equipment)])
            if math.isfinite(time):
                return time
        message = f"task {show(row.task)} has no time on equipment {show(row.equipment)}"
        faults.append(Diagnostic("E424", message, row.span))
    return float(line.fastest[task])


def _over_limits(line: Line, assignment: Assignment, placed: Mapping[Atom, Placement]) -> list[Diagnostic]:
    faults, loads = [], assignment.loads
    equipped: defaultdict[Atom | None, dict[int, Span]] = defaultdict(dict)
    for station, tasks in assignment.tasks.items():
        span = placed[tasks[0]].span
        if line.cycle_time is not None and loads[station] > line.room(line.cycle_time):
            over = f"over the cycle time of {show(line.cycle_time)}"
            message = f"station {station} has a load of {loads[station]:.12g}, {over}"
            faults.append(Diagnostic("E423", message, span, f"its tasks are {', '.join(map(show, tasks))}"))
        if line.stations is not None and station > line.stations:
            message = f"station {station} is used, but the line has {plural(line.stations, 'station')}"
            faults.append(Diagnostic("E423", message, span))
        for task in tasks:
            equipped[placed[task].equipment].setdefault(station, placed[task].span)
    for kind, limit in zip(line.equipment, line.limits.tolist(), strict=False):
        if len(spans := list(equipped[kind].values())) > limit:
            used = plural(len(spans), "station")
            message = f"equipment {show(kind)} is on {used}, over its limit of {show(limit)}"
            faults.append(Diagnostic("E424", message, spans[-1]))
    return faults
