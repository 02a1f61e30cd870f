"""Once all uses of an auxiliary are known, gives it the fewest subscripts and only the entries used."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, count
from typing import Any

from rmsdsl.dsl import ir
from rmsdsl.dsl.analysis.scope import Scope
from rmsdsl.dsl.diagnostics import Span
from rmsdsl.dsl.ir.build import choose, joined, member, union
from rmsdsl.dsl.records import record
from rmsdsl.dsl.reformulate.auxiliary import Auxiliary, Use
from rmsdsl.dsl.reformulate.definitions import Definitions
from rmsdsl.dsl.reformulate.ledger import Ledger
from rmsdsl.dsl.reformulate.shapes import hole, shape


@record
class AuxiliaryDomain:
    """The subscripts of an auxiliary: of `holes` those at `kept` stay, and the others follow from them.

    A scalar cannot exist under a guard, so such a one is `padded` with the subscript 1.
    """

    holes: int
    kept: tuple[int, ...]
    padded: bool

    def subscripts(self, full: tuple[ir.Expr, ...], span: Span) -> tuple[ir.Expr, ...]:
        own = (ir.Number(1, span=span),) if self.padded else tuple(full[k] for k in self.kept)
        return own + full[self.holes :]


def lay_out(auxiliary: Auxiliary) -> Iterator[tuple[AuxiliaryDomain, list[ir.Statement]]]:
    """For each part, its subscripts and its statements with their full domains."""
    span, first = auxiliary.meaning.span, auxiliary.parts[""]
    ledger, (kept, formulas) = first.definitions.ledger, _independent_holes(first.uses)
    letters = _letters([first.uses[0].subscripts[k] for k in kept], auxiliary.meaning.bound_names, ledger)
    values: dict[str, ir.Expr] = {
        hole(k): ir.IndexRef(letter, span=span) for k, letter in zip(kept, letters, strict=True)
    }
    values |= {hole(k): ir.substitute(formula, values) for k, formula in formulas.items()}
    scopes: dict[tuple[Use, ...], Scope] = {}
    # A scalar may exist where its binders are empty, unless it rests on entries that then do not.
    declarations = (
        ledger.scope.declaration(n.name) for n in auxiliary.meaning.walk() if isinstance(n, ir.Reference)
    )
    stands_alone = not first.definitions.leading and not any(each and each.auxiliary for each in declarations)
    for part in auxiliary.parts.values():
        is_always_used = any(
            not use.scope.guards and (stands_alone or not use.scope.binders) for use in part.uses
        )
        layout = AuxiliaryDomain(len(first.definitions.leading), kept, not kept and not is_always_used)
        uses = [replace(use, subscripts=layout.subscripts(use.subscripts, span)) for use in part.uses]
        if (key := tuple(uses)) not in scopes:
            scopes[key] = (
                _scope_of(uses, letters, part.definitions) if kept or layout.padded else ledger.scope
            )
        statements: list[ir.Statement] = []
        for statement in part.definitions.statements:
            assert isinstance(statement, ir.Declaration | ir.Check)
            filled = statement.map(lambda expr: ir.substitute(expr, values))
            statements.append(replace(filled, domain=scopes[key].within(filled.domain).domain(span)))
        yield layout, statements


def _scope_of(uses: Sequence[Use], letters: tuple[str, ...], definitions: Definitions) -> Scope:
    ledger, span = definitions.ledger, definitions.span
    if letters and (common := _common_scope(uses, letters)):
        return common
    if not letters:
        if len(uses) == 1 and not uses[0].scope.binders:
            return ledger.scope.within(ledger.padding(span)).given(uses[0].scope.condition)
        letters = ledger.padding(span).names
    name = ledger.fresh(f"{definitions.name}_used")
    ledger.statements.append(_set_of_uses(name, f"where {definitions.name} is needed", uses, span))
    return ledger.scope.binding(ir.Binder(letters, ir.SetRef(name, (), len(letters), span=span), span=span))


def _independent_holes(uses: Sequence[Use]) -> tuple[tuple[int, ...], dict[int, ir.Expr]]:
    """The holes to keep, in the order of the first use's binders, and a formula in them for each other."""
    columns = list(zip(*(use.subscripts for use in uses), strict=True))
    firsts = {column: k for k, column in reversed(list(enumerate(columns)))}
    distinct = sorted(firsts.values())
    bare = [k for k in distinct if all(isinstance(item, ir.IndexRef) for item in columns[k])]
    renamings = [{name: hole(k) for k in bare for name in use.subscripts[k].free_indices} for use in uses]

    def formula(k: int) -> ir.Expr | None:
        span, first = columns[k][0].span, firsts[columns[k]]
        pairs = list(zip(columns[k], renamings, strict=True))
        follows = k not in bare and all(item.free_indices <= renaming.keys() for item, renaming in pairs)
        if follows and len({shape(item, renaming) for item, renaming in pairs}) == 1:
            return _renamed(*pairs[0])
        return None if k == first else ir.IndexRef(hole(first), span=span)

    formulas = {k: found for k in range(len(columns)) if (found := formula(k))}
    order = uses[0].scope.names
    kept = sorted(
        (k for k in distinct if k not in formulas),
        key=lambda k: min(map(order.index, columns[k][0].free_indices), default=len(order)),
    )
    return tuple(kept), formulas


def _renamed(expr: ir.Expr, renaming: Mapping[str, str]) -> ir.Expr:
    return ir.substitute(expr, {old: ir.IndexRef(new, span=expr.span) for old, new in renaming.items()})


def _letters(subscripts: Sequence[ir.Expr], inner: frozenset[str], ledger: Ledger) -> tuple[str, ...]:
    """The user's own letters, as far as they go."""
    letters: list[str] = []
    for subscript in subscripts:
        wanted = min(subscript.free_indices, default="")
        spares = (ledger.letter(f"{wanted or 'n'}{number}") for number in count(1))
        letters.append(next(name for name in chain([wanted], spares) if name not in {"", *inner, *letters}))
    return tuple(letters)


def _common_scope(uses: Sequence[Use], letters: tuple[str, ...]) -> Scope | None:
    """The user's own binders, if every use has the same ones and they are exactly its subscripts."""
    if uses[0].scope.names != letters:
        return None
    binder_shapes, conditions = set(), []
    for use in uses:
        names = [item.name for item in use.subscripts if isinstance(item, ir.IndexRef)]
        if len(names) != len(letters) or sorted(names) != sorted(use.scope.names):
            return None
        renaming = dict(zip(names, letters, strict=True))
        binder_shapes.add(frozenset(shape(binder, renaming) for binder in use.scope.binders))
        conditions.append(use.scope.condition and _renamed(use.scope.condition, renaming))
    if len(binder_shapes) > 1:
        return None
    scope = uses[0].scope.outermost.binding(*uses[0].scope.binders)
    filters = [condition for condition in conditions if condition]
    if len(filters) < len(uses):
        return scope
    # Inside an `or`, a guard would come too late for a set such as `S[t - 1]`.
    is_safe = len(set(filters)) == 1 or not any(binder.set.free_indices for binder in scope.binders)
    return scope.given(joined("or", filters)) if is_safe else None


def _set_of_uses(name: str, description: str, uses: Sequence[Use], span: Span) -> ir.SetDecl:
    dimension = len(uses[0].subscripts)
    listed: list[ir.Expr] = []
    parts: list[ir.Expr] = []
    for use in uses:
        entry = member(use.subscripts)
        if use.scope.binders:
            parts.append(ir.SetBuilder(use.scope.domain(span), entry, span=span))
        elif use.scope.condition:
            some, none = (ir.SetLiteral(members, dimension, span=span) for members in ((entry,), ()))
            parts.append(choose(use.scope.condition, some, none))
        else:
            listed.append(entry)
    if listed:
        parts.append(ir.SetLiteral(tuple(dict.fromkeys(listed)), dimension, span=span))
    value = union(list({shape(part, {}): part for part in parts}.values()))
    common: dict[str, Any] = {"span": span, "name_span": span}
    return ir.SetDecl(
        name, ir.Domain(span=span), dimension, value=value, description=description, auxiliary=True, **common
    )
