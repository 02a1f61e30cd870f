"""Turns one binder into IR."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from rmsdsl.dsl import ir
from rmsdsl.dsl.diagnostics import Span, error
from rmsdsl.dsl.limits import MAX_INDICES
from rmsdsl.dsl.resolve.scope import Bound, Scope, noun
from rmsdsl.dsl.syntax import Syntax

if TYPE_CHECKING:
    from rmsdsl.dsl.resolve.expressions import Expressions


def binder(resolver: Expressions, syntax: Syntax) -> tuple[ir.Binder, dict[str, Bound]]:
    """The binder, and what each of its letters stands for."""
    scope, letters = resolver.scope, syntax[0].present or (syntax[0],)
    require_few(len(letters), syntax.span)
    for position, letter in enumerate(letters):
        _require_unbound(scope, letter, letters[:position])
    faults = scope.names.faults
    if (written := syntax.parts[1]) is None:
        members = _declared_set(scope, letters[0])
    else:
        members = resolver.set(written, len(letters) if len(letters) > 1 else None)
    dimension, names = ir.dimension(members), [letter.text for letter in letters]
    require_few(dimension + sum(len(ir.components(b.value)) for b in scope.bound.values()), syntax.span)
    if len(names) < dimension:
        names, taken = [], scope.names.written | scope.taken
        for component in range(dimension):
            names.append(ir.fresh_name(f"{letters[0].text}{component + 1}", taken))
            taken.add(names[-1])
    resolved = ir.Binder(tuple(names), members, written is None, span=syntax.span)
    values: list[ir.Expr] = [ir.IndexRef(name, span=syntax.span) for name in names]
    if len(letters) < len(names):
        values = [ir.Tuple(tuple(values), span=syntax.span)]
    return resolved, {
        letter.text: Bound(value, resolved, letter.text in scope.names.declared, scope.names.faults == faults)
        for letter, value in zip(letters, values, strict=True)
    }


def require_few(indices: int, span: Span) -> None:
    if indices > MAX_INDICES:
        message = f"this has more than {MAX_INDICES} indices or components"
        raise error("E003", message, span, "number the combinations, and use that number as one index")


def _require_unbound(scope: Scope, letter: Syntax, beside: Sequence[Syntax]) -> None:
    name = letter.text
    if name in scope.bound or name in [other.text for other in beside]:
        hint = f"use another letter; to slice a set, add a condition such as `if {name}1 == {name}`"
        raise error("E018", f"`{name}` is already bound here", letter.span, hint)
    declared = scope.names.declared.get(name)
    if isinstance(declared, ir.Declaration):
        hint = "use another letter"
        if isinstance(declared, ir.SetDecl):
            hint = f"write `{_index_over(declared, scope)}`"
        elif isinstance(declared, ir.ParamDecl) and not declared.arity:
            hint += f"; to count up to `{name}`, write `i in 1..{name}`"
        raise error("E019", f"`{name}` is {noun(declared)}, so it cannot be an index", letter.span, hint)


def _index_over(members: ir.SetDecl, scope: Scope) -> str:
    for letter, index in scope.names.declared.items():
        if isinstance(index, ir.IndexDecl) and getattr(index.set, "name", "") == members.name:
            return letter
    return f"{ir.fresh_name('i', {*scope.names.declared, *scope.bound})} in {members.name}"


def _declared_set(scope: Scope, letter: Syntax) -> ir.Expr:
    index = scope.names.declared.get(letter.text)
    if not isinstance(index, ir.IndexDecl):
        if letter.text in scope.names.broken or letter.text in scope.names.ahead:
            scope.names.find(letter)
        hint = f"write `{letter.text} in SET` here, or declare `index {letter.text} in SET` before"
        if letter.span.source.lines[letter.span.line - 1].startswith(",", letter.span.end_column - 1):
            hint += "; the indices of a pair stand in parentheses: `(i, j) in Arcs`"
        raise error("E020", f"`{letter.text}` is not a declared index", letter.span, hint)
    if (unbound := sorted(index.set.free_indices - scope.taken)) and not scope.free_indices:
        message = f"the set of `{letter.text}` depends on `{unbound[0]}`, which is not bound here"
        raise error("E021", message, letter.span, f"put `{unbound[0]}` before `{letter.text}`")
    return ir.substitute(index.set, {}, scope.taken)
