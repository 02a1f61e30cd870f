"""Scenarios from a table: a row for each, and a column for each scalar or entry."""

from __future__ import annotations

import csv
import io
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from rmsdsl.dsl import ir
from rmsdsl.dsl.diagnostics import Source, Span, error
from rmsdsl.dsl.limits import MAX_DATA_BYTES
from rmsdsl.dsl.text import read_source
from rmsdsl.studies.sweeps.scenarios import Case, Setting, Target

_NAME_COLUMN = "scenario"

Row = Sequence[tuple[str, Any, Span]]


def read_cases(table: Any, model: ir.Model) -> list[Case]:
    """`table` is a file, a data frame or a list of dicts. An empty cell leaves the model's value as it is."""
    is_file = isinstance(table, str | os.PathLike)
    source = Source(str(table) if is_file else "<scenarios>")
    targets: dict[str, Target] = {}
    cases = []
    for row in _file_rows(Path(table)) if is_file else _python_rows(table, source):
        name, settings = None, {}
        for heading, cell, span in row:
            if heading.casefold() == _NAME_COLUMN and heading not in model.declarations:
                name = None if cell is None else str(cell)
                continue
            if heading not in targets:
                targets[heading] = Target.of(heading, model, source.name)
            target = targets[heading]
            if target.label in settings:
                raise error("E610", f"{target.label} has two columns", span, "keep one")
            if cell is not None:
                settings[target.label] = Setting(target, target.value(_typed(cell, target, span), span), span)
        cases.append(Case(tuple(settings.values()), name))
    if not cases:
        hint = "head each column with a name such as `T` or `units[3]`, and give a row for each scenario"
        raise error("E610", "the table has no scenarios", Span(source), hint)
    return cases


def _typed(cell: Any, target: Target, span: Span) -> Any:
    if target.is_text or not isinstance(cell, str):
        return cell
    try:
        return float(cell)
    except ValueError:
        raise error("E610", f"{target.label} takes numbers, and `{cell}` is a text", span) from None


def _python_rows(table: Any, source: Source) -> Iterator[Row]:
    if hasattr(table, "to_dicts"):
        table = table.to_dicts()
    elif hasattr(table, "to_dict"):
        table = table.astype(object).where(table.notna(), None).to_dict("records")
    for number, row in enumerate(table, 1):
        if not isinstance(row, Mapping):
            raise TypeError("`scenarios` must be a file, a data frame or a list of dicts")
        yield [(str(key), cell, Span(source, label=f"row {number}, `{key}`")) for key, cell in row.items()]


def _file_rows(path: Path) -> Iterator[Row]:
    source = read_source(path, MAX_DATA_BYTES)
    reader = csv.reader(io.StringIO(source.text))
    headings = next(reader, [])
    for row in reader:
        span = Span(source, reader.line_num, 1, reader.line_num, 2)
        yield [(h.strip(), cell.strip() or None, span) for h, cell in zip(headings, row, strict=False)]
