"""Where an expression stands, and what the declarations tell of it there."""

from __future__ import annotations

import math
from dataclasses import dataclass

from rmsdsl.codegen.ampl.building import value_of
from rmsdsl.dsl import ir


@dataclass(frozen=True)
class Scope:
    """The binders around an expression and the conditions that guard it, outermost first.

    `gaps` names the parameters that lack some values.
    """

    model: ir.Model
    gaps: frozenset[str]
    steps: tuple[ir.Binder | ir.Expr, ...] = ()

    @property
    def names(self) -> set[str]:
        return {name for step in self.steps if isinstance(step, ir.Binder) for name in step.names}

    def within(self, *steps: ir.Binder | ir.Expr) -> Scope:
        return Scope(self.model, self.gaps, (*self.steps, *(s for s in steps if not s.has_variables)))

    def under(self, domain: ir.Domain) -> Scope:
        return self.within(*domain.binders, *ir.conjuncts(domain.condition))

    def as_range(self, members: ir.Expr) -> ir.Range | None:
        """The range that a set is, or is defined as."""
        if isinstance(members, ir.SetRef):
            declaration = self.model.declarations.get(members.name)
            if isinstance(declaration, ir.SetDecl) and declaration.value:
                values = dict(zip(declaration.domain.names, members.subscripts, strict=True))
                return self.as_range(ir.substitute(declaration.value, values, self.names))
        return members if isinstance(members, ir.Range) else None

    def _range_of(self, index: str) -> ir.Range | None:
        sets = (step.set for step in self.steps if isinstance(step, ir.Binder) and step.names == (index,))
        return next(map(self.as_range, sets), None)

    def is_whole(self, expr: ir.Expr) -> bool:
        """Whether the value is a whole number or infinite, whatever the data."""
        match expr:
            case ir.Number(value):
                return math.isinf(value) or value == int(value)
            case ir.IndexRef(name):
                return self._range_of(name) is not None
            case ir.ParamRef(name):
                return getattr(self.model.declarations.get(name), "type", None) in ("int", "binary")
            case ir.Call("floor" | "ceil" | "round" | "card" | "ord") | ir.Binary("//"):
                return True
            case ir.Add() | ir.Negate() | ir.Binary("*" | "%") | ir.Call("abs" | "min" | "max"):
                return all(self.is_whole(part) for part in expr.children if isinstance(part, ir.Expr))
            case ir.If(_, then, otherwise):
                return self.is_whole(then) and self.is_whole(otherwise)
            case ir.Aggregate(_, domain, body):
                return self.under(domain).is_whole(body)
        return False

    def lowest(self, expr: ir.Expr) -> float:
        """A number that the value is not below, whatever the data."""
        if (value := value_of(expr)) is not None:
            return value
        match expr:
            case ir.IndexRef(name) if numbers := self._range_of(name):
                return self.lowest(numbers.first)
            case ir.ParamRef(name) if isinstance(param := self.model.declarations.get(name), ir.ParamDecl):
                limits = [0 if param.type == "binary" else -math.inf]
                for sign, bound in param.bounds:
                    if sign in (">", ">=") and (limit := value_of(bound)) is not None:
                        limits.append(math.nextafter(limit, math.inf) if sign == ">" else limit)
                return max(limits)
            case ir.Add(terms):
                return sum(map(self.lowest, terms))
            case ir.Binary("*", left, right) if min(self.lowest(left), self.lowest(right)) >= 0:
                return 0
            case ir.Call("abs" | "card"):
                return 0
            case ir.Call("ord"):
                return 1
        return -math.inf

    def can_fail(self, node: ir.Node) -> bool:
        """Whether evaluating it here might be an error, were it not for the guards."""
        match node:
            case ir.Reference() if node.name in self.gaps or not self._stays_inside(node):
                return True
            case ir.Binary("/" | "//" | "%" | "^", _, right) if (value_of(right) or 0) <= 0:
                return True
            case ir.Call("sqrt" | "log" | "first" | "last" | "ord" | "next" | "prev"):
                return True
            case ir.Aggregate("min" | "max"):
                return True
            case ir.Aggregate() | ir.SetBuilder():
                return any(map(self.under(node.domain).can_fail, node.children))
        return any(map(self.can_fail, node.children))

    def _stays_inside(self, reference: ir.Reference) -> bool:
        """Whether the subscripts are indices that run over the very sets of the declaration."""
        if not reference.subscripts:
            return True
        declaration = self.model.declarations.get(reference.name)
        names = [index.name for index in reference.subscripts if isinstance(index, ir.IndexRef)]
        if declaration is None or declaration.domain.condition or len(names) < declaration.arity:
            return False
        renamed = dict(zip(declaration.domain.names, names, strict=True))
        values = dict(zip(declaration.domain.names, reference.subscripts, strict=True))
        return all(
            ir.Binder(tuple(renamed[n] for n in b.names), ir.substitute(b.set, values), span=b.span)
            in self.steps
            for b in declaration.domain.binders
        )

    def needed_by(self, expr: ir.Expr) -> list[ir.Binder | ir.Expr]:
        """The steps without which `expr` has no meaning, or might fail."""
        needed, risky = set(expr.free_indices), self.can_fail(expr)
        kept: list[ir.Binder | ir.Expr] = []
        while True:
            found = [
                step
                for step in self.steps
                if (needed.intersection(step.names) if isinstance(step, ir.Binder) else False)
                or (
                    risky
                    and isinstance(step, ir.Expr)
                    and (needed & step.free_indices or not step.free_indices)
                )
            ]
            if found == kept and (risky or not any(map(self.can_fail, found))):
                return kept
            kept, risky = found, risky or any(map(self.can_fail, found))
            for step in kept:
                needed.update(step.free_indices, getattr(step, "names", ()))
