"""The pieces of a piecewise-linear function, whichever way it is given."""

from __future__ import annotations

from collections.abc import Callable

from rmsdsl.dsl import ir
from rmsdsl.dsl.analysis import lists
from rmsdsl.dsl.analysis.scope import Scope
from rmsdsl.dsl.ir.build import (
    add,
    choose,
    compare,
    counting,
    divide,
    extreme,
    literal,
    multiply,
    number,
    subtract,
    sum_over,
)
from rmsdsl.dsl.records import record

# A function of the place of a piece or a breakpoint, counted from 1.
Numbered = Callable[[ir.Expr], ir.Expr]


@record
class Pieces:
    """`count` slopes with a breakpoint between each two. The graph passes through the point `anchor`."""

    count: ir.Expr
    breakpoint: Numbered
    slope: Numbered
    anchor: tuple[ir.Expr, ir.Expr]

    @staticmethod
    def of(term: ir.Piecewise, scope: Scope) -> Pieces:
        def x(k: ir.Expr) -> ir.Expr:
            return lists.item(term.breakpoints, k, scope)

        def y(k: ir.Expr) -> ir.Expr:
            return lists.item(term.values, k, scope)

        def rise(k: ir.Expr) -> ir.Expr:
            return divide(subtract(y(add(k, 1)), y(k)), subtract(x(add(k, 1)), x(k)))

        count, zero, one = lists.length_if_any(term.values, scope), number(0, term), number(1, term)
        if term.function == "piecewise":
            return Pieces(count, x, y, (zero, zero))
        return Pieces(add(count, -1), lambda k: x(add(k, 1)), rise, (x(one), y(one)))

    def value(self, argument: ir.Expr, letter: str) -> ir.Expr:
        """Each slope times how much of its piece lies between the anchor and the argument."""
        start, height = self.anchor
        one, last = number(1, argument), self.count

        def rise(k: ir.Expr, has_lower: bool, has_upper: bool) -> ir.Expr:
            def clipped(x: ir.Expr) -> ir.Expr:
                x = extreme("max", x, self.breakpoint(add(k, -1))) if has_lower else x
                return extreme("min", x, self.breakpoint(k)) if has_upper else x

            return multiply(self.slope(k), subtract(clipped(argument), clipped(start)))

        if (count := literal(last)) is None or count > 8:
            each = rise(ir.IndexRef(letter, span=argument.span), True, True)
            inner = [sum_over(counting(letter, 2, add(last, -1)), each)]
        else:
            inner = [rise(number(k, argument), True, True) for k in range(2, int(count))]
        several = add(rise(one, False, True), *inner, rise(last, True, False))
        return add(height, choose(compare(last, ">", 1), several, rise(one, False, False)))


def formula(term: ir.Piecewise, scope: Scope) -> ir.Expr:
    """The term written with `min` and `max`."""
    letter = ir.fresh_name("k", {*scope.names, *term.free_indices})
    return Pieces.of(term, scope).value(ir.substitute(term.argument, {}, {letter}), letter)
