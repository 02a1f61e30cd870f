"""A model with its data: every set and parameter has its value, and every data rule has been tried."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np

from rmsdsl.dsl import ir
from rmsdsl.dsl.cells import Atom, Cells, Floats, Keys
from rmsdsl.dsl.data.table import Table
from rmsdsl.dsl.diagnostics import Diagnostic, ModelError, Span, collecting
from rmsdsl.dsl.ground import binders
from rmsdsl.dsl.ground.domains import index_of
from rmsdsl.dsl.ground.evaluator import Evaluator
from rmsdsl.dsl.ground.frame import Frame
from rmsdsl.dsl.ground.given import Given
from rmsdsl.dsl.ground.members import owners
from rmsdsl.dsl.ground.parameter_values import bind_parameter
from rmsdsl.dsl.ground.set_values import bind_set
from rmsdsl.dsl.ground.store import Store, is_missing
from rmsdsl.dsl.limits import MAX_SIZE


@dataclass(frozen=True)
class Entries:
    """Rows as in a `Table`: subscripts and values, or a set's subscripts and members with no values."""

    keys: tuple[Cells, ...]
    values: Cells | None = None
    empty: tuple[tuple[Atom, ...], ...] = ()


@dataclass
class Instance:
    """`errors` are those of the data; `ground` raises them together with its own."""

    store: Store
    errors: list[Diagnostic] = field(default_factory=list)
    _given: dict[str, tuple[Given, tuple[tuple[Atom, ...], ...]]] = field(default_factory=dict)
    _aside: dict[str, Given] = field(default_factory=dict)
    _rows: dict[str, dict[tuple[Atom, ...], int]] = field(default_factory=dict)

    @property
    def model(self) -> ir.Model:
        return self.store.model

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """Warnings and notes."""
        return tuple(self.store.warnings)

    def has(self, name: str) -> bool:
        """Whether a set or parameter has a value. One that nothing uses needs none."""
        return name in self.store.sets or name in self.store.params

    def keys(self, name: str) -> Keys:
        """The domain of a set, parameter, variable or named expression."""
        return self.store.index(name).keys(self.store.symbols)

    def given(self, name: str) -> Entries | None:
        """What the data gives for a set or parameter, with no defaults of the model; None if nothing."""
        if name not in self._given:
            return None
        given, empty = self._given[name]
        subscripts, columns = (
            self.keys(name).columns(given.positions),
            tuple(map(self.store.symbols.decode, given.columns)),
        )
        return (
            Entries(subscripts + columns, None, empty)
            if name in self.store.sets
            else Entries(subscripts, columns[0])
        )

    def entries(self, name: str) -> Entries:
        """All members of a set, or all values that a parameter has, in order."""
        index, decode = self.store.index(name), self.store.symbols.decode
        if family := self.store.sets.get(name):
            subscripts = self.keys(name).columns(owners(family.groups.counts))
            return Entries(subscripts + tuple(map(decode, family.groups.pool.columns)))
        self.store.require_size(index.size, f"parameter `{name}`", self.model.declarations[name].name_span)
        values = self.store.params[name].at(np.arange(index.size))
        present = np.flatnonzero(~is_missing(values))
        return Entries(self.keys(name).columns(present), decode(values[present]))

    def place(self, name: str, key: Sequence[Atom] = ()) -> Span:
        """Where the data gives one member or value; where it does not, the declaration."""
        if name not in self._rows:
            entries = self.given(name)
            keys = Keys.of(entries.keys).to_list() if entries else []
            self._rows[name] = {key: row for row, key in enumerate(keys)}
        if (row := self._rows[name].get(tuple(key))) is None:
            return self.model.declarations[name].name_span
        return self._given[name][0].place(row, 0 if name in self.store.sets else -1)

    def set_aside(self, name: str) -> list[tuple[tuple[Atom, ...], Span]]:
        """The arcs in the data that their set was left without, being repeated or outside its `within`."""
        aside = self._aside[name]
        members = Keys.of(map(self.store.symbols.decode, aside.columns)).to_list()
        return [(member, aside.place(row, 0)) for row, member in enumerate(members)]

    def require_size(self, size: float, what: str, span: Span) -> None:
        """Refuse `size` rows of work if that is over the limit on sizes."""
        self.store.require_size(size, what, span)

    def warn(self, warning: Diagnostic) -> None:
        self.store.warn(warning)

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
        assert isinstance(declaration, ir.LetDecl | ir.ParamDecl) and declaration.value
        self.store.require_size(index.size, f"`{name}`", declaration.name_span)
        if isinstance(declaration, ir.ParamDecl):
            return self.store.symbols.decode(self.store.params[name].at(np.arange(index.size)))
        return self.store.symbols.decode(
            Evaluator(self.store, point).values(declaration.value, index.frame())
        )


@contextmanager
def attempting(statement: ir.Statement, errors: list[Diagnostic]) -> Iterator[None]:
    """Collect the errors of one statement. Those about its size also name it."""
    found: list[Diagnostic] = []
    name = f"`{statement.name}`" if isinstance(statement, ir.Declaration) else "this statement"
    try:
        with collecting(found):
            yield
    except MemoryError:
        found.append(
            Diagnostic("E120", "the memory ran out", statement.span, "filter the binders or use smaller sets")
        )
    for diagnostic in found:
        is_size = diagnostic.code == "E120" and name not in diagnostic.message
        named = (
            replace(diagnostic, message=f"{name} is too large: {diagnostic.message}")
            if is_size
            else diagnostic
        )
        if all((named.code, named.span) != (other.code, other.span) for other in errors):
            errors.append(named)


def bind(model: ir.Model, tables: Sequence[Table], max_size: int = MAX_SIZE) -> Instance:
    """Give the model its data. The errors found are in the result, so that grounding can add its own."""
    instance = Instance(Store(model, max_size))
    by_name: defaultdict[str, list[Table]] = defaultdict(list)
    for table in tables:
        by_name[table.name].append(table)
    for statement in model.statements:
        with attempting(statement, instance.errors):
            if isinstance(statement, ir.Check):
                _check(Evaluator(instance.store), statement)
            elif isinstance(statement, ir.Precedence):
                for table in _graph_facts(instance, statement):
                    by_name[table.name].append(table)
            elif isinstance(statement, ir.SetDecl | ir.ParamDecl | ir.VarDecl | ir.LetDecl):
                _declare(instance, statement, by_name[statement.name])
    return instance


def _graph_facts(instance: Instance, statement: ir.Precedence) -> Sequence[Table]:
    from rmsdsl.dsl.precedence import check_statement

    try:
        return check_statement(instance, statement)
    except ModelError:
        instance.store.unusable |= {name: () for _, name in statement.gives}
        raise


def _declare(
    instance: Instance,
    declaration: ir.SetDecl | ir.ParamDecl | ir.VarDecl | ir.LetDecl,
    tables: Sequence[Table],
) -> None:
    store, name = instance.store, declaration.name
    evaluator = Evaluator(store)
    if name in store.unusable:
        return
    if isinstance(declaration, ir.SetDecl | ir.ParamDecl) and not (
        tables or declaration.value or declaration.default
    ):
        hint = f"give it with `data {name} = ...` or in a data file, or add a `default`"
        store.unusable[name] = (Diagnostic("E100", f"`{name}` has no data", declaration.name_span, hint),)
        return
    store.unusable[name] = ()
    index = index_of(evaluator, declaration.domain)
    if isinstance(declaration, ir.ParamDecl):
        given = bind_parameter(evaluator, declaration, index, tables)
        if len(given.positions):
            instance._given[name] = given, ()
    elif isinstance(declaration, ir.SetDecl):
        given, covered, instance._aside[name] = bind_set(evaluator, declaration, index, tables)
        if len(covered):
            empty = index.keys(store.symbols).to_list(np.setdiff1d(covered, given.positions))
            instance._given[name] = given, tuple(empty)
    elif isinstance(declaration, ir.VarDecl):
        store.require_size(index.size, f"variable `{name}`", declaration.name_span)
        store.require_size(
            store.column_count + index.size, f"the matrix, up to `{name}`,", declaration.name_span
        )
        store.first_columns[name] = store.column_count
        store.column_count += index.size
    store.indices[name] = index
    del store.unusable[name]


def _check(evaluator: Evaluator, check: ir.Check) -> None:
    frame = binders.expand(evaluator, check.domain, Frame())
    if not (holds := evaluator.truths(check.condition, frame)).all():
        message = check.description or f"the check `{check.condition.span.text}` fails"
        others = int((~holds).sum()) - 1
        hint = check.help or "mend the data" + (
            f"; the check fails in {others:,} more cases" if others else ""
        )
        raise evaluator.fault(check.code, message, check.condition.span, frame, int(holds.argmin()), hint)
