"""Reads conditions as joins between the rows so far (outer) and the members of the next binder (inner).

A matching holds every pair that can pass its conditions, and may hold more: the conditions are still applied
afterwards, to the matched pairs only.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rmsdsl.dsl import ir
from rmsdsl.dsl.cells import Floats, Ints, all_whole, offsets_of, owners, runs
from rmsdsl.dsl.diagnostics import ModelError
from rmsdsl.dsl.ground import sets
from rmsdsl.dsl.ground.atoms import bits, spread
from rmsdsl.dsl.ground.frame import Frame
from rmsdsl.dsl.ground.members import Members, take_rows
from rmsdsl.dsl.ground.products import memberships
from rmsdsl.dsl.records import record

if TYPE_CHECKING:
    from rmsdsl.dsl.ground.evaluator import Evaluator

_Items = Sequence[ir.Expr]
_MIRRORED = {"==": "==", "<": ">", "<=": ">=", ">": "<", ">=": "<="}


@record
class Matching:
    """A join: outer row k goes with the inner rows `partners[starts[k] : starts[k] + counts[k]]`."""

    partners: Ints
    starts: Ints
    counts: Ints

    @staticmethod
    def of_pairs(outer: Ints, inner: Ints, outer_size: int) -> Matching:
        counts = np.bincount(outer, minlength=outer_size)
        # A stable argsort, several times as fast on rows in no order.
        order = np.sort(outer.astype(np.int64) << 32 | np.arange(len(outer))) & 0xFFFFFFFF
        return Matching(inner.take(order), offsets_of(counts)[:-1], counts)

    @staticmethod
    def on_equal(outer: Sequence[Floats], inner: Sequence[Floats]) -> Matching:
        keys = Members.of(inner)
        # The extra group at the end is empty, and serves the rows that `find` gives -1.
        groups = Matching.of_pairs(keys.find(inner), np.arange(len(inner[0])), len(keys) + 1)
        found = keys.find(outer)
        return Matching(groups.partners, groups.starts[found], groups.counts[found])

    @property
    def size(self) -> int:
        return int(self.counts.sum())

    def pairs(self) -> tuple[Ints, Ints]:
        """The distinct pairs, in the order that a loop within a loop would meet them."""
        outer, inner = owners(self.counts), self.partners.take(runs(self.starts, self.counts))
        if ((np.diff(inner) > 0) | (np.diff(outer) > 0)).all():
            return outer, inner
        width = int(inner.max()) + 1
        keys = np.sort(outer.astype(np.int64) * width + inner)
        keys = keys[np.diff(keys, prepend=-1) > 0]
        return keys // width, keys % width


def best_matching(
    evaluator: Evaluator, conditions: Sequence[ir.Expr], outer: Frame, inner: Frame
) -> Matching | None:
    """The smallest matching that the conditions allow, if it is smaller than the product."""
    best = _Sides(evaluator, outer, inner).best(conditions)
    return best if best and best.size < outer.size * inner.size else None


class _Comparison(NamedTuple):
    """A condition read as `inner <operator> outer`; `terms` tells comparisons of the same inner values."""

    terms: tuple[ir.Expr, ...]
    inner: Floats
    operator: str
    outer: Floats

    @staticmethod
    def of(terms: tuple[ir.Expr, ...], inner: Floats, operator: str, outer: Floats) -> _Comparison:
        """Fractions lose their last bits, so that pairs a rounding error apart reach the warning of that."""
        if not any((np.floor(side) < side).any() for side in (inner, outer)):
            return _Comparison(terms, inner, operator, outer)
        return _Comparison(
            terms, _coarse(inner), {"<": "<=", ">": ">="}.get(operator, operator), _coarse(outer)
        )


class _Sides(NamedTuple):
    """The two tables to join."""

    evaluator: Evaluator
    outer: Frame
    inner: Frame

    def _is_outer(self, expr: ir.Expr) -> bool:
        return expr.free_indices <= self.outer.bindings.keys()

    def _is_inner(self, expr: ir.Expr) -> bool:
        return bool(expr.free_indices) and expr.free_indices <= self.inner.bindings.keys()

    def best(self, conditions: Sequence[ir.Expr]) -> Matching | None:
        comparisons: list[_Comparison] = []
        matchings: list[Matching | None] = []
        # Past a condition that fails, none is used: it could remove the rows at fault.
        with suppress(ModelError):
            for condition in (part for whole in conditions for part in _implied(whole)):
                if isinstance(condition, ir.Compare) and (comparison := self._comparison(condition)):
                    comparisons.append(comparison)
                elif isinstance(condition, ir.Compare):
                    matchings.append(self._given_entries(condition))
                elif isinstance(condition, ir.Contains):
                    matchings.append(self._membership(condition))
                elif isinstance(condition, ir.Logical):
                    matchings.append(self._either(condition.operands))
        if equal := [comparison for comparison in comparisons if comparison.operator == "=="]:
            matchings.append(Matching.on_equal([c.outer for c in equal], [c.inner for c in equal]))
        for terms in dict.fromkeys(c.terms for c in comparisons if c.operator != "=="):
            matchings.append(self._band([c for c in comparisons if c.terms == terms and c.operator != "=="]))
        return min(filter(None, matchings), key=lambda matching: matching.size, default=None)

    def _comparison(self, condition: ir.Compare) -> _Comparison | None:
        left, operator, right = condition.left, condition.operator, condition.right
        if operator not in _MIRRORED or self._is_outer(condition):
            return None
        for own, sign, other in ((left, operator, right), (right, _MIRRORED[operator], left)):
            if self._is_inner(own) and self._is_outer(other):
                values = self.evaluator.values
                return _Comparison.of((own,), values(own, self.inner), sign, values(other, self.outer))
        # Terms can change sides, as in `a + b == n`, only where that rounds nothing.
        terms = [*_signed_terms(left, 1), *_signed_terms(right, -1)]
        inner = [(term, sign) for term, sign in terms if self._is_inner(term)]
        outer = [(term, -sign) for term, sign in terms if self._is_outer(term)]
        if not inner or len(inner) + len(outer) < len(terms):
            return None
        if inner[0][1] < 0:
            inner, outer = [(t, -sign) for t, sign in inner], [(t, -sign) for t, sign in outer]
            operator = _MIRRORED[operator]  # type: ignore[assignment]
        totals = []
        for side, frame in ((inner, self.inner), (outer, self.outer)):
            parts = [sign * self.evaluator.numbers(term, frame) for term, sign in side]
            if not all(all_whole(part) and all_whole(part * len(terms)) for part in parts):
                return None
            totals.append(sum(parts, np.zeros(frame.size)))
        key = tuple(term if sign > 0 else ir.Negate(term, span=term.span) for term, sign in inner)
        return _Comparison(key, totals[0], operator, totals[1])

    def _band(self, comparisons: Sequence[_Comparison]) -> Matching | None:
        """A window, as in `t - 2 <= s <= t`: a stretch of the sorted inner values."""
        if any(np.isnan(c.inner).any() or np.isnan(c.outer).any() for c in comparisons):
            return None
        order = np.argsort(comparisons[0].inner, kind="stable")
        values = comparisons[0].inner[order]
        starts, stops = spread(0, self.outer.size), spread(self.inner.size, self.outer.size)
        for comparison in comparisons:
            is_before = comparison.operator in ("<", ">=")
            cut = values.searchsorted(comparison.outer, "left" if is_before else "right")
            if comparison.operator in (">", ">="):
                starts = np.maximum(starts, cut)
            else:
                stops = np.minimum(stops, cut)
        return Matching(order, starts, np.maximum(stops - starts, 0))

    def _membership(self, condition: ir.Contains) -> Matching | None:
        """The set serves as a table that links the two sides."""
        items, members = ir.components(condition.member), condition.set
        if not members.free_indices:
            return self._through_table(items, sets.constant(self.evaluator, members).columns, condition)
        if self._is_inner(members) and any(map(self._is_outer, items)):
            rows, table = sets.flat(self.evaluator, members, self.inner)
            return self._outer_keys(items, table, rows)
        if self._is_outer(members) and any(map(self._is_inner, items)):
            owner, table = sets.flat(self.evaluator, members, self.outer)
            table_rows, rows = self._inner_rows(items, table, condition)
            return Matching.of_pairs(owner.take(table_rows), rows, self.outer.size)
        return None

    def _given_entries(self, condition: ir.Compare) -> Matching | None:
        """In `d[i, j] > 0`, where the default of a sparse `d` fails, its given entries are the table."""
        entry, store = condition.left, self.evaluator.store
        if not isinstance(entry, ir.ParamRef) or condition.right.free_indices:
            return None
        index, values = store.index(entry.name), store.params[entry.name]
        if values.positions is None or np.isnan(values.default):
            return None
        at_default = replace(condition, left=ir.Number(values.default, span=entry.span))
        if self.evaluator.truths(at_default, Frame())[0] or len(index.factors) < len(entry.subscripts):
            return None
        # A subscript outside the domain is an error, which a join would pass over.
        for subscript, factor in zip(entry.subscripts, index.factors, strict=True):
            side = self.inner if self._is_inner(subscript) else self.outer
            is_bound = subscript.free_indices <= side.bindings.keys()
            if not is_bound or (factor.pool.find([self.evaluator.values(subscript, side)]) < 0).any():
                return None
        given = index.frame(values.positions)
        return self._through_table(entry.subscripts, [given.column(n) for n in given.bindings], condition)

    def _through_table(self, items: _Items, table: Sequence[Floats], place: ir.Expr) -> Matching | None:
        if not any(map(self._is_inner, items)):
            return None
        table_rows, rows = self._inner_rows(items, table, place)
        if any(map(self._is_outer, items)):
            return self._outer_keys(items, take_rows(table, table_rows), rows)
        rows = np.unique(rows)
        return Matching(rows, spread(0, self.outer.size), spread(len(rows), self.outer.size))

    def _inner_rows(self, items: _Items, table: Sequence[Floats], place: ir.Expr) -> tuple[Ints, Ints]:
        """The pairs of a row of the table and an inner row that agree on the inner items."""
        inner = [k for k, item in enumerate(items) if self._is_inner(item)]
        values = [self.evaluator.values(items[k], self.inner) for k in inner]
        return self._pairs(Matching.on_equal([table[k] for k in inner], values), place)

    def _outer_keys(self, items: _Items, table: Sequence[Floats], rows: Ints) -> Matching:
        """Row k of the table leads from the outer rows that agree with it to the inner row `rows[k]`."""
        outer = [k for k, item in enumerate(items) if self._is_outer(item)]
        *keys, distinct = Members.of([*(table[k] for k in outer), rows.astype(np.float64)]).columns
        found = Matching.on_equal([self.evaluator.values(items[k], self.outer) for k in outer], keys)
        return replace(found, partners=distinct.astype(np.int64).take(found.partners))

    def _either(self, alternatives: Sequence[ir.Expr]) -> Matching | None:
        pairs = []
        for alternative in alternatives:
            if not (matching := self.best(ir.conjuncts(alternative))):
                return None
            pairs.append(self._pairs(matching, alternative))
        outer, inner = (np.concatenate(side) for side in zip(*pairs, strict=True))
        return Matching.of_pairs(outer, inner, self.outer.size)

    def _pairs(self, matching: Matching, place: ir.Expr) -> tuple[Ints, Ints]:
        self.evaluator.store.require_size(matching.size, place)
        return matching.pairs()


def _coarse(atoms: Floats) -> Floats:
    """Numbers rounded to 40 bits, which keeps their order."""
    rounded = ((bits(atoms) + (1 << 11)) & -(1 << 12)).view(np.float64)
    return np.where(np.isnan(atoms), atoms, rounded + 0.0)


def _implied(condition: ir.Expr) -> Iterator[ir.Expr]:
    """Simpler conditions that hold whenever this one does."""
    span = condition.span
    match condition:
        case ir.Compare("<" | "<=" | "==", ir.Call("abs", (distance,)), reach):
            yield ir.Compare("<=", distance, reach, span=span)
            yield ir.Compare(">=", distance, ir.Negate(reach, span=span), span=span)
        case ir.Contains(member, ir.Range(first, last)):
            yield ir.Compare(">=", member, first, span=span)
            yield ir.Compare("<=", member, last, span=span)
        case ir.Contains(_, ir.SetOperation("cross")):
            yield from (part for whole in memberships(condition) for part in _implied(whole))
        case _:
            yield condition


def _signed_terms(expr: ir.Expr, sign: int) -> Iterator[tuple[ir.Expr, int]]:
    if isinstance(expr, ir.Add):
        for term in expr.terms:
            yield from _signed_terms(term, sign)
    elif isinstance(expr, ir.Negate):
        yield from _signed_terms(expr.operand, -sign)
    else:
        yield expr, sign
