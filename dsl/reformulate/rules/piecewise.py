"""A piecewise-linear term becomes a variable. Convex and pushed down, it is at least the line of each piece.

Concave and pushed up is the mirror image. Otherwise the pieces fill in order, which takes a binary for each
breakpoint: the incremental formulation, whose relaxation is the convex hull of the graph.
"""

import math
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import cast

from rmsdsl.dsl import ir
from rmsdsl.dsl.analysis import lists
from rmsdsl.dsl.analysis.piecewise import Numbered, Pieces
from rmsdsl.dsl.analysis.scope import Scope
from rmsdsl.dsl.analysis.signs import ValueRange, value_range
from rmsdsl.dsl.ir import build
from rmsdsl.dsl.ir.build import (
    add,
    choose,
    compare,
    counting,
    extreme,
    joined,
    literal,
    multiply,
    number,
    subtract,
    sum_over,
)
from rmsdsl.dsl.records import record
from rmsdsl.dsl.reformulate.auxiliary import Auxiliary
from rmsdsl.dsl.reformulate.definitions import Definitions
from rmsdsl.dsl.reformulate.ledger import quoted
from rmsdsl.dsl.reformulate.polarity import BOTH, DOWN, UP, Polarity
from rmsdsl.dsl.reformulate.rewriter import Rewriter
from rmsdsl.dsl.tolerances import ROUNDING

_SHAPES = {DOWN: "convex", UP: "concave"}


@record
class _Table:
    """The pieces, held in parameters, and the condition under which they are convex and concave."""

    pieces: Pieces
    intercept: Numbered
    has_shape: dict[Polarity, ir.Expr]


def rewrite(rewriter: Rewriter, expr: ir.Piecewise, scope: Scope, polarity: Polarity) -> ir.Expr:
    argument = rewriter.rewrite(expr.argument, scope, polarity.signed(_slopes(expr, scope).sign))
    use = rewriter.auxiliaries.use(replace(expr, argument=argument), scope, expr.function)
    table = use.need("table", partial(_tabulate, cast(ir.Piecewise, use.auxiliary.meaning)))
    needs_binaries, why = [build.boolean(polarity == BOTH, expr)], polarity.reason(DOWN)
    for way, shape in _SHAPES.items() if polarity != BOTH else ():
        is_pushed, has_shape = polarity.pushes(way, expr), use.filled(table.has_shape[way])
        lines = partial(_lines, use.auxiliary, table, way)
        use.need_where(joined("and", [is_pushed, has_shape]), shape, lines)
        needs_binaries.append(joined("and", [is_pushed, build.opposite(has_shape)]))
        if way.direction == polarity.direction:
            why = f"its slopes {'fall' if way == DOWN else 'rise'} somewhere, so it is not {shape}"
            why += ", or else its coefficient turns it over" if polarity.weight else ""
    where = joined("or", needs_binaries)
    fill = partial(_fill, rewriter, use.auxiliary, table.pieces)
    use.need_where(where, "fill", fill, f"{why}; binaries then fill its pieces in order, up to a bound")
    how = {True: "with a binary for each breakpoint", False: "with no binaries"}
    note = (
        how[needed]
        if (needed := build.truth(where)) is not None
        else "with binaries only where the data need them"
    )
    rewriter.note(
        "N308", f"{quoted(expr.span)} becomes the variable `{use.reference.name}`, {note}", expr.span
    )
    return use.reference


def _written_slopes(pieces: Pieces) -> list[float] | None:
    count = int(literal(pieces.count) or 0)
    slopes = [literal(pieces.slope(number(k + 1, pieces.count))) for k in range(count)]
    return cast(list[float], slopes) if slopes and None not in slopes else None


def _slopes(term: ir.Piecewise, scope: Scope) -> ValueRange:
    if term.function == "piecewise":
        return value_range(term.values, scope)
    written = _written_slopes(Pieces.of(term, scope))
    return ValueRange.hull([written]) if written else ValueRange()


def _at(reference: ir.Reference) -> Numbered:
    """The entries of something whose last subscript is the place of a piece."""
    return lambda place: replace(reference, subscripts=(*reference.subscripts[:-1], place))


def _places(
    rows: Definitions, last: ir.Expr, letter: str = "k", first: build.Operand = 1
) -> tuple[ir.Expr, Scope]:
    name = rows.ledger.letter(letter)
    return ir.IndexRef(name, span=rows.span), rows.ledger.scope.within(counting(name, first, last))


def _tabulate(term: ir.Piecewise, rows: Definitions) -> _Table:
    outermost, text = rows.ledger.scope, quoted(rows.span)
    _check_lists(term, rows)
    given = Pieces.of(term, outermost)
    count = rows.named("pieces", f"how many pieces {text} has", given.count)
    (k, each), (_, inner) = _places(rows, count), _places(rows, add(count, -1))
    point = _at(rows.parameter("point", f"the breakpoints of {text}", given.breakpoint(k), inner))
    slope = _at(rows.parameter("slope", f"the slopes of {text}", given.slope(k), each))
    if term.function == "interpolate":
        x, y = (lists.item(items, k, outermost) for items in (term.breakpoints, term.values))
        height = subtract(y, multiply(slope(k), x))
    else:
        j, bends = _places(rows, add(count, -1), "j")
        lever = choose(
            compare(j, "<", k), extreme("max", point(j), 0), extreme("max", build.minus(point(j)), 0)
        )
        height = sum_over(bends.domain(rows.span), multiply(subtract(slope(j), slope(add(j, 1))), lever))
    intercept = _at(
        rows.parameter("intercept", f"where the line of each piece of {text} meets x = 0", height, each)
    )

    def has_shape(way: Polarity) -> ir.Expr:
        """Points on one line give slopes that differ by rounding."""

        def bends_so(before: ir.Expr, after: ir.Expr) -> ir.Expr:
            slack = multiply(number(ROUNDING, term), build.worked_out("abs", before))
            steeper = subtract(after, before) if way == DOWN else subtract(before, after)
            return compare(steeper, ">=", build.minus(slack))

        if written := _written_slopes(given):
            pairs = pairwise(number(value, term) for value in written)
            return build.boolean(all(build.truth(bends_so(*pair)) for pair in pairs), term)
        test = build.quantified("all", inner.domain(rows.span), bends_so(slope(k), slope(add(k, 1))))
        flag = rows.parameter(_SHAPES[way], f"1 if {text} is {_SHAPES[way]}", build.indicator(test))
        return compare(flag, "==", 1)

    return _Table(
        Pieces(count, point, slope, given.anchor), intercept, {way: has_shape(way) for way in _SHAPES}
    )


def _check_lists(term: ir.Piecewise, rows: Definitions) -> None:
    scope, text = rows.ledger.scope, quoted(rows.span)
    points, values = lists.length(term.breakpoints), lists.length(term.values)
    if term.function == "piecewise":
        fits, sense = compare(values, "==", add(points, 1)), "<="
        rule = "one slope more than it has breakpoints"
    else:
        fits, sense = joined("and", [compare(values, "==", points), compare(points, ">=", 2)]), "<"
        rule = "as many values as points, and at least two"
    rows.require(fits, "E115", f"{text} needs {rule}", "look at the lengths of its two lists")

    def rise(k: ir.Expr) -> ir.Expr:
        return compare(
            lists.item(term.breakpoints, k, scope), sense, lists.item(term.breakpoints, add(k, 1), scope)
        )

    def is_finite(value: ir.Expr) -> ir.Expr:
        return compare(build.worked_out("abs", value), "<", math.inf)

    if isinstance(term.breakpoints, ir.ListLiteral):
        items, true = term.breakpoints.items, build.boolean(True, term)
        ordered = joined("and", [true, *(compare(a, sense, b) for a, b in pairwise(items))])
        finite = joined("and", [true, *map(is_finite, items[:1] + items[-1:])])
    else:
        k, inner = _places(rows, add(lists.length_if_any(term.breakpoints, scope), -1))
        ordered = build.quantified("all", inner.domain(rows.span), rise(k))
        finite = build.quantified("all", term.breakpoints.domain, is_finite(term.breakpoints.item))
    message = f"the breakpoints of {text} must {'rise' if sense == '<' else 'not fall'}"
    rows.require(ordered, "E115", message, "list them from left to right")
    hint = "leave it out: the last piece goes on without end"
    rows.require(finite, "E115", f"a breakpoint of {text} is infinite", hint)


def _lines(auxiliary: Auxiliary, table: _Table, way: Polarity, rows: Definitions) -> None:
    own, argument = auxiliary.variable, cast(ir.Piecewise, auxiliary.meaning).argument
    k, each = _places(rows, table.pieces.count)
    line = add(multiply(table.pieces.slope(k), argument), table.intercept(k))
    role, sense = ("above", ">=") if way == DOWN else ("below", "<=")
    rows.row(role, f"{own.name} lies {role} the line of each piece", own, sense, line, each)


def _fill(rewriter: Rewriter, auxiliary: Auxiliary, pieces: Pieces, rows: Definitions) -> None:
    own, term = auxiliary.variable, cast(ir.Piecewise, auxiliary.meaning)
    lower, upper = rows.finite_ends(rewriter.bounds.of(term.argument, rewriter.scope), "the argument")
    point, count, name = pieces.breakpoint, pieces.count, own.name
    j, every = _places(rows, add(count, -1), "j")

    def piece_at(role: str, sign: str, end: ir.Expr) -> ir.Expr:
        before = sum_over(every.given(compare(point(j), sign, end)).domain(rows.span), number(1, term))
        return rows.parameter(role, f"the {role} piece that the argument's bounds reach", add(before, 1))

    first, last = piece_at("first", "<=", lower), piece_at("last", "<", upper)
    (k, each), (_, bends) = _places(rows, last, first=first), _places(rows, add(last, -1), first=first)
    after = add(k, 1)
    left, right = (
        choose(compare(k, ">", first), point(add(k, -1)), lower),
        choose(compare(k, "<", last), point(k), upper),
    )
    width = _at(
        rows.parameter("width", "how wide each piece is", extreme("max", subtract(right, left), 0), each)
    )
    part = _at(
        rows.variable("part", "how much of each piece is used", each, lower=number(0, term), upper=width(k))
    )
    passed = _at(rows.variable("passed", "1 if the argument is past the breakpoint", bends, type="binary"))
    start = rows.named("start", f"{name} at the least argument", pieces.value(lower, rewriter.letter("j")))

    domain = each.domain(rows.span)
    rows.row(
        "argument",
        "the pieces add up to the argument",
        term.argument,
        "==",
        add(lower, sum_over(domain, part(k))),
    )
    rise = sum_over(domain, multiply(pieces.slope(k), part(k)))
    rows.row("value", f"{name} rises with the slope of each piece", own, "==", add(start, rise))
    rows.row("full", "a piece that is passed is full", part(k), ">=", multiply(width(k), passed(k)), bends)
    rows.row(
        "next",
        "a piece is used only past its start",
        part(after),
        "<=",
        multiply(width(after), passed(k)),
        bends,
    )
    written = (
        [literal(item) for item in term.breakpoints.items]
        if isinstance(term.breakpoints, ir.ListLiteral)
        else [None]
    )
    if term.function == "piecewise" and (None in written or len(set(written)) < len(written)):
        twice = bends.given(compare(after, "<", last)).given(compare(point(k), "==", point(after)))
        rows.row("order", "a piece of no width keeps the order too", passed(after), "<=", passed(k), twice)
