"""Evaluates an expression with variables for all rows of a frame, as sparse terms and a constant."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, cast

import numpy as np

from rmsdsl.dsl import ir
from rmsdsl.dsl.cells import Floats, Ints
from rmsdsl.dsl.diagnostics import ModelError, error
from rmsdsl.dsl.ground import binders
from rmsdsl.dsl.ground.atoms import is_spread, spread, take
from rmsdsl.dsl.ground.evaluator import Evaluator
from rmsdsl.dsl.ground.frame import Frame
from rmsdsl.dsl.matrix import Affine, Nonlinear, Rows


@dataclass(frozen=True)
class Terms:
    """`coefficients[k] * x[columns[k]]` belongs to row `rows[k]`; without `rows`, to row k."""

    rows: Ints | None
    columns: Ints
    coefficients: Floats

    def where(self, keep: Ints) -> Terms:
        rows = keep if self.rows is None else self.rows.take(keep)
        return Terms(rows, self.columns.take(keep), take(self.coefficients, keep))

    def scaled(self, factors: Floats, operation: np.ufunc) -> Terms:
        factors = factors if self.rows is None else take(factors, self.rows)
        if is_spread(factors) and is_spread(self.coefficients):
            products = spread(operation(self.coefficients[0], factors[0]), len(factors))
        else:
            products = operation(self.coefficients, factors)
        result = Terms(self.rows, self.columns, products)
        return result if products.all() else result.where(np.flatnonzero(products))

    def moved(self, to: Ints) -> Terms:
        return Terms(to if self.rows is None else to.take(self.rows), self.columns, self.coefficients)


@dataclass(frozen=True)
class Linear:
    """One expression for each row of a frame. No `constants` means zero."""

    size: int
    terms: tuple[Terms, ...] = ()
    constants: Floats | None = None

    @staticmethod
    def total(size: int, parts: list[Linear]) -> Linear:
        constants = [part.constants for part in parts if part.constants is not None]
        terms = tuple(terms for part in parts for terms in part.terms)
        return Linear(size, terms, sum(constants[1:], constants[0]) if constants else None)

    @property
    def count(self) -> int:
        return sum(len(terms.columns) for terms in self.terms)

    @property
    def offsets(self) -> Floats:
        return spread(0.0, self.size) if self.constants is None else self.constants

    def scaled(self, factors: Floats, operation: np.ufunc = np.multiply) -> Linear:
        constants = None if self.constants is None else operation(self.constants, factors)
        return Linear(self.size, tuple(terms.scaled(factors, operation) for terms in self.terms), constants)

    def negated(self) -> Linear:
        return self.scaled(spread(-1.0, self.size))

    def moved(self, to: Ints, size: int) -> Linear:
        """Row k is added to row `to[k]` of `size` rows."""
        constants = (
            None if self.constants is None else np.bincount(to, self.constants, size).astype(np.float64)
        )
        return Linear(size, tuple(terms.moved(to) for terms in self.terms), constants)

    def compressed(self) -> Affine:
        """Sorted, with like terms added up and zeros left out."""
        if not self.count:
            return Affine(
                Rows(np.zeros(self.size + 1, np.int64), np.zeros(0, np.int32), np.zeros(0)), self.offsets
            )
        keys = np.empty(self.count, np.int64)
        stop = 0
        for terms in self.terms:
            part = keys[stop : (stop := stop + len(terms.columns))]
            part[:] = np.arange(self.size) if terms.rows is None else terms.rows
            part <<= 32
            part |= terms.columns
        values = np.concatenate([terms.coefficients for terms in self.terms])
        if not (keys[1:] > keys[:-1]).all():
            # The stable sort merges runs that are in order already, as most terms are.
            order = np.argsort(keys, kind="stable")
            keys, values = keys.take(order), values.take(order)
            if (repeats := keys[1:] == keys[:-1]).any():
                firsts = np.flatnonzero(np.concatenate([[True], ~repeats]))
                keys, values = keys.take(firsts), np.add.reduceat(values, firsts)
                keys, values = keys[values != 0], values[values != 0]
        starts = np.concatenate([[0], np.cumsum(np.bincount(keys >> 32, minlength=self.size))])
        return Affine(Rows(starts, keys.astype(np.int32), values), self.offsets)


@dataclass
class TermBuilder:
    """What is not linear becomes a run in `nonlinear`, and stands in the terms like a column."""

    evaluator: Evaluator
    nonlinear: list[Nonlinear] = field(default_factory=list)

    def linear(self, expr: ir.Expr, frame: Frame) -> Linear:
        if not frame.size:
            return Linear(0)
        if not expr.has_variables:
            return Linear(frame.size, (), self.evaluator.numbers(expr, frame))
        match expr:
            case ir.VarRef():
                columns = self.evaluator.locate(expr, frame) + self.evaluator.store.first_columns[expr.name]
                return Linear(frame.size, (Terms(None, columns, spread(1.0, frame.size)),))
            case ir.LetRef():
                self.evaluator.locate(expr, frame)
                return self.linear(expr.body, frame)
            case ir.Add(terms):
                return self._sum(terms, expr, frame)
            case ir.Negate(operand):
                return self.linear(operand, frame).negated()
            case ir.Aggregate("sum", domain, body):
                inner = binders.expand(self.evaluator, domain, frame)
                return self.linear(body, inner).moved(inner.rows_in(frame), frame.size)
            case ir.Aggregate("prod"):
                return self._prod(expr, frame)
            case ir.If(condition, then, otherwise) if not condition.has_variables:
                chosen = self.evaluator.truths(condition, frame)
                branches = ((then, frame.where(chosen)), (otherwise, frame.where(~chosen)))
                parts = [self.linear(e, rows).moved(rows.rows_in(frame), frame.size) for e, rows in branches]
                return Linear.total(frame.size, parts)
            case ir.Binary("*" | "/" | "^" as sign, left, right):
                return self._binary(sign, self.linear(left, frame), self.linear(right, frame), expr, frame)
            case ir.Call("sqrt" | "exp" | "log" | "abs" as function, (argument,)):
                return self._nonlinear(function, [self.linear(argument, frame)], expr, frame)
        raise _unsupported(expr)

    def _sum(self, terms: tuple[ir.Expr, ...], expr: ir.Expr, frame: Frame) -> Linear:
        parts, count = [], 0
        for term in terms:
            parts.append(self.linear(term, frame))
            count += parts[-1].count
            self.evaluator.store.require_size(count, "this expression", expr.span)
        return Linear.total(frame.size, parts)

    def _binary(self, sign: str, left: Linear, right: Linear, expr: ir.Expr, frame: Frame) -> Linear:
        if sign == "*" and not left.count:
            return right.scaled(left.offsets)
        if sign == "*" and not right.count:
            return left.scaled(right.offsets)
        if sign == "/" and not right.count:
            if not right.offsets.all():
                raise self.evaluator.division_by_zero(expr, frame, int((right.offsets == 0).argmax()))
            return left.scaled(right.offsets, np.divide)
        if sign == "^" and not right.count and (right.offsets == 1).all():
            return left
        return self._nonlinear(sign, [left, right], expr, frame)

    def _prod(self, expr: ir.Aggregate, frame: Frame) -> Linear:
        """Multiplies the first factors of all rows at once, then the second, and so on."""
        inner = binders.expand(self.evaluator, expr.domain, frame)
        rows = inner.rows_in(frame)
        counts = np.bincount(rows, minlength=frame.size)
        ranks = np.arange(inner.size) - (np.cumsum(counts) - counts).take(rows)
        result = Linear(frame.size, (), spread(1.0, frame.size))
        for rank in range(int(counts.max())):
            factor = self.linear(expr.body, inner.where(ranks == rank)).moved(rows[ranks == rank], frame.size)
            ones = Linear(frame.size, (), (counts <= rank).astype(np.float64))
            result = self._binary("*", result, Linear.total(frame.size, [factor, ones]), expr, frame)
        return result

    def _nonlinear(self, function: str, operands: list[Linear], expr: ir.Expr, frame: Frame) -> Linear:
        start = self.evaluator.store.column_count
        if self.nonlinear:
            start = self.nonlinear[-1].start + len(self.nonlinear[-1])
        arguments = tuple(self.finite(operand, expr, frame) for operand in operands)
        self.nonlinear.append(Nonlinear(cast(Any, function), start, arguments, expr.span))
        columns = np.arange(start, start + frame.size, dtype=np.int32)
        return Linear(frame.size, (Terms(None, columns, spread(1.0, frame.size)),))

    def finite(
        self, linear: Linear, place: ir.Node, frame: Frame, infinite_constants: bool = False
    ) -> Affine:
        """The compressed form, which must hold no infinite or undefined number."""
        affine = linear.compressed()
        if not (finite := np.isfinite(affine.rows.values)).all():
            row, what = int(affine.rows.row_of_entries()[finite.argmin()]), "coefficient"
        elif (
            bad := np.isnan(affine.constants) if infinite_constants else ~np.isfinite(affine.constants)
        ).any():
            row, what = int(bad.argmax()), "constant"
        else:
            return affine
        hint = "look for `inf` in the data; leave such terms out with a filter, as in `if u[i] < inf`"
        raise self.evaluator.fault("E110", f"a {what} here is infinite or NaN", place.span, frame, row, hint)


def _unsupported(expr: ir.Expr) -> ModelError:
    match expr:
        case ir.If(condition):
            hint = "tie the cases to a binary variable: `y == 1 => ...` and `y == 0 => ...`"
            return error("E121", f"a solver cannot choose by `{condition.span.text}`", condition.span, hint)
        case ir.Call(name) | ir.Binary(name) | ir.Aggregate(name):
            hint = "write it with constraints: floor(x) is an `int` variable n with n <= x <= n + 0.999"
            return error("E121", f"a solver cannot take `{name}` of a variable", expr.span, hint)
    return error("E121", f"a solver cannot take `{expr.span.text}`", expr.span)
