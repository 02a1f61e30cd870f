"""Evaluates an expression for all rows of a frame at once.

A guard narrows the frame before what it guards is evaluated, so an error is raised only for a row that
really reaches it.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any, assert_never

import numpy as np

from rmsdsl.dsl import ir
from rmsdsl.dsl.cells import Flags, Floats
from rmsdsl.dsl.diagnostics import ModelError, Span, error
from rmsdsl.dsl.ground import arithmetic, conditions, order, piecewise, references
from rmsdsl.dsl.ground.atoms import Array, Columns, bits, is_spread, is_text, spread, take
from rmsdsl.dsl.ground.frame import Frame
from rmsdsl.dsl.ground.store import Store
from rmsdsl.dsl.records import record

_ALWAYS_NUMBERS = (ir.Number, ir.Add, ir.Binary, ir.Negate, ir.Aggregate, ir.VarRef)
_PLAIN = (ir.Number, ir.Text, ir.IndexRef)


@record
class Evaluator:
    """The evaluator of expressions. At a `point` variables have values, and what is undefined is NaN."""

    store: Store
    point: Floats | None = None

    def values(self, expr: ir.Expr, frame: Frame) -> Floats:
        """Numbers or texts."""
        return self.once_for_each(self._evaluate, expr, frame) if frame.size else np.zeros(0)

    def verdicts(self, condition: ir.Expr, frame: Frame) -> conditions.Verdicts:
        return self.once_for_each(self._evaluate, condition, frame) if frame.size else np.zeros(0, np.int8)

    def truths(self, condition: ir.Expr, frame: Frame) -> Flags:
        holds: Flags = self.verdicts(condition, frame) == conditions.TRUE
        return holds

    def numbers(self, expr: ir.Expr, frame: Frame) -> Floats:
        values = self.values(expr, frame)
        if not isinstance(expr, _ALWAYS_NUMBERS):
            texts = is_text(values[:1] if is_spread(values) else values)
            if texts.any():
                text = self.store.symbols.show([values], int(texts.argmax()))
                message = f"`{expr.span.text}` is the text {text}, but a number is needed"
                hint = "a text has no arithmetic; `ord` gives a member's place in its set"
                if isinstance(expr, ir.IndexRef) and len(frame.bindings[expr.name].names) == 1:
                    hint = f"`ord({expr.span.text})` is the member's place in its set"
                raise self.fault("E104", message, expr, frame, texts, hint)
        return values

    def columns(self, member: ir.Expr, frame: Frame) -> Columns:
        return tuple(self.values(component, frame) for component in ir.components(member))

    def branches(self, choice: ir.If, frame: Frame) -> list[tuple[ir.Expr, Frame]]:
        """Each branch with the rows that take it. Where the condition is undefined, neither is taken."""
        verdicts = self.verdicts(choice.condition, frame)
        ways = ((choice.then, conditions.TRUE), (choice.otherwise, conditions.FALSE))
        return [(branch, frame.where(verdicts == verdict)) for branch, verdict in ways]

    def fault(
        self, code: str, message: str, place: ir.Node | Span, frame: Frame, row: int | Flags, hint: str = ""
    ) -> ModelError:
        """An error that names the index values of one row, or of the first that is flagged."""
        span = place if isinstance(place, Span) else place.span
        return error(code, message + self.at(frame, row), span, hint)

    def at(self, frame: Frame, row: int | Flags) -> str:
        """The end of a message that is about one row."""
        single, shown = frame.row(row if isinstance(row, int) else int(row.argmax())), []
        for name, binding in frame.bindings.items():
            if not name.startswith("#"):
                value = self.store.symbols.show([single.column(name)], 0, binding.universes.get(name))
                shown.append(f"{name} = {value}")
        return f" (at {', '.join(shown)})" if shown else ""

    def once_for_each(self, evaluate: Callable[[Any, Frame], Array], expr: ir.Expr, frame: Frame) -> Array:
        """Evaluate once for each combination of the indices that `expr` depends on."""
        if frame.size > 1 and not isinstance(expr, _PLAIN) and not _is_lookup(expr):
            is_costly = any(isinstance(node, ir.Domain) for node in expr.walk())
            if projection := frame.project(expr.free_indices, always=is_costly):
                values = evaluate(expr, projection[0])
                return spread(values[0], frame.size) if len(values) == 1 else take(values, projection[1])
        return evaluate(expr, frame)

    @cached_property
    def defined(self) -> dict[str, Floats]:
        """The values of the named expressions that have been worked out at this point."""
        assert self.point is not None
        if not np.array_equal(bits(self.store.last_point), bits(self.point)):
            self.store.last_point, self.store.defined = self.point.copy(), {}
        return self.store.defined

    def _evaluate(self, whole: ir.Expr, frame: Frame) -> Array:
        match expr := ir.concrete(whole):
            case ir.IndexRef(name):
                return frame.column(name)
            case ir.Number(value) | ir.Text(value):
                return spread(self.store.symbols.atom(value), frame.size)
            case ir.ParamRef():
                return references.parameter(self, expr, frame)
            case ir.VarRef():
                return references.variable(self, expr, frame)
            case ir.LetRef():
                references.locate(self, expr, frame)
                return self.values(expr.body, frame)
            case ir.Call(function) if function not in ir.FUNCTIONS:
                return order.call(self, expr, frame)[0]
            case ir.Component(call, position):
                return order.call(self, call, frame)[position]
            case ir.Add() | ir.Negate() | ir.Binary() | ir.Call():
                return arithmetic.apply(self, expr, frame)
            case ir.Aggregate("any" | "all"):
                return conditions.quantified(self, expr, frame)
            case ir.Aggregate():
                return arithmetic.aggregate(self, expr, frame)
            case ir.Piecewise():
                return piecewise.values(self, expr, frame)
            case ir.If():
                result = np.full(frame.size, np.nan)
                for branch, taken in self.branches(expr, frame):
                    result[taken.rows_in(frame)] = self.values(branch, taken)
                return result
            case _ if isinstance(expr, ir.AnyCondition):
                return conditions.verdicts(self, expr, frame)
            case _:
                assert not isinstance(expr, ir.AnySet | ir.AnyList | ir.Tuple)
                assert_never(expr)


def _is_lookup(expr: ir.Expr) -> bool:
    """An entry at bare indices, which is found without a projection."""
    subscripts = expr.subscripts if isinstance(expr, ir.Reference) else ()
    return bool(subscripts) and all(isinstance(subscript, ir.IndexRef) for subscript in subscripts)
