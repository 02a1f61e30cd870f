"""Reads the variables back from a solution that `solve` saved."""

from __future__ import annotations

import csv
import io
import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from rmsdsl.dsl import ir
from rmsdsl.dsl.cells import Atom, Cells
from rmsdsl.dsl.data import Dataset, Table
from rmsdsl.dsl.data.table import RowPlaces
from rmsdsl.dsl.diagnostics import Source, Span, did_you_mean, error, plural
from rmsdsl.dsl.limits import MAX_DATA_BYTES
from rmsdsl.dsl.text import read_source
from rmsdsl.results.export import unescaped

_CSV_HEADING = re.compile(r"kind([,;\t])name\1(?:index\d+\1)*value\n")
_JSON_FORM = 'it should look like {"variables": {"x": [{"index": [1], "value": 2}]}}'


class _Entry(NamedTuple):
    """`cells` are the subscripts and then the value."""

    name: str
    cells: Sequence[Atom]
    span: Span


def read_saved(path: Path, variables: Mapping[str, ir.VarDecl]) -> Dataset | None:
    """None if the file is not one of ours, and so is ordinary data."""
    suffix = path.suffix.lower()
    if suffix == ".json":
        return _dataset(_json_entries(read_source(path, MAX_DATA_BYTES)), variables)
    if suffix == ".csv" and (
        heading := _CSV_HEADING.match((source := read_source(path, MAX_DATA_BYTES)).text)
    ):
        return _dataset(_csv_entries(source, heading[1], variables), variables, typed=False)
    if suffix == ".xlsx" and (sheets := _our_sheets(path)):
        return _dataset(_sheet_entries(Source(str(path)), sheets, variables), variables)
    return None


def _json_entries(source: Source) -> Iterator[_Entry]:
    span = Span(source)
    try:
        # As floats, integers too large for one become infinite and do not overflow later.
        document = json.loads(source.text, parse_int=float)
    except json.JSONDecodeError as failure:
        place = Span(source, failure.lineno, failure.colno, failure.lineno, failure.colno + 1)
        raise error("E511", f"this is not JSON: {failure.msg}", place, _JSON_FORM) from None
    except RecursionError:
        raise error("E511", "this JSON is nested too deeply", span, _JSON_FORM) from None
    if not isinstance(document, dict) or not isinstance(document.get("variables"), dict):
        raise error("E511", "this is not a solution saved by `solve --json`", span, _JSON_FORM)
    for name, entries in document["variables"].items():
        for number, entry in enumerate(entries if isinstance(entries, list) else [None], 1):
            place = Span(source, label=f"entry {number} of {name}")
            match entry:
                case {"index": [*key], "value": float(value)} if all(isinstance(k, float | str) for k in key):
                    yield _Entry(name, (*key, value), place)
                case _:
                    raise error("E511", "an entry needs an `index` and a `value`", place, _JSON_FORM)


def _csv_entries(source: Source, delimiter: str, variables: Mapping[str, ir.VarDecl]) -> Iterator[_Entry]:
    reader = csv.reader(io.StringIO(source.text), delimiter=delimiter)
    try:
        for row in reader:
            if len(row) > 2 and row[0] == "variable" and row[-1]:
                name, key, line = row[1], row[2:-1], reader.line_num
                while key and not key[-1] and len(key) > (variables[name].arity if name in variables else 0):
                    key.pop()
                # A spreadsheet that saves with semicolons writes decimal commas.
                value = row[-1].replace(",", ".") if delimiter == ";" else row[-1]
                yield _Entry(name, (*key, value), Span(source, line, 1, line + 1, 1))
    except csv.Error as failure:
        raise error("E511", f"this is not CSV: {failure}", Span(source, reader.line_num)) from None


def _our_sheets(path: Path) -> dict[str, list[list[Any]]] | None:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with CalamineWorkbook.from_path(path) as book:
            if "summary" not in book.sheet_names or book.get_sheet_by_name("summary").to_python(nrows=1) != [
                ["kind", "name", "value"]
            ]:
                return None
            return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    except (OSError, CalamineError):
        # The reader of data files words what is wrong.
        return None


def _sheet_entries(
    source: Source, sheets: Mapping[str, list[list[Any]]], variables: Mapping[str, ir.VarDecl]
) -> Iterator[_Entry]:
    for sheet, rows in sheets.items():
        for number, row in enumerate(rows[1:], 2):
            cells = [cell if isinstance(cell, int | float) else str(cell) for cell in row]
            place = Span(source, label=f"sheet {sheet}, row {number}")
            if sheet == "summary" and cells[0] == "variable" and cells[2] != "":
                yield _Entry(str(cells[1]), cells[2:], place)
            elif sheet != "summary" and rows[0][-1] in variables and cells[-1] != "":
                yield _Entry(rows[0][-1], cells, place)


def _dataset(entries: Iterable[_Entry], variables: Mapping[str, ir.VarDecl], typed: bool = True) -> Dataset:
    by_name: defaultdict[str, list[_Entry]] = defaultdict(list)
    for entry in entries:
        if not (variable := variables.get(entry.name)):
            hint = did_you_mean(entry.name, variables) or "is it a solution of another model?"
            raise error("E510", f"the model has no variable `{entry.name}`", entry.span, hint)
        if (count := len(entry.cells) - 1) != variable.arity:
            message = f"{entry.name} takes {plural(variable.arity, 'subscript')}, but this value has {count}"
            raise error("E511", message, entry.span)
        by_name[entry.name].append(entry)
    tables = []
    for name, own in by_name.items():
        *keys, values = map(
            Cells.of if typed else _untyped, zip(*(entry.cells for entry in own), strict=True)
        )
        places = RowPlaces(tuple(entry.span for entry in own))
        tables.append(Table(name, tuple(keys), values, Span(own[0].span.source), places))
    return Dataset(tuple(tables))


def _untyped(column: Iterable[Atom]) -> Cells:
    """Each cell as a number if it reads as one, and as a text too."""
    texts = unescaped(pl.Series(list(column), dtype=pl.String))
    return Cells(texts.cast(pl.Float64, strict=False).fill_null(np.nan).to_numpy(), texts)
