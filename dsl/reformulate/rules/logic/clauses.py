"""Multiplies a condition out into clauses, each a row: `a <= b + M * (the counts beside it)`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from rmsdsl.dsl import ir
from rmsdsl.dsl.analysis.scope import Scope
from rmsdsl.dsl.analysis.signs import value_range
from rmsdsl.dsl.ir import build
from rmsdsl.dsl.ir.build import add, multiply, number, opposite, subtract
from rmsdsl.dsl.records import record
from rmsdsl.dsl.reformulate.definitions import Definitions
from rmsdsl.dsl.reformulate.ledger import quoted
from rmsdsl.dsl.reformulate.rewriter import Rewriter
from rmsdsl.dsl.reformulate.rules.logic.nodes import Count

WHY = "a big-M switches a comparison off where it need not hold"


@record
class _Clause:
    """Wherever the scope is reached, one of the counts is at least 1 or else the comparison holds."""

    scope: Scope
    counts: tuple[ir.Expr, ...] = ()
    comparison: ir.Compare | None = None


@record
class Row:
    """One constraint of a condition."""

    left: ir.Expr
    sense: str
    right: ir.Expr
    scope: Scope
    has_big_m: bool = False


def rows(rewriter: Rewriter, options: Sequence[ir.Expr], scope: Scope, definitions: Definitions) -> list[Row]:
    """The rows under which one of the options holds. These come from `indicators.prepared`."""
    found: list[Row] = []
    for clause in _clauses(options, _Clause(scope)):
        slack, comparison = add(number(0, options[0]), *clause.counts), clause.comparison
        if (build.literal(slack) or 0) >= 1:
            continue
        if comparison is None:
            found.append(_at_least_one(slack, clause.scope))
        elif build.literal(slack) == 0:
            found.append(Row(comparison.left, comparison.operator, comparison.right, clause.scope))
        else:
            for sense in ("<=", ">=") if comparison.operator == "==" else (comparison.operator,):
                row = Row(comparison.left, sense, comparison.right, clause.scope)
                found += _relaxed(rewriter, row, slack, definitions)
    return list(dict.fromkeys(found))


def _clauses(options: Sequence[ir.Expr], clause: _Clause) -> Iterator[_Clause]:
    pending, counts, scope, comparison = (
        list(reversed(options)),
        list(clause.counts),
        clause.scope,
        clause.comparison,
    )
    while pending:
        match option := pending.pop():
            case Count(value):
                counts.append(value)
            case _ if not option.has_variables:
                if build.truth(option):
                    return
                scope = scope.given(opposite(option))
            case ir.Logical("or", operands):
                pending += reversed(operands)
            case ir.Logical("and", operands):
                for operand in operands:
                    yield from _clauses(
                        [operand, *reversed(pending)], _Clause(scope, tuple(counts), comparison)
                    )
                    if build.truth(operand) is False:
                        break
                    scope = scope.given(operand)
                return
            case ir.Aggregate():
                option, scope = scope.enter(option)
                pending.append(option.body)
            case _:
                assert isinstance(option, ir.Compare) and comparison is None
                comparison = option
    yield _Clause(scope, tuple(counts), comparison)


def _at_least_one(total: ir.Expr, scope: Scope) -> Row:
    """`(1 - a) + c >= 1` is written `a <= c`."""
    terms, zero = total.terms if isinstance(total, ir.Add) else (total,), number(0, total)
    spare = sum(build.literal(term) or 0 for term in terms) - 1
    terms = tuple(term for term in terms if build.literal(term) is None)
    added = add(zero, *(term for term in terms if not isinstance(term, ir.Negate)))
    if negated := [term.operand for term in terms if isinstance(term, ir.Negate)]:
        return Row(add(*negated), "<=", add(added, spare), scope)
    return Row(added, ">=", number(-spare, total), scope)


def _relaxed(rewriter: Rewriter, row: Row, slack: ir.Expr, definitions: Definitions) -> list[Row]:
    scope, is_upper = row.scope, row.sense == "<="
    difference = subtract(row.left, row.right) if is_upper else subtract(row.right, row.left)
    excess = rewriter.bounds.of(difference, scope).upper
    sizes = value_range(excess.value, scope)
    # A row that the declared bounds imply can go. One that a constraint implies may be that very constraint.
    if sizes.upper <= 0 and not excess.relies_on:
        return []
    if scope.binders and sizes.lower < 0 and not excess.relies_on and not build.is_infinite(excess.value):
        if not isinstance(excess.value, ir.Reference):
            description = f"the big-M of {quoted(definitions.span)}"
            excess = excess.map(lambda end: definitions.parameter("M", description, end, scope))
        big_m = definitions.finite(excess, "upper", scope)
        scope = scope.given(build.compare(big_m, ">", 0))
    else:
        big_m = definitions.big_m(excess, scope)
    if not is_upper and big_m == row.right:
        right = multiply(big_m, build.complement(slack))
    else:
        right = (add if is_upper else subtract)(row.right, multiply(big_m, slack))
    return [replace(row, right=right, scope=scope, has_big_m=build.literal(big_m) != 0)]
