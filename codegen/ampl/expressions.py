"""Rewrites expressions, IR to IR, into those that mean the same in our language, AMPL and MathProg.

What is left has no `//`, `round`, ordered-set function or named expression, and `%` only where its operands
are not negative. MathProg tests membership whenever it binds an index, and cannot do so in a set builder: a
builder in such a place gets a declaration of its own.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal

from rmsdsl.codegen.ampl import building as build
from rmsdsl.codegen.ampl.scope import Scope
from rmsdsl.dsl import ir

Order = Literal["position", "member"]


@dataclass
class Rewriter:
    """`declare` is handed each declaration that a rewrite needs; it is not yet rewritten itself.

    `orders` gives, for each parameter that holds the order of a set, that set and which way it goes.
    """

    taken: set[str]
    declare: Callable[[ir.SetDecl | ir.ParamDecl], None]
    sets: dict[str, ir.SetDecl]
    orders: dict[str, tuple[ir.SetDecl, Order]] = field(default_factory=dict)
    _named_sets: dict[tuple[ir.Domain, ir.Expr], str] = field(default_factory=dict)
    _order_names: dict[tuple[str, Order], str] = field(default_factory=dict)

    def new_name(self, wanted: str) -> str:
        self.taken.add(name := ir.fresh_name(wanted, self.taken))
        return name

    def rewrite(self, expr: ir.Expr, scope: Scope) -> ir.Expr:
        match expr:
            case ir.LetRef():
                return self.rewrite(expr.body, scope)
            case ir.Aggregate() | ir.SetBuilder():
                return self._iterated(expr, scope)
            case ir.If(condition, then, otherwise):
                return self._choice(condition, then, otherwise, scope, self.rewrite)
            case ir.Logical(word, operands):
                parts = []
                for operand in operands:
                    parts.append(self.rewrite(operand, scope))
                    scope = scope.within(operand if word == "and" else ir.Not(operand, span=operand.span))
                return build.joined(word, parts)
            case ir.Compare("!=", ir.If() as value, ir.Number(0)) if test := _as_condition(value):
                return self.rewrite(test, scope)
            case ir.Contains(member, members):
                return replace(expr, member=self.rewrite(member, scope), set=self.testable(members, scope))
            case ir.Call("first" | "last" | "ord" | "next" | "prev"):
                return self._ordered(expr, scope)
            case ir.Binary():
                return self._arithmetic(expr, scope)
        match result := expr.map(lambda child: self.rewrite(child, scope)):
            case ir.Add(terms):
                return build.total(*terms)
            case ir.Negate(operand):
                return build.negated(operand)
            case ir.Call("round", (argument,)):
                return _rounded(argument)
            case ir.SetLiteral():
                return _without_repeats(result)
        return result

    def testable(self, members: ir.Expr, scope: Scope) -> ir.Expr:
        """A set in which MathProg can test membership."""
        match members:
            case ir.SetBuilder():
                return self._named(members, scope)
            case ir.SetOperation():
                return members.map(lambda side: self.testable(side, scope))
            case ir.If(condition, then, otherwise):
                return self._choice(condition, then, otherwise, scope, self.testable)
        return self.rewrite(members, scope)

    def domain(self, domain: ir.Domain, scope: Scope) -> ir.Domain:
        """Our filters guard the binders that follow their indices; AMPL's are tried after all binders."""
        conditions, binders = ir.conjuncts(domain.condition), []
        for position, binder in enumerate(domain.binders):
            members = binder.set
            if position and scope.can_fail(members):
                ahead = {name for later in domain.binders[position:] for name in later.names}
                members = build.guarded([c for c in conditions if not c.free_indices & ahead], members)
            binders.append(replace(binder, set=self.testable(members, scope)))
            scope = scope.within(replace(binder, set=members))
        # A condition that cannot fail may guard one that can, wherever it is written.
        ordered = sorted(conditions, key=scope.can_fail)
        condition = self.rewrite(build.joined("and", ordered), scope) if ordered else None
        return replace(domain, binders=tuple(binders), condition=condition)

    def _iterated(self, expr: ir.Aggregate | ir.SetBuilder, scope: Scope) -> ir.Expr:
        if scope.names.intersection(expr.domain.names):
            return self.rewrite(ir.substitute(expr, {}, scope.names), scope)
        domain, inner = self.domain(expr.domain, scope), scope.under(expr.domain)
        if isinstance(expr, ir.SetBuilder):
            return replace(expr, domain=domain, member=self.rewrite(expr.member, inner))
        return replace(expr, domain=domain, body=self.rewrite(expr.body, inner))

    @staticmethod
    def _choice(
        condition: ir.Expr,
        then: ir.Expr,
        otherwise: ir.Expr,
        scope: Scope,
        branch: Callable[[ir.Expr, Scope], ir.Expr],
    ) -> ir.Expr:
        opposite = ir.Not(condition, span=condition.span)
        return build.choice(
            branch(condition, scope),
            branch(then, scope.within(condition)),
            branch(otherwise, scope.within(opposite)),
        )

    def _arithmetic(self, expr: ir.Binary, scope: Scope) -> ir.Expr:
        left, right = self.rewrite(expr.left, scope), self.rewrite(expr.right, scope)
        match expr.operator, build.value_of(left), build.value_of(right):
            case "*" | "/" | "^", _, 1:
                return left
            case "*", 1, _:
                return right
            case "*", -1, _:
                return build.negated(right)
            case "//", _, _:
                return build.call("floor", build.binary(left, "/", right))
            case "%", _, _ if not all(
                scope.is_whole(e) and scope.lowest(e) >= 0 for e in (expr.left, expr.right)
            ):
                quotient = build.call("floor", build.binary(left, "/", right))
                return build.total(left, build.negated(build.binary(right, "*", quotient)))
            # MathProg refuses 0^0, which is 1.
            case "^", base, exponent if not (base or exponent or expr.has_variables):
                if max(scope.lowest(expr.left), scope.lowest(expr.right)) <= 0:
                    return build.choice(build.compare(right, "==", 0), 1, build.binary(left, "^", right))
        return build.binary(left, expr.operator, right)

    def _ordered(self, expr: ir.Call, scope: Scope) -> ir.Expr:
        """In a range this is arithmetic. The order of any other set reaches AMPL as data."""
        member, members = expr.arguments[0], expr.arguments[-1]
        step = {"next": 1, "prev": -1}.get(expr.function, 0)
        if numbers := scope.as_range(members):
            first = build.value_of(numbers.first)
            offset = (build.negated(numbers.first), 1) if first is None else (1 - first,)
            results = {"first": numbers.first, "last": numbers.last, "ord": build.total(member, *offset)}
            return self.rewrite(results.get(expr.function) or build.total(member, step), scope)
        named = (
            self.rewrite(members, scope) if isinstance(members, ir.SetRef) else self._named(members, scope)
        )
        assert isinstance(named, ir.SetRef)
        if expr.function in ("first", "last"):
            place = build.constant(1, expr) if expr.function == "first" else build.call("card", named)
            return self._order(named, "member", place)
        position = self._order(named, "position", self.rewrite(member, scope))
        return self._order(named, "member", build.total(position, step)) if step else position

    def _order(self, members: ir.SetRef, order: Order, subscript: ir.Expr) -> ir.Expr:
        if (members.name, order) not in self._order_names:
            name = self._order_names[members.name, order] = self.new_name(f"{members.name}_{order}")
            self.orders[name] = self.sets[members.name], order
            self.declare(_order_parameter(name, self.sets[members.name], order, self.taken))
        name = self._order_names[members.name, order]
        return ir.ParamRef(name, (*members.subscripts, subscript), span=members.span)

    def _named(self, members: ir.Expr, scope: Scope) -> ir.SetRef:
        """Declare the set, indexed by what it depends on, and empty where its guards do not hold."""
        span, dimension = members.span, ir.dimension(members)
        binders: list[ir.Binder] = []
        guards: list[ir.Expr] = []
        for step in scope.needed_by(members):
            if isinstance(step, ir.Expr):
                guards.append(step)
            else:
                binders.append(
                    replace(step, set=build.guarded(guards, step.set)) if scope.can_fail(step) else step
                )
        domain, value = ir.Domain(tuple(binders), span=span), build.guarded(guards, members)
        if (domain, value) not in self._named_sets:
            name = self._named_sets[domain, value] = self.new_name("Subset")
            self.sets[name] = ir.SetDecl(name, domain, dimension, value=value, span=span, name_span=span)
            self.declare(self.sets[name])
        return ir.SetRef(self._named_sets[domain, value], ir.indices_of(domain), dimension, span=span)


def _order_parameter(name: str, members: ir.SetDecl, order: Order, taken: set[str]) -> ir.ParamDecl:
    span = members.name_span
    own: ir.Expr = ir.SetRef(members.name, ir.indices_of(members.domain), 1, span=span)
    index = ir.fresh_name("e" if order == "position" else "n", {*taken, *members.domain.names})
    description = f"place of {index} in the order of {members.name}, from 1"
    if order == "member":
        own = ir.Range(build.constant(1, own), build.call("card", own), span=span)
        description = f"member of {members.name} at place {index}"
    domain = replace(members.domain, binders=(*members.domain.binders, ir.Binder((index,), own, span=span)))
    kind: Literal["int", "real"] = "int" if order == "position" else "real"
    return ir.ParamDecl(name, domain, kind, description=description, span=span, name_span=span)


def _as_condition(value: ir.Expr) -> ir.Expr | None:
    """The condition that `value` is 1, if it is a truth value or a choice between truth values."""
    match value:
        case ir.If(condition, ir.Number(1), ir.Number(0)):
            return condition
        case ir.If(condition, then, otherwise):
            if (first := _as_condition(then)) and (second := _as_condition(otherwise)):
                cases = [condition, first], [ir.Not(condition, span=condition.span), second]
                return build.joined("or", [build.joined("and", case) for case in cases])
    return None


def _rounded(number: ir.Expr) -> ir.Expr:
    """Ties go to the even number; MathProg's `round` takes them up."""
    is_tie = build.compare(build.total(number, build.negated(build.call("floor", number))), "==", 0.5)
    half = build.call("floor", build.total(build.binary(number, "/", 2), 0.5))
    even = build.binary(build.constant(2, number), "*", half)
    return build.choice(is_tie, even, build.call("floor", build.total(number, 0.5)))


def _without_repeats(literal: ir.SetLiteral) -> ir.Expr:
    """A repeat is an error in AMPL, so members that only the data can tell apart are joined by `union`."""
    members = tuple(dict.fromkeys(literal.members))
    parts = (part for member in members for part in ir.components(member))
    if len(members) == 1 or all(isinstance(p, ir.Text) or build.value_of(p) is not None for p in parts):
        return replace(literal, members=members)
    middle = (len(members) + 1) // 2
    left, right = (replace(literal, members=half) for half in (members[:middle], members[middle:]))
    return ir.SetOperation("union", _without_repeats(left), _without_repeats(right), span=literal.span)
