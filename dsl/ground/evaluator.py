"""Evaluates an expression for all rows of a frame at once.

The rules on missing data and on subscripts stand here. A guard narrows the frame before what it guards is
evaluated, so an error is raised only for a row that really reaches it.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from rmsdsl.dsl import ir
from rmsdsl.dsl.cells import Flags, Floats, Ints, show, show_entry
from rmsdsl.dsl.diagnostics import Diagnostic, ModelError, Span, did_you_mean, error
from rmsdsl.dsl.ground import binders, sets
from rmsdsl.dsl.ground.atoms import bits, is_spread, is_text, spread, take
from rmsdsl.dsl.ground.frame import Array, Binding, Frame, strides
from rmsdsl.dsl.ground.members import Members
from rmsdsl.dsl.ground.store import Store, is_missing

_FUNCTIONS: dict[str, Callable[..., Floats]] = {
    "abs": np.abs,
    "floor": np.floor,
    "ceil": np.ceil,
    "round": np.rint,
    "sqrt": np.sqrt,
    "exp": np.exp,
    "log": np.log,
    "min": lambda *arguments: reduce(np.minimum, arguments),
    "max": lambda *arguments: reduce(np.maximum, arguments),
    "+": lambda *arguments: reduce(np.add, arguments),
    "-": np.negative,
    "*": np.multiply,
    "/": np.divide,
    "//": lambda a, b: np.floor(a / b),
    "%": lambda a, b: a - b * np.floor(a / b),
    "^": np.power,
}
_REDUCTIONS: dict[str, tuple[np.ufunc, float]] = {
    "sum": (np.add, 0.0),
    "prod": (np.multiply, 1.0),
    "min": (np.minimum, np.nan),
    "max": (np.maximum, np.nan),
}
_ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


@dataclass(frozen=True)
class Evaluator:
    """With a `point`, variables have values too. What is undefined at the point is NaN, not an error."""

    store: Store
    point: Floats | None = None

    def values(self, expr: ir.Expr, frame: Frame) -> Floats:
        """Numbers or texts."""
        if not frame.size:
            return np.zeros(0)
        match expr:
            case ir.Number(value) | ir.Text(value):
                return spread(self.store.symbols.atom(value), frame.size)
            case ir.IndexRef(name):
                return frame.column(name)
        return self._once_for_each(self._values, expr, frame)

    def numbers(self, expr: ir.Expr, frame: Frame) -> Floats:
        values = self.values(expr, frame)
        if not isinstance(expr, ir.Number | ir.Add | ir.Binary | ir.Negate | ir.Aggregate):
            texts = is_text(values[:1] if is_spread(values) else values)
            if texts.any():
                text = show(self.store.symbols.value(values, row := int(texts.argmax())))
                message = f"`{expr.span.text}` is the text {text}, but a number is needed"
                raise self.fault(
                    "E104", message, expr.span, frame, row, "`ord(i)` is a member's place in its set"
                )
        return values

    def truths(self, expr: ir.Expr, frame: Frame) -> Flags:
        return self._once_for_each(self._truths, expr, frame) if frame.size else np.zeros(0, np.bool_)

    def columns(self, member: ir.Expr, frame: Frame) -> tuple[Floats, ...]:
        return tuple(self.values(component, frame) for component in ir.components(member))

    def fault(
        self, code: str, message: str, span: Span, frame: Frame, row: int, hint: str = ""
    ) -> ModelError:
        """An error that names the index values of one row."""
        single = frame.row(row)
        names = [name for name in frame.bindings if name.isidentifier()]
        values = ", ".join(
            f"{name} = {show(self.store.symbols.value(single.column(name), 0))}" for name in names
        )
        return error(code, f"{message} (at {values})" if values else message, span, hint)

    def _once_for_each(self, evaluate: Callable[[Any, Frame], Array], expr: ir.Expr, frame: Frame) -> Array:
        """Evaluate once for each combination of the indices that `expr` depends on."""
        is_lookup = isinstance(expr, ir.Reference) and all(
            isinstance(s, ir.IndexRef) for s in expr.subscripts
        )
        if frame.size > 1 and not (is_lookup and expr.free_indices):
            is_costly = any(isinstance(node, ir.Domain) for node in expr.walk())
            if projection := frame.project(expr.free_indices, always=is_costly):
                values = evaluate(expr, projection[0])
                return spread(values[0], frame.size) if len(values) == 1 else take(values, projection[1])
        return evaluate(expr, frame)

    def _values(self, expr: ir.Expr, frame: Frame) -> Floats:
        match expr:
            case ir.ParamRef():
                return self._parameter(expr, frame)
            case ir.VarRef():
                assert self.point is not None
                return self.point[self.store.first_columns[expr.name] :].take(self.locate(expr, frame)) + 0.0
            case ir.LetRef():
                self.locate(expr, frame)
                return self.values(expr.body, frame)
            case ir.Add(terms):
                return self._apply("+", terms, expr, frame)
            case ir.Negate(operand):
                return self._apply("-", [operand], expr, frame)
            case ir.Binary(sign, left, right):
                return self._apply(sign, [left, right], expr, frame)
            case ir.Call(function, arguments) if function in _FUNCTIONS:
                return self._apply(function, arguments, expr, frame)
            case ir.Call():
                return sets.call(self, expr, frame)
            case ir.Aggregate():
                return self._aggregate(expr, frame)
        assert isinstance(expr, ir.If)
        chosen = self.truths(expr.condition, frame)
        result = np.empty(frame.size)
        result[chosen] = self.values(expr.then, frame.where(chosen))
        result[~chosen] = self.values(expr.otherwise, frame.where(~chosen))
        if isinstance(expr.condition, ir.Compare) and expr.condition.has_variables:
            for side in (self.values(expr.condition.left, frame), self.values(expr.condition.right, frame)):
                result[np.isnan(side) & ~is_text(side)] = np.nan
        return result

    def _apply(self, function: str, operands: Sequence[ir.Expr], expr: ir.Expr, frame: Frame) -> Floats:
        arguments = [self.numbers(operand, frame) for operand in operands]
        with np.errstate(all="ignore"):
            result = _FUNCTIONS[function](*arguments) + 0.0
        if np.isfinite(result).all():
            return result
        from_finite = reduce(np.logical_and, map(np.isfinite, arguments))
        by_zero = arguments[-1] == 0 if function in ("/", "//", "%") else np.zeros(frame.size, np.bool_)
        if function == "^":
            by_zero = (arguments[0] == 0) & (arguments[1] < 0)
        undefined = np.isnan(result) | (np.isinf(result) & from_finite) | by_zero
        if expr.has_variables or not undefined.any():
            return np.where(undefined, np.nan, result)
        row = int(undefined.argmax())
        if by_zero[row]:
            raise self.division_by_zero(expr, frame, row)
        shown = [show(float(argument[row])) for argument in arguments]
        if function == "^" and shown[0].startswith("-"):
            shown[0] = f"({shown[0]})"
        written = f"{function}({', '.join(shown)})" if function.isalpha() else f" {function} ".join(shown)
        raise self.not_a_number(expr, frame, row, f"it comes to {written}")

    def division_by_zero(self, expr: ir.Expr, frame: Frame, row: int) -> ModelError:
        hint = "mend the data, or guard it: `a / b if b != 0 else 0`"
        return self.fault("E103", f"division by zero in `{expr.span.text}`", expr.span, frame, row, hint)

    def not_a_number(self, expr: ir.Expr, frame: Frame, row: int, hint: str) -> ModelError:
        return self.fault(
            "E105", f"`{expr.span.text}` is not a number (NaN, or too large)", expr.span, frame, row, hint
        )

    def _aggregate(self, expr: ir.Aggregate, frame: Frame) -> Floats:
        inner = binders.expand(self, expr.domain, frame)
        terms, rows = self.numbers(expr.body, inner), inner.rows_in(frame)
        function, of_nothing = _REDUCTIONS[expr.operator]
        result = np.full(frame.size, of_nothing)
        starts = np.flatnonzero(np.diff(rows, prepend=-1))
        if len(starts) < frame.size and np.isnan(of_nothing):
            row = int(np.setdiff1d(np.arange(frame.size), rows[starts])[0])
            hint = "guard it: `min(...) if card(S) > 0 else 0`"
            raise self.fault("E106", f"`{expr.operator}` of nothing", expr.span, frame, row, hint)
        with np.errstate(all="ignore"):
            result[rows[starts]] = function.reduceat(terms, starts) + 0.0
        undefined = np.isnan(result) | (np.isinf(result) & np.isfinite(terms).all())
        if undefined.any() and not expr.has_variables:
            raise self.not_a_number(expr, frame, int(undefined.argmax()), "look for `inf` among its terms")
        return result

    def _truths(self, expr: ir.Expr, frame: Frame) -> Flags:
        match expr:
            case ir.Compare():
                return self._compare(expr, frame)
            case ir.Not(operand):
                return ~self.truths(operand, frame)
            case ir.Contains(member, members):
                return sets.contains(self, members, member, frame)
            case ir.Logical(word, operands):
                undecided = np.ones(frame.size, np.bool_)
                for operand in operands:
                    undecided[undecided] = self.truths(operand, frame.where(undecided)) == (word == "and")
                return undecided if word == "and" else ~undecided
        assert isinstance(expr, ir.Aggregate)
        inner = binders.expand(self, expr.domain, frame)
        decided = np.zeros(frame.size, np.bool_)
        decided[inner.rows_in(frame)[self.truths(expr.body, inner) == (expr.operator == "any")]] = True
        return decided if expr.operator == "any" else ~decided

    def _compare(self, expr: ir.Compare, frame: Frame) -> Flags:
        left, right = self.values(expr.left, frame), self.values(expr.right, frame)
        if expr.operator in ("==", "!="):
            equal: Flags = bits(left) == bits(right)
            if not equal.any():
                self.warn_of_stranger(expr, frame)
            return equal if expr.operator == "==" else ~equal
        texts = is_text(left)
        if (mixed := texts != is_text(right)).any():
            message = f"`{expr.span.text}` orders a number and a text"
            raise self.fault(
                "E104", message, expr.span, frame, int(mixed.argmax()), "compare `ord(...)` instead"
            )
        if texts.any():
            left, right = left.copy(), right.copy()
            left[texts], right[texts] = (
                self.store.symbols.alphabetical_rank(x[texts]) for x in (left, right)
            )
        ordered: Flags = _ORDERINGS[expr.operator](left, right)
        return ordered

    def warn_of_stranger(self, expr: ir.Compare, frame: Frame) -> None:
        """`p == "blot"` is false for every p, which is seldom meant."""
        match expr.left, expr.right:
            case (ir.IndexRef(name), ir.Text(text)) | (ir.Text(text), ir.IndexRef(name)):
                binding = frame.bindings[name]
                values = binding.pool.columns[binding.names.index(name)]
                is_named_set = any(family.groups.pool is binding.pool for family in self.store.sets.values())
                if is_named_set and not (bits(values) == self.store.symbols.atom(text).view(np.int64)).any():
                    hint = did_you_mean(text, map(str, self.store.symbols.decode(values[:1000]).to_list()))
                    self.store.warn(Diagnostic("W100", f"`{name}` is never {show(text)}", expr.span, hint))

    def _parameter(self, expr: ir.ParamRef, frame: Frame) -> Floats:
        positions = self.locate(expr, frame)
        values = self.store.params[expr.name].at(positions)
        if (missing := is_missing(values)).any():
            raise self.no_value(expr, frame, int(missing.argmax()))
        return values

    def no_value(self, expr: ir.Reference, frame: Frame, row: int) -> ModelError:
        declared = self.store.model.declarations[expr.name].name_span.seen_from(expr.span)
        hint = f"give it in the data, or add a `default` to the declaration {declared}"
        return self.fault(
            "E101", f"{self._entry(expr, frame, row)} has no value", expr.span, frame, row, hint
        )

    def _entry(self, expr: ir.Reference, frame: Frame, row: int) -> str:
        single = frame.row(row)
        return show_entry(
            expr.name, [self.store.symbols.value(self.values(s, single), 0) for s in expr.subscripts]
        )

    def locate(self, expr: ir.Reference, frame: Frame) -> Ints:
        """Each row's position in the domain of what `expr` refers to."""
        index = self.store.index(expr.name)
        dtype: type[np.signedinteger] = np.int32 if index.size < 2**31 else np.int64
        by_member: dict[Binding, Ints] = {}
        by_row: list[Ints] = []
        subscripts = iter(expr.subscripts)
        for factor, stride in zip(index.factors, strides(index.sizes), strict=True):
            own = ir.Tuple(tuple(next(subscripts) for _ in factor.names), span=expr.span)
            if shortcut := self._locate_by_member(own, factor.pool, frame):
                by_member[shortcut[0]] = by_member.get(shortcut[0], 0) + shortcut[1].astype(dtype) * stride
                continue
            found = self._once_for_each(lambda e, f, p=factor.pool: p.find(self.columns(e, f)), own, frame)  # type: ignore[misc]
            if (found < 0).any():
                raise self._outside(expr, frame, int(found.argmin()))
            by_row.append(found.astype(dtype) * stride)
        return reduce(np.add, by_row, frame.total(by_member, dtype))

    def _locate_by_member(self, own: ir.Tuple, members: Members, frame: Frame) -> tuple[Binding, Ints] | None:
        """Bare indices of one binder are looked up once for each member of its set, not for each row."""
        if not frame.size or not all(isinstance(item, ir.IndexRef) for item in own.items):
            return None
        names = tuple(name for item in own.items for name in item.free_indices)
        binding = frame.bindings[names[0]]
        if binding.pool is members and binding.names == names:
            return binding, np.arange(len(members))
        if len(binding.pool) > frame.size or not set(names) <= set(binding.names):
            return None
        found = members.find([binding.pool.columns[binding.names.index(name)] for name in names])
        return None if (found < 0).any() else (binding, found)

    def _outside(self, expr: ir.Reference, frame: Frame, row: int) -> ModelError:
        declaration = self.store.model.declarations[expr.name]
        declared = f"{expr.name}[{declaration.domain.span.text}] {declaration.name_span.seen_from(expr.span)}"
        hint = f"it is declared as {declared}; guard the use with a filter or with `a if c else b`"
        message = f"{self._entry(expr, frame, row)} is outside the domain of {expr.name}"
        return self.fault("E102", message, expr.span, frame, row, hint)
