"""Interval arithmetic whose ends are expressions of data. No step multiplies 0 by `inf`."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal

from rmsdsl.dsl import ir
from rmsdsl.dsl.reformulate import algebra
from rmsdsl.dsl.reformulate.algebra import choose, compare, is_infinite, literal, number

Side = Literal["lower", "upper"]


@dataclass(frozen=True)
class Bound:
    """`suspects` are the bounds of the user's variables that can make it infinite, as (variable, side)."""

    value: ir.Expr
    suspects: tuple[tuple[str, Side], ...] = ()

    @staticmethod
    def of(value: ir.Expr, sources: Iterable[Bound]) -> Bound:
        if literal(value) is not None and not is_infinite(value):
            return Bound(value)
        return Bound(value, tuple(dict.fromkeys(s for source in sources for s in source.suspects)))

    def map(self, change: Callable[[ir.Expr], ir.Expr]) -> Bound:
        return Bound.of(change(self.value), [self])


def combined(operation: Callable[..., ir.Expr], *bounds: Bound) -> Bound:
    return Bound.of(operation(*(bound.value for bound in bounds)), bounds)


def extreme(function: algebra.Extreme, *bounds: Bound) -> Bound:
    neutral = -math.inf if function == "max" else math.inf
    useful = [bound for bound in bounds if literal(bound.value) != neutral] or bounds
    return Bound.of(algebra.extreme(function, *(bound.value for bound in useful)), useful)


@dataclass(frozen=True)
class Interval:
    lower: Bound
    upper: Bound

    @staticmethod
    def point(value: ir.Expr) -> Interval:
        return Interval(Bound(value), Bound(value))

    @staticmethod
    def between(lower: float, upper: float, place: ir.Node) -> Interval:
        return Interval(Bound(number(lower, place)), Bound(number(upper, place)))

    @staticmethod
    def hull(*parts: Interval) -> Interval:
        return Interval(extreme("min", *(p.lower for p in parts)), extreme("max", *(p.upper for p in parts)))

    @staticmethod
    def endwise(operation: Callable[..., ir.Expr], *parts: Interval) -> Interval:
        """The image under an operation that rises with each argument."""
        lowers, uppers = (part.lower for part in parts), (part.upper for part in parts)
        return Interval(combined(operation, *lowers), combined(operation, *uppers))

    def flipped(self) -> Interval:
        return Interval(self.upper, self.lower)

    def negated(self) -> Interval:
        return Interval.endwise(algebra.negate, self.flipped())

    def magnitude(self) -> Interval:
        upper = extreme("max", self.upper, self.negated().upper)
        return Interval(Bound(number(0, upper.value)), upper)

    def scaled(self, factor: ir.Expr, signs: frozenset[int], divide: bool = False) -> Interval:
        """Times or over `factor`, which is data with one of these signs."""
        zero = number(0, factor)

        def end(sign: int, may_vanish: bool) -> Callable[[ir.Expr], ir.Expr]:
            def scale(value: ir.Expr) -> ir.Expr:
                if is_infinite(value):
                    return algebra.multiply(number(sign, value), value)
                scaled = algebra.divide(value, factor) if divide else algebra.multiply(factor, value)
                is_safe = divide or not may_vanish or literal(value) is not None
                return scaled if is_safe else choose(compare("!=", factor, 0), scaled, zero)

            return scale

        if literal(factor) == 0 and not divide:
            return Interval.point(zero)
        if -1 not in signs:
            return Interval.endwise(end(1, 0 in signs), self)
        if 1 not in signs:
            return Interval.endwise(end(-1, 0 in signs), self.flipped())
        return Interval.endwise(
            lambda up, down: choose(compare(">", factor, 0), up, choose(compare("<", factor, 0), down, zero)),
            Interval.endwise(end(1, False), self),
            Interval.endwise(end(-1, False), self.flipped()),
        )

    def times(self, other: Interval) -> Interval:
        corners = [
            combined(_corner, a, b) for a in (self.lower, self.upper) for b in (other.lower, other.upper)
        ]
        return Interval(extreme("min", *corners), extreme("max", *corners))

    def reciprocal(self) -> Interval:
        """Unbounded unless the interval keeps clear of 0."""
        lower, upper = self.lower.value, self.upper.value

        def end(value: ir.Expr, otherwise: float) -> Bound:
            inverse = algebra.divide(number(1, value), value)
            if_negative = choose(compare("<", upper, 0), inverse, number(otherwise, value))
            return Bound.of(choose(compare(">", lower, 0), inverse, if_negative), (self.lower, self.upper))

        return Interval(end(upper, -math.inf), end(lower, math.inf))


def _corner(left: ir.Expr, right: ir.Expr) -> ir.Expr:
    result = algebra.multiply(left, right)
    for factor, other in ((left, right), (right, left)):
        if literal(other) is None or is_infinite(other):
            result = choose(compare("!=", factor, 0), result, number(0, factor))
    return result
