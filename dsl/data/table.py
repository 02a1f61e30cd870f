"""What every reader gives: the data of one set or parameter, not yet checked against the model's sets."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Literal, Protocol

from rmsdsl.dsl.cells import Atom, Cells
from rmsdsl.dsl.diagnostics import Diagnostic, ModelError, Span
from rmsdsl.dsl.records import identity_record, record


class Places(Protocol):
    """Where a table's cells stand in their file. It must survive pickling."""

    def at(self, row: int, field: int) -> Span:
        """The place of one cell. Fields count the keys from 0, then the value."""


@record
class OnePlace:
    """All cells come from the same place, such as a flag."""

    span: Span

    def at(self, row: int, field: int) -> Span:
        return self.span


@record
class RowPlaces:
    """Each row has a place of its own."""

    spans: tuple[Span, ...]

    def at(self, row: int, field: int) -> Span:
        return self.spans[row]


@identity_record
class Table:
    """The rows of one set or parameter.

    A parameter has one key column for each subscript, and `values`; a missing value has no row.

    A set has no `values`; its key columns are its subscripts, if any, and then its members' components.
    `empty` lists the subscripts at which an indexed set is given as empty.

    The `role` of a table settles what happens when several hold the same name. `given` tables add up, and
    an entry may be given once. An `implied` one is a key column: it may repeat members, and counts only for
    a set with no other source. An `override` replaces entries of a parameter, or the whole of a set.
    """

    name: str
    keys: tuple[Cells, ...]
    values: Cells | None
    span: Span
    places: Places
    role: Literal["given", "implied", "override"] = "given"
    default: Atom | None = None
    empty: tuple[tuple[Atom, ...], ...] = ()

    def __len__(self) -> int:
        return len(self.keys[0] if self.values is None else self.values)


@record
class Dataset:
    """Tables, with the warnings and notes from reading them.

    Until it has been through `merged`, it may hold `drafts`, and errors that other tables could lift.
    """

    tables: tuple[Table, ...] = ()
    diagnostics: tuple[Diagnostic, ...] = ()
    drafts: tuple[Draft, ...] = ()

    def __add__(self, other: Dataset) -> Dataset:
        return Dataset(
            self.tables + other.tables, self.diagnostics + other.diagnostics, self.drafts + other.drafts
        )


@record
class Draft:
    """The `first` reading of a file. Given all tables, `revised` reads it again if they bear on it."""

    first: Dataset
    revised: Callable[[Sequence[Table]], Dataset | None]


def with_warnings(warnings: Sequence[Diagnostic], read: Callable[[], Dataset]) -> Dataset:
    """What is read, or its errors, together with the warnings, which often explain them."""
    try:
        return Dataset((), tuple(warnings)) + read()
    except ModelError as failure:
        raise ModelError(*failure.diagnostics, *warnings) from None
