"""Builds expressions as a person would write them: literals are worked out, and 0 and 1 drop away."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterable
from functools import reduce
from typing import Any, Literal, cast

from rmsdsl.dsl import ir

Extreme = Literal["min", "max"]

_COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def literal(expr: ir.Expr) -> float | None:
    if isinstance(expr, ir.Negate) and isinstance(expr.operand, ir.Number):
        return -expr.operand.value
    return expr.value if isinstance(expr, ir.Number) else None


def is_infinite(expr: ir.Expr) -> bool:
    return math.isinf(literal(expr) or 0)


def number(value: float, place: ir.Node) -> ir.Expr:
    size = ir.Number(abs(float(value)), span=place.span)
    return ir.Negate(size, span=place.span) if value < 0 else size


def negate(expr: ir.Expr) -> ir.Expr:
    if (value := literal(expr)) is not None:
        return number(-value, expr)
    if isinstance(expr, ir.Add):
        return add(*map(negate, expr.terms))
    return expr.operand if isinstance(expr, ir.Negate) else ir.Negate(expr, span=expr.span)


def add(*parts: ir.Expr) -> ir.Expr:
    flat = [term for part in parts for term in (part.terms if isinstance(part, ir.Add) else (part,))]
    if infinite := next(filter(is_infinite, flat), None):
        return infinite
    terms = [term for term in flat if literal(term) is None]
    constant = sum(literal(term) or 0 for term in flat)
    if constant or not terms:
        leads = constant > 0 and terms and isinstance(terms[0], ir.Negate)
        terms.insert(0 if leads else len(terms), number(constant, parts[0]))
    return terms[0] if len(terms) == 1 else ir.Add(tuple(terms), span=parts[0].span)


def subtract(left: ir.Expr, right: ir.Expr) -> ir.Expr:
    return add(left, negate(right))


def complement(expr: ir.Expr) -> ir.Expr:
    return subtract(number(1, expr), expr)


def multiply(left: ir.Expr, right: ir.Expr) -> ir.Expr:
    """A literal 0 wins over anything, `inf` included."""
    first, second = literal(left), literal(right)
    if first == 0 or second == 0:
        return number(0, left)
    if first is not None and second is not None:
        return number(first * second, left)
    if isinstance(left, ir.Negate):
        return negate(multiply(left.operand, right))
    if isinstance(right, ir.Negate):
        return negate(multiply(left, right.operand))
    if first == 1 or second == 1:
        return right if first == 1 else left
    return ir.Binary("*", left, right, span=left.span)


def product(factors: Iterable[ir.Expr], place: ir.Node) -> ir.Expr:
    return reduce(multiply, factors, number(1, place))


def divide(left: ir.Expr, right: ir.Expr) -> ir.Expr:
    first, second = literal(left), literal(right)
    if first is not None and second:
        return number(first / second, left)
    return ir.Binary("/", left, right, span=right.span)


def extreme(function: Extreme, *arguments: ir.Expr) -> ir.Expr:
    """`min` or `max`, with at most one literal left among its arguments."""
    flat = [
        part
        for argument in arguments
        for part in (
            argument.arguments
            if isinstance(argument, ir.Call) and argument.function == function
            else (argument,)
        )
    ]
    rest = list(dict.fromkeys(part for part in flat if literal(part) is None))
    pick, neutral = (max, -math.inf) if function == "max" else (min, math.inf)
    best = pick((value for part in flat if (value := literal(part)) is not None), default=neutral)
    if best == -neutral or not rest:
        return number(best, arguments[0])
    if best != neutral:
        rest.append(number(best, arguments[0]))
    return rest[0] if len(rest) == 1 else ir.Call(function, tuple(rest), span=arguments[0].span)


def total(domain: ir.Domain, body: ir.Expr) -> ir.Expr:
    if literal(body) == 0 or is_infinite(body):
        return body
    if isinstance(body, ir.Negate):
        return negate(total(domain, body.operand))
    return ir.Aggregate("sum", domain, body, span=body.span)


def compare(sign: str, left: ir.Expr, right: ir.Expr | float) -> ir.Expr | bool:
    right = right if isinstance(right, ir.Expr) else number(right, left)
    first, second = literal(left), literal(right)
    if first is not None and second is not None:
        return bool(_COMPARISONS[sign](first, second))
    return ir.Compare(cast(Any, sign), left, right, span=left.span)


def choose(condition: ir.Expr | bool, then: ir.Expr, otherwise: ir.Expr) -> ir.Expr:
    if isinstance(condition, bool) or then == otherwise:
        return then if condition else otherwise
    return ir.If(condition, then, otherwise, span=condition.span)


def joined(word: Literal["and", "or"], conditions: Iterable[ir.Expr]) -> ir.Expr:
    """One or more conditions as one."""
    parts = tuple(dict.fromkeys(conditions))
    return parts[0] if len(parts) == 1 else ir.Logical(word, parts, span=parts[0].span)


def opposite(condition: ir.Expr) -> ir.Expr:
    return condition.operand if isinstance(condition, ir.Not) else ir.Not(condition, span=condition.span)


def member(items: tuple[ir.Expr, ...]) -> ir.Expr:
    return ir.as_member(items, items[0].span)
