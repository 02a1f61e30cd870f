"""Finds the places where a constraint may limit a variable or a sum."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise

from rmsdsl.dsl import ir
from rmsdsl.dsl.analysis.integrality import is_binary
from rmsdsl.dsl.analysis.linearity import has_kinks, weighted_terms
from rmsdsl.dsl.analysis.scope import Scope
from rmsdsl.dsl.analysis.signs import sign
from rmsdsl.dsl.ir import build
from rmsdsl.dsl.records import identity_record, record

# In a longer inequality, work on one term must not go through all the others.
FEW_TERMS = 12


@identity_record
class Inequality:
    """A sum of terms, each a coefficient and what it multiplies, that is at most 0 throughout `scope`."""

    name: str
    scope: Scope
    terms: tuple[tuple[ir.Expr, ir.Expr], ...]


@record
class Term:
    """A variable or a sum in an inequality. It has a `position` there unless it is inside another term."""

    subject: ir.Expr
    scope: Scope
    inequality: Inequality
    coefficient: ir.Expr
    position: int | None


@record
class Alternatives:
    """A variable that stands in each of several cases, one of which holds."""

    subject: ir.Expr
    scope: Scope
    cases: tuple[list[Limit], ...]


Limit = Term | Alternatives


def limits_in(constraints: Iterable[ir.BaseConstraint], outermost: Scope) -> Iterator[Limit]:
    by_binary: dict[tuple[ir.Domain, ir.Expr], tuple[list[Limit], list[Limit]]] = defaultdict(
        lambda: ([], [])
    )
    for constraint in constraints:
        scope = outermost.within(constraint.domain)
        match condition := condition_of(constraint):
            case ir.Implies(premise, conclusion) if test := _binary_test(premise, scope):
                by_binary[constraint.domain, test[0]][test[1]].extend(
                    _limits(conclusion, constraint.name, scope)
                )
            case _:
                yield from _limits(condition, constraint.name, scope)
    for (domain, _), cases in by_binary.items():
        yield from _in_each(cases, outermost.within(domain))


def condition_of(constraint: ir.BaseConstraint) -> ir.Expr:
    if isinstance(constraint, ir.LogicalConstraint):
        return constraint.condition
    assert isinstance(constraint, ir.Constraint)
    links = [
        ir.Compare(constraint.sense, a, b, span=a.span.to(b.span)) for a, b in pairwise(constraint.sides)
    ]
    span = links[0].span.to(links[-1].span)
    chain = links[0] if len(links) == 1 else ir.Logical("and", tuple(links), span=span)
    if constraint.premise:
        return ir.Implies(constraint.premise, chain, span=constraint.premise.span.to(constraint.span))
    return chain


def _binary_test(condition: ir.Expr, scope: Scope) -> tuple[ir.Expr, bool] | None:
    """The binary that the condition tests, and the value at which it holds."""
    match condition:
        case ir.Not(operand) if test := _binary_test(operand, scope):
            return test[0], not test[1]
        case ir.Compare("==" | "!=" as sense, ir.VarRef() as binary, ir.Number(0 | 1 as value)):
            return (binary, (sense == "==") == bool(value)) if is_binary(binary, scope) else None
    return None


def _limits(condition: ir.Expr, name: str, scope: Scope) -> Iterator[Limit]:
    if not condition.has_variables:
        return
    match condition:
        case ir.Compare(sense, left, right):
            for side in {"<=": [1], "<": [1], ">=": [-1], ">": [-1], "==": [1, -1], "!=": []}[sense]:
                one = build.number(side, condition)
                yield from _in_inequality(
                    Inequality(
                        name, scope, (*weighted_terms(left, one), *weighted_terms(right, build.minus(one)))
                    )
                )
        case ir.Logical("and", operands):
            for operand in operands:
                yield from _limits(operand, name, scope)
                scope = scope.given(operand)
        case ir.Logical("or", operands):
            yield from _in_each(tuple(list(_limits(operand, name, scope)) for operand in operands), scope)
        case ir.Implies(premise, conclusion) if not premise.has_variables:
            yield from _limits(conclusion, name, scope.given(premise))
        case ir.Aggregate("all"):
            condition, inner = scope.enter(condition)
            yield from _limits(condition.body, name, inner)


def _in_inequality(inequality: Inequality) -> Iterator[Limit]:
    """`max(a, b) <= c` says `a <= c` too."""
    terms, scope = inequality.terms, inequality.scope
    for position, (coefficient, term) in enumerate(terms):
        yield from _terms(term, scope, inequality, coefficient, position)
        for operand, inner in (
            _exceeded(term, sign(coefficient, scope), scope) if len(terms) <= FEW_TERMS else ()
        ):
            parts = *weighted_terms(operand, coefficient), *terms[:position], *terms[position + 1 :]
            if not any(has_kinks(other) for _, other in parts):
                yield from _in_inequality(Inequality(inequality.name, inner, parts))


def _exceeded(term: ir.Expr, side: int, scope: Scope) -> list[tuple[ir.Expr, Scope]]:
    """The expressions that the term is never below (`side` 1), or never above (-1)."""
    function = {1: "max", -1: "min"}.get(side)
    match term:
        case _ if not term.has_variables:
            return []
        case ir.Call("abs", (operand,)) if side > 0:
            return [(operand, scope), (build.negate(operand), scope)]
        case ir.Call(name, operands) if name == function:
            return [(operand, scope) for operand in operands]
        case ir.Aggregate(name) if name == function:
            term, inner = scope.enter(term)
            return [(term.body, inner)]
    return []


def _in_each(cases: tuple[list[Limit], ...], scope: Scope) -> Iterator[Limit]:
    grouped: list[dict[ir.Expr, list[Limit]]] = [defaultdict(list) for _ in cases]
    for case, by_subject in zip(cases, grouped, strict=True):
        for limit in case:
            if limit.scope.steps == scope.steps:
                by_subject[limit.subject].append(limit)
    for subject in grouped[0]:
        if all(subject in by_subject for by_subject in grouped):
            yield Alternatives(subject, scope, tuple(by_subject[subject] for by_subject in grouped))


def _terms(
    expr: ir.Expr, scope: Scope, inequality: Inequality, coefficient: ir.Expr, position: int | None
) -> Iterator[Term]:
    branches: list[tuple[ir.Expr, Scope]] = []
    match expr:
        case ir.VarRef() if not is_binary(expr, scope):
            yield Term(expr, scope, inequality, coefficient, position)
        case ir.Aggregate("sum") if expr.has_variables:
            if position is not None:
                yield Term(expr, scope, inequality, coefficient, position)
            expr, inner = scope.enter(expr)
            branches = [(expr.body, inner)]
        case ir.If(condition, then, otherwise) if not condition.has_variables:
            branches = [(then, scope.given(condition)), (otherwise, scope.given(build.opposite(condition)))]
    for branch, inner in branches:
        for factor, term in weighted_terms(branch, coefficient):
            yield from _terms(term, inner, inequality, factor, None)
