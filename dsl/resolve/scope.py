"""The names in force at a point of a model."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from rmsdsl.dsl import ir
from rmsdsl.dsl.diagnostics import ModelError, Span, did_you_mean, error
from rmsdsl.dsl.syntax import Syntax


@dataclass
class Names:
    """What the statements so far have declared.

    `broken` names had a mistake in their declaration, so their uses are passed over in silence. `ahead`
    tells where names are declared further on, and `written` holds every name in the model's text.
    """

    declared: dict[str, ir.Declaration | ir.IndexDecl] = field(default_factory=dict)
    places: dict[str, Span] = field(default_factory=dict)
    broken: set[str] = field(default_factory=set)
    ahead: dict[str, Span] = field(default_factory=dict)
    written: set[str] = field(default_factory=set)

    def declare(self, name: Syntax, statement: ir.Declaration | ir.IndexDecl) -> None:
        if name.text in self.declared:
            earlier = f"{noun(self.declared[name.text])} {self.places[name.text].seen_from(name.span)}"
            hint = f"it is already {earlier}; give one of them another name"
            raise error("E011", f"`{name.text}` is declared twice", name.span, hint)
        self.declared[name.text] = statement
        self.places[name.text] = name.span

    def find(self, name: Syntax, also_known: tuple[str, ...] = ()) -> ir.Declaration | ir.IndexDecl:
        if found := self.declared.get(name.text):
            return found
        if name.text in self.broken:
            raise ModelError
        if later := self.ahead.get(name.text):
            hint = (
                f"it is declared {later.seen_from(name.span)}; a declaration can use only the ones before it"
            )
            raise error("E013", f"`{name.text}` is used before it is declared", name.span, hint)
        hint = did_you_mean(name.text, [*also_known, *self.declared])
        hint = hint or f'declare it first, or write "{name.text}" in quotes if it is a member of a set'
        raise error("E010", f"`{name.text}` is not declared", name.span, hint)


@dataclass(frozen=True)
class Bound:
    """An index that a binder has bound. `value` is a tuple of components if it stands for whole tuples."""

    value: ir.Expr
    binder: ir.Binder
    declared: bool


@dataclass(frozen=True)
class Scope:
    """`free_indices` lets a declared index stand unbound, as the `i` of `index o in 1..steps[i]`."""

    names: Names
    bound: dict[str, Bound] = field(default_factory=dict)
    free_indices: bool = False

    def binding(self, more: dict[str, Bound]) -> Scope:
        return replace(self, bound=self.bound | more)

    @property
    def taken(self) -> frozenset[str]:
        """The names that an inner binder must not bind."""
        components = (name for bound in self.bound.values() for name in bound.binder.names)
        return frozenset([*self.bound, *components])


def noun(statement: ir.Statement) -> str:
    if isinstance(statement, ir.ParamDecl) and not statement.reported:
        return "a parameter"
    nouns = {
        ir.IndexDecl: "an index",
        ir.SetDecl: "a set",
        ir.VarDecl: "a variable",
        ir.Objective: "an objective",
        ir.Constraint: "a constraint",
    }
    return nouns.get(type(statement), "a named expression")


def signature(declaration: ir.Declaration, seen_from: Span) -> str:
    """`W is declared as W[m, i, t] on line 23`."""
    name, indices = declaration.name, ", ".join(declaration.domain.names)
    form = f"as {name}[{indices}]" if indices else "without subscripts"
    return f"{name} is declared {form} {declaration.name_span.seen_from(seen_from)}"
