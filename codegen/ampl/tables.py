"""The data that AMPL is given, as tables."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import polars as pl

from rmsdsl.codegen.ampl.expressions import Order
from rmsdsl.dsl import ir
from rmsdsl.dsl.cells import Cells, Ints
from rmsdsl.dsl.ground import Entries, Instance


def has_infinity(cells: Cells) -> bool:
    return bool(np.isinf(cells.numbers).any())


def taken_rows(entries: Entries, rows: Ints) -> Entries:
    values = None if entries.values is None else entries.values.take(rows)
    return Entries(tuple(column.take(rows) for column in entries.keys), values)


def _frame(columns: tuple[Cells, ...]) -> pl.DataFrame:
    """For grouping and joining. Each column gives two, so that 1 and "1" stay apart."""
    parts: dict[str, pl.Series] = {}
    for k, column in enumerate(columns):
        texts = pl.repeat("", len(column), eager=True) if column.texts is None else column.texts.fill_null("")
        parts |= {f"number{k}": pl.Series(column.numbers), f"text{k}": texts}
    return pl.DataFrame(parts)


def set_entries(instance: Instance, declaration: ir.SetDecl, given: Entries) -> Entries:
    """AMPL wants every set of an indexed set, so those that have neither data nor a default are empty."""
    if not declaration.arity or declaration.default:
        return given
    keys = instance.keys(declaration.name)
    every, listed = _frame(keys.columns()), _frame(given.keys[: declaration.arity])
    rest = every.with_row_index().join(listed, on=listed.columns, how="anti", maintain_order="left")
    return replace(given, empty=tuple(keys.to_list(rest["index"].to_numpy().astype(np.int64))))


def order_entries(instance: Instance, declaration: ir.SetDecl, order: Order) -> Entries | None:
    """The position of each member of a set, or the member at each position."""
    if declaration.name in instance.model.declarations:
        if not instance.has(declaration.name):
            return None
        *subscripts, members = instance.entries(declaration.name).keys
    else:
        assert declaration.value is not None
        if not all(instance.has(node.name) for node in declaration.walk() if isinstance(node, ir.Reference)):
            return None
        binder = ir.Binder(("#member",), declaration.value, span=declaration.span)
        domain = replace(declaration.domain, binders=(*declaration.domain.binders, binder))
        *subscripts, members = instance.evaluate(domain, ir.indices_of(domain))
    places = np.arange(len(members), dtype=np.float64) + 1
    if subscripts:
        owners = _frame(tuple(subscripts))
        places = owners.select((pl.int_range(pl.len()) + 1.0).over(owners.columns)).to_series().to_numpy()
    if order == "position":
        return Entries((*subscripts, members), Cells(places))
    return Entries((*subscripts, Cells(places)), members)
