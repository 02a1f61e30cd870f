"""Lines the user's tables up with a declaration's domain: no entry outside it, and none given twice."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from rmsdsl.dsl import ir
from rmsdsl.dsl.cells import (
    EXACT_INTEGERS,
    Atom,
    Cells,
    Floats,
    Ints,
    is_subset_label,
    owners,
    runs,
    show,
    show_entry,
    show_subset,
)
from rmsdsl.dsl.data.table import Table
from rmsdsl.dsl.diagnostics import ModelError, Span, did_you_mean, error
from rmsdsl.dsl.ground.atoms import Columns, Symbols
from rmsdsl.dsl.ground.frame import strides
from rmsdsl.dsl.ground.members import Members, first_occurrences, stacked, take_rows
from rmsdsl.dsl.ground.store import Index, declared_as
from rmsdsl.dsl.records import record


@record
class Given:
    """Rows of several tables: each one's position in the domain, its value or member, and its origin."""

    positions: Ints
    columns: Columns
    tables: tuple[Table, ...]
    table_of_row: Ints
    row_in_table: Ints
    # Of a set: the positions that data covers, if only as empty, and the rows that it was left without.
    covered: Ints | None = None
    aside: Given | None = None
    # Of a parameter: the table whose default counts as data for every entry left.
    fallback: Table | None = None

    @staticmethod
    def of(tables: Sequence[Table], positions: list[Ints], columns: list[Columns], width: int) -> Given:
        counts = np.array([len(part) for part in positions], np.int64)
        return Given(
            np.concatenate([np.zeros(0, np.int64), *positions]),
            stacked(columns, width),
            tuple(tables),
            owners(counts),
            runs(np.zeros_like(counts), counts),
        )

    @property
    def position_column(self) -> Floats:
        """The positions as a column of members; as bits where they are too large for exact floats."""
        is_exact = self.positions.max(initial=0) < EXACT_INTEGERS
        return self.positions.astype(np.float64) if is_exact else self.positions.view(np.float64)

    def take(self, rows: Ints) -> Given:
        origins = self.table_of_row[rows], self.row_in_table[rows]
        return Given(self.positions[rows], take_rows(self.columns, rows), self.tables, *origins)

    def rows_of(self, role: str) -> Ints:
        return np.flatnonzero(np.array([t.role == role for t in self.tables], np.bool_)[self.table_of_row])

    def place(self, row: int, field: int = -1) -> Span:
        """Where a row's cell stands; by default its last one."""
        table = self.tables[int(self.table_of_row[row])]
        width = len(table.keys) + (table.values is not None)
        return table.places.at(int(self.row_in_table[row]), field % width)

    def first_repeat(self, keys: Sequence[Floats]) -> tuple[int, int] | None:
        """A row whose keys an earlier one has, and that earlier row."""
        firsts = first_occurrences(keys)
        if len(firsts) == len(self.positions):
            return None
        row = int(np.setdiff1d(np.arange(len(self.positions)), firsts)[0])
        return row, int(firsts[Members.of(keys).find([key[row : row + 1] for key in keys])[0]])

    def twice(self, what: str, repeat: tuple[int, int]) -> ModelError:
        again, first = self.place(repeat[0]), self.place(repeat[1])
        hint = f"it is first given {first.seen_from(again)}; keep one, or use `--set` to replace a value"
        return error("E111", f"{what} is given twice", again, hint)


def encode_among(cells: Sequence[Cells], members: Members, symbols: Symbols) -> tuple[Columns, Ints]:
    """The cells as atoms, and their positions in `members`. A cell `12` is the text if only that is there."""
    columns = tuple(map(symbols.encode, cells))
    if ((found := members.find(columns)) < 0).any():
        for k, (cell, column) in enumerate(zip(cells, columns, strict=True)):
            known, as_text = members.component(k)[0], symbols.encode(cell, True)
            np.copyto(column, as_text, where=(known.find([column]) < 0) & (known.find([as_text]) >= 0))
        found = members.find(columns)
    return columns, found


def locate_keys(
    keys: Sequence[Cells], table: Table, index: Index, declaration: ir.Declaration, symbols: Symbols
) -> Ints:
    """The positions in the domain of subscripts from `table`."""
    positions = np.zeros(len(keys[0]) if keys else len(table), np.int64)
    field = 0
    for factor, stride in zip(index.factors, strides(index.sizes), strict=True):
        own = keys[field : field + len(factor.names)]
        codes = [_subset_codes(c, factor.universes.get(n)) for c, n in zip(own, factor.names, strict=True)]
        found = encode_among(codes, factor.pool, symbols)[1]
        if (found < 0).any():
            row = int(found.argmin())
            span = table.places.at(row, field) if keys[0] is table.keys[0] else table.span
            entry = show_entry(declaration.name, [column[row] for column in keys])
            hint = near_member(own[0][row], factor.pool, symbols) if len(own) == 1 else ""
            message = f"there is data for {entry}, outside the domain of {declaration.name}"
            raise error("E112", message, span, hint or declared_as(declaration, span))
        positions += found.astype(np.int64) * stride
        field += len(factor.names)
    return positions


def _subset_codes(cells: Cells, universe: Sequence[str] | None) -> Cells:
    """A subset is named by a text such as `{1, 3}`. Its members may come in any order, without quotes."""
    if universe is None:
        return cells
    bits = {member.strip('"'): 1 << k for k, member in enumerate(universe)}

    def code(label: Atom) -> Atom:
        if not (isinstance(label, str) and is_subset_label(label)):
            return label
        listed = {part.strip().strip("\"'") for part in label[1:-1].split(",")} - {""}
        if listed <= bits.keys() and len(bits) == len(universe):
            return sum(bits[member] for member in listed)
        # A member with a comma in it is found only as results write it.
        members = f", {label[1:-1]},"
        number = sum(1 << k for k, member in enumerate(universe) if f", {member}," in members)
        return number if show_subset(number, universe) == label else label

    return Cells.of(map(code, cells.to_list()))


def near_member(value: float | str, members: Members, symbols: Symbols) -> str:
    known = symbols.decode(members.columns[0][:10_000]).to_list()
    if twin := [member for member in known if str(member) == str(value)]:
        return f"the set has {show(twin[0])}, not {show(value)}: a number and a text are different members"
    return did_you_mean(value, (m for m in known if isinstance(m, str))) if isinstance(value, str) else ""
