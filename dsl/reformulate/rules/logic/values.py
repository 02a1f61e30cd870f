"""An integer with few values as one binary for each, of which one is 1.

Its tests against many values, and `alldiff`, then need no big-M, and their relaxation is far tighter.
"""

from dataclasses import replace
from typing import cast

from rmsdsl.dsl import ir
from rmsdsl.dsl.analysis.integrality import is_whole
from rmsdsl.dsl.analysis.scope import Scope
from rmsdsl.dsl.ir import build
from rmsdsl.dsl.ir.build import compare, counting, joined, multiply, number, sum_over
from rmsdsl.dsl.records import record
from rmsdsl.dsl.reformulate.definitions import Definitions
from rmsdsl.dsl.reformulate.rewriter import Rewriter
from rmsdsl.dsl.reformulate.rules.logic.nodes import Atom, ByData, Count

FEW = 64


@record
class Values:
    """The values that an integer may take, and its binaries without their last subscript."""

    members: ir.Expr
    binaries: ir.VarRef

    def taken(self, value: ir.Expr) -> ir.Expr:
        """What is 1 if the integer takes this value."""
        entry = replace(self.binaries, subscripts=(*self.binaries.subscripts, value))
        return build.choose(ir.Contains(value, self.members, span=value.span), entry, 0)


def values_of(rewriter: Rewriter, integer: ir.Expr, scope: Scope) -> Values:
    """For a linear expression that is whole."""
    use = rewriter.auxiliaries.use(ir.ListLiteral((integer,), span=integer.span), scope, "is", "none")
    (meaning,) = cast(ir.ListLiteral, use.auxiliary.meaning).items

    def define(rows: Definitions) -> ir.Expr:
        lower, upper = rows.finite_ends(rewriter.bounds.of(meaning, rewriter.scope), "the integer")
        # Outwards, since an end may be off by rounding. A value too many does no harm.
        first = lower if is_whole(lower, rewriter.scope) else build.worked_out("floor", lower)
        last = upper if is_whole(upper, rewriter.scope) else build.worked_out("ceil", upper)
        domain = counting(rewriter.letter("v"), first, last)
        flag = rows.variable(
            "", "1 for the value that it takes", rewriter.scope.within(domain), type="binary"
        )
        rows.row("one", "it takes one value", sum_over(domain, flag), "==", number(1, flag))
        rows.row(
            "value",
            "the value that it takes",
            meaning,
            "==",
            sum_over(domain, multiply(flag.subscripts[-1], flag)),
        )
        return domain.binders[0].set

    members = use.need("values", define, "it gets a binary for each of its values")
    return Values(use.filled(members), use.reference)


def width(rewriter: Rewriter, integer: ir.Expr, scope: Scope) -> ir.Expr:
    ends = rewriter.bounds.of(integer, scope)
    return build.subtract(ends.upper.value, ends.lower.value)


def among_many(rewriter: Rewriter, atom: Atom, scope: Scope) -> ir.Expr | None:
    """`shift[t] == k` or `!=` for many k, by these binaries where the variable has few values."""
    integer, value = atom.left, atom.right
    is_plain = isinstance(integer, ir.VarRef) and not isinstance(integer, ir.DefinedRef)
    if not is_plain or value.has_variables or value.free_indices <= integer.free_indices:
        return None
    has_few = compare(width(rewriter, integer, scope), "<", FEW)
    if not is_whole(integer, scope) or build.truth(has_few) is False:
        return None
    flag = values_of(rewriter, integer, scope.given(has_few)).taken(value)
    count = Count(flag if atom.operator == "==" else build.complement(flag), span=atom.span)
    return count if build.truth(has_few) else ByData(has_few, count, atom, span=atom.span)


def is_membership(condition: ir.Expr) -> bool:
    """Whether it is `any(x == v for v in S)`, which is how `x in S` arrives."""
    match condition:
        case ir.Aggregate("any", domain, ir.Compare("==", left, right)):
            return not right.has_variables and left.free_indices.isdisjoint(domain.names)
    return False


def membership(rewriter: Rewriter, condition: ir.Aggregate, scope: Scope) -> ir.Expr:
    """`x in S` where it must hold: x is the one member that binaries pick, which needs no bound."""
    condition, inner = scope.enter(condition)
    test, domain = cast(ir.Compare, condition.body), condition.domain
    rows = Definitions(rewriter, "member", condition.span, statements=rewriter.statements)
    pick = rows.variable("pick", "1 for the member that is taken", inner, type="binary")
    one = Atom("==", sum_over(domain, pick), number(1, test), span=test.span)
    return joined(
        "and", [one, Atom("==", test.left, sum_over(domain, multiply(test.right, pick)), span=test.span)]
    )
