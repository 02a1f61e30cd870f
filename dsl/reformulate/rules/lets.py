"""Runs first: writes out named expressions, and the guards within conditions, for the other rules to see."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rmsdsl.dsl import ir
from rmsdsl.dsl.reformulate import conditions
from rmsdsl.dsl.reformulate.algebra import (
    member,
)
from rmsdsl.dsl.reformulate.definitions import quoted
from rmsdsl.dsl.reformulate.shapes import shape
from rmsdsl.dsl.reformulate.site import Site

if TYPE_CHECKING:
    from rmsdsl.dsl.reformulate.rewriter import Rewriter


def written_out(rewriter: Rewriter, expr: ir.Expr, site: Site) -> ir.Expr:
    if not expr.has_variables:
        return expr
    if isinstance(expr, ir.If) and expr.condition.has_variables:
        expr = conditions.with_guarded_branches(expr)
    if not isinstance(expr, ir.LetRef):
        return site.descend(expr, lambda part, at: written_out(rewriter, part, at))
    domain = rewriter.facts.declarations[expr.name].domain
    if expr.subscripts and not _is_plainly_inside(expr.subscripts, domain, site):
        # The grounder checks the subscripts of a name, and will not see this one.
        entries = ir.SetBuilder(domain, member(ir.indices_of(domain)), span=domain.span)
        inside = ir.Contains(member(expr.subscripts), entries, span=expr.span)
        message = f"{quoted(expr.span)} is outside the domain of {expr.name}"
        hint = "guard the use with a filter or with `a if c else b`"
        rewriter.statements.append(site.check(inside, "E102", message, hint, expr.span))
    return written_out(rewriter, expr.body, site)


def _is_plainly_inside(subscripts: tuple[ir.Expr, ...], domain: ir.Domain, site: Site) -> bool:
    names = [subscript.name for subscript in subscripts if isinstance(subscript, ir.IndexRef)]
    if domain.condition or len(names) < len(subscripts):
        return False
    renaming, same = dict(zip(domain.names, names, strict=True)), {name: name for name in site.names}
    bound = {shape(binder, same) for binder in site.binders}
    return all(shape(binder, renaming) in bound for binder in domain.binders)
