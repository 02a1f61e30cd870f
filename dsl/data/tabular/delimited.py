"""CSV and TSV files: finds the separator and splits the text into a grid."""

from __future__ import annotations

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, islice
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from rmsdsl.dsl import ir
from rmsdsl.dsl.cells import Cells, Ints
from rmsdsl.dsl.data.tabular.body import body_rows
from rmsdsl.dsl.data.tabular.cell_parser import CellParser
from rmsdsl.dsl.data.tabular.grid import HEAD_ROWS, PADDING, Field, Grid, GridPlaces, label, tidied
from rmsdsl.dsl.data.tabular.headings import Vocabulary
from rmsdsl.dsl.data.tabular.spaced import AMPL_FIRST_LINE, ANY_SPACE, spaced_rows, spacing_of
from rmsdsl.dsl.diagnostics import Source, Span, error
from rmsdsl.dsl.limits import MAX_CELLS
from rmsdsl.dsl.text import require_few_cells, stretches

_DECIMAL_MARKS = {"\t": "", ";": ",", ",": ".", "|": ""}
_DECLARED = re.compile(r'"?sep=([^\w\s"]|\t)"?[^\w\n]*\n', re.IGNORECASE | re.ASCII)
# Below this many characters the csv module is done before Polars has started.
_LARGE = 50_000
_SNIFFED = 2**16
# Titles and notes make the first lines irregular.
_HEAD_LINES = 50


@dataclass(frozen=True)
class _Lines:
    source: Source
    separator: str
    sheet = ""

    @cached_property
    def _first_lines(self) -> list[int] | None:
        """The line of each row, from 0, if a cell in quotes may hold a line break."""
        if '"' not in self.source.text:
            return None
        reader = _reader(self.source.text, self.separator)
        return [0, *(reader.line_num for _ in reader)]

    def at(self, row: int, column: int, heading: str) -> Span:
        line = self._first_lines[row] if self._first_lines else row
        separator = re.escape(self.separator)
        cell = rf' *+((?:"(?:[^"]|"")*+")?+[^{separator}]*+)(?:{separator}|$)'
        text = self.source.lines[line]
        found = next(islice(re.finditer(cell, text), column, None), None)
        start, end = found.span(1) if found else (len(text), len(text))
        return Span(self.source, line + 1, start + 1, line + 1, end + 1, label(row + 1, column + 1, heading))


@dataclass(frozen=True)
class _SpacedLines:
    source: Source
    cell: re.Pattern[str]
    sheet = ""

    def at(self, row: int, column: int, heading: str) -> Span:
        text = self.source.lines[row]
        found = next(islice(self.cell.finditer(text), column, None), None)
        start, end = found.span() if found else (len(text), len(text))
        return Span(self.source, row + 1, start + 1, row + 1, end + 1, label(row + 1, column + 1, heading))


def grid_of(source: Source, vocabulary: Vocabulary) -> Grid:
    text, path = source.text, Path(source.name)
    if (declared := _DECLARED.match(text)) and declared[1].isascii():
        return _split_grid(source, text[declared.end() - 1 :], declared[1])
    if first_line := AMPL_FIRST_LINE.match(text):
        return _spaced_grid(source, text[first_line.end() :], ANY_SPACE)
    suffix, sample = path.suffix.lower(), text[:_SNIFFED]
    separator = _separator(sample, vocabulary, "\t" if suffix in (".tsv", ".tab") else ",")
    titled = vocabulary.titled(path.stem)
    is_list = suffix == ".csv" or not (isinstance(titled, ir.ParamDecl) and titled.arity)
    if " " in sample and (spacing := spacing_of(sample, _head(sample, separator), vocabulary, is_list)):
        return _spaced_grid(source, text, spacing)
    return _split_grid(source, text, separator)


def _spaced_grid(source: Source, text: str, cell: re.Pattern[str]) -> Grid:
    if len(text) > 2 * MAX_CELLS:
        require_few_cells(sum(len(part.split()) for part in stretches(text)), source)
    texts, starts = _laid_out(spaced_rows(unicodedata.normalize("NFC", text), cell))
    cells = Cells(np.broadcast_to(np.nan, len(texts)), texts)
    return Grid(cells, starts, _SpacedLines(source, cell), rectangular=False, has_commas="," in text)


def _count_cells(text: str, separator: str) -> int:
    bare = (re.sub(r'"[^"]*"', "", part) if '"' in part else part for part in stretches(text))
    return sum(part.count(separator) + part.count("\n") for part in bare)


def _split_grid(source: Source, text: str, separator: str) -> Grid:
    if len(text) > MAX_CELLS:
        require_few_cells(_count_cells(text, separator), source)
    lines = _Lines(source, separator)
    texts, starts = (len(text) > _LARGE and _split_in_bulk(text, lines)) or _split(text, lines)
    return Grid(
        Cells(np.broadcast_to(np.nan, len(texts)), texts),
        starts,
        lines,
        _DECIMAL_MARKS.get(separator, ""),
        rectangular=False,
        has_commas="," in text and (separator != "," or '"' in text),
    )


def plain_columns(source: Source) -> tuple[list[str], list[Cells], GridPlaces]:
    """A file as MathProg's CSV driver takes it: commas, headings in the first row, and no other layout."""
    grid = _split_grid(source, source.text, ",")
    top, headings = next(iter(grid.head.items()), (0, []))
    rows = body_rows(grid, top, len(headings), len(headings), [])
    fields = [Field(rows, column, heading) for column, heading in enumerate(headings)]
    columns = [CellParser(grid, []).keys(field, numeric=True) for field in fields]
    return headings, columns, GridPlaces(grid.locator, fields)


def _reader(text: str, separator: str, strict: bool = False) -> Any:
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict)


def _head(sample: str, separator: str) -> list[list[str]]:
    return list(islice(filter(any, _reader(sample, separator)), HEAD_ROWS))


def _separator(sample: str, vocabulary: Vocabulary, usual: str) -> str:
    """The one that brings out most of the model's names in a row, and then the most rows of one width."""
    candidates = [separator for separator in _DECIMAL_MARKS if separator in sample]
    if candidates in ([], [usual]):
        return usual

    def merit(separator: str) -> tuple[int, bool, int]:
        rows = _head(sample, separator)
        names = [vocabulary.count(row) for row in rows]
        header = rows[names.index(max(names))] if any(names) else None
        widths = Counter(len(row) for row in rows if len(row) > 1)
        if header and len(header) == 1 and max(widths.values(), default=0) < len(rows) - 1:
            return max(names), separator == usual, 0
        return max(names, default=0), False, max(widths.values(), default=0)

    return max(dict.fromkeys([*candidates, usual]), key=merit)


def _rows(text: str, lines: _Lines) -> Iterator[list[str]]:
    if '" ' in text:
        text = re.sub(rf'" ++(?={re.escape(lines.separator)}|\n|\Z)', '"', text)
    reader, line = _reader(text, lines.separator, strict=True), 0
    try:
        for row in reader:
            line = reader.line_num
            yield row
    except csv.Error as failure:
        span = Span(lines.source, line + 1, 1, line + 2, 1)
        if "field limit" in str(failure):
            message = f"a cell of this row has more than {csv.field_size_limit():,} characters"
            raise error("E210", message, span, "look for a quote that is not closed") from None
        hint = 'put the whole cell in quotes, and double each quote in it: "5"" nail"'
        raise error("E210", "a quote in this row is not closed at the end of its cell", span, hint) from None


def _split(text: str, lines: _Lines) -> tuple[pl.Series, Ints]:
    return _laid_out(list(_rows(text if text.isascii() else unicodedata.normalize("NFC", text), lines)))


def _laid_out(rows: list[list[str]]) -> tuple[pl.Series, Ints]:
    cells = [cell.strip(PADDING) or None for row in rows for cell in row]
    return pl.Series([*cells, None], dtype=pl.String), np.array([0, *accumulate(map(len, rows))])


def _has_plain_quotes(text: str, separator: str) -> bool:
    """Whether quotes only enclose whole cells, each on one line. Polars guesses at any others."""
    ends = rf"\x{ord(separator):02x}\n"
    pattern = rf'^(?:(?:"(?:[^"\n]|"")*"|[^"{ends}]*)[{ends}])*$'
    return '"' not in text or bool(pl.Series([text + "\n"]).str.contains(pattern).item())


def _split_in_bulk(text: str, lines: _Lines) -> tuple[pl.Series, Ints] | None:
    """The same through Polars, if below its head the file has no odd quotes."""
    *head, body = text.rstrip("\n").split("\n", _HEAD_LINES)
    if not head or any(line.count('"') % 2 for line in head) or not _has_plain_quotes(body, lines.separator):
        return None
    first, starts = _split("\n".join(head) + "\n", lines)
    codes = np.frombuffer(bytearray(f"{body}\n", "utf-8"), np.uint8)
    is_end = (codes == ord(lines.separator)) | (codes == ord("\n"))
    if '"' in body:
        is_end &= ~np.logical_xor.accumulate(codes == ord('"'))
    ends = np.flatnonzero(is_end)
    row_ends = np.flatnonzero(codes.take(ends) == ord("\n")) + 1
    # With a line for each cell, Polars gives the cells row by row, however long the rows are.
    codes[ends] = ord("\n")
    try:
        frame = pl.read_csv(b"cell\n" + codes.data, separator=lines.separator, schema={"cell": pl.String})
    except (pl.exceptions.PolarsError, OSError):
        return None
    if len(cells := frame.to_series()) != len(ends):
        return None
    if not body.isascii() or any(sign in body for sign in ' "\t\x0b\x0c' if sign != lines.separator):
        cells = tidied(cells, body.isascii())
    whole = pl.concat([first[:-1], cells, first[-1:]], rechunk=True)
    return whole, np.concatenate([starts, starts[-1] + row_ends])
