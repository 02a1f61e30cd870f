"""Negation normal form: `and`, `or`, `any` and `all` of conditions on data, counts and atoms."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, cast

from rmsdsl.dsl import ir
from rmsdsl.dsl.analysis.integrality import is_binary, is_whole
from rmsdsl.dsl.analysis.linearity import variable_parts
from rmsdsl.dsl.analysis.scope import Scope
from rmsdsl.dsl.analysis.signs import value_range
from rmsdsl.dsl.ir import build
from rmsdsl.dsl.ir.build import choose, compare, complement, literal, number, opposite
from rmsdsl.dsl.records import record
from rmsdsl.dsl.reformulate.ledger import quoted
from rmsdsl.dsl.reformulate.polarity import BOTH
from rmsdsl.dsl.reformulate.rewriter import Rewriter
from rmsdsl.dsl.reformulate.rules.logic import all_different, values
from rmsdsl.dsl.reformulate.rules.logic.guarding import possible
from rmsdsl.dsl.reformulate.rules.logic.nodes import Atom, Count, Written

_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}
_DUALS = {"and": "or", "or": "and", "any": "all", "all": "any"}


@record
class NormalForm:
    """The way into negation normal form. A condition `is_counted` if it will need a binary of its own."""

    rewriter: Rewriter
    is_negated: bool = False
    is_counted: bool = False
    is_two_sided: bool = False

    def of(self, condition: ir.Expr, scope: Scope) -> ir.Expr:
        if not condition.has_variables:
            return opposite(condition) if self.is_negated else condition
        match condition:
            case ir.Not(operand):
                return self._negated.of(operand, scope)
            case ir.Implies():
                return self.of(condition.expanded, scope)
            case ir.Equivalent():
                return self._equivalence(condition, scope)
            case ir.AllDifferent():
                return self.of(all_different.rewrite(self.rewriter, condition, scope), scope)
            case ir.Logical(word, operands):
                return _at(self._junction(self._dual(word), operands, scope), condition)
            case ir.Aggregate():
                condition, inner = scope.enter(condition)
                word = self._dual(condition.operator)
                is_counted = self.is_counted or (word == "any" and not values.is_membership(condition))
                body = replace(self, is_counted=is_counted).of(condition.body, inner)
                return _at(build.quantified(word, condition.domain, body), condition)
        assert isinstance(condition, ir.Compare)
        return self._comparison(condition, scope)

    @property
    def _negated(self) -> NormalForm:
        return replace(self, is_negated=not self.is_negated)

    def _dual(self, word: str) -> Any:
        return _DUALS[word] if self.is_negated else word

    def _junction(self, word: build.Junction, operands: Sequence[ir.Expr], scope: Scope) -> ir.Expr:
        """Flat, and with the guards inside an operand drawn out for those that follow."""
        parts: list[ir.Expr] = []
        for position, operand in enumerate(operands, 1):
            new = [self.of(operand, scope)]
            if isinstance(new[0], ir.Logical) and new[0].has_variables:
                if new[0].operator == word:
                    new = list(new[0].operands)
                elif position < len(operands) and (
                    guard := possible(new[0] if word == "and" else opposite(new[0]))
                ):
                    new.insert(0, guard if word == "and" else opposite(guard))
            for part in new:
                if build.truth(part) is (word == "or"):
                    return part
                scope = scope.given(part if word == "and" else opposite(part))
            parts += new
        return build.joined(word, parts)

    def _equivalence(self, condition: ir.Equivalent, scope: Scope) -> ir.Expr:
        def shallow(side: ir.Expr) -> ir.Expr:
            """Each side is used twice, so one that holds an equivalence itself gets a variable."""
            if not any(isinstance(part, ir.Equivalent) for part in variable_parts(side)):
                return side
            return compare(self.rewriter.rewrite(build.indicator(side), scope, BOTH), "!=", 0)

        left, right = shallow(condition.left), shallow(condition.right)
        right = opposite(right) if self.is_negated else right
        both = replace(self, is_negated=False, is_two_sided=left.has_variables and right.has_variables)
        if all(_tests_a_binary(side, scope) for side in (left, right)):
            first, second = both.of(left, scope), both.of(right, scope)
            if isinstance(first, Count) and isinstance(second, Count):
                return Atom("==", first.value, second.value, span=condition.span)
        ways = (ir.Implies(a, b, span=condition.span) for a, b in ((left, right), (right, left)))
        return both.of(ir.Logical("and", tuple(ways), span=condition.span), scope)

    def _comparison(self, condition: ir.Compare, scope: Scope) -> ir.Expr:
        sign = build.OPPOSITES[condition.operator] if self.is_negated else condition.operator
        left, right = condition.left, condition.right
        if not left.has_variables:
            sign, left, right = _MIRRORED[sign], right, left
        written: Written = "both ways" if self.is_two_sided else "negated" if self.is_negated else "as it is"
        atom = Atom(cast(Any, sign), left, right, written, span=condition.span)
        if is_binary(left, scope) and not right.has_variables:
            return self._binary_test(atom, scope)
        if sign == "!=" and is_binary(left, scope) and is_binary(right, scope):
            return replace(atom.with_sign("=="), right=complement(right))
        is_at_least_one = (sign, literal(right)) in ((">=", 1), (">", 0), ("!=", 0))
        if is_at_least_one and is_whole(left, scope) and value_range(left, scope).lower >= 0:
            return Count(left, span=atom.span)
        needs_binary = sign == "!=" or (sign == "==" and self.is_counted)
        return (values.among_many(self.rewriter, atom, scope) if needs_binary else None) or _decided(
            atom, scope
        )

    def _binary_test(self, atom: Atom, scope: Scope) -> ir.Expr:
        binary = atom.left
        at_zero, at_one = (compare(number(value, atom), atom.operator, atom.right) for value in (0, 1))
        if (holds := build.truth(at_one)) is not None and holds is build.truth(at_zero):
            message = f"{quoted(atom.span)} is {'always' if holds != self.is_negated else 'never'} true"
            self.rewriter.note("W303", message, atom.span, "a binary is 0 or 1: test `== 1` or `== 0`")
            return at_one
        match binary:
            case ir.If(condition, ir.Number(1), ir.Number(0)) if holds is not None:
                return replace(self, is_negated=not holds).of(condition, scope)
        count = choose(at_one, choose(at_zero, 1, binary), choose(at_zero, complement(binary), 0))
        return Count(count, span=atom.span)


def _at(condition: ir.Expr, written: ir.Expr) -> ir.Expr:
    return (
        replace(condition, span=written.span)
        if isinstance(condition, ir.Logical | ir.Aggregate)
        else condition
    )


def _tests_a_binary(condition: ir.Expr, scope: Scope) -> bool:
    match condition:
        case ir.Not(operand):
            return _tests_a_binary(operand, scope)
        case ir.Compare(_, ir.VarRef() as binary, data) if not data.has_variables:
            return is_binary(binary, scope)
    return False


def _decided(atom: Atom, scope: Scope) -> ir.Expr:
    """Without what the declared bounds settle: for `x >= 0`, `x == 0` is `x <= 0`."""
    difference = build.subtract(atom.left, atom.right)
    if not difference.has_variables:
        return compare(difference, atom.operator, 0)
    lower, upper = value_range(difference, scope)
    # An inequality that is never met keeps its row, so that a conflict can show the bound it runs into.
    always = {"<=": upper <= 0, "<": upper < 0, ">=": lower >= 0, ">": lower > 0}
    never = {"<": lower >= 0, ">": upper <= 0}

    def settled(half: ir.Expr) -> ir.Expr:
        sign = cast(Atom, half).operator
        return build.boolean(always[sign], atom) if always[sign] or never.get(sign) else half

    if atom.operator in always:
        return settled(atom)
    result = build.joined(atom.halves.operator, map(settled, atom.halves.operands))
    return atom if isinstance(result, ir.Logical) else result
