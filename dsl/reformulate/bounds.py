"""The least and greatest value of an expression, from the declared bounds of its variables."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from rmsdsl.dsl import ir
from rmsdsl.dsl.diagnostics import error
from rmsdsl.dsl.limits import MAX_EXPRESSION_NODES
from rmsdsl.dsl.reformulate import algebra
from rmsdsl.dsl.reformulate.algebra import choose, compare, is_infinite, literal, number
from rmsdsl.dsl.reformulate.facts import POSITIVE, Facts
from rmsdsl.dsl.reformulate.intervals import Bound, Interval, Side, extreme
from rmsdsl.dsl.reformulate.shapes import hole


@dataclass
class Bounds:
    """`auxiliaries` holds the interval of what each auxiliary variable stands for, over its holes."""

    facts: Facts
    auxiliaries: dict[str, Interval] = field(default_factory=dict)

    def of(self, expr: ir.Expr) -> Interval:
        interval = self._of(expr)
        # A coefficient of unknown sign repeats both ends, so nesting many doubles the size each time.
        if interval.upper.value.node_count > MAX_EXPRESSION_NODES:
            hint = "declare the signs of its coefficients, or use a variable for one of its parts"
            raise error("E003", "the bounds of this expression grow too long to write", expr.span, hint)
        return interval

    def _of(self, expr: ir.Expr) -> Interval:
        if not expr.has_variables:
            return Interval.point(expr)
        if self.facts.is_switch(expr):
            return Interval.between(0, 1, expr)
        match expr:
            case ir.VarRef():
                return self._variable(expr)
            case ir.Add(terms):
                return Interval.endwise(algebra.add, *map(self.of, terms))
            case ir.Negate(operand):
                return self.of(operand).negated()
            case ir.Binary("*", left, right):
                return self._product(left, right)
            case ir.Binary("/", left, right) if not right.has_variables:
                return self.of(left).scaled(right, self.facts.signs(right), divide=True)
            case ir.Binary("/", left, right):
                return self.of(left).times(self.of(right).reciprocal())
            case ir.Binary("^", base, exponent):
                return self._power(base, exponent)
            case ir.Call("min" | "max" as function, arguments):
                parts = list(map(self.of, arguments))
                lowers, uppers = (part.lower for part in parts), (part.upper for part in parts)
                return Interval(extreme(function, *lowers), extreme(function, *uppers))
            case ir.Call("abs", (argument,)):
                return self._magnitude(argument)
            case ir.Call(function, (argument,)):
                return Interval.endwise(lambda end: _rising(function, end), self.of(argument))
            case ir.Aggregate():
                return self._aggregate(expr)
            case ir.If():
                return self._choice(expr)
        return Interval.between(-math.inf, math.inf, expr)

    def _variable(self, variable: ir.VarRef) -> Interval:
        if interval := self.auxiliaries.get(variable.name):
            values = {hole(k): subscript for k, subscript in enumerate(variable.subscripts)}
        else:
            declaration = self.facts.declarations[variable.name]
            assert isinstance(declaration, ir.VarDecl)
            values = dict(zip(declaration.domain.names, variable.subscripts, strict=True))

            def declared(side: Side, bound: ir.Expr | None, absent: float) -> Bound:
                return Bound(bound or number(absent, variable), ((variable.name, side),))

            interval = Interval(
                declared("lower", declaration.lower, -math.inf),
                declared("upper", declaration.upper, math.inf),
            )
        return Interval.endwise(lambda end: ir.substitute(end, values), interval)

    def _product(self, left: ir.Expr, right: ir.Expr) -> Interval:
        for factor, other in ((left, right), (right, left)):
            if not factor.has_variables:
                return self.of(other).scaled(factor, self.facts.signs(factor))
        for factor, other in ((left, right), (right, left)):
            if self.facts.is_switch(factor):
                return Interval.hull(self.of(other), Interval.between(0, 0, factor))
        return self.of(left).times(self.of(right))

    def _magnitude(self, expr: ir.Expr) -> Interval:
        interval, sign = self.of(expr), self.facts.sign(expr)
        return interval if sign > 0 else interval.negated() if sign < 0 else interval.magnitude()

    def _power(self, base: ir.Expr, exponent: ir.Expr) -> Interval:
        if not base.has_variables and self.facts.signs(base) == POSITIVE:
            ends = Interval.endwise(lambda end: _raised(base, end), self.of(exponent))
            return Interval.hull(ends, ends.flipped())
        degree = literal(exponent)
        if degree is not None and degree < 0:
            return self._power(base, algebra.negate(exponent)).reciprocal()
        if exponent.has_variables or self.facts.sign(exponent) <= 0:
            return Interval.between(-math.inf, math.inf, base)
        if degree is not None and degree % 2 == 1:
            return Interval.endwise(lambda end: _raised(end, exponent), self.of(base))
        sizes = Interval.endwise(lambda end: _raised(end, exponent), self._magnitude(base))
        may_be_odd = degree is None and self.facts.sign(base) <= 0
        return Interval(sizes.negated().lower, sizes.upper) if may_be_odd else sizes

    def _aggregate(self, expr: ir.Aggregate) -> Interval:
        def over(end: ir.Expr) -> ir.Expr:
            is_same = literal(end) is not None if expr.operator != "prod" else literal(end) == 1
            return end if is_same or is_infinite(end) else replace(expr, body=end)

        if expr.operator == "sum":
            return Interval.endwise(lambda end: algebra.total(expr.domain, end), self.of(expr.body))
        if expr.operator != "prod" or self.facts.sign(expr.body) > 0:
            return Interval.endwise(over, self.of(expr.body))
        size = self.of(expr.body).magnitude().upper.map(over)
        return Interval(size.map(algebra.negate), size)

    def _choice(self, expr: ir.If) -> Interval:
        branches = self.of(expr.then), self.of(expr.otherwise)
        if expr.condition.has_variables:
            return Interval.hull(*branches)
        return Interval.endwise(lambda a, b: choose(expr.condition, a, b), *branches)


def _worked_out(compute: Callable[..., float], expr: ir.Expr) -> ir.Expr:
    """A literal in place of `expr`, if its operands are literals and give one."""
    values = [literal(part) for part in expr.children if isinstance(part, ir.Expr)]
    try:
        return expr if None in values else number(compute(*values), expr)
    except (OverflowError, ValueError):
        return expr


def _raised(base: ir.Expr, exponent: ir.Expr) -> ir.Expr:
    return _worked_out(math.pow, ir.Binary("^", base, exponent, span=base.span))


def _rising(function: str, end: ir.Expr) -> ir.Expr:
    """A rising function at one end of an interval, which may lie outside its domain."""
    if function == "sqrt":
        end = algebra.extreme("max", end, number(0, end))
    value: ir.Expr = ir.Call(function, (end,), span=end.span)
    if function in ("sqrt", "exp", "log"):
        value = _worked_out(getattr(math, function), value)
    return choose(compare(">", end, 0), value, number(-math.inf, end)) if function == "log" else value
