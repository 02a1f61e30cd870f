"""A table that is read row by row under one header, and is not itself data of the model."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

import numpy as np

from rmsdsl.dsl import ir
from rmsdsl.dsl.cells import Atom
from rmsdsl.dsl.data.tabular.body import body_rows
from rmsdsl.dsl.data.tabular.delimited import grid_of
from rmsdsl.dsl.data.tabular.grid import Field, Grid
from rmsdsl.dsl.data.tabular.headings import Vocabulary
from rmsdsl.dsl.data.tabular.spelling import Speller
from rmsdsl.dsl.diagnostics import Diagnostic, Source, Span
from rmsdsl.dsl.limits import MAX_DATA_BYTES
from rmsdsl.dsl.text import decode, encoding_warnings, read_bytes

# For each cell its heading, its value or None if it is blank, and its place.
Record = list[tuple[str, Atom | None, Span]]


def read_grid_file(path: Path, sheet: str, model: ir.Model, warnings: list[Diagnostic]) -> Grid | None:
    """Of a workbook, the sheet of this name, or else the first."""
    raw = read_bytes(path, MAX_DATA_BYTES, None)
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        from rmsdsl.dsl.data.tabular.workbook import grids_of

        sheets = {title.casefold(): grid for title, grid in grids_of(Source(str(path)), raw)}
        return sheets.get(sheet) or next(iter(sheets.values()), None)
    source = decode(str(path), raw)
    warnings += encoding_warnings(source)
    return grid_of(source, Vocabulary(model))


def records_of(grid: Grid | None, parameter_of: Callable[[str], ir.ParamDecl | None]) -> list[Record]:
    """A column whose heading stands for a parameter of numbers is read as its data is; others are text."""
    if grid is None or not grid.head:
        return []
    top, headings = next(iter(grid.head.items()))
    width = max(column for column, heading in enumerate(headings) if heading) + 1
    rows = body_rows(grid, top, width, width)
    numeric = [
        (Field(filled, column, heading), parameter)
        for column, heading in enumerate(headings)
        if heading and len(filled := rows[grid.has(rows, column)])
        if (parameter := parameter_of(heading)) and parameter.type != "text"
    ]
    speller = Speller(grid, [field for field, _ in numeric])
    numbers = {
        (row, field.columns): number
        for field, parameter in numeric
        for row, number in zip(
            np.ravel(field.rows).tolist(), speller.values(field, parameter).to_list(), strict=True
        )
    }
    return [
        [
            (
                heading,
                numbers.get((row, column), grid.text(row, column) or None),
                grid.at(row, column, heading),
            )
            for column, heading in enumerate(headings)
        ]
        for row in rows.tolist()
    ]
