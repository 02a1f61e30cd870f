"""The cells of a file, a sheet or a data frame, before any meaning is given to them."""

from __future__ import annotations

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple, Protocol

import numpy as np
import polars as pl

from rmsdsl.dsl.cells import EXACT_INTEGERS, Atom, Cells, Flags, Floats, Ints, all_whole
from rmsdsl.dsl.diagnostics import Source, Span

# Headers, titles and the like are looked for in this many rows that are not empty.
HEAD_ROWS = 50
# Of one kind, for one table.
MOST_WARNINGS = 20
_FEW_CELLS = 2_000
PADDING = " \t\n\r\x0b\x0c\u00a0\u2002\u2003\u2007\u2009\u200b\u202f\u3000\ufeff"


class Locator(Protocol):
    """Finds a cell in its file. It must survive pickling."""

    @property
    def source(self) -> Source: ...

    @property
    def sheet(self) -> str: ...

    def at(self, row: int, column: int, heading: str) -> Span:
        """Rows and columns count from 0. `heading` is that of the column, if it has one."""


def label(row: int, column: int | str, heading: str) -> str:
    return f"row {row}, column " + (f"`{heading[:40]}`" if heading else str(column))


@dataclass(frozen=True, eq=False)
class Grid:
    """The cells of one table: row r is `cells[starts[r] : starts[r + 1]]`. One blank cell follows the last.

    A blank cell has neither a number nor a text. `decimal_mark` is the one usual in this kind of file, if
    any. In a `typed` grid a text never stands for a number; a `rectangular` one has no row too long or short.
    `has_commas` is false if it is known that no cell holds one.
    """

    cells: Cells
    starts: Ints
    locator: Locator
    decimal_mark: str = ""
    typed: bool = False
    rectangular: bool = True
    has_commas: bool = True

    @cached_property
    def _filled(self) -> Flags:
        has_number, texts = ~np.isnan(self.cells.numbers), self.cells.texts
        return has_number if texts is None else has_number | texts.is_not_null().to_numpy()

    @cached_property
    def lengths(self) -> Ints:
        return np.diff(self.starts)

    @cached_property
    def counts(self) -> Ints:
        """How many cells of each row are filled."""
        return np.diff(np.concatenate([[0], np.cumsum(self._filled, dtype=np.int32)])[self.starts])

    @cached_property
    def rows(self) -> Ints:
        """Those that are not empty."""
        return np.flatnonzero(self.counts)

    @cached_property
    def head(self) -> dict[int, list[str]]:
        """The first rows that are not empty, as texts."""
        rows = self.rows[:HEAD_ROWS].tolist()
        first, end = (int(self.starts[rows[0]]), int(self.starts[rows[-1] + 1])) if rows else (0, 0)
        texts = None if self.cells.texts is None else self.cells.texts.slice(first, end - first)
        own = as_texts(Cells(self.cells.numbers[first:end], texts))
        return {row: own[self.starts[row] - first : self.starts[row + 1] - first] for row in rows}

    def below(self, row: int) -> Ints:
        return self.rows[self.rows > row]

    def first_filled(self, rows: Ints, from_column: int = 0) -> dict[int, int]:
        """For each column that has something in `rows`, from left to right, the first such row."""
        row_of = np.repeat(np.arange(len(self.lengths)), self.lengths)
        column_of = np.arange(len(row_of)) - self.starts[row_of]
        is_wanted = np.zeros(len(self.lengths), np.bool_)
        is_wanted[rows] = True
        cells = np.flatnonzero(self._filled[:-1] & is_wanted[row_of] & (column_of >= from_column))
        firsts = np.full(self.lengths.max(initial=0), len(self.lengths))
        np.minimum.at(firsts, column_of[cells], row_of[cells])
        return {column: row for column, row in enumerate(firsts.tolist()) if row < len(self.lengths)}

    def _positions(self, rows: Ints | int, columns: Ints | int) -> Ints:
        return np.where(columns < self.lengths[rows], self.starts[rows] + columns, len(self.cells) - 1)

    def take(self, rows: Ints | int, columns: Ints | int) -> Cells:
        positions = self._positions(rows, columns)
        if (texts := self._few_texts) is None:
            return self.cells.take(positions)
        chosen = [texts[position] for position in positions.tolist()]
        return Cells(self.cells.numbers[positions], pl.Series(chosen, dtype=pl.String))

    @cached_property
    def _few_texts(self) -> list[str | None] | None:
        """From a small grid, a list gives cells sooner than Polars can plan a gather."""
        texts = self.cells.texts
        return texts.to_list() if texts is not None and len(texts) <= _FEW_CELLS else None

    def has(self, rows: Ints | int, columns: Ints | int) -> Flags:
        return self._filled[self._positions(rows, columns)]

    def text(self, row: int, column: int) -> str:
        return as_texts(self.take(np.array([row]), column))[0]

    def at(self, row: int, column: int, heading: str = "") -> Span:
        return self.locator.at(int(row), int(column), heading)

    @property
    def whole(self) -> Span:
        return Span(self.locator.source)


@dataclass(frozen=True, eq=False)
class Field:
    """Where the cells of one column of a table stand in a grid. One row or column may hold for all."""

    rows: Ints | int
    columns: Ints | int
    heading: str = ""

    def take(self, chosen: Ints | int) -> Field:
        rows, columns = (at if np.ndim(at) == 0 else np.take(at, chosen) for at in (self.rows, self.columns))
        return Field(rows, columns, self.heading)

    def at(self, locator: Locator, position: int) -> Span:
        cell = self.take(position)
        return locator.at(int(cell.rows), int(cell.columns), self.heading)


@dataclass(frozen=True, eq=False)
class GridPlaces:
    """The places of a table's cells in a grid. `layout` words them, where the fields are not columns."""

    locator: Locator
    fields: Sequence[Field]
    layout: str = ""

    def at(self, row: int, field: int) -> Span:
        return self.fields[field].at(self.locator, row)


def cells_of(items: Sequence[Any]) -> Cells:
    """Python values as cells. None and the empty text are blank."""
    cells = Cells.of([item if type(item) in (float, str) else atom_of(item) for item in items])
    return cells if cells.texts is None else Cells(cells.numbers, cells.texts.replace("", None))


def atom_of(item: Any) -> Atom:
    """A date is its ISO 8601 text, as in a CSV file. Raises `TypeError` for what no cell can hold."""
    if isinstance(item, str) or (isinstance(item, int | np.integer) and abs(int(item)) >= EXACT_INTEGERS):
        return str(item)
    if isinstance(item, Real | Decimal | np.bool_):
        return float(item)
    if isinstance(item, datetime.date | datetime.time | datetime.timedelta):
        return str(item).removesuffix(" 00:00:00")
    if item is None:
        return ""
    raise TypeError(f"a value of type `{type(item).__name__}`")


def as_texts(cells: Cells) -> list[str]:
    """A blank is the empty text."""
    texts = [None] * len(cells) if cells.texts is None else cells.texts.to_list()
    pairs = zip(texts, cells.numbers.tolist(), strict=True)
    return [text or ("" if math.isnan(number) else f"{number:.15g}") for text, number in pairs]


class Labels(NamedTuple):
    """Distinct `texts` in order of appearance, and for each cell the position of its own, or -1 if blank."""

    codes: Ints
    texts: pl.Series


def shown(cells: Cells) -> pl.Series:
    """Each cell as a text, or null if it is blank."""
    if cells.texts is not None and not cells.texts.has_nulls():
        return cells.texts
    numbers = pl.Series(cells.numbers).fill_nan(None).cast(pl.String).str.strip_suffix(".0")
    return numbers if cells.texts is None else cells.texts.fill_null(numbers)


def labels_of(cells: Cells) -> Labels:
    if len(cells) <= _FEW_CELLS:
        few = as_texts(cells)
        known = {text: code for code, text in enumerate(dict.fromkeys(filter(None, few)))}
        return Labels(
            np.array([known.get(text, -1) for text in few], int), pl.Series(list(known), dtype=pl.String)
        )
    if numbered := _labels_of_numerals(cells):
        return numbered
    texts = shown(cells)
    distinct = texts.unique(maintain_order=True).drop_nulls()
    if len(distinct) == len(texts):
        return Labels(np.arange(len(texts)), texts)
    # An enumeration is the quicker to look up in, and the slower to make.
    if len(distinct) < len(texts) / 20:
        codes = texts.cast(pl.Enum(distinct)).to_physical()
    else:
        codes = texts.replace_strict(distinct, np.arange(len(distinct)), default=None)
    return Labels(codes.cast(pl.Int32).fill_null(-1).to_numpy(), distinct)


def _labels_of_numerals(cells: Cells) -> Labels | None:
    """Whole numbers that lie close together are told apart by an offset, several times as fast as texts."""
    if not all_whole(numbers := cells.numbers) or np.ptp(numbers) > 8 * len(numbers):
        return None
    # With a decimal comma, `1,0` has the number of `1` and may yet be a list.
    texts = cells.texts
    if texts is not None and texts.cast(pl.Int64, strict=False).null_count() > texts.null_count():
        return None
    offsets, rows = (numbers - numbers.min()).astype(np.int64), np.arange(len(numbers))
    first_rows = np.full(offsets.max() + 1, len(rows))
    np.minimum.at(first_rows, offsets, rows)
    is_first = (firsts := first_rows.take(offsets)) == rows
    return Labels((np.cumsum(is_first) - 1).take(firsts), shown(cells.take(np.flatnonzero(is_first))))


def tidied(texts: pl.Series, is_ascii: bool = False) -> pl.Series:
    """Without spaces around them, in one Unicode form, and null where nothing is left."""
    text = pl.first().str.strip_chars(PADDING)
    text = text if is_ascii else text.str.normalize("NFC")
    return texts.to_frame().select(text).select(pl.when(pl.first() != "").then(pl.first())).to_series()


def floats(numbers: pl.Series) -> Floats:
    """A null is NaN."""
    return numbers.to_numpy(writable=True).astype(np.float64, copy=False)
