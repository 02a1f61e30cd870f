"""A solver evaluates a term even where its condition is off, so the term must have a value there too."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rmsdsl.dsl import ir
from rmsdsl.dsl.diagnostics import error
from rmsdsl.dsl.reformulate.algebra import (
    compare,
    joined,
    literal,
)
from rmsdsl.dsl.reformulate.definitions import quoted
from rmsdsl.dsl.reformulate.linearity import is_linear
from rmsdsl.dsl.reformulate.site import Site

if TYPE_CHECKING:
    from rmsdsl.dsl.reformulate.rewriter import Rewriter


def require_defined(rewriter: Rewriter, expr: ir.Expr, site: Site) -> ir.Expr:
    """Refuse a quotient, root or logarithm in `expr` that the bounds do not keep inside its domain."""
    if is_linear(expr):
        return expr
    match expr:
        case ir.Call("sqrt" | "log" as function, (argument,)):
            _require(rewriter, expr, argument, ">= 0" if function == "sqrt" else "> 0", site)
        case ir.Binary("/", _, divisor) if divisor.has_variables:
            _require(rewriter, expr, divisor, "!= 0", site)
        case ir.Binary("^", base, exponent) if base.has_variables:
            degree = literal(exponent)
            is_whole = degree is not None and degree % 1 == 0
            if exponent.has_variables or rewriter.facts.sign(exponent) <= 0:
                _require(rewriter, expr, base, "!= 0" if is_whole else "> 0", site)
            elif not is_whole:
                _require(rewriter, expr, base, ">= 0", site)
    return site.descend(expr, lambda part, at: require_defined(rewriter, part, at))


def _require(rewriter: Rewriter, term: ir.Expr, operand: ir.Expr, rule: str, site: Site) -> None:
    interval = rewriter.bounds.of(operand)
    tests = [compare(">=" if rule == ">= 0" else ">", interval.lower.value, 0)]
    if rule == "!= 0":
        tests.append(compare("<", interval.upper.value, 0))
    if any(test is True for test in tests):
        return
    message = f"{quoted(term.span)} stands under a condition, but must have a value where that is false too"
    hint = f"bound its variables so that `{operand.span.text} {rule}` always holds"
    if not (open_tests := [test for test in tests if isinstance(test, ir.Expr)]):
        raise error("E303", message, term.span, hint)
    rewriter.statements.append(site.check(joined("or", open_tests), "E303", message, hint, term.span))
