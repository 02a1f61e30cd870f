"""Reads the assignment that a user gives: a solution, a dict, a JSON file or a table."""

from __future__ import annotations

import json
import os
from collections.abc import Container, Mapping
from numbers import Real
from pathlib import Path
from typing import Any

from rmsdsl.balancing.solved import Entries, Solved
from rmsdsl.balancing.verifying import Placement, Placements
from rmsdsl.dsl.cells import Atom, Cells, plain_number
from rmsdsl.dsl.data import read_file
from rmsdsl.dsl.diagnostics import Diagnostic, Source, Span, error
from rmsdsl.dsl.limits import MAX_DATA_BYTES
from rmsdsl.dsl.text import read_source
from rmsdsl.model import loads
from rmsdsl.results.solution import Solution

# A table is read as data for this model, and so may be in any format and encoding that data may.
_TABLE_MODEL = "set Tasks index task in Tasks param station[task] param equipment[task]"


def read_placements(given: object, solved: Solved, found: list[Diagnostic]) -> Placements:
    """Adds the warnings from reading a table to `found`."""
    if isinstance(given, Solution):
        return _from_document(given.to_dict(), solved, Span(Source("<solution>")))
    if isinstance(given, Mapping):
        span = Span(Source("<assignment>"))
        return Placements([Placement(_atom(task), _atom(k), None, span) for task, k in given.items()], span)
    if not isinstance(given, str | os.PathLike):
        raise TypeError(f"an assignment is a Solution, a dict or a path, not a {type(given).__name__}")
    path = Path(given)
    return _from_json(path, solved) if path.suffix.lower() == ".json" else _from_table(path, solved, found)


def _atom(value: Any) -> Atom:
    if isinstance(value, str):
        return value
    if not isinstance(value, Real):
        raise TypeError(f"a task or a station is a number or a text, not {value!r}")
    return plain_number(float(value))


def _from_json(path: Path, solved: Solved) -> Placements:
    source = read_source(path, MAX_DATA_BYTES)
    try:
        document = json.loads(source.text)
    except (ValueError, RecursionError) as failure:
        line, column = getattr(failure, "lineno", 0), getattr(failure, "colno", 0)
        span = Span(source, line, column, line, column + 1)
        raise error("E420", "this is not JSON", span, "give the output of `rmsdsl solve --json`") from None
    return _from_document(document, solved, Span(source))


def _from_document(document: Any, solved: Solved, span: Span) -> Placements:
    try:
        named = {**document.get("expressions", {}), **document["variables"]}
        values: dict[str, Entries] = {
            name: [
                (tuple(map(_atom, e["index"])), _atom(e["value"])) for e in entries if e["value"] is not None
            ]
            for name, entries in named.items()
            if isinstance(entries, list)
        }
    except (AttributeError, KeyError, TypeError, OverflowError):
        raise error(
            "E420", "this is not a solution", span, "give the output of `rmsdsl solve --json`"
        ) from None
    if not any(values.values()):
        raise error("E420", f"the solution has no values: its status is {document.get('status')}", span)
    return solved.placements(values, span)


def _from_table(path: Path, solved: Solved, found: list[Diagnostic]) -> Placements:
    dataset = read_file(path, loads(_TABLE_MODEL)._problem.definition)
    found += dataset.diagnostics
    line, tasks = solved.findings.line, solved.findings.graph.positions
    members = {"station": (), "equipment": line.equipment if line else ()}
    cells = []
    for table in dataset.tables:
        if table.values is not None:
            for row in range(len(table)):
                task, value = (
                    _member(table.keys[0], row, tasks),
                    _member(table.values, row, members[table.name]),
                )
                cells.append((table.name, task, value, table.places.at(row, 1)))
    equipment = {task: value for name, task, value, _ in cells if name == "equipment"}
    rows = [
        Placement(task, k, equipment.get(task), span) for name, task, k, span in cells if name == "station"
    ]
    if not rows:
        hint = "head its columns `task` and `station`; the output of `solve --json` needs a name in .json"
        raise error("E420", f"{path} assigns no task to a station", Span(Source(str(path))), hint)
    return Placements(rows, Span(Source(str(path))))


def _member(cells: Cells, row: int, members: Container[Atom]) -> Atom:
    """A cell such as `010` is the text if only that is a member."""
    text = None if cells.texts is None else cells.texts[row]
    return str(text) if cells[row] not in members and text in members else cells[row]
