"""Scenarios from a table: a row for each, and a column for each scalar or entry."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from rmsdsl.dsl import ir
from rmsdsl.dsl.data.tabular.records import read_grid_file, records_of
from rmsdsl.dsl.diagnostics import Diagnostic, ModelError, Source, Span, error
from rmsdsl.studies.sweeps.scenarios import Case, Setting, Target

_NAME_COLUMN = "scenario"

Row = Sequence[tuple[str, Any, Span]]


def read_cases(table: Any, model: ir.Model, warnings: list[Diagnostic]) -> list[Case]:
    """`table` is a file, a data frame or a list of dicts. An empty cell leaves the model's value as it is."""
    is_file = isinstance(table, str | os.PathLike)
    source = Source(str(table) if is_file else "<scenarios>")

    @cache
    def target_of(heading: str) -> Target | None:
        is_name = heading.casefold() == _NAME_COLUMN and heading not in model.declarations
        return None if is_name else _target(heading, model, source)

    def parameter_of(heading: str) -> ir.ParamDecl | None:
        return target.parameter if (target := target_of(heading)) else None

    rows: Iterable[Row] = (
        records_of(read_grid_file(Path(table), "scenarios", model, warnings), parameter_of)
        if is_file
        else _python_rows(table, source)
    )
    cases = []
    for row in rows:
        name, settings = None, {}
        for heading, cell, span in row:
            if not heading:
                if cell is not None:
                    raise error("E610", "this column has no heading", span, "head it with a name such as `T`")
            elif (target := target_of(heading)) is None:
                name = None if cell is None else str(cell)
            elif target.label in settings:
                raise error("E610", f"{target.label} has two columns", span, "keep one")
            elif cell is not None:
                settings[target.label] = Setting(target, target.value(_typed(cell, target, span), span), span)
        cases.append(Case(tuple(settings.values()), name))
    if not cases:
        hint = "head each column with a name such as `T` or `units[3]`, and give a row for each scenario"
        raise error("E610", "the table has no scenarios", Span(source), hint)
    return cases


def _target(heading: str, model: ir.Model, source: Source) -> Target:
    try:
        return Target.of(heading, model, "--scenarios")
    except ModelError as failure:
        first, place = failure.diagnostics[0], Span(source, label=f"column `{heading}`")
        raise ModelError(replace(first, span=place)) from None


def _typed(cell: Any, target: Target, span: Span) -> Any:
    if not isinstance(cell, str):
        return str(cell) if target.is_text else cell
    if target.is_text:
        return cell
    try:
        return float(cell)
    except ValueError:
        raise error("E610", f"{target.label} takes numbers, and `{cell}` is a text", span) from None


def _python_rows(table: Any, source: Source) -> Iterator[Row]:
    if hasattr(table, "to_dicts"):
        table = table.to_dicts()
    elif hasattr(table, "to_dict"):
        table = table.astype(object).where(table.notna(), None).to_dict("records")
    for number, row in enumerate(table, 1):
        if not isinstance(row, Mapping):
            raise TypeError("`scenarios` must be a file, a data frame or a list of dicts")
        yield [(str(key), cell, Span(source, label=f"row {number}, `{key}`")) for key, cell in row.items()]
