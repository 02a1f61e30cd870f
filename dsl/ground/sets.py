"""Evaluates set expressions: one set for each row of a frame."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from rmsdsl.dsl import ir
from rmsdsl.dsl.cells import EXACT_INTEGERS, Flags, Floats, Ints, runs, show
from rmsdsl.dsl.ground import binders
from rmsdsl.dsl.ground.atoms import spread
from rmsdsl.dsl.ground.frame import Frame
from rmsdsl.dsl.ground.members import Columns, Groups, Members, owners, take_rows

if TYPE_CHECKING:
    from rmsdsl.dsl.ground.evaluator import Evaluator


@dataclass(frozen=True)
class RowSets:
    """Row k of a frame has the set `slots[k]` of `groups`."""

    groups: Groups
    slots: Ints

    @property
    def starts(self) -> Ints:
        return self.groups.offsets.take(self.slots)

    @property
    def counts(self) -> Ints:
        return self.groups.counts.take(self.slots)

    def flat(self, evaluator: Evaluator, expr: ir.Expr) -> tuple[Ints, Columns]:
        """All members of all rows, each with its row."""
        counts = self.counts
        evaluator.store.require_size(int(counts.sum()), f"the set `{expr.span.text}`", expr.span)
        return owners(counts), take_rows(self.groups.pool.columns, runs(self.starts, counts))


def constant(evaluator: Evaluator, expr: ir.Expr) -> Members:
    """A set that depends on no index. Equal expressions give the same object, which lookups make use of."""
    known = evaluator.store.constant_sets
    if expr not in known:
        found = _evaluate(evaluator, expr, Frame())
        whole = len(found.groups.counts) == 1
        known[expr] = found.groups.pool if whole else Members(found.flat(evaluator, expr)[1])
    return known[expr]


def for_rows(evaluator: Evaluator, expr: ir.Expr, frame: Frame) -> RowSets:
    if not frame.size:
        return RowSets(Groups.single(Members((np.zeros(0),) * ir.dimension(expr))), np.zeros(0, np.int32))
    if not expr.free_indices:
        return RowSets(Groups.single(constant(evaluator, expr)), spread(0, frame.size))
    if not isinstance(expr, ir.SetRef) and (projection := frame.project(expr.free_indices, always=True)):
        found = _evaluate(evaluator, expr, projection[0])
        return RowSets(found.groups, found.slots.take(projection[1]))
    return _evaluate(evaluator, expr, frame)


def _evaluate(evaluator: Evaluator, expr: ir.Expr, frame: Frame) -> RowSets:
    if isinstance(expr, ir.SetRef):
        slots = evaluator.locate(expr, frame)
        family = evaluator.store.sets[expr.name]
        if family.known is not None and not (known := family.known.take(slots)).all():
            raise evaluator.no_value(expr, frame, int(known.argmin()))
        return RowSets(family.groups, slots)
    if isinstance(expr, ir.Range):
        first, last = _ends(evaluator, expr, frame)
        counts = np.maximum(last - first + 1, 0)
        evaluator.store.require_size(counts.sum(), f"the set `{expr.span.text}`", expr.span)
        counts = counts.astype(np.int64)
        numbers = runs(np.where(counts > 0, first, 0).astype(np.int64), counts).astype(np.float64)
        groups = Groups(Members((numbers,), frame.size == 1), np.concatenate([[0], np.cumsum(counts)]))
    else:
        parts = _parts(evaluator, expr, frame)
        owner = np.concatenate([np.zeros(0, np.int32), *(rows for rows, _ in parts)])
        columns = [
            np.concatenate([np.zeros(0), *(p[k] for _, p in parts)]) for k in range(ir.dimension(expr))
        ]
        groups = Groups.of(owner, columns, frame.size)
    return RowSets(groups, np.arange(frame.size))


def _parts(evaluator: Evaluator, expr: ir.Expr, frame: Frame) -> list[tuple[Ints, Columns]]:
    """The members, in pieces that may repeat each other, each with the row it belongs to."""
    match expr:
        case ir.SetLiteral(members):
            evaluator.store.require_size(
                len(members) * frame.size, f"the set `{expr.span.text[:40]}`", expr.span
            )
            rows = np.arange(frame.size)
            return [(rows, evaluator.columns(member, frame)) for member in members]
        case ir.SetBuilder(domain, member):
            inner = binders.expand(evaluator, domain, frame)
            return [(inner.rows_in(frame), evaluator.columns(member, inner))]
        case ir.SetOperation("union", left, right):
            return [for_rows(evaluator, side, frame).flat(evaluator, side) for side in (left, right)]
        case ir.SetOperation():
            return _parts(evaluator, _as_builder(expr, frame), frame)
    assert isinstance(expr, ir.If)
    chosen = evaluator.truths(expr.condition, frame)
    parts = []
    for branch, taken in ((expr.then, chosen), (expr.otherwise, ~chosen)):
        rows, columns = for_rows(evaluator, branch, frame.where(taken)).flat(evaluator, branch)
        parts.append((np.flatnonzero(taken)[rows], columns))
    return parts


def _as_builder(expr: ir.SetOperation, frame: Frame) -> ir.SetBuilder:
    """`inter`, `diff` and `cross` are binder lists, and so get their joins."""
    span = expr.span
    # No user can write these names, and messages leave them out.
    names = tuple(f"#{len(frame.bindings) + k}" for k in range(ir.dimension(expr)))
    member = ir.as_member(tuple(ir.IndexRef(name, span=span) for name in names), expr.span)
    if expr.operator == "cross":
        return ir.SetBuilder(ir.Domain((ir.Binder(names, expr, span=span),), span=span), member, span=span)
    inside = ir.Contains(member, expr.right, span=span)
    condition = inside if expr.operator == "inter" else ir.Not(inside, span=span)
    return ir.SetBuilder(
        ir.Domain((ir.Binder(names, expr.left, span=span),), condition, span=span), member, span=span
    )


def _ends(evaluator: Evaluator, expr: ir.Range, frame: Frame) -> tuple[Floats, Floats]:
    ends = evaluator.numbers(expr.first, frame), evaluator.numbers(expr.last, frame)
    for end, values in zip((expr.first, expr.last), ends, strict=True):
        if (broken := np.floor(values) != values).any():
            row = int(broken.argmax())
            message = f"a range needs whole numbers, but `{end.span.text}` is {show(float(values[row]))}"
            raise evaluator.fault("E107", message, end.span, frame, row, "use `floor`, `ceil` or `//`")
    if (inexact := np.abs(ends[0]) >= EXACT_INTEGERS).any():
        message = "this range starts too far out to be counted in steps of 1"
        raise evaluator.fault("E107", message, expr.span, frame, int(inexact.argmax()))
    return ends


def contains(evaluator: Evaluator, members: ir.Expr, member: ir.Expr, frame: Frame) -> Flags:
    """Whether each row's member is in its set. Ranges, products and unions are not written out for this."""
    span = members.span
    match members:
        case ir.Range():
            (first, last), values = _ends(evaluator, members, frame), evaluator.values(member, frame)
            whole: Flags = np.floor(values) == values
            return whole & (first <= values) & (values <= last)
        case ir.SetOperation(word, left, right):
            items, cut = ir.components(member), ir.dimension(left)
            halves = (items[:cut], items[cut:]) if word == "cross" else (items, items)
            in_left = ir.Contains(ir.as_member(halves[0], member.span), left, span=span)
            in_right = ir.Contains(ir.as_member(halves[1], member.span), right, span=span)
            tests = (in_left, ir.Not(in_right, span=span) if word == "diff" else in_right)
            return evaluator.truths(ir.Logical("or" if word == "union" else "and", tests, span=span), frame)
    found = for_rows(evaluator, members, frame)
    return found.groups.find(found.slots, evaluator.columns(member, frame)) >= 0


def call(evaluator: Evaluator, expr: ir.Call, frame: Frame) -> Floats:
    """card, first, last, ord, next and prev."""
    found = for_rows(evaluator, expr.arguments[-1], frame)
    starts, counts, name = found.starts, found.counts, expr.arguments[-1].span.text
    if expr.function == "card":
        return counts.astype(np.float64)
    if expr.function in ("first", "last"):
        places = np.zeros_like(counts) if expr.function == "first" else counts - 1
        cause, hint = f"`{name}` is empty, so it has no {expr.function} member", "guard it with `card(S) > 0`"
    else:
        members = evaluator.values(expr.arguments[0], frame)
        positions = found.groups.find(found.slots, [members])
        if (positions < 0).any():
            row = int(positions.argmin())
            message = f"{show(evaluator.store.symbols.value(members, row))} is not a member of `{name}`"
            raise evaluator.fault("E108", message, expr.span, frame, row, "guard it with `in`")
        if expr.function == "ord":
            return (positions - starts + 1).astype(np.float64)
        step, end = (1, "last") if expr.function == "next" else (-1, "first")
        places = positions - starts + step
        cause = f"the {end} member of `{name}` has no `{expr.function}`"
        hint = f"guard it with `if {expr.arguments[0].span.text} != {end}({name})`"
    if (outside := (places < 0) | (places >= counts)).any():
        raise evaluator.fault("E108", cause, expr.span, frame, int(outside.argmax()), hint)
    return found.groups.pool.columns[0].take(starts + places)
