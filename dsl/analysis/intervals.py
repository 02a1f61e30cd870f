"""Interval arithmetic whose ends are expressions of data. No step multiplies 0 by `inf`."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import Literal

from rmsdsl.dsl import ir
from rmsdsl.dsl.analysis.signs import ValueRange
from rmsdsl.dsl.ir import build
from rmsdsl.dsl.ir.build import choose, compare, is_infinite, literal, number
from rmsdsl.dsl.records import record

Side = Literal["lower", "upper"]


@record
class Bound:
    """One end of an interval.

    `suspects` are the bounds of the user's variables that can make it infinite, as (variable, side). It holds
    only where the constraints that it `relies_on` do.
    """

    value: ir.Expr
    suspects: tuple[tuple[str, Side], ...] = ()
    relies_on: tuple[str, ...] = ()

    @staticmethod
    def of(value: ir.Expr, sources: Iterable[Bound]) -> Bound:
        sources, is_finite = tuple(sources), literal(value) is not None and not is_infinite(value)
        suspects = () if is_finite else (suspect for source in sources for suspect in source.suspects)
        names = (name for source in sources for name in source.relies_on)
        return Bound(value, tuple(dict.fromkeys(suspects)), tuple(dict.fromkeys(names)))

    def map(self, change: Callable[[ir.Expr], ir.Expr]) -> Bound:
        return Bound.of(change(self.value), [self])


def combined(operation: Callable[..., ir.Expr], *bounds: Bound) -> Bound:
    return Bound.of(operation(*(bound.value for bound in bounds)), bounds)


def extreme(function: build.Extreme, *bounds: Bound) -> Bound:
    neutral = -math.inf if function == "max" else math.inf
    useful = [bound for bound in bounds if literal(bound.value) != neutral] or bounds
    return Bound.of(build.extreme(function, *(bound.value for bound in useful)), useful)


@record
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

    def end(self, side: Side) -> Bound:
        return self.lower if side == "lower" else self.upper

    def flipped(self) -> Interval:
        return Interval(self.upper, self.lower)

    def negated(self) -> Interval:
        return Interval.endwise(build.negate, self.flipped())

    def magnitude(self) -> Interval:
        upper = extreme("max", self.upper, self.negated().upper)
        return Interval(Bound(number(0, upper.value)), upper)

    def scaled(self, factor: ir.Expr, values: ValueRange, divide: bool = False) -> Interval:
        """Times or over `factor`, which is data in this range."""

        def end(sign: int, may_vanish: bool) -> Callable[[ir.Expr], ir.Expr]:
            def scale(value: ir.Expr) -> ir.Expr:
                if is_infinite(value):
                    return build.multiply(number(sign, value), value)
                scaled = build.divide(value, factor) if divide else build.multiply(factor, value)
                is_safe = divide or not may_vanish or literal(value) is not None
                return scaled if is_safe else choose(compare(factor, "!=", 0), scaled, 0)

            return scale

        if literal(factor) == 0 and not divide:
            return Interval.point(factor)
        if values.sign:
            return Interval.endwise(
                end(values.sign, values.has_zero), self if values.sign > 0 else self.flipped()
            )
        return Interval.endwise(
            lambda up, down: choose(compare(factor, ">", 0), up, choose(compare(factor, "<", 0), down, 0)),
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
            inverse = build.divide(number(1, value), value)
            if_negative = choose(compare(upper, "<", 0), inverse, otherwise)
            return Bound.of(choose(compare(lower, ">", 0), inverse, if_negative), (self.lower, self.upper))

        return Interval(end(upper, -math.inf), end(lower, math.inf))


def _corner(left: ir.Expr, right: ir.Expr) -> ir.Expr:
    result = build.multiply(left, right)
    for factor, other in ((left, right), (right, left)):
        if literal(other) is None or is_infinite(other):
            result = choose(compare(factor, "!=", 0), result, 0)
    return result
