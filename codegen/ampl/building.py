"""Short ways to make the IR that the rewrites need. Each node takes the span of its first operand."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, cast

from rmsdsl.dsl import ir


def constant(value: float, place: ir.Node) -> ir.Expr:
    number = ir.Number(abs(value), span=place.span)
    return ir.Negate(number, span=place.span) if value < 0 else number


def value_of(expr: ir.Expr | None) -> float | None:
    """The value of a literal with or without a sign."""
    if isinstance(expr, ir.Negate):
        return None if (value := value_of(expr.operand)) is None else -value
    return expr.value if isinstance(expr, ir.Number) else None


def _operand(value: ir.Expr | float, place: ir.Node) -> ir.Expr:
    return value if isinstance(value, ir.Expr) else constant(value, place)


def negated(expr: ir.Expr) -> ir.Expr:
    if value_of(expr) == 0:
        return constant(0, expr)
    return expr.operand if isinstance(expr, ir.Negate) else ir.Negate(expr, span=expr.span)


def total(first: ir.Expr, *more: ir.Expr | float) -> ir.Expr:
    """The sum, without its zeros."""
    terms = [term for value in (first, *more) if value_of(term := _operand(value, first)) != 0]
    if len(terms) < 2:
        return terms[0] if terms else constant(0, first)
    return ir.Add(tuple(terms), span=first.span)


def binary(left: ir.Expr, sign: str, right: ir.Expr | float) -> ir.Expr:
    return ir.Binary(cast(Any, sign), left, _operand(right, left), span=left.span)


def compare(left: ir.Expr, sign: str, right: ir.Expr | float) -> ir.Expr:
    return ir.Compare(cast(Any, sign), left, _operand(right, left), span=left.span)


def call(function: str, first: ir.Expr, *more: ir.Expr) -> ir.Expr:
    return ir.Call(function, (first, *more), span=first.span)


def choice(condition: ir.Expr, then: ir.Expr | float, otherwise: ir.Expr | float) -> ir.Expr:
    return ir.If(condition, _operand(then, condition), _operand(otherwise, condition), span=condition.span)


def joined(word: str, conditions: Sequence[ir.Expr]) -> ir.Expr:
    """One or more conditions with `and` or `or` between them."""
    if len(conditions) == 1:
        return conditions[0]
    return ir.Logical(cast(Any, word), tuple(conditions), span=conditions[0].span)


def guarded(guards: Sequence[ir.Expr], members: ir.Expr) -> ir.Expr:
    """The set where the guards hold, and elsewhere an empty one."""
    nothing = ir.SetLiteral((), ir.dimension(members), span=members.span)
    return choice(joined("and", guards), members, nothing) if guards else members
