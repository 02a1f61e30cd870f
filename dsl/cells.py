"""Columns of members and values, as the readers, the grounder and the writers pass them to each other."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import numpy.typing as npt

from rmsdsl.dsl.records import identity_record

if TYPE_CHECKING:
    import polars as pl

Atom = int | float | str
Floats = npt.NDArray[np.float64]
Ints = npt.NDArray[np.signedinteger]
Flags = npt.NDArray[np.bool_]

EXACT_INTEGERS = 2.0**53
# For so few cells a loop is faster than a call to Polars.
FEW_CELLS = 200


@identity_record
class Cells:
    """A column of numbers and texts. `numbers` is NaN at a text; `texts` is null at a number, or absent.

    A reader of a format without types may give both for a cell such as `12`. It then counts as the number,
    unless the model asks for a text there or only the text is a member of the set concerned.
    """

    numbers: Floats
    # A list stays one until `texts` is asked for: importing Polars takes longer than checking a small model.
    _texts: pl.Series | list[str | None] | None = None

    @staticmethod
    def of(atoms: Iterable[Atom]) -> Cells:
        atoms = list(atoms)
        numbers = np.array([math.nan if isinstance(atom, str) else atom for atom in atoms], dtype=np.float64)
        texts = [atom if isinstance(atom, str) else None for atom in atoms]
        return Cells(numbers, texts if np.isnan(numbers).any() else None)

    @cached_property
    def texts(self) -> pl.Series | None:
        if not isinstance(self._texts, list):
            return self._texts
        import polars as pl

        return pl.Series(self._texts, dtype=pl.String)

    def text_list(self) -> list[str | None]:
        """`texts` as Python values."""
        if self._texts is None:
            return [None] * len(self)
        return self._texts if isinstance(self._texts, list) else self._texts.to_list()

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, row: int) -> Atom:
        number = float(self.numbers[row])
        if math.isnan(number) and self._texts is not None and (text := self._texts[int(row)]) is not None:
            return str(text)
        return plain_number(number)

    def take(self, rows: Ints) -> Cells:
        if isinstance(self._texts, list) and len(rows) <= FEW_CELLS:
            return Cells(self.numbers[rows], [self._texts[row] for row in rows])
        return Cells(self.numbers[rows], None if self.texts is None else self.texts[rows])

    def to_list(self) -> list[Atom]:
        """Python values, whole numbers as `int`."""
        pairs = zip(self.numbers.tolist(), self.text_list(), strict=True)
        return [text if text is not None and math.isnan(n) else plain_number(n) for n, text in pairs]

    def to_series(self, name: str = "") -> pl.Series:
        """Integers if all are whole, floats if all are numbers, and otherwise texts."""
        import polars as pl

        is_text = np.isnan(self.numbers)
        if self.texts is not None and is_text.all():
            return self.texts.alias(name)
        if self.texts is not None and is_text.any():
            return pl.Series(name, [str(atom) for atom in self.to_list()])
        return pl.Series(name, self.numbers.astype(np.int64) if all_whole(self.numbers) else self.numbers)


@identity_record
class Keys:
    """The subscripts of a declaration, in order: the product of some tables, the last varying fastest.

    A table is one or more columns of one length. With no tables there is one key, the empty one. A subscript
    that runs over subsets is a number; `universes` has, by its position, the members that its bits stand for.
    """

    factors: tuple[tuple[Cells, ...], ...] = ()
    universes: Mapping[int, Sequence[str]] = field(default_factory=dict)

    @staticmethod
    def of(columns: Iterable[Cells]) -> Keys:
        """The rows of one table. With no columns there is one key, the empty one."""
        table = tuple(columns)
        return Keys((table,) if table else ())

    def __len__(self) -> int:
        return math.prod(len(factor[0]) for factor in self.factors)

    def __getitem__(self, position: int) -> tuple[Atom, ...]:
        return tuple(column[0] for column in self.columns(np.array([position])))

    def columns(self, positions: Ints | None = None) -> tuple[Cells, ...]:
        """One column for each subscript, of all keys or of those at `positions`."""
        rest = np.arange(len(self)) if positions is None else positions
        columns: tuple[Cells, ...] = ()
        for factor in reversed(self.factors):
            rest, rows = np.divmod(rest, max(len(factor[0]), 1))
            columns = (*(column.take(rows) for column in factor), *columns)
        return columns

    def labelled(self) -> Keys:
        """The keys for people to read, with each subset as a text such as `{1, 3}`."""
        columns = [column for factor in self.factors for column in factor]
        for which, members in self.universes.items():
            columns[which] = Cells.of(show_subset(code, members) for code in columns[which].numbers.tolist())
        rest = iter(columns)
        return Keys(tuple(tuple(next(rest) for _ in factor) for factor in self.factors))

    def label(self, name: str, position: int) -> str:
        """One entry as it is written in a model."""
        return show_entry(name, self[position], self.universes)

    def to_list(self, positions: Ints | None = None) -> list[tuple[Atom, ...]]:
        if not self.factors:
            return [()] * (1 if positions is None else len(positions))
        return list(zip(*(column.to_list() for column in self.columns(positions)), strict=True))


def runs(starts: Ints, counts: Ints) -> Ints:
    """`starts[k], starts[k] + 1, ...`, `counts[k]` of them, for each k in turn."""
    shifts: Ints = np.repeat(starts - offsets_of(counts)[:-1], counts)
    return shifts + np.arange(len(shifts))


def owners(counts: Ints) -> Ints:
    """For each element of `runs`, its k."""
    return np.repeat(np.arange(len(counts), dtype=np.int32), counts)


def offsets_of(counts: Ints) -> Ints:
    """Where each of some runs starts if they are laid end to end, and then where the last one stops."""
    return np.concatenate([[0], np.cumsum(counts)])


def run_starts(values: Floats | Flags) -> Ints:
    """Where each run of equal values starts."""
    return np.flatnonzero(np.append(True, values[1:] != values[:-1]))


def all_whole(numbers: Floats) -> bool:
    return bool(((np.floor(numbers) == numbers) & (np.abs(numbers) < EXACT_INTEGERS)).all())


def plain_number(number: float) -> int | float:
    return int(number) if number.is_integer() and abs(number) < EXACT_INTEGERS else number


def show(atom: Atom) -> str:
    """A member or value as it is written in a model."""
    return f'"{atom}"' if isinstance(atom, str) else repr(plain_number(float(atom)))


def show_member(components: Sequence[Atom]) -> str:
    """A member of a set as it is written in a model: `3` or `("a", 3)`."""
    shown = ", ".join(map(show, components))
    return shown if len(components) == 1 else f"({shown})"


def show_subset(code: float, members: Sequence[str]) -> str:
    """The subset in which bit k of `code` stands for `members[k]`."""
    return "{" + ", ".join(member for k, member in enumerate(members) if int(code) >> k & 1) + "}"


def show_entry(name: str, key: Iterable[Atom], universes: Mapping[int, Sequence[str]] | None = None) -> str:
    """An entry as it is written in a model: `demand["bolt", 3]`."""
    subscripts = ", ".join(
        show_subset(float(atom), universes[k]) if universes and k in universes else _subscript(atom)
        for k, atom in enumerate(key)
    )
    return f"{name}[{subscripts}]" if subscripts else name


def is_subset_label(atom: Atom) -> bool:
    """Results and data name a subset by a text such as `{1, 3}`."""
    return isinstance(atom, str) and atom.startswith("{") and atom.endswith("}")


def _subscript(atom: Atom) -> str:
    return str(atom) if is_subset_label(atom) else show(atom)
