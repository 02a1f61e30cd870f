"""Picks the reader for a data file."""

import csv
from pathlib import Path

from rmsdsl.dsl import ir
from rmsdsl.dsl.cells import Cells
from rmsdsl.dsl.data.table import Dataset, RowPlaces, Table
from rmsdsl.dsl.diagnostics import Span
from rmsdsl.dsl.limits import MAX_DATA_BYTES
from rmsdsl.dsl.text import read_source


def read_file(path: Path, model: ir.Model, name: str | None = None, asked_at: Span | None = None) -> Dataset:
    """The tables in a file. `name` is that of `data name from "file"`, and `asked_at` is that statement."""
    source = read_source(path, MAX_DATA_BYTES, asked_at)
    header, *rows = csv.reader(source.text.splitlines())
    places = RowPlaces(tuple(Span(source, line + 2, 1, line + 2, 2) for line in range(len(rows))))
    columns = {
        title: Cells.of(float(row[k]) if row[k].replace(".", "").isdigit() else row[k] for row in rows)
        for k, title in enumerate(header)
    }
    tables = []
    for title, cells in columns.items():
        if isinstance(members := model.indices.get(title), ir.SetRef) and members.name in model.inputs:
            tables.append(Table(members.name, (cells,), None, Span(source), places, "implied"))
        elif target := model.inputs.get(title):
            keys = tuple(columns[letter] for letter in target.domain.names)
            tables.append(Table(title, keys, cells, Span(source), places))
    return Dataset(tuple(tables))
