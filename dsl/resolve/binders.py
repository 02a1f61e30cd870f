"""Turns the binders of a declaration, a sum or a set into IR."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from rmsdsl.dsl import ir
from rmsdsl.dsl.diagnostics import Diagnostic, Span, did_you_mean, error
from rmsdsl.dsl.diagnostics.diagnostic import replacing
from rmsdsl.dsl.ir import build
from rmsdsl.dsl.limits import MAX_INDICES
from rmsdsl.dsl.records import record
from rmsdsl.dsl.resolve import kinds, subsets
from rmsdsl.dsl.resolve.scope import Bound, Scope, noun
from rmsdsl.dsl.syntax import Syntax
from rmsdsl.dsl.syntax.tree import pattern_of

if TYPE_CHECKING:
    from rmsdsl.dsl.resolve.expressions import Expressions


@record
class _Resolved:
    """A binder, and what each of its letters stands for. A slice has components that are `fixed`."""

    binder: ir.Binder
    bound: dict[str, Bound]
    fixed: tuple[ir.Compare, ...] = ()

    def as_set(self, scope: Scope) -> ir.Binder:
        """The slice as a binder of the new components alone, over the set of what they can be."""
        whole, span = self.binder, self.binder.span
        fixed = {name for test in self.fixed for name in test.left.free_indices}
        names = tuple(name for name in whole.names if name not in fixed)
        member = build.member(tuple(ir.IndexRef(name, span=span) for name in names))
        domain = ir.Domain((whole,), build.joined("and", self.fixed), span=span)
        members = ir.substitute(ir.SetBuilder(domain, member, span=span), {}, scope.taken | {*names})
        return ir.Binder(names, members, span=span)


def domain(resolver: Expressions, syntax: Syntax, is_declared: bool) -> tuple[ir.Domain, Expressions]:
    """The binders, and the resolver for what stands under them."""
    parts: list[tuple[_Resolved, Scope]] = []
    waiting = list(syntax.present[: len(syntax.parts) - 1])
    while waiting:
        _share_set(resolver, waiting)
        _unpack_indices(resolver, waiting)
        parts.append((resolved := _binder(resolver, waiting.pop(0)), resolver.scope))
        resolver = resolver.within(resolved.bound, resolved.binder.names)
    binders, conditions = list[ir.Binder](), list[ir.Expr]()
    for position, (resolved, scope) in enumerate(parts):
        later = (other.binder.set.free_indices for other, _ in parts[position + 1 :])
        # A condition would leave a declaration a subscript too many, and would not guard a later set.
        if resolved.fixed and (is_declared or any(used & resolved.bound.keys() for used in later)):
            binders.append(resolved.as_set(scope))
        else:
            binders.append(resolved.binder)
            conditions += resolved.fixed
    if written := syntax.parts[-1]:
        hint = "which terms exist is fixed before solving: multiply by the variable, or use `=>`"
        conditions.append(kinds.without_variables(resolver.condition(written), "a filter", hint))
    condition = build.joined("and", conditions) if conditions[1:] else next(iter(conditions), None)
    return ir.Domain(tuple(binders), condition, span=syntax.span), resolver


def require_few(indices: int, span: Span) -> None:
    if indices > MAX_INDICES:
        message = f"this has more than {MAX_INDICES} indices or components"
        raise error("E003", message, span, "number the combinations, and use that number as one index")


def _share_set(resolver: Expressions, binders: list[Syntax]) -> None:
    """In `i, j in SET`, an `i` with no set of its own shares that one, or is a component of its tuples."""

    def lacks_set(binder: Syntax) -> bool:
        name, names = binder[0].text, resolver.names
        is_letter = binder[0].kind == "NAME" and len(name.rstrip("'")) <= 2 and not binder.parts[1]
        return is_letter and not (
            _index(resolver.scope, name) or name in names.ahead or name in names.declared
        )

    count = next((k for k, binder in enumerate(binders[:MAX_INDICES]) if not lacks_set(binder)), 0)
    if not count or binders[count].kind == "exclusion":
        return
    if binders[count][0].kind != "NAME" or not (members := binders[count].parts[1]):
        return
    letters, span = [binder[0] for binder in binders[: count + 1]], binders[0].span.to(members.span)
    if ir.dimension(resolver.set(members)) == len(letters):
        binders[: count + 1] = [Syntax("binder", span, (Syntax("tuple", span, tuple(letters)), members))]
    else:
        binders[:count] = [Syntax("binder", span, (letter, members)) for letter in letters[:-1]]


def _unpack_indices(resolver: Expressions, binders: list[Syntax]) -> None:
    """With declared indices, `i, j in Arcs` pairs each `i` with each whole arc `j`, which is seldom meant.

    It is read as `(i, j) in Arcs` where the names are `unpacking`.
    """
    names = resolver.names
    count = next((k for k, binder in enumerate(binders[:MAX_INDICES]) if binder.parts[1]), 0)
    indices = [_index(resolver.scope, binder[0].text) for binder in binders[: count + 1]]
    if not count or binders[count].kind == "exclusion":
        return
    if not all(index and ir.dimension(index.set) == 1 for index in indices):
        return
    letters, members = tuple(binder[0] for binder in binders[: count + 1]), binders[count][1]
    named = names.declared.get((members[0] if members.kind == "entry" else members).text)
    if not isinstance(named, ir.SetDecl) or named.dimension != len(letters):
        return
    span, place = binders[0].span.to(members.span), letters[0].span.to(letters[-1].span)
    if names.unpacking:
        binders[: count + 1] = [Syntax("binder", span, (Syntax("tuple", place, letters), members))]
    else:
        message = f"`{letters[-1].text}` stands for a whole tuple of {named.name} here"
        hint = "for its components, write `{}`; for the whole, use another letter"
        names.warnings.append(Diagnostic.replacing("W012", message, place, f"({place.text})", hint))


def _binder(resolver: Expressions, syntax: Syntax) -> _Resolved:
    scope, pattern, written = resolver.scope, pattern_of(syntax), syntax.parts[1]
    require_few(len(pattern), syntax.span)
    faults = scope.names.faults
    if syntax.kind == "exclusion":
        resolved = _excluding(resolver, pattern, syntax)
    elif written is None and not _is_letter(syntax[0], scope):
        resolved = _anonymous(resolver, syntax[0])
    elif written is not None and len(pattern) > 1:
        resolved = _by_component(resolver, pattern, written, syntax.span)
    else:
        _require_unbound(scope, pattern[0], ())
        members = resolver.set(written) if written else _declared_set(scope, pattern[0])
        resolved = _whole(scope, pattern[0].text, members, syntax)
    bound = sum(len(ir.components(other.value)) for other in scope.bound.values())
    require_few(bound + len(resolved.binder.names), syntax.span)
    if scope.names.faults == faults:
        return resolved
    return replace(resolved, bound={name: replace(b, sound=False) for name, b in resolved.bound.items()})


def _is_letter(syntax: Syntax, scope: Scope) -> bool:
    return syntax.kind == "NAME" and not isinstance(scope.names.declared.get(syntax.text), ir.SetDecl)


def _anonymous(resolver: Expressions, syntax: Syntax) -> _Resolved:
    """`Products` or `1..n`, with no letter."""
    if syntax.kind == "NUMBER":
        message = "the brackets of a declaration hold indices and sets, not sizes"
        raise replacing("E055", message, syntax.span, f"1..{syntax.span.text}")
    members = resolver.set(syntax)
    names = _spare_letters(resolver.scope, members)
    return _Resolved(ir.Binder(names, members, anonymous=True, span=syntax.span), {})


def _excluding(resolver: Expressions, pattern: Sequence[Syntax], syntax: Syntax) -> _Resolved:
    """`i not in S` runs over the rest of the declared index's set."""
    scope, letter = resolver.scope, pattern[0]
    if len(pattern) > 1 or (letter.kind == "NAME" and not _index(scope, letter.text)):
        hint = f"name what to run over, and filter it with `if {syntax.span.text}`"
        raise error("E020", "only one declared index can stand before `not in` here", syntax[0].span, hint)
    _require_unbound(scope, letter, ())
    whole = _declared_set(scope, letter)
    rest = ir.SetOperation("diff", whole, resolver.set(syntax[1], ir.dimension(whole)), span=syntax.span)
    return _whole(scope, letter.text, rest, syntax)


def _spare_letters(scope: Scope, members: ir.Expr) -> tuple[str, ...]:
    """Letters that the statement does not use. They head its results, so a declared index comes first."""
    names, wanted = scope.names, ["ijk"[min(k, 2)] for k in range(ir.dimension(members))]
    if names.statement is None or names.statement.kind not in ("set", "param", "var"):
        return scope.fresh_names(wanted)
    used = scope.taken.union(node.text.rstrip("'") for node in names.statement.walk())
    own = (letter for letter in names.indices.get(members, ()) if letter not in used)
    if len(wanted) == 1 and (letter := next(own, None)):
        return (letter,)
    free = [letter for letter in "ijklmn" if letter not in used and letter not in names.ahead]
    return tuple(free[: len(wanted)]) if len(free) >= len(wanted) else scope.fresh_names(wanted)


def _whole(scope: Scope, letter: str, members: ir.Expr, syntax: Syntax) -> _Resolved:
    """One letter, which over tuples stands for all their components."""
    dimension, span = ir.dimension(members), syntax.span
    names = (letter,) if dimension == 1 else scope.fresh_names(f"{letter}{k + 1}" for k in range(dimension))
    binder = ir.Binder(names, members, syntax.parts[1] is None and letter in scope.names.declared, span=span)
    value = ir.as_member(tuple(ir.IndexRef(name, span=span) for name in names), span)
    value = subsets.decoded(value, members, scope)
    return _Resolved(binder, {letter: Bound(value, binder, bool(_index(scope, letter)))})


def _by_component(resolver: Expressions, pattern: Sequence[Syntax], written: Syntax, span: Span) -> _Resolved:
    """`(a, b) in Arcs`. A component that has a value already slices the set."""
    scope, letters = resolver.scope, list[Syntax]()
    components: list[Syntax | ir.Expr] = []
    for part in pattern:
        declared = scope.names.declared.get(part.text)
        is_scalar = isinstance(declared, ir.ParamDecl) and not declared.arity
        if part.kind != "NAME" or part.text in scope.bound or is_scalar:
            components += resolver.components([part], "a slice")
        else:
            _require_unbound(scope, part, letters)
            letters.append(part)
            components.append(part)
    if not letters:
        hint = f"use a new letter for what is to vary; to test it, write `if {span.text}` after the binders"
        raise error("E018", "every component here has a value already, so nothing is bound", span, hint)
    values = [part for part in components if isinstance(part, ir.Expr)]
    fresh = scope.fresh_names(value.name if isinstance(value, ir.IndexRef) else "k" for value in values)
    fixed = tuple(
        ir.Compare("==", ir.IndexRef(name, span=value.span), value, span=span)
        for name, value in zip(fresh, values, strict=True)
    )
    spare = iter(fresh)
    names = tuple(part.text if isinstance(part, Syntax) else next(spare) for part in components)
    binder = ir.Binder(names, resolver.set(written, len(names)), span=span)
    bound = {
        letter.text: Bound(ir.IndexRef(letter.text, span=span), binder, letter.text in scope.names.declared)
        for letter in letters
    }
    return _Resolved(binder, bound, fixed)


def _require_unbound(scope: Scope, letter: Syntax, beside: Sequence[Syntax]) -> None:
    name = letter.text
    if letter.kind != "NAME":
        hint = "bind a letter, and compute with it in the term"
        raise error(
            "E019", f"`{letter.span.text}` is not a name, so it cannot be an index", letter.span, hint
        )
    if name in scope.bound or name in [other.text for other in beside]:
        (other,) = scope.fresh_names([name + "'"])
        raise error(
            "E018", f"`{name}` is already bound here", letter.span, f"use another letter, such as {other}"
        )
    declared = scope.names.declared.get(name)
    if isinstance(declared, ir.Declaration):
        hint = "use another letter"
        if isinstance(declared, ir.ParamDecl) and not declared.arity:
            hint += f"; to count up to `{name}`, write `1..{name}`"
        raise error("E019", f"`{name}` is {noun(declared)}, so it cannot be an index", letter.span, hint)


def _index(scope: Scope, letter: str) -> ir.IndexDecl | None:
    """The declaration of an index. `i'` needs none of its own where `i` has one."""
    declared = scope.names.declared.get(letter) or scope.names.declared.get(letter.rstrip("'"))
    return declared if isinstance(declared, ir.IndexDecl) else None


def _declared_set(scope: Scope, letter: Syntax) -> ir.Expr:
    name = letter.text
    if (index := _index(scope, name)) is None:
        if name in scope.names.broken or name in scope.names.ahead:
            scope.names.find(letter)
        hint = f"write `{name} in SET` here, or declare `index {name} in SET` before"
        if len(name) > 2 and (guess := did_you_mean(name, scope.names.declared)):
            hint = f"{guess} Or {hint}"
        raise error("E020", f"`{name}` is not a declared index", letter.span, hint)
    if (unbound := sorted(index.set.free_indices - scope.taken)) and not scope.free_indices:
        message = f"the set of `{name}` depends on `{unbound[0]}`, which is not bound here"
        raise error("E021", message, letter.span, f"put `{unbound[0]}` before `{name}`")
    return ir.substitute(index.set, {}, scope.taken)
