"""`max` becomes a variable. Pushed down it is convex, and its epigraph needs only `z >=` each operand.

Pushed up, it is at most the operand that binaries pick. `min` is the mirror image; `abs(e)` is `max(e, -e)`.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

from rmsdsl.dsl import ir
from rmsdsl.dsl.analysis import intervals
from rmsdsl.dsl.analysis.integrality import is_binary
from rmsdsl.dsl.analysis.intervals import Bound
from rmsdsl.dsl.analysis.scope import Scope
from rmsdsl.dsl.analysis.signs import sign, value_range
from rmsdsl.dsl.ir import build, printer
from rmsdsl.dsl.ir.build import add, compare, complement, multiply, negate, number, subtract, sum_over
from rmsdsl.dsl.records import record
from rmsdsl.dsl.reformulate.auxiliary import Use
from rmsdsl.dsl.reformulate.definitions import Definitions
from rmsdsl.dsl.reformulate.ledger import quoted
from rmsdsl.dsl.reformulate.polarity import BOTH, Polarity
from rmsdsl.dsl.reformulate.rewriter import Rewriter

Term = ir.Call | ir.Aggregate


def rewrite(rewriter: Rewriter, expr: Term, scope: Scope, polarity: Polarity) -> ir.Expr:
    function = expr.function if isinstance(expr, ir.Call) else expr.operator
    side = 1 if function == "max" else -1
    if isinstance(expr, ir.Aggregate):
        some = compare(sum_over(expr.domain, number(1, expr)), ">", 0)
        hint = f"guard it: `{function}(...) if card(S) > 0 else 0`"
        rewriter.require(some, scope, "E106", f"`{function}` of nothing", hint, expr.span)
    elif len(contenders := _contenders(expr.arguments, side, scope)) == 1:
        rewriter.note("N303", f"{quoted(expr.span)} needs no variable: the bounds decide it", expr.span)
        return rewriter.rewrite(contenders[0], scope, polarity)
    else:
        expr = replace(expr, arguments=contenders)
    of_binaries = is_binary(expr, scope)
    term = scope.descend(expr, lambda part, at: rewriter.rewrite(part, at, polarity))
    use = rewriter.auxiliaries.use(term, scope, function, "0 or 1" if of_binaries else "real")
    meaning = cast(Term, use.auxiliary.meaning)
    operands = meaning.arguments if isinstance(meaning, ir.Call) else (meaning.body,)
    domain = meaning.domain if isinstance(meaning, ir.Aggregate) else None
    return _Envelope(rewriter, use, side, operands, domain).define(BOTH if of_binaries else polarity, "N303")


def _contenders(operands: tuple[ir.Expr, ...], side: int, scope: Scope) -> tuple[ir.Expr, ...]:
    """Without the operands that another always equals or beats."""
    ends = [sorted(side * end for end in value_range(operand, scope)) for operand in operands]
    best = max(range(len(ends)), key=ends.__getitem__)
    return tuple(operand for k, operand in enumerate(operands) if k == best or ends[k][1] > ends[best][0])


def rewrite_abs(rewriter: Rewriter, expr: ir.Call, scope: Scope, polarity: Polarity) -> ir.Expr:
    (argument,) = expr.arguments
    if side := sign(argument, scope):
        message = f"needs no variable: its argument is never {'negative' if side > 0 else 'positive'}"
        rewriter.note("N304", f"{quoted(expr.span)} {message}", expr.span)
        return rewriter.rewrite(argument if side > 0 else negate(argument), scope, polarity)
    use = rewriter.auxiliaries.use(
        replace(expr, arguments=(rewriter.rewrite(argument, scope, BOTH),)), scope, "abs"
    )
    (operand,) = cast(ir.Call, use.auxiliary.meaning).arguments
    return _Envelope(rewriter, use, 1, (operand, negate(operand))).define(polarity, "N304")


def binaries_note(where: ir.Expr) -> str:
    if (is_needed := build.truth(where)) is None:
        return f"with binaries only where `{printer.expression(where)}`"
    return "with binaries that pick the case" if is_needed else "with no binaries"


@record
class _Envelope:
    """The rows of the greatest (`sign` 1) or least (-1) of some operands, or of one operand over a domain."""

    rewriter: Rewriter
    use: Use
    sign: int
    operands: tuple[ir.Expr, ...]
    domain: ir.Domain | None = None

    @property
    def _own(self) -> ir.VarRef:
        return self.use.auxiliary.variable

    @property
    def _each(self) -> Scope:
        return self.rewriter.scope.within(self.domain) if self.domain else self.rewriter.scope

    def define(self, polarity: Polarity, code: str) -> ir.Expr:
        own, use, outwards = self._own, self.use, Polarity(-self.sign)
        if polarity != outwards:
            use.need("epigraph", self._epigraph)
        where = polarity.pushes(outwards, own)
        if is_binary(own, self.rewriter.scope):
            use.need("reaches", self._reach_some)
            where = build.boolean(False, own)
        why = f"{polarity.reason(outwards)}; that is not convex, so binaries pick the case with a big-M"
        use.need_where(where, "reaches", self._reach_picked, why)
        message = f"{quoted(use.span)} becomes the variable `{own.name}`, {binaries_note(where)}"
        self.rewriter.note(code, message, use.span)
        return use.reference

    def _roles(self, role: str) -> list[str]:
        return [role] if self.domain else [f"{role}{k + 1}" for k in range(len(self.operands))]

    def _epigraph(self, rows: Definitions) -> None:
        description = f"{self._own.name} is at {'least' if self.sign > 0 else 'most'} each operand"
        for role, operand in zip(self._roles("covers"), self.operands, strict=True):
            # A row `z >= 0` would only repeat the bound that the variable has from its sign.
            if not (build.literal(operand) == 0 and sign(self._own, self._each) == self.sign):
                rows.row(role, description, self._own, ">=" if self.sign > 0 else "<=", operand, self._each)

    def _total(self, terms: Sequence[ir.Expr]) -> ir.Expr:
        return sum_over(self.domain, terms[0]) if self.domain else add(*terms)

    def _reach_some(self, rows: Definitions) -> None:
        """Operands that are 0 or 1 need nothing to pick one."""
        description = f"{self._own.name} is {int(self.sign < 0)} if all operands are"
        if self.sign > 0:
            rows.row("reaches", description, self._own, "<=", self._total(self.operands))
        else:
            zeros = self._total([complement(operand) for operand in self.operands])
            rows.row("reaches", description, self._own, ">=", complement(zeros))

    def _reach_picked(self, rows: Definitions) -> None:
        own, each = self._own, self._each
        description = f"{own.name} is at {'most' if self.sign > 0 else 'least'} the operand picked"
        cases = zip(self._roles("reaches"), self.operands, self._gaps(), self._picks(rows), strict=True)
        for role, operand, gap, pick in cases:
            slack = multiply(rows.big_m(gap, each), complement(pick))
            if self.sign > 0:
                rows.row(role, description, own, "<=", add(operand, slack), each)
            else:
                rows.row(role, description, own, ">=", subtract(operand, slack), each)

    def _picks(self, rows: Definitions) -> list[ir.Expr]:
        name = self._own.name
        if len(self.operands) == 2:
            first = rows.variable("pick", f"1 if {name} takes its first case", type="binary")
            return [first, complement(first)]
        picks: list[ir.Expr] = [
            rows.variable(role, f"1 if {name} is this operand", self._each, type="binary")
            for role in self._roles("pick")
        ]
        rows.row("picks_one", f"{name} is one of its operands", self._total(picks), "==", number(1, picks[0]))
        return picks

    def _gaps(self) -> list[Bound]:
        """How far each operand can fall short of the one picked."""

        def outwards(expr: ir.Expr) -> intervals.Interval:
            interval = self.rewriter.bounds.of(expr, self._each)
            return interval if self.sign > 0 else interval.negated()

        ranges = [outwards(operand) for operand in self.operands]
        if self.domain or len(ranges) > 2:
            rivals = [outwards(self._own).upper] * len(ranges)
        else:
            rivals = [other.upper for other in reversed(ranges)]
        return [
            intervals.combined(subtract, rival, own.lower) for rival, own in zip(rivals, ranges, strict=True)
        ]
