"""Free MPS. The template lays out the sections; each function here gives the lines of one."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import BinaryIO, NamedTuple

import numpy as np

from rmsdsl.codegen.flat.bulk_text import BLANK, BulkText, Ids
from rmsdsl.codegen.flat.normal_form import NormalForm, costs_naming_every_column, normal_form
from rmsdsl.codegen.templating import template
from rmsdsl.dsl.cells import Flags, Floats, Ints, run_starts
from rmsdsl.dsl.diagnostics import Diagnostic
from rmsdsl.dsl.matrix import Matrix


def write_mps(matrix: Matrix, stream: BinaryIO, objsense: bool) -> None:
    """A maximised objective is negated, unless `objsense` asks for the section that some readers know."""
    model = normal_form(matrix, ranges=True)
    negated = model.objective.maximize and not objsense
    sections = template("mps.j2").generate(
        name=model.name,
        maximize=model.objective.maximize,
        negated=negated,
        rows=_rows(model),
        column_runs=_column_runs(model, negated),
        right_sides=_right_sides(model),
        ranges=_ranges(model),
        bounds=_bounds(model),
    )
    stream.writelines(text.encode() for text in sections)


def negation_notes(matrix: Matrix) -> tuple[Diagnostic, ...]:
    if not (matrix.objectives and matrix.objectives[0].maximize):
        return ()
    message = f"`{matrix.objectives[0].name}` is maximised, so the file minimises its negative"
    hint = "negate the solver's optimum, or use `--objsense` for a solver that reads OBJSENSE"
    return (Diagnostic("N040", message, None, hint),)


def _rows(model: NormalForm) -> Iterator[str]:
    pieces, constraints = model.pieces, model.constraints
    senses = constraints.senses(pieces.words(" E", " G", " L", " N"))
    free, newline = pieces.words(" N", "\n")
    yield from pieces.lines(1, lambda _: (free, model.objective_name, newline))
    yield from pieces.lines(len(constraints), lambda part: (senses[part], constraints.names[part], newline))


def _column_runs(model: NormalForm, negated: bool) -> Iterator[tuple[bool, Iterator[str]]]:
    """For each run of integer or of continuous columns, which it is and its lines."""
    entries, integer = _paired_entries(model, negated), model.columns.integer
    (newline,) = model.pieces.words("\n")

    def fields(pairs: Ints, part: slice) -> Iterator[Ids]:
        yield model.columns.names.take(entries.columns.take(pairs[part, 0]), axis=0)
        for entry in pairs[part].T:
            yield entries.row_names.take(entries.rows.take(entry), axis=0)
            yield entries.values.take(entry)
        yield newline

    firsts = run_starts(integer)
    ends = np.cumsum(np.add.reduceat(entries.line_counts, firsts))
    for first, pairs in zip(firsts, np.split(entries.pairs, ends[:-1]), strict=True):
        yield bool(integer[first]), model.pieces.lines(len(pairs), partial(fields, pairs))


class _Entries(NamedTuple):
    """The costs, then the matrix by rows, then a blank for each column that has an odd number of those.

    `pairs` holds the places of the two entries of each line, column by column.
    """

    columns: Ints
    rows: Ints
    row_names: Ids
    values: Ids
    pairs: Ints
    line_counts: Ints


def _paired_entries(model: NormalForm, negated: bool) -> _Entries:
    pieces, matrix = model.pieces, model.constraints.rows
    counts = np.zeros(len(model.columns), np.int32)
    np.add.at(counts, matrix.columns, np.int32(1))
    priced, costs = costs_naming_every_column(model.objective, counts > 0)
    counts[priced] += 1
    odd = np.flatnonzero(counts & 1)
    columns = np.concatenate([priced, matrix.columns, odd], dtype=np.int32)
    with ThreadPoolExecutor(1) as pool:
        # NumPy's stable sort merges the rising runs that a model's rows consist of, so it is the quick one.
        order = pool.submit(np.argsort, columns, kind="stable")
        row_names = np.concatenate([model.objective_name, model.constraints.names, np.full((1, 2), BLANK)])
        row_counts = np.concatenate([[len(priced)], np.diff(matrix.starts), [len(odd)]])
        rows = np.repeat(np.arange(len(row_names), dtype=np.int32), row_counts)
        numbers = pieces.numbers(-costs if negated else costs), pieces.numbers(matrix.values)
        values = np.concatenate([*numbers, np.full(len(odd), BLANK)])
    return _Entries(columns, rows, row_names, values, order.result().reshape(-1, 2), (counts + 1) // 2)


def _right_sides(model: NormalForm) -> Iterator[str]:
    constraints, limits = model.constraints, model.constraints.limits
    return _lines(model.pieces, " RHS", constraints.names, (limits != 0) & ~constraints.free, limits)


def _ranges(model: NormalForm) -> Iterator[str] | None:
    constraints, ranged = model.constraints, model.constraints.ranged
    if not ranged.any():
        return None
    return _lines(model.pieces, " RNG", constraints.names, ranged, constraints.upper - constraints.lower)


def _bounds(model: NormalForm) -> Iterator[str]:
    """Both sides are stated, the lower first: readers guess differently at a side that is left out."""
    pieces, columns = model.pieces, model.columns
    names, lower, upper, stated = columns.names, columns.lower, columns.upper, columns.need_bounds
    fixed, free = lower == upper, np.isinf(lower) & np.isinf(upper)
    sided = stated & ~fixed & ~free
    yield from _lines(pieces, " BV BND", names, columns.binary)
    yield from _lines(pieces, " FX BND", names, fixed, lower)
    yield from _lines(pieces, " FR BND", names, free)
    yield from _lines(pieces, " MI BND", names, sided & np.isinf(lower))
    yield from _lines(pieces, " LO BND", names, sided & np.isfinite(lower), lower)
    yield from _lines(pieces, " PL BND", names, sided & np.isinf(upper))
    yield from _lines(pieces, " UP BND", names, sided & np.isfinite(upper), upper)


def _lines(
    pieces: BulkText, word: str, names: Ids, which: Flags, values: Floats | None = None
) -> Iterator[str]:
    if not which.any():
        return
    chosen = names.compress(which, axis=0)
    numbers = np.full(len(chosen), BLANK) if values is None else pieces.numbers(values[which])
    start, newline = pieces.words(word, "\n")
    yield from pieces.lines(len(chosen), lambda part: (start, chosen[part], numbers[part], newline))
