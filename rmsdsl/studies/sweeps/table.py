"""Scenarios from a table: a row for each, and a column for each scalar or entry."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from rmsdsl.dsl import ir
from rmsdsl.dsl.data.tabular import delimited
from rmsdsl.dsl.data.tabular.body import body_rows
from rmsdsl.dsl.data.tabular.grid import Grid
from rmsdsl.dsl.data.tabular.headings import Vocabulary
from rmsdsl.dsl.data.tabular.spelling import looks_numeric
from rmsdsl.dsl.diagnostics import Diagnostic, ModelError, Source, Span, error
from rmsdsl.dsl.limits import MAX_DATA_BYTES
from rmsdsl.dsl.text import decode, encoding_warnings, read_bytes
from rmsdsl.studies.sweeps.scenarios import Case, Setting, Target

_NAME_COLUMN = "scenario"

Row = Sequence[tuple[str, Any, Span]]


def read_cases(table: Any, model: ir.Model, warnings: list[Diagnostic]) -> list[Case]:
    """`table` is a file, a data frame or a list of dicts. An empty cell leaves the model's value as it is."""
    is_file = isinstance(table, str | os.PathLike)
    source = Source(str(table) if is_file else "<scenarios>")
    targets: dict[str, Target] = {}
    cases = []
    for row in (
        _file_rows(_file_grid(Path(table), model, warnings)) if is_file else _python_rows(table, source)
    ):
        name, settings = None, {}
        for heading, cell, span in row:
            if heading.casefold() == _NAME_COLUMN and heading not in model.declarations:
                name = None if cell is None else str(cell)
                continue
            if heading not in targets:
                targets[heading] = _target(heading, model, span)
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


def _target(heading: str, model: ir.Model, cell: Span) -> Target:
    try:
        return Target.of(heading, model, "--scenarios")
    except ModelError as failure:
        first, place = failure.diagnostics[0], Span(cell.source, label=f"column `{heading}`")
        raise ModelError(replace(first, span=place)) from None


def _typed(cell: Any, target: Target, span: Span) -> Any:
    if not isinstance(cell, str):
        return str(cell) if target.is_text else cell
    if target.is_text:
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


def _file_rows(grid: Grid | None) -> Iterator[Row]:
    if grid is None or not grid.head:
        return
    top, headings = next(iter(grid.head.items()))
    width = max(column for column, heading in enumerate(headings) if heading) + 1
    for row in body_rows(grid, top, width, width).tolist():
        cells: list[tuple[str, Any, Span]] = []
        for column, heading in enumerate(headings):
            text, span = grid.text(row, column), grid.at(row, column, heading)
            if text and not heading:
                raise error("E610", "this column has no heading", span, "head it with a name such as `T`")
            if grid.decimal_mark == "," and looks_numeric(text) and "." not in text:
                text = text.replace(",", ".")
            cells += [(heading, text or None, span)] if heading else []
        yield cells


def _file_grid(path: Path, model: ir.Model, warnings: list[Diagnostic]) -> Grid | None:
    """Of a workbook, the sheet called `scenarios`, or else the first."""
    raw = read_bytes(path, MAX_DATA_BYTES, None)
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        from rmsdsl.dsl.data.tabular.workbook import grids_of

        sheets = {title.casefold(): grid for title, grid in grids_of(Source(str(path)), raw)}
        return sheets.get("scenarios") or next(iter(sheets.values()), None)
    source = decode(str(path), raw)
    warnings += encoding_warnings(source)
    return delimited.grid_of(source, Vocabulary(model))
