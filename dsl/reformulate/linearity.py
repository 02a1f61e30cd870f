"""Tells what is linear as it is written, and so needs no rule."""

from collections.abc import Iterator

from rmsdsl.dsl import ir

Row = ir.Constraint | ir.Objective


def is_ready(row: Row) -> bool:
    if isinstance(row, ir.Objective):
        return is_linear(row.value)
    return not row.premise and not needs_splitting(row) and all(map(is_linear, row.sides))


def needs_splitting(constraint: ir.Constraint) -> bool:
    return len(constraint.sides) == 3 and any(side.has_variables for side in constraint.sides[::2])


def is_linear(expr: ir.Expr) -> bool:
    return all(map(_is_linear_step, variable_parts(expr)))


def _is_linear_step(node: ir.Node) -> bool:
    match node:
        case ir.Binary("*", left, right):
            return not (left.has_variables and right.has_variables)
        case ir.Binary("/", _, data) | ir.If(data):
            return not data.has_variables
        case ir.VarRef() | ir.LetRef() | ir.Add() | ir.Negate() | ir.Aggregate("sum"):
            return True
    return False


def variable_parts(node: ir.Node) -> Iterator[ir.Node]:
    """The node and all below it, leaving out what is only data."""
    pending = [node]
    while pending:
        if (part := pending.pop()).has_variables:
            yield part
            pending.extend(reversed(part.children))
