"""Polarity: the way that a model pushes a term, and how each operator passes that on to its operands."""

from __future__ import annotations

from rmsdsl.dsl import ir
from rmsdsl.dsl.analysis.linearity import has_kinks, operation
from rmsdsl.dsl.analysis.scope import Scope
from rmsdsl.dsl.analysis.signs import ValueRange, sign, value_range
from rmsdsl.dsl.ir import build, printer
from rmsdsl.dsl.records import record


@record
class Polarity:
    """A direction. A term pushed down (1) never gains from being large, so an overestimate can stand for it.

    A `weight` is a coefficient whose sign only the data tell: where it is negative, the direction turns.
    """

    direction: int
    weight: ir.Expr | None = None

    def signed(self, side: int) -> Polarity:
        """The polarity of a factor whose coefficient has this sign; 0 is an unknown one."""
        return Polarity(self.direction * side, self.weight) if side else BOTH

    def times(self, coefficient: ir.Expr, scope: Scope) -> Polarity:
        if (side := sign(coefficient, scope)) or coefficient.has_variables or not self.direction:
            return self.signed(side)
        return Polarity(
            self.direction, build.multiply(self.weight, coefficient) if self.weight else coefficient
        )

    def pushes(self, way: Polarity, place: ir.Node) -> ir.Expr:
        """The condition on the data under which the term is pushed that way."""
        if self.weight:
            return build.compare(self.weight, ">" if way.direction == self.direction else "<", 0)
        return build.boolean(way.direction != -self.direction, place)

    def reason(self, way: Polarity) -> str:
        """Why the term is pushed that way, for a message."""
        gain = f"the model gains from making it {'smaller' if way == DOWN else 'larger'}"
        if self.weight:
            side = "positive" if way.direction == self.direction else "negative"
            return f"its coefficient `{printer.expression(self.weight)}` is {side}, so {gain}"
        return (
            gain
            if self.direction
            else "it must be exact, as in an equation or beside a factor of unknown sign"
        )


DOWN, UP, BOTH = Polarity(1), Polarity(-1), Polarity(0)
# Of the left side of a comparison.
OF_SENSE = {"<=": DOWN, ">=": UP, "==": BOTH}


def of_operands(expr: ir.Expr, scope: Scope, polarity: Polarity) -> Polarity:
    """The polarity that all operands of a sum, a choice by data or a function have."""
    if isinstance(expr, ir.If) or (isinstance(expr, ir.Aggregate) and expr.operator != "prod"):
        return polarity
    operator, operands = operation(expr)
    if operator is None or len(set(operator.monotonicity)) > 1:
        return BOTH
    inner = polarity.signed({"increasing": 1, "decreasing": -1}.get(operator.monotonicity[0], 0))
    for operand, limits in zip(operands, operator.domain, strict=False):
        if limits != ir.REALS:
            # An estimate could be inside the function's domain where the true value is not.
            values, inside = value_range(operand, scope), ValueRange.of(limits)
            if (inner != UP and values.lower < inside.lower) or (
                inner != DOWN and values.upper > inside.upper
            ):
                return BOTH
    return inner


def of_left_and_right(expr: ir.Binary, scope: Scope, polarity: Polarity) -> tuple[Polarity, Polarity]:
    left, right = expr.left, expr.right
    match expr.operator:
        case "*" | "/" if not right.has_variables:
            return polarity.times(right, scope), BOTH
        case "*":
            return BOTH, polarity.times(left, scope)
        case "/" if not has_kinks(right):
            return polarity.times(right, scope), BOTH
        case "/" if value_range(right, scope).lower > 0 and polarity.signed(-sign(left, scope)) == DOWN:
            return BOTH, DOWN
        case "^" if not right.has_variables and sign(right, scope) > 0:
            # An underestimate could fall below 0, where only an odd power still rises.
            is_odd = (build.literal(right) or 0) % 2 == 1
            return polarity if is_odd or (polarity == DOWN and sign(left, scope) > 0) else BOTH, BOTH
        case "^" if (base := build.literal(left)) is not None and base > 0:
            return BOTH, polarity.signed(1 if base >= 1 else -1)
    return BOTH, BOTH
