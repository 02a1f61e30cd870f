"""Data written in `.rms` text or after `--set`, as a table like any reader's."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Literal

from rmsdsl.dsl import ir
from rmsdsl.dsl.cells import Atom, Cells, Keys
from rmsdsl.dsl.data.slots import implied_sets
from rmsdsl.dsl.data.table import RowPlaces, Table
from rmsdsl.dsl.diagnostics import Span, error
from rmsdsl.dsl.ground import sets
from rmsdsl.dsl.ground.evaluator import Evaluator
from rmsdsl.dsl.ground.frame import Frame
from rmsdsl.dsl.ground.list_data import Entry, Key, numbered_items, with_keys
from rmsdsl.dsl.ground.store import Store
from rmsdsl.dsl.ir import build
from rmsdsl.dsl.limits import MAX_SIZE
from rmsdsl.dsl.records import identity_record
from rmsdsl.dsl.syntax.bulk import BulkList


@identity_record
class InlineTable(Table):
    """Data from the text of a model or a setting.

    Until one that `has_lists` is laid out, an item of a list has its place for a key: "#1", "#2" and so on.
    The entries also stand as `written`, each with its place, if the rows do not have all their keys.
    """

    written: tuple[tuple[Entry, Span], ...] = ()
    has_lists: bool = False

    def laid_out(self, store: Store) -> Table:
        """With the keys that its lists get from the domain."""
        if not self.has_lists:
            return self
        target = store.model.declarations[self.name]
        entries = with_keys(store, target, [entry for entry, _ in self.written])
        return _filled(self, target, ((entry, entry[1].span) for entry in entries), Evaluator(store))

    def implied(self, model: ir.Model) -> Iterator[Table]:
        """The members that its keys give the sets of its domain."""
        target = model.inputs.get(self.name)
        for name, fields in implied_sets(target, model) if target and self.role == "given" else ():
            if keys := [(key, span) for (key, _), span in self.written if len(key) > max(fields)]:
                columns = tuple(Cells.of(key[field] for key, _ in keys) for field in fields)
                yield Table(name, columns, None, self.span, RowPlaces(tuple(s for _, s in keys)), "implied")
            elif len(self) and not (self.has_lists and min(fields) < model.declarations[self.name].arity):
                yield Table(
                    name, tuple(self.keys[k] for k in fields), None, self.span, self.places, "implied"
                )


def inline_table(data: ir.InlineData, model: ir.Model, role: Literal["given", "override"] = "given") -> Table:
    """The table that `data name = VALUE` or `--set` stands for."""
    evaluator, target = Evaluator(Store(model, MAX_SIZE)), model.declarations[data.name]
    if data.bulk_at is not None:
        bulk = BulkList(data.span.source, data.bulk_at)
        columns = _split(target, tuple(map(Cells.of, bulk.columns())))
        return InlineTable(data.name, *columns, data.span, bulk, role)
    written = tuple(
        (
            (tuple(_atom(evaluator, part) for part in key), value),
            key[0].span.to(value.span) if key else value.span,
        )
        for key, value in data.entries
    )
    table = InlineTable(data.name, (), None, data.span, RowPlaces(()), role)
    if any(isinstance(value, ir.ListLiteral) for _, value in data.entries):
        numbered = ((item, item[1].span) for entry, _ in written for item in numbered_items(target, *entry))
        return replace(_filled(table, target, numbered, evaluator), written=written, has_lists=True)
    table = _filled(table, target, written, evaluator)
    return replace(table, written=written) if table.empty else table


def _filled(
    table: InlineTable, target: ir.Declaration, entries: Iterable[tuple[Entry, Span]], evaluator: Evaluator
) -> InlineTable:
    rows: list[Key] = []
    spans: list[Span] = []
    seen: dict[Key, bool] = {}
    for (key, value), span in entries:
        new: list[Key]
        if isinstance(target, ir.ParamDecl):
            new, places = [(_atom(evaluator, value),)], [span]
        elif key in seen:
            raise error("E111", f"this set of {table.name} is given twice", value.span, "keep one")
        elif isinstance(value, ir.SetLiteral):
            new = [
                tuple(_atom(evaluator, part) for part in ir.components(member)) for member in value.members
            ]
            places = [member.span for member in value.members]
        else:
            new = Keys.of(
                map(evaluator.store.symbols.decode, sets.constant(evaluator, value).columns)
            ).to_list()
            places = [value.span] * len(new)
        rows += [key + row for row in new]
        spans += places
        seen[key] = bool(new)
    width = target.arity + (target.dimension if isinstance(target, ir.SetDecl) else 1)
    keys, values = _split(target, tuple(Cells.of(row[k] for row in rows) for k in range(width)))
    empty = tuple(key for key, filled in seen.items() if key and not filled)
    return replace(table, keys=keys, values=values, places=RowPlaces(tuple(spans)), empty=empty)


def _atom(evaluator: Evaluator, expr: ir.Expr) -> Atom:
    if isinstance(expr, ir.Text):
        return expr.value
    if (number := build.literal(expr)) is not None:
        return number + 0.0
    return evaluator.store.symbols.value(evaluator.values(expr, Frame()), 0)


def _split(target: ir.Declaration, cells: tuple[Cells, ...]) -> tuple[tuple[Cells, ...], Cells | None]:
    return (cells, None) if isinstance(target, ir.SetDecl) else (cells[:-1], cells[-1])
