"""Evaluates an expression with variables for all rows of a frame, as sparse terms and a constant."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple, assert_never

import numpy as np

from rmsdsl.dsl import ir
from rmsdsl.dsl.cells import Floats, Ints, offsets_of
from rmsdsl.dsl.diagnostics import error
from rmsdsl.dsl.ground import arithmetic, binders, references
from rmsdsl.dsl.ground.atoms import is_spread, spread, take
from rmsdsl.dsl.ground.evaluator import Evaluator
from rmsdsl.dsl.ground.frame import Frame
from rmsdsl.dsl.matrix import Affine, Nonlinear, Rows
from rmsdsl.dsl.records import record

_Data = ir.Number | ir.Text | ir.IndexRef | ir.ParamRef | ir.Component


class Terms(NamedTuple):
    """Sparse terms: `coefficients[k] * x[columns[k]]` is in row `rows[k]`; without `rows`, in row k."""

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


@record
class Linear:
    """One expression for each row of a frame. No `constants` means zero."""

    size: int
    terms: tuple[Terms, ...] = ()
    constants: Floats | None = None

    @staticmethod
    def of_columns(columns: Ints) -> Linear:
        return Linear(len(columns), (Terms(None, columns, spread(1.0, len(columns))),))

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
        constants = None if self.constants is None else np.bincount(to, self.constants, size).astype(float)
        return Linear(size, tuple(terms.moved(to) for terms in self.terms), constants)

    def compressed(self) -> Affine:
        """Sorted, with like terms added up and zeros left out."""
        if self.size and self.terms and all(terms.rows is None for terms in self.terms):
            # Each row has one term of each run, and mostly in the same order, which spares a sort.
            runs = sorted(self.terms, key=lambda terms: terms.columns[0])
            if all((one.columns < other.columns).all() for one, other in pairwise(runs)):
                columns = np.stack([run.columns for run in runs], axis=1, dtype=np.int32).ravel()
                values = np.stack([run.coefficients for run in runs], axis=1).ravel()
                return Affine(Rows(np.arange(0, len(values) + 1, len(runs)), columns, values), self.offsets)
        keys = np.empty(self.count, np.int64)
        stop = 0
        for terms in self.terms:
            part = keys[stop : (stop := stop + len(terms.columns))]
            part[:] = np.arange(self.size) if terms.rows is None else terms.rows
            part <<= 32
            part |= terms.columns
        values = np.concatenate([np.zeros(0), *(terms.coefficients for terms in self.terms)])
        return Affine(Rows.from_keys(self.size, keys, values), self.offsets)


@dataclass
class TermBuilder:
    """The builder of rows. What is not linear becomes a run in `nonlinear`, and is used like a column."""

    evaluator: Evaluator
    nonlinear: list[Nonlinear] = field(default_factory=list)

    def linear(self, whole: ir.Expr, frame: Frame) -> Linear:
        if not frame.size:
            return Linear(0)
        if not whole.has_variables:
            return Linear(frame.size, (), self.evaluator.numbers(whole, frame))
        expr = ir.concrete(whole)
        match expr:
            case ir.VarRef():
                positions = references.locate(self.evaluator, expr, frame)
                return Linear.of_columns(positions + self.evaluator.store.first_columns[expr.name])
            case ir.LetRef():
                references.locate(self.evaluator, expr, frame)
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
            case ir.If(condition) if condition.has_variables:
                hint = "tie the cases to a binary variable: `y == 1 => ...` and `y == 0 => ...`"
                span = condition.span
                raise error("E121", f"a solver cannot choose by `{span.text}`", span, hint)
            case ir.If():
                branches = self.evaluator.branches(expr, frame)
                parts = [self.linear(e, rows).moved(rows.rows_in(frame), frame.size) for e, rows in branches]
                return Linear.total(frame.size, parts)
            case ir.Binary(sign, left, right) if ir.OPERATORS[sign].takes_variables:
                return self._binary(sign, self.linear(left, frame), self.linear(right, frame), expr, frame)
            case ir.Call(name, arguments) if name in ir.FUNCTIONS and ir.FUNCTIONS[name].takes_variables:
                return self._nonlinear(name, [self.linear(each, frame) for each in arguments], expr, frame)
            case ir.Call(name) | ir.Binary(name) | ir.Aggregate(name) | ir.Piecewise(name):
                hint = "only a whole value can be divided so; of a real x, floor(x) is an `int` variable n"
                hint += " with n <= x <= n + 1 - margin, for a margin that you choose"
                raise error("E121", f"a solver cannot take `{name}` of a variable", expr.span, hint)
            case _:
                assert not isinstance(expr, ir.AnySet | ir.AnyCondition | ir.AnyList | ir.Tuple | _Data)
                assert_never(expr)

    def _sum(self, terms: tuple[ir.Expr, ...], expr: ir.Expr, frame: Frame) -> Linear:
        parts, count = [], 0
        for term in terms:
            parts.append(self.linear(term, frame))
            count += parts[-1].count
            self.evaluator.store.require_size(count, expr, "this expression")
        return Linear.total(frame.size, parts)

    def _binary(self, sign: str, left: Linear, right: Linear, expr: ir.Expr, frame: Frame) -> Linear:
        if sign == "*" and not left.count:
            return right.scaled(left.offsets)
        if sign == "*" and not right.count:
            return left.scaled(right.offsets)
        if sign == "/" and not right.count:
            if not right.offsets.all():
                raise arithmetic.division_by_zero(
                    self.evaluator, expr, frame, int((right.offsets == 0).argmax())
                )
            return left.scaled(right.offsets, np.divide)
        if sign == "^" and not right.count and (right.offsets == 1).all():
            return left
        return self._nonlinear(sign, [left, right], expr, frame)

    def _prod(self, expr: ir.Aggregate, frame: Frame) -> Linear:
        """Multiplies the first factors of all rows at once, then the second, and so on."""
        inner = binders.expand(self.evaluator, expr.domain, frame)
        rows = inner.rows_in(frame)
        counts = np.bincount(rows, minlength=frame.size)
        ranks = np.arange(inner.size) - offsets_of(counts).take(rows)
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
        self.nonlinear.append(Nonlinear(function, start, arguments, expr.span))
        return Linear.of_columns(np.arange(start, start + frame.size, dtype=np.int32))

    def finite(self, linear: Linear, place: ir.Node, frame: Frame, is_limit: bool = False) -> Affine:
        """The compressed form. Its numbers must be finite, but for a constant that is a row's limit."""
        affine = linear.compressed()
        if not (finite := np.isfinite(affine.rows.values)).all():
            row, what = int(affine.rows.row_of_entries()[finite.argmin()]), "coefficient"
        elif (bad := np.isnan(affine.constants) if is_limit else ~np.isfinite(affine.constants)).any():
            row, what = int(bad.argmax()), "constant"
        else:
            return affine
        hint = "look for `inf` in the data; leave such terms out with a filter, as in `if u[i] < inf`"
        raise self.evaluator.fault("E110", f"a {what} here is infinite or NaN", place, frame, row, hint)
