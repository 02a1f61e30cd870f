"""`a if c else b`, with c a condition on binaries, is `b + c * (a - b)`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rmsdsl.dsl import ir
from rmsdsl.dsl.reformulate import conditions
from rmsdsl.dsl.reformulate.algebra import (
    add,
    multiply,
    subtract,
)
from rmsdsl.dsl.reformulate.defined import require_defined
from rmsdsl.dsl.reformulate.definitions import quoted
from rmsdsl.dsl.reformulate.rules import products
from rmsdsl.dsl.reformulate.site import Push, Site

if TYPE_CHECKING:
    from rmsdsl.dsl.reformulate.rewriter import Rewriter


def rewrite(rewriter: Rewriter, expr: ir.If, site: Site, push: Push) -> ir.Expr:
    holds = rewriter.rewrite(conditions.truth(rewriter.facts, expr.condition), site, Push.BOTH)
    for branch in (expr.then, expr.otherwise):
        require_defined(rewriter, branch, site)
    then, otherwise = (rewriter.rewrite(branch, site, push) for branch in (expr.then, expr.otherwise))
    rewriter.ledger.note("N306", f"{quoted(expr.span)} becomes a product with its condition", expr.span)
    step = subtract(then, otherwise)
    if step.has_variables:
        return add(otherwise, products.multiplied(rewriter, [holds, step], site, expr.span))
    return add(otherwise, multiply(step, holds))
