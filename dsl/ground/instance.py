"""A model with its data: every set and parameter has its value, and every data rule has been tried."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np

from rmsdsl.dsl import ir
from rmsdsl.dsl.cells import Atom, Cells, Floats, Keys, owners
from rmsdsl.dsl.data.table import Table
from rmsdsl.dsl.diagnostics import NO_DATA, Diagnostic, ModelError, Span, collecting
from rmsdsl.dsl.ground import binders
from rmsdsl.dsl.ground.checks import run_check
from rmsdsl.dsl.ground.domains import index_of
from rmsdsl.dsl.ground.evaluator import Evaluator
from rmsdsl.dsl.ground.frame import Frame
from rmsdsl.dsl.ground.given import Given
from rmsdsl.dsl.ground.inline import InlineTable
from rmsdsl.dsl.ground.parameter_values import bind_parameter
from rmsdsl.dsl.ground.set_values import bind_set
from rmsdsl.dsl.ground.store import Store, is_missing
from rmsdsl.dsl.limits import MAX_DIAGNOSTICS
from rmsdsl.dsl.records import record

_TakesData = ir.SetDecl | ir.ParamDecl
Declared = _TakesData | ir.VarDecl | ir.LetDecl


@record
class Entries:
    """Rows as in a `Table`: subscripts and values, or a set's subscripts and members with no values."""

    keys: tuple[Cells, ...]
    values: Cells | None = None
    empty: tuple[tuple[Atom, ...], ...] = ()


@record
class Provenance:
    """Where the `size` entries of a set or parameter come from. A table comes with its count of rows."""

    size: int
    given: tuple[tuple[Table, int], ...]
    defaulted: int
    missing: int
    computed: bool


@dataclass
class Instance:
    """A model with its data. `errors` are those of the data; `ground` raises them together with its own."""

    store: Store
    errors: list[Diagnostic] = field(default_factory=list)
    # A reformulation's check has failed, so what it has added would only fail again in other words.
    cannot_be_rewritten: bool = False
    _given: dict[str, Given] = field(default_factory=dict)
    _rows: dict[str, dict[tuple[Atom, ...], int]] = field(default_factory=dict)

    @property
    def model(self) -> ir.Model:
        return self.store.model

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """Warnings and notes."""
        return tuple(self.store.warnings.values())

    def declare(self, declaration: Declared, tables: Sequence[Table]) -> None:
        """Give a declaration its domain, and a set or parameter its value. If that fails it is unusable."""
        store, name = self.store, declaration.name
        if name in store.unusable:
            return
        if isinstance(declaration, _TakesData) and not (tables or declaration.value or declaration.default):
            hint = f"give it with `data {name} = ...` or in a data file, or add a `default`"
            store.unusable[name] = (
                Diagnostic(NO_DATA, f"`{name}` has no data", declaration.name_span, hint),
            )
            return
        try:
            self._bind(Evaluator(store), declaration, tables)
        except (ModelError, MemoryError):
            store.unusable[name] = ()
            store.sets.pop(name, None)
            store.params.pop(name, None)
            raise

    def _bind(self, evaluator: Evaluator, declaration: Declared, tables: Sequence[Table]) -> None:
        store, name = self.store, declaration.name
        store.indices[name] = index = index_of(evaluator, declaration.domain)
        tables = [table.laid_out(store) if isinstance(table, InlineTable) else table for table in tables]
        if isinstance(declaration, ir.ParamDecl):
            self._given[name] = bind_parameter(evaluator, declaration, index, tables)
        elif isinstance(declaration, ir.SetDecl):
            self._given[name] = bind_set(evaluator, declaration, index, tables)
        elif isinstance(declaration, ir.VarDecl):
            store.require_size(index.size, declaration, "variable {}")
            store.require_size(store.column_count + index.size, declaration, "the matrix, up to {},")
            store.first_columns[name] = store.column_count
            store.column_count += index.size

    def check(self, check: ir.Check) -> None:
        """Raise an error where the data fails it."""
        try:
            run_check(Evaluator(self.store), check)
        except ModelError as failure:
            codes = {diagnostic.code for diagnostic in failure.diagnostics}
            self.cannot_be_rewritten |= bool(check.help) and check.code in codes
            raise

    def has(self, name: str) -> bool:
        """Whether a set or parameter has a value. One that nothing uses needs none."""
        return name in self.store.sets or name in self.store.params

    def keys(self, name: str) -> Keys:
        """The domain of a set, parameter, variable or named expression."""
        return self.store.index(name).keys(self.store.symbols)

    def given(self, name: str) -> Entries | None:
        """What the data gives for a set or parameter, with no defaults of the model; None if nothing."""
        given = self._given.get(name)
        if given and given.fallback is not None:
            return self.entries(name) if len(self.keys(name)) else None
        if given is None or not len(given.positions if given.covered is None else given.covered):
            return None
        keys, columns = self.keys(name), tuple(map(self.store.symbols.decode, given.columns))
        if given.covered is None:
            return Entries(keys.columns(given.positions), columns[0])
        empty = keys.to_list(np.setdiff1d(given.covered, given.positions))
        return Entries(keys.columns(given.positions) + columns, None, tuple(empty))

    def entries(self, name: str) -> Entries:
        """All members of a set, or all values that a parameter has, in order."""
        index, decode = self.store.index(name), self.store.symbols.decode
        if family := self.store.sets.get(name):
            subscripts = self.keys(name).columns(owners(family.groups.counts))
            return Entries(subscripts + tuple(map(decode, family.groups.pool.columns)))
        self.store.require_size(index.size, self.model.declarations[name], "parameter {}")
        values = self.store.params[name].at(np.arange(index.size))
        present = np.flatnonzero(~is_missing(values))
        return Entries(self.keys(name).columns(present), decode(values[present]))

    def place(self, name: str, key: Sequence[Atom] = ()) -> Span:
        """Where the data gives one member or value; where it does not, the declaration."""
        given, is_set = self._given.get(name), name in self.store.sets
        if given is None:
            return self.model.declarations[name].name_span
        if name not in self._rows:
            members = map(self.store.symbols.decode, given.columns if is_set else ())
            keys = Keys.of((*self.keys(name).columns(given.positions), *members))
            self._rows[name] = {
                key: row for row, key in enumerate(keys.to_list(np.arange(len(given.positions))))
            }
        if (row := self._rows[name].get(tuple(key))) is not None:
            return given.place(row, 0 if is_set else -1)
        return self.model.declarations[name].name_span if given.fallback is None else given.fallback.span

    def provenance(self, name: str) -> Provenance:
        """Of a set or parameter that has a value."""
        given, declaration, size = self._given[name], self.model.declarations[name], len(self.keys(name))
        assert isinstance(declaration, _TakesData)
        counts = np.bincount(given.table_of_row, minlength=len(given.tables)).tolist()
        left = size - len(given.positions if given.covered is None else given.covered)
        has_default = given.fallback is not None or declaration.default is not None
        defaulted, missing = (left, 0) if has_default else (0, 0 if declaration.value else left)
        return Provenance(
            size, tuple(zip(given.tables, counts, strict=True)), defaulted, missing, bool(declaration.value)
        )

    def set_aside(self, name: str) -> list[tuple[tuple[Atom, ...], Span]]:
        """The arcs in the data that their set was left without, being repeated or outside its `within`."""
        aside = self._given[name].aside
        assert aside
        members = Keys.of(map(self.store.symbols.decode, aside.columns)).to_list()
        return [(member, aside.place(row, 0)) for row, member in enumerate(members)]

    def evaluate(
        self, domain: ir.Domain, exprs: Sequence[ir.Expr], point: Floats | None = None
    ) -> tuple[Cells, ...]:
        """One column for each expression, with a row for each of the domain's. Variables need a `point`."""
        evaluator = Evaluator(self.store, point)
        frame = binders.expand(evaluator, domain, Frame())
        return tuple(self.store.symbols.decode(evaluator.values(expr, frame)) for expr in exprs)

    def report(self, name: str, point: Floats) -> Cells:
        """The values of a named expression at a point, in the order of its keys; NaN where it has none."""
        declaration, index = self.model.declarations[name], self.store.index(name)
        self.store.require_size(index.size, declaration)
        if isinstance(declaration, ir.LetDecl):
            values = Evaluator(self.store, point).values(declaration.value, index.frame())
        else:
            values = self.store.params[name].at(np.arange(index.size))
        return self.store.symbols.decode(values)


@contextmanager
def attempting(statement: ir.Statement, errors: list[Diagnostic]) -> Iterator[None]:
    """Collect the errors of one statement. Those about its size also name it."""
    found: list[Diagnostic] = []
    name = f"`{statement.name}`" if isinstance(statement, ir.Declaration) else "this statement"
    try:
        with collecting(found):
            yield
    except MemoryError:
        hint = "filter the binders or use smaller sets"
        found.append(Diagnostic("E120", "the memory ran out", statement.span, hint))
    for fault in found:
        if fault.code == "E120" and name not in fault.message:
            fault = replace(fault, message=f"{name} is too large: {fault.message}")
        if all((fault.code, fault.span) != (other.code, other.span) for other in errors[:MAX_DIAGNOSTICS]):
            errors.append(fault)
