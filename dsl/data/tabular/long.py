"""The long form: a column for each key and for each parameter, and a row for each entry."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from rmsdsl.dsl import ir
from rmsdsl.dsl.cells import Cells, Flags, Floats, Ints, Keys, show, show_entry
from rmsdsl.dsl.data.slots import Input, Slot, holds_numbers, implied_sets
from rmsdsl.dsl.data.table import Dataset, Table
from rmsdsl.dsl.data.tabular.body import body_rows, notes_as_members
from rmsdsl.dsl.data.tabular.cell_parser import CellParser
from rmsdsl.dsl.data.tabular.grid import HEAD_ROWS, MOST_WARNINGS, Field, Grid, GridPlaces, as_texts
from rmsdsl.dsl.data.tabular.header import ColumnMap, Schema
from rmsdsl.dsl.data.tabular.headings import Column, Vocabulary
from rmsdsl.dsl.data.tabular.lists import ListColumn, Listed
from rmsdsl.dsl.data.tabular.total_labels import is_plain_total
from rmsdsl.dsl.data.tabular.totals import Totals
from rmsdsl.dsl.diagnostics import Diagnostic, ModelError, collecting, error


class LongTable:
    """Reads the columns that a schema names."""

    def __init__(self, grid: Grid, vocabulary: Vocabulary, schema: Schema) -> None:
        self.grid, self.vocabulary, self.schema, self.model = grid, vocabulary, schema, vocabulary.model
        self.warnings: list[Diagnostic] = []
        self.numeric = {
            use.values: use.target
            for use in schema.uses
            if use.values and isinstance(use.target, ir.ParamDecl) and holds_numbers(use.target)
        }
        # Columns of members, which a row without any may leave out.
        self.optional = {
            use.lists or use.keys[-1]
            for use in schema.uses
            if use.lists or (use.target.arity and not use.values)
        }
        needed = max(
            (column.position + 1 for column in schema.read if column not in self.optional), default=0
        )
        self.rows = body_rows(grid, schema.header, len(schema.columns), needed, self.warnings)
        self.parser = CellParser(grid, list(map(self._field, self.numeric)))
        self._keys: dict[Column, Cells] = {}
        self._filled: dict[Column, Flags] = {}
        self._numbers: dict[Column, Floats] = {}
        # For each column of lists, the row of each member, and the members.
        self._lists: dict[Column, tuple[Ints, Cells]] = {}

    def read(self) -> Dataset:
        errors: list[Diagnostic] = []
        tables: list[Table] = []
        self._refuse_second_table()
        if not len(self.rows) and not self.grid.typed:
            span, hint = self.grid.at(self.schema.header, 0), "add the rows, unless it is meant to be empty"
            self.warnings.append(Diagnostic("W220", "this header has no rows below it", span, hint))
        with collecting(errors):
            self._leave_out_totals()
        slots = {key.position: self._slots(key)[0] for key in self.schema.keys if self.numeric}
        self.warnings += notes_as_members(self.grid, self.vocabulary.inquiry, self.rows, slots)
        for use in self.schema.uses:
            with collecting(errors):
                tables.append(self._set(use) if use.values is None else self._parameter(use, use.values))
        with collecting(errors):
            tables += self._implied()
        self.warnings += self._unheaded()
        if errors:
            raise ModelError(*errors, *self.warnings)
        return Dataset(tuple(tables), tuple(self.warnings))

    def _field(self, column: Column, chosen: Ints | None = None) -> Field:
        whole = chosen is None or len(chosen) == len(self.rows)
        return Field(self.rows if whole else self.rows[chosen], column.position, column.heading)

    def _has(self, column: Column) -> Flags:
        if column not in self._filled:
            self._filled[column] = self.grid.has(self.rows, column.position)
        return self._filled[column]

    def _slots(self, column: Column) -> list[Slot]:
        slots = [use.slots[use.keys.index(column)] for use in self.schema.uses if column in use.keys]
        return [*slots, self.vocabulary.slot_of(column.name)]

    def _key(self, column: Column, chosen: Ints, is_distinct: bool = True) -> Cells:
        if column not in self._keys:
            is_numeric = any(slot.numeric for slot in self._slots(column))
            self._keys[column] = self.parser.keys(self._field(column), is_numeric)
        is_whole = is_distinct and len(chosen) == len(self.rows)
        return self._keys[column] if is_whole else self._keys[column].take(chosen)

    def _table(
        self,
        name: str,
        keys: Sequence[Column],
        chosen: Ints,
        values: Column | None = None,
        listed: Column | None = None,
    ) -> Table:
        """A table without its values. With a `listed` column, `chosen` has the row of each member of that."""
        rows = self.rows[chosen]
        fields = [
            Field(rows, column.position, column.heading) for column in ([*keys, values] if values else keys)
        ]
        cells = tuple(
            self._lists[key][1] if key == listed else self._key(key, chosen, not listed) for key in keys
        )
        return Table(name, cells, None, self.grid.whole, GridPlaces(self.grid.locator, fields))

    def _require(self, keys: Sequence[Column], wanted: Flags, target: Input) -> None:
        for key in keys:
            if (blank := wanted & ~self._has(key)).any():
                span = self._field(key).at(self.grid.locator, int(blank.argmax()))
                hint = "fill the key in on every row; remove the row if it holds totals, units or notes"
                raise error(
                    "E214", f"this row has data for `{target.name}`, but this key is blank", span, hint
                )

    def _parameter(self, use: ColumnMap, column: Column) -> Table:
        assert isinstance(use.target, ir.ParamDecl)
        self._require(use.keys, self._has(column), use.target)
        chosen = np.flatnonzero(self._has(column))
        parsed = self._numbers[column][chosen] if column in self._numbers else None
        values = self.parser.values(self._field(column, chosen), use.target, parsed)
        if len(chosen) > 1 and (
            extra := [key for key in self.schema.keys if key not in (*use.keys, *self.optional)]
        ):
            kept = self._merge_rows(use, chosen, values, extra[0])
            chosen, values = chosen[kept], values.take(kept)
        return replace(self._table(use.target.name, use.keys, chosen, column), values=values)

    def _merge_rows(self, use: ColumnMap, chosen: Ints, values: Cells, extra: Column) -> Ints:
        """Beside a key that it does not have, a parameter may repeat its value, but not change it."""
        assert use.values
        keys = [self._key(key, chosen) for key in use.keys]
        firsts = _first_of_each(keys) if keys else np.arange(len(chosen)) == 0
        if (changed := _first_of_each([*keys, values]) & ~firsts).any():
            row = int(changed.argmax())
            entry = show_entry(use.target.name, [key[row] for key in keys])
            message = f"{entry} is {show(values[row])} here, but has another value in an earlier row"
            hint = (
                f"the table has the key `{extra.heading}`, which is no subscript of {use.target.name}: "
                "add it to the declaration, or give one value"
            )
            raise error("E215", message, self._field(use.values, chosen).at(self.grid.locator, row), hint)
        return np.flatnonzero(firsts)

    def _set(self, use: ColumnMap) -> Table:
        """Subscripts with no member stand for an empty set."""
        arity = use.target.arity
        has_member = np.logical_or.reduce(
            [self._has(key) for key in ([use.lists] if use.lists else use.keys[arity:])]
        )
        self._require(use.keys, has_member, use.target)
        chosen = np.flatnonzero(has_member)
        if len(chosen) and len(use.keys) < len(self.schema.keys):
            chosen = chosen[_first_of_each([self._key(key, chosen) for key in use.keys])]
        table = replace(self._listing(use, chosen), role=use.role)
        if not arity:
            return table
        if use.keys[-1] in self._lists:
            has_member = np.isin(np.arange(len(self.rows)), self._lists[use.keys[-1]][0])
        bare = np.flatnonzero(~has_member & self._complete(use.keys[:arity]))
        empty = Keys.of(self._key(key, bare) for key in use.keys[:arity]).to_list()
        return replace(table, empty=tuple(empty))

    def _listing(self, use: ColumnMap, chosen: Ints) -> Table:
        """The set with a row for each member, also where one of its columns holds lists."""
        target = use.target
        columns = [use.lists] if use.lists else use.keys[target.arity :][::-1]
        is_one_list = (
            len(use.keys) == len(chosen) == 1
            and self.grid.text(self.rows[chosen[0]], columns[0].position).count(",") > 1
        )
        for column in columns if (len(use.keys) > 1 or is_one_list) and len(chosen) else ():
            if listed := self._listed(use, column, chosen):
                rows = chosen[listed.positions]
                self._lists[column] = rows, listed.members
                return self._table(target.name, use.keys, rows, listed=column)
        return self._table(target.name, use.keys, chosen)

    def _listed(self, use: ColumnMap, column: Column, chosen: Ints) -> Listed | None:
        others = [key for key in use.keys if key != column]

        def repeats() -> bool:
            return bool(others) and not _first_of_each([self._key(key, chosen) for key in others]).all()

        lists = ListColumn(self.grid, self.vocabulary, use, column, repeats, self.warnings)
        own = self._key(others[0], np.arange(len(self.rows))) if others else None
        return lists.read(self._field(column, chosen), self._key(column, chosen), own)

    def _complete(self, keys: Sequence[Column]) -> Flags:
        complete: Flags = np.logical_and.reduce([self._has(key) for key in keys])
        return complete

    def _implied(self) -> Iterator[Table]:
        found: list[tuple[str, tuple[Column, ...]]] = []
        for column in self.schema.keys:
            declared = self.model.inputs.get(self.vocabulary.set_of(column.name) or "")
            if isinstance(declared, ir.SetDecl) and declared.arity + declared.dimension == 1:
                found.append((declared.name, (column,)))
        for use in self.schema.uses:
            for name, keys in implied_sets(use.target, self.model):
                found.append((name, tuple(use.keys[key] for key in keys)))
        read = {(use.target.name, use.keys) for use in self.schema.uses}
        for name, columns in dict.fromkeys(pair for pair in found if pair not in read):
            listed = next((column for column in columns if column in self._lists), None)
            chosen = self._lists[listed][0] if listed else np.flatnonzero(self._complete(columns))
            # A predecessor that has no row of its own is a slip, and no task.
            if not any(use.lists in columns for use in self.schema.uses):
                yield replace(self._table(name, columns, chosen, listed=listed), role="implied")

    def _leave_out_totals(self) -> None:
        keys = [key for key in self.schema.keys if key not in self.optional]
        if len(self.rows) < 2 or not self.numeric or not keys:
            return
        numbers = {
            column: self.parser.numbers(self._field(column), param) for column, param in self.numeric.items()
        }
        fields, slots = list(map(self._field, keys)), [self._slots(key)[0] for key in keys]
        cells = [self._key(key, np.arange(len(self.rows))) for key in keys]
        blocks = [column[:, None] for column in numbers.values()]
        keep = Totals(self.grid, self.vocabulary.inquiry, "row", fields, slots, blocks, cells).kept(
            self.warnings
        )
        for row in np.flatnonzero(keep & ~np.logical_or.reduce(list(map(self._has, keys))))[:MOST_WARNINGS]:
            # The word may stand in a column of descriptions.
            texts = as_texts(self.grid.take(int(self.rows[row]), np.arange(len(self.schema.columns))))
            if label := next(filter(is_plain_total, texts), ""):
                keep[row], span = False, self.grid.at(self.rows[row], texts.index(label))
                self.warnings.append(
                    Diagnostic(
                        "W221", f"the row `{label}` holds totals, and is not read", span, "remove the row"
                    )
                )
        self._numbers = numbers
        if not keep.all():
            self.rows, self._filled, self._keys = self.rows[keep], {}, {}
            self._numbers = {column: own[keep] for column, own in numbers.items()}

    def _unheaded(self) -> Iterator[Diagnostic]:
        bare = {
            column.position for column in {*self.schema.columns} - {*self.schema.read} if not column.heading
        }
        filled = self.grid.first_filled(self.rows, min(bare)) if bare else {}
        for column in sorted(bare & filled.keys())[:MOST_WARNINGS]:
            span = self.grid.at(filled[column], column)
            yield Diagnostic("W220", "this column has no heading, and is not read", span, "give it one")

    def _refuse_second_table(self) -> None:
        """Below an empty row, another heading would pass for a member."""
        for row in self.rows[1:][np.diff(self.rows) > 1][:HEAD_ROWS].tolist():
            for key in self.schema.keys[:1]:
                if self.vocabulary.set_of(text := self.grid.text(row, key.position)) == text:
                    span, hint = self.grid.at(row, key.position), "give each table a file or sheet of its own"
                    raise error("E219", f"a second table seems to start here, with `{text}`", span, hint)


def _first_of_each(columns: Sequence[Cells]) -> Flags:
    """The rows that repeat no earlier one."""
    parts = []
    for cells in columns:
        parts.append(pl.Series(cells.numbers))
        if cells.texts is not None and np.isnan(cells.numbers).any():
            parts.append(cells.texts.set(pl.Series(~np.isnan(cells.numbers)), None))
    frame = pl.DataFrame({str(position): part for position, part in enumerate(parts)})
    return frame.select(pl.struct(pl.all()).is_first_distinct()).to_series().to_numpy()
