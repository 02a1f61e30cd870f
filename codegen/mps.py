"""Free MPS. The template lays out the sections; each function here gives the lines of one."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import BinaryIO

import numpy as np

from rmsdsl.codegen.flat.pieces import BLANK, Ids, Pieces, write_all
from rmsdsl.codegen.flat.portable import Portable, costs_naming_every_column, portable
from rmsdsl.codegen.templating import template
from rmsdsl.dsl.cells import Flags, Floats
from rmsdsl.dsl.matrix import Matrix


def write_mps(matrix: Matrix, stream: BinaryIO, objsense: bool) -> None:
    """A maximised goal is negated, unless `objsense` asks for the section that only some readers know."""
    model = portable(matrix, ranges=True)
    negated = model.goal.maximize and not objsense
    sections = template("mps.j2").generate(
        name=model.name,
        maximize=model.goal.maximize,
        negated=negated,
        rows=_rows(model),
        column_runs=_column_runs(model, negated),
        right_sides=_right_sides(model),
        ranges=_ranges(model),
        bounds=_bounds(model),
    )
    write_all(sections, stream)


def _rows(model: Portable) -> Iterator[str]:
    pieces, constraints = model.pieces, model.constraints
    senses = constraints.senses(pieces.words(" E", " G", " L", " N"))
    free, newline = pieces.words(" N", "\n")
    yield from pieces.blocks(1, lambda _: (free, model.goal_name, newline))
    yield from pieces.blocks(len(constraints), lambda part: (senses[part], constraints.names[part], newline))


def _column_runs(model: Portable, negated: bool) -> Iterator[tuple[bool, Iterator[str]]]:
    """For each run of integer or of continuous columns, which it is and its lines, two entries to a line."""
    pieces, rows, integer = model.pieces, model.constraints.rows, model.columns.integer
    priced, costs = costs_naming_every_column(model, rows)
    counts = np.bincount(rows.columns, minlength=len(integer))
    counts[priced] += 1
    # A blank entry fills the last line of a column with an odd count.
    odd = np.flatnonzero(counts & 1)
    columns = np.concatenate([priced, rows.columns, odd], dtype=np.int32)
    row_names = np.concatenate([model.goal_name, model.constraints.names, np.full((1, 2), BLANK)])
    row_counts = np.concatenate([[len(priced)], np.diff(rows.starts), [len(odd)]])
    row_of = np.repeat(np.arange(len(row_names), dtype=np.int32), row_counts)
    values = np.concatenate(
        [pieces.numbers(-costs if negated else costs), pieces.numbers(rows.values), np.full(len(odd), BLANK)]
    )
    # NumPy's stable sort merges the rising runs that the rows of a model consist of.
    pairs = np.argsort(columns, kind="stable").reshape(-1, 2)
    (newline,) = pieces.words("\n")

    def lines(start: int, stop: int) -> Iterator[str]:
        def fields(part: slice) -> Iterator[Ids]:
            first, second = pairs[start:stop][part].T
            yield model.columns.names.take(columns.take(first), axis=0)
            for entry in (first, second):
                yield row_names.take(row_of.take(entry), axis=0)
                yield values.take(entry)
            yield newline

        return pieces.blocks(stop - start, fields)

    runs = np.flatnonzero(np.concatenate([[True], integer[1:] != integer[:-1]]))
    starts = np.cumsum([0, *np.add.reduceat((counts + 1) // 2, runs)])
    for run, (start, stop) in zip(runs, pairwise(starts), strict=True):
        yield bool(integer[run]), lines(start, stop)


def _right_sides(model: Portable) -> Iterator[str]:
    constraints, limits = model.constraints, model.constraints.limits
    return _lines(model.pieces, " RHS", constraints.names, (limits != 0) & ~constraints.free, limits)


def _ranges(model: Portable) -> Iterator[str] | None:
    constraints, ranged = model.constraints, model.constraints.ranged
    if not ranged.any():
        return None
    return _lines(model.pieces, " RNG", constraints.names, ranged, constraints.upper - constraints.lower)


def _bounds(model: Portable) -> Iterator[str]:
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
    pieces: Pieces, word: str, names: Ids, which: Flags, values: Floats | None = None
) -> Iterator[str]:
    if not which.any():
        return
    chosen = names.compress(which, axis=0)
    numbers = np.full(len(chosen), BLANK) if values is None else pieces.numbers(values[which])
    start, newline = pieces.words(word, "\n")
    yield from pieces.blocks(len(chosen), lambda part: (start, chosen[part], numbers[part], newline))
