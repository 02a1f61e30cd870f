"""The scenarios of a sweep: each gives values to some scalars or single entries."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import product
from typing import Any

from rmsdsl.dsl import ir
from rmsdsl.dsl.cells import Atom, Cells, Keys, plain_number, show, show_entry
from rmsdsl.dsl.data import Dataset, Table
from rmsdsl.dsl.data.table import OnePlace
from rmsdsl.dsl.diagnostics import Source, Span, error
from rmsdsl.dsl.ground import inline_table
from rmsdsl.dsl.resolve import data_target, resolve_setting
from rmsdsl.dsl.syntax import parse_setting
from rmsdsl.problem import Problem

MOST_SCENARIOS = 1_000_000

Vary = Mapping[str, Any] | Iterable[str]

_NUMBER = r"\s*([-+]?(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d{1,3})?)\s*"
_RANGE = re.compile(rf"{_NUMBER}\.\.{_NUMBER}(?::{_NUMBER})?")
_PIECE = re.compile(r""""(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|.""", re.DOTALL)
_WORDS = re.compile(r"[^\W\d][\w .\-]*")


@dataclass(frozen=True, eq=False)
class Target:
    """A scalar parameter or one entry. `table` overrides it, with a value that is still to be put in."""

    label: str
    table: Table
    parameter: ir.ParamDecl

    @property
    def is_text(self) -> bool:
        return self.parameter.type == "text"

    @staticmethod
    def of(text: str, model: ir.Model, flag: str) -> Target:
        name = parse_setting(Source(flag, f"{text}=0"))[0]
        span = _place(flag, text)
        declaration = data_target(model, name.text, span, overriding=True)
        if isinstance(declaration, ir.SetDecl):
            hint = "vary a parameter that the set is computed from, such as the `n` of `1..n`"
            raise error("E610", f"`{name.text}` is a set, and a sweep varies only parameters", span, hint)
        if declaration.arity and "[" not in text:
            hint = f"vary each entry by itself, as in '{name.text}[{', '.join('1' * declaration.arity)}]'"
            raise error("E610", f"`{name.text}` has subscripts, and none is given", span, hint)
        table = inline_table(resolve_setting(f"{text}=0", model, flag), model, "override")
        key = Keys.of(table.keys)[0]
        return Target(show_entry(name.text, key), table, declaration)

    def value(self, given: Any, span: Span) -> Atom:
        if isinstance(given, str):
            return given
        if not isinstance(given, numbers.Real | Decimal) or math.isnan(given):
            raise error("E610", f"{self.label} cannot be {given!r}", span, "give a number or a text")
        return plain_number(float(given))


@dataclass(frozen=True, eq=False)
class Setting:
    target: Target
    value: Atom
    span: Span

    def table(self) -> Table:
        values = Cells.of([self.value])
        return replace(self.target.table, values=values, span=self.span, places=OnePlace(self.span))


@dataclass(frozen=True, eq=False)
class Case:
    """A scenario that is yet to be solved. Its `name` has no bearing on its answer."""

    settings: tuple[Setting, ...] = ()
    name: str | None = None

    @property
    def values(self) -> dict[str, Atom]:
        return {setting.target.label: setting.value for setting in self.settings}

    def to_dict(self) -> dict[str, Any]:
        return {"set": self.values}

    def applied_to(self, problem: Problem) -> Problem:
        return problem.with_dataset(Dataset(tuple(setting.table() for setting in self.settings)))


def cases_of(model: ir.Model, vary: Vary, rows: Sequence[Case]) -> list[Case]:
    """Each row with each combination of the varied values, the last varying fastest."""
    pairs = (
        vary.items() if isinstance(vary, Mapping) else map(_split, [vary] if isinstance(vary, str) else vary)
    )
    axes = [_axis(label, values, model) for label, values in pairs]
    taken = {label for row in rows for label in row.values}
    for first, *_ in axes:
        if first.target.label in taken:
            hint = "list all its values in one place"
            raise error("E610", f"{first.target.label} is varied twice", first.span, hint)
        taken.add(first.target.label)
    _require_few(len(rows) * math.prod(map(len, axes)), Span(Source("--vary")))
    return [Case((*row.settings, *chosen), row.name) for row in rows for chosen in product(*axes)]


def _place(flag: str, text: str) -> Span:
    return Span(Source(flag, text), 1, 1, 1, len(text) + 1)


def _split(option: str) -> tuple[str, str]:
    label, *values = _parts(option, "=")
    if not values:
        raise error("E610", "there are no values here", _place("--vary", option), "write NAME=VALUES")
    return label, "=".join(values)


def _parts(text: str, separator: str) -> list[str]:
    """Cuts a text at the separators outside quotes and brackets."""
    parts, depth = [""], 0
    for piece in _PIECE.findall(text):
        depth += (piece in ("(", "[", "{")) - (piece in (")", "]", "}"))
        if piece == separator and depth == 0:
            parts.append("")
        else:
            parts[-1] += piece
    return [part.strip() for part in parts]


def _axis(label: str, given: Any, model: ir.Model) -> list[Setting]:
    target = Target.of(label, model, "--vary")
    span = _place("--vary", f"{label}={given}" if isinstance(given, str) else label)
    if isinstance(given, str):
        given = [value for item in _parts(given, ",") for value in _written(item, target, model, span)]
    values = dict.fromkeys(target.value(v, span) for v in (given if isinstance(given, Iterable) else [given]))
    if not values:
        raise error("E610", f"there are no values for {target.label}", span, "give at least one")
    return [Setting(target, v, _place("--vary", f"{target.label}={show(v)}")) for v in values]


def _written(item: str, target: Target, model: ir.Model, span: Span) -> Iterator[Atom | Decimal]:
    """A range, or one value as `--set` takes it."""
    if found := _RANGE.fullmatch(item):
        yield from _range(found, span)
    elif target.is_text and _WORDS.fullmatch(item):
        yield item
    elif not item or ".." in _PIECE.sub(lambda piece: piece[0][:1], item):
        hint = "write values between commas, and ranges as `2..8` or `0..1:0.25`"
        raise error("E610", f"`{item}` is not a range" if item else "a value is missing", span, hint)
    else:
        values = inline_table(resolve_setting(f"{target.label}={item}", model, "--vary"), model).values
        assert values is not None
        if isinstance(value := values[0], str) and not target.is_text:
            raise error("E610", f"{target.label} takes numbers, and `{item}` is a text", span)
        yield value


def _range(found: re.Match[str], span: Span) -> Iterator[Decimal]:
    """In decimal, so that `0..1:0.1` ends on 1 and holds 0.3."""
    first, last, step = (Decimal(part or 1) for part in found.groups())
    if not step or (last - first) / step < 0:
        hint = "a falling range needs a negative step, as in `8..2:-2`"
        raise error("E610", f"the range `{found[0].strip()}` never reaches its end", span, hint)
    if not found[3] and last - first != int(last - first):
        hint = "a range goes in steps of 1 unless it has one, as in `0..1:0.25`"
        raise error("E610", f"the range `{found[0].strip()}` needs a step", span, hint)
    count = int((last - first) / step) + 1
    _require_few(count, span)
    return (first + k * step for k in range(count))


def _require_few(count: int, span: Span) -> None:
    if count > MOST_SCENARIOS:
        message = f"this makes over {MOST_SCENARIOS:,} scenarios"
        raise error("E611", message, span, "use fewer values, or list the scenarios with `--scenarios`")
