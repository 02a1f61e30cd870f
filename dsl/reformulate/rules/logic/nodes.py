"""The nodes of negation normal form that the IR lacks. None of them leaves the rules."""

from __future__ import annotations

from dataclasses import field, replace
from functools import cached_property
from typing import Any, Literal, cast

from rmsdsl.dsl import ir
from rmsdsl.dsl.ir import build
from rmsdsl.dsl.records import record

# How the user's comparison bears on the model.
Written = Literal["as it is", "negated", "both ways"]
_TURNED: dict[Written, Written] = {"as it is": "negated", "negated": "as it is", "both ways": "both ways"}


@record
class Count(ir.Expr):
    """The condition that `value`, which is whole and never negative, is at least 1: a binary, say."""

    value: ir.Expr

    @cached_property
    def has_variables(self) -> bool:
        return True


@record
class Atom(ir.Compare):
    """A comparison that has variables on its left, and is no `Count`."""

    written: Written = field(default="as it is", compare=False)

    def with_sign(self, sign: str) -> Atom:
        return replace(self, operator=cast(Any, sign))

    @property
    def opposite(self) -> Atom:
        return replace(self.with_sign(build.OPPOSITES[self.operator]), written=_TURNED[self.written])

    @property
    def halves(self) -> ir.Logical:
        """Of `==` or `!=`, as inequalities."""
        word, signs = ("and", ("<=", ">=")) if self.operator == "==" else ("or", ("<", ">"))
        return ir.Logical(cast(Any, word), tuple(map(self.with_sign, signs)), span=self.span)


@record
class Cases(ir.Expr):
    """What a binary stands for: the condition that holds where it is 1, and the one where it is 0."""

    at_one: ir.Expr | None
    at_zero: ir.Expr | None = None


@record
class ByData(ir.If):
    """One of two forms of a condition, as the data decide."""
