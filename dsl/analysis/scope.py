"""Where an expression stands: the declarations, binders and guards around it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TypeVar, cast

from rmsdsl.dsl import ir
from rmsdsl.dsl.diagnostics import Span
from rmsdsl.dsl.ir import build
from rmsdsl.dsl.records import record

Step = ir.Binder | ir.Expr
Binding = TypeVar("Binding", ir.Aggregate, ir.ListBuilder)


@dataclass(eq=False)
class Declared:
    """The names of a model, to which a rewrite may add.

    `gaps` are the parameters that lack some values. `binaries` are the real variables that their constraints
    keep at 0 or 1, and `wholes` those that they keep whole.
    `ranges` is the cache of `signs.value_range`.
    """

    declarations: dict[str, ir.Declaration]
    gaps: frozenset[str] = frozenset()
    binaries: set[str] = field(default_factory=set)
    wholes: set[str] = field(default_factory=set)
    ranges: dict[str, tuple[float, float]] = field(default_factory=dict)


@record
class Scope:
    """A place in a model. Its `steps` are the binders and the conditions on data, outermost first."""

    declared: Declared
    steps: tuple[Step, ...] = ()

    @staticmethod
    def of(model: ir.Model, gaps: frozenset[str] = frozenset()) -> Scope:
        return Scope(Declared(dict(model.declarations), gaps))

    @property
    def outermost(self) -> Scope:
        return Scope(self.declared)

    def declaration(self, name: str) -> ir.Declaration | None:
        return self.declared.declarations.get(name)

    @property
    def binders(self) -> tuple[ir.Binder, ...]:
        return tuple(step for step in self.steps if isinstance(step, ir.Binder))

    @property
    def guards(self) -> tuple[ir.Expr, ...]:
        return tuple(step for step in self.steps if isinstance(step, ir.Expr))

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(name for binder in self.binders for name in binder.names)

    @property
    def condition(self) -> ir.Expr | None:
        return build.joined("and", self.guards) if self.guards else None

    def set_of(self, index: str) -> ir.Expr | None:
        """The set that an index runs over by itself."""
        binder = next((binder for binder in reversed(self.binders) if index in binder.names), None)
        return binder.set if binder and len(binder.names) == 1 else None

    def as_range(self, members: ir.Expr | None) -> ir.Range | None:
        """The range that a set is, or is defined as."""
        while isinstance(members, ir.SetRef):
            declaration = self.declaration(members.name)
            if not (isinstance(declaration, ir.SetDecl) and declaration.value) or declaration.is_recursive:
                return None
            values = dict(zip(declaration.domain.names, members.subscripts, strict=True))
            members = ir.substitute(declaration.value, values, set(self.names))
        return members if isinstance(members, ir.Range) else None

    def binding(self, *binders: ir.Binder) -> Scope:
        return Scope(self.declared, self.steps + binders)

    def given(self, condition: ir.Expr | None) -> Scope:
        """What the condition says of variables guards nothing, since a solver evaluates both cases."""
        guards = (part for part in ir.conjuncts(condition) if not (part.has_variables or build.truth(part)))
        return Scope(self.declared, (*self.steps, *guards))

    def within(self, domain: ir.Domain) -> Scope:
        return self.binding(*domain.binders).given(domain.condition)

    def domain(self, span: Span) -> ir.Domain:
        """A domain applies a guard as soon as its indices are bound, so that protects later sets too."""
        return ir.Domain(self.binders, self.condition, span=span)

    def enter(self, aggregate: Binding) -> tuple[Binding, Scope]:
        """The aggregate with letters that are free here, and the scope of its body."""
        if set(aggregate.domain.names) & set(self.names):
            aggregate = cast(Binding, ir.substitute(aggregate, {}, set(self.names)))
        return aggregate, self.within(aggregate.domain)

    def descend(self, expr: ir.Expr, change: Callable[[ir.Expr, Scope], ir.Expr]) -> ir.Expr:
        """`expr` with `change` applied to its parts, each in its own scope."""
        match expr:
            case ir.Aggregate():
                expr, inner = self.enter(expr)
                return replace(expr, body=change(expr.body, inner))
            case ir.ListBuilder():
                expr, inner = self.enter(expr)
                return replace(expr, item=change(expr.item, inner))
            case ir.Implies(premise, conclusion):
                premise = change(premise, self)
                return replace(expr, premise=premise, conclusion=change(conclusion, self.given(premise)))
            case ir.If(condition, then, otherwise) if not condition.has_variables:
                then = change(then, self.given(condition))
                otherwise = change(otherwise, self.given(build.opposite(condition)))
                return replace(expr, then=then, otherwise=otherwise)
            case ir.Logical(word, operands):
                scope, changed = self, []
                for operand in operands:
                    changed.append(change(operand, scope))
                    scope = scope.given(operand if word == "and" else build.opposite(operand))
                return replace(expr, operands=tuple(changed))
        return expr.map(lambda part: change(part, self))

    def check(self, condition: ir.Expr, code: str, message: str, hint: str, span: Span) -> ir.Check:
        """A rule that the data must meet wherever this place is reached."""
        domain = self.domain(span)
        if self.condition and not self.binders:
            domain = ir.Domain(span=span)
            condition = build.joined("or", [build.opposite(self.condition), condition])
        return ir.Check(domain, replace(condition, span=span), code, hint, description=message, span=span)
