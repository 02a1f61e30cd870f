"""Sets as tables: one column for each component, one row for each member."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import field
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rmsdsl.dsl.cells import FEW_CELLS, Cells, Floats, Ints, all_whole, offsets_of, owners
from rmsdsl.dsl.ground.atoms import Columns, Symbols, bits
from rmsdsl.dsl.ground.key_encoding import KeyEncoding
from rmsdsl.dsl.records import identity_record

if TYPE_CHECKING:
    import polars as pl


def as_table(columns: Sequence[Floats | Ints]) -> pl.DataFrame:
    """For rows that have no dense numbering. Most small models never need it, nor the import."""
    import polars as pl

    return pl.DataFrame({str(k): np.ascontiguousarray(c.view(np.int64)) for k, c in enumerate(columns)})


def first_occurrences(columns: Sequence[Floats]) -> Ints:
    """The rows that repeat no earlier one."""
    rows = np.arange(len(columns[0]))
    if len(rows) < 2:
        return rows
    if (encoding := KeyEncoding.around(columns)) is None:
        return np.flatnonzero(as_table(columns).to_struct().is_first_distinct().to_numpy())
    cells = encoding.cells(columns)
    if (cells[1:] > cells[:-1]).all():
        return rows
    if not encoding.is_dense(len(rows)):
        return np.flatnonzero(as_table([cells]).to_series().is_first_distinct().to_numpy())
    first_rows = np.full(encoding.size, len(rows))
    np.minimum.at(first_rows, cells, rows)
    return np.flatnonzero(first_rows.take(cells) == rows)


def _same_atoms(first: Floats, second: Floats) -> bool:
    return np.array_equal(bits(first), bits(second))


def take_rows(columns: Sequence[Floats], rows: Ints) -> Columns:
    return tuple(column.take(rows) for column in columns)


def stacked(parts: Sequence[Columns], width: int) -> Columns:
    """The rows of several tables, one after the other."""
    return tuple(np.concatenate([np.zeros(0), *(part[k] for part in parts)]) for k in range(width))


@identity_record
class Members:
    """The members of a set, in order. They are `distinct`, unless they pool several sets end to end."""

    columns: Columns
    distinct: bool = True
    _cells: list[Cells] = field(default_factory=list, repr=False)
    _components: dict[int, tuple[Members, Ints]] = field(default_factory=dict, repr=False)

    @staticmethod
    def of(columns: Sequence[Floats]) -> Members:
        """The distinct rows, in order of first appearance."""
        return Members(take_rows(columns, first_occurrences(columns)))

    def __len__(self) -> int:
        return len(self.columns[0])

    def find(self, columns: Sequence[Floats]) -> Ints:
        """The position of each row of `columns` here, or -1."""
        if not len(self) or not len(columns[0]):
            return np.full(len(columns[0]), -1, np.int32)
        if len(columns[0]) == len(self) > FEW_CELLS and all(map(_same_atoms, columns, self.columns)):
            # The table that gave a set its members mostly gives the parameters over it too.
            return np.arange(len(self), dtype=np.int32)
        keys = columns if self._encoding is None else [self._encoding.cells(columns)]
        if isinstance(self._lookup, np.ndarray):
            return self._lookup.take(keys[0].view(np.int64))
        probes = as_table(keys)
        joined = probes.join(self._lookup, on=probes.columns, how="left", maintain_order="left")
        return joined["position"].fill_null(-1).to_numpy()

    @cached_property
    def _encoding(self) -> KeyEncoding | None:
        return KeyEncoding.around(self.columns)

    @cached_property
    def _lookup(self) -> Ints | pl.DataFrame:
        """The position of the member in each cell of a well-filled grid; otherwise a table to join."""
        positions = np.arange(len(self), dtype=np.int32)
        if self._encoding is None:
            return as_table(self.columns).with_columns(position=positions)
        cells = self._encoding.cells(self.columns)
        if not self._encoding.is_dense(len(self)):
            return as_table([cells]).with_columns(position=positions)
        # The extra last cell answers for what is off the grid.
        by_cell = np.full(self._encoding.size + 1, -1, np.int32)
        by_cell[cells] = positions
        return by_cell

    @cached_property
    def sorted_numbers(self) -> Floats:
        """Those among the first components."""
        return np.sort(self.columns[0][~np.isnan(self.columns[0])])

    @cached_property
    def is_whole(self) -> bool:
        return all_whole(self.sorted_numbers)

    def cells(self, symbols: Symbols) -> tuple[Cells, ...]:
        """The columns for use outside the grounder. Many declarations share them."""
        if not self._cells:
            self._cells.extend(map(symbols.decode, self.columns))
        return tuple(self._cells)

    def component(self, which: int) -> tuple[Members, Ints]:
        """The distinct values of one column, and the position among them of each row's value."""
        if which not in self._components:
            values = Members.of([self.columns[which]])
            self._components[which] = values, values.find([self.columns[which]])
        return self._components[which]


@identity_record
class Groups:
    """Several sets in one pool: the k-th is `pool[offsets[k] : offsets[k + 1]]`."""

    pool: Members
    offsets: Ints

    @staticmethod
    def single(members: Members) -> Groups:
        return Groups(members, np.array([0, len(members)]))

    @staticmethod
    def of(owner: Ints, columns: Sequence[Floats], count: int, distinct: bool = False) -> Groups:
        """`count` sets, from rows that each name the set they belong to. Repeats within a set are dropped."""
        rows = np.arange(len(owner)) if distinct else first_occurrences([owner.astype(np.float64), *columns])
        rows = rows[np.argsort(owner[rows], kind="stable")]
        offsets = offsets_of(np.bincount(owner[rows], minlength=count))
        return Groups(Members(take_rows(columns, rows), distinct=count == 1), offsets)

    @cached_property
    def counts(self) -> Ints:
        return np.diff(self.offsets)

    def find(self, slots: Ints, columns: Sequence[Floats]) -> Ints:
        """The position in the pool of each row of `columns` within the set that `slots` names, or -1."""
        if len(self.counts) == 1:
            return self.pool.find(columns)
        return self._keyed.find([slots.astype(np.float64), *columns])

    @cached_property
    def _keyed(self) -> Members:
        return Members((owners(self.counts).astype(np.float64), *self.pool.columns))


class RowSets(NamedTuple):
    """A set for each row of a frame: row k has the set `slots[k]` of `groups`."""

    groups: Groups
    slots: Ints

    @property
    def starts(self) -> Ints:
        return self.groups.offsets.take(self.slots)

    @property
    def counts(self) -> Ints:
        return self.groups.counts.take(self.slots)
