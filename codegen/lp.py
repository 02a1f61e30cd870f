"""CPLEX LP. The template lays out the sections; each function here gives the lines of one."""

from __future__ import annotations

from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from rmsdsl.codegen.flat.bulk_text import Fields, Ids, side_by_side, spaced
from rmsdsl.codegen.flat.normal_form import Constraints, NormalForm, costs_naming_every_column, normal_form
from rmsdsl.codegen.numbers import format_numbers
from rmsdsl.codegen.templating import template
from rmsdsl.dsl.cells import Flags, Ints
from rmsdsl.dsl.matrix import Matrix, Rows

# A row's name counts as a term. Even the longest terms keep a line within CPLEX's 510 characters.
_TERMS_PER_LINE = 3


def write_lp(matrix: Matrix, stream: BinaryIO) -> None:
    model = normal_form(matrix, ranges=False)
    columns, free = model.columns, model.constraints.free
    constraints = model.constraints.take(np.flatnonzero(~free)) if free.any() else model.constraints
    sections = template("lp.j2").generate(
        name=model.name,
        maximize=model.objective.maximize,
        free_rows=np.count_nonzero(free),
        objective=_objective(model, constraints.rows),
        constraints=_constraints(model, constraints if len(constraints) else _placeholder(model)),
        bounds=_bounds(model),
        generals=_listed(model, columns.integer & ~columns.binary),
        binaries=_listed(model, columns.binary),
    )
    stream.writelines(text.encode() for text in sections)


def _objective(model: NormalForm, rows: Rows) -> Iterator[str]:
    in_rows = np.zeros(len(model.columns), np.bool_)
    in_rows[rows.columns] = True
    columns, costs = costs_naming_every_column(model.objective, in_rows)
    row = Rows(np.array([0, len(costs)]), columns, costs)
    yield from _sums(model, model.objective_name, row, model.pieces.words(""), model.pieces.words("\n"))


def _constraints(model: NormalForm, constraints: Constraints) -> Iterator[str]:
    senses = constraints.senses(model.pieces.words(" =", " >=", " <="))
    limits = model.pieces.numbers(constraints.limits, lambda limits: spaced(limits) + "\n")
    yield from _sums(model, constraints.names, constraints.rows, senses, limits)


def _placeholder(model: NormalForm) -> Constraints:
    """A row that always holds, since glpsol takes no file without one."""
    name = model.pieces.words(" no_rows", "").reshape(1, 2)
    empty = Rows(np.zeros(2, np.int64), np.zeros(0, np.int32), np.zeros(0))
    return Constraints(name, empty, np.array([-1.0]), np.array([np.inf]))


def _sums(model: NormalForm, names: Ids, rows: Rows, senses: Ids, limits: Ids) -> Iterator[str]:
    """Each row as records of four pieces: one for its name, one for each term, and one for its limit."""
    pieces, column_names = model.pieces, model.columns.names
    sizes = pieces.numbers(rows.values, lambda values: format_numbers(np.abs(values)))
    colon, zero = pieces.words(":", " 0")
    signs = pieces.words(*(wrap + sign for wrap in ("", "\n  ") for sign in (" +", " -", " + ", " - ")))
    starts = np.arange(0, 2 * len(rows) + 1, 2)
    starts += rows.starts

    def records(part: slice) -> Ids:
        count = part.stop - part.start
        first, last = np.searchsorted(starts, [part.start, part.stop - 1], side="right") - 1
        # Where the rows that reach into this block start and end, counted from the start of the block.
        edges = starts[first : last + 2] - part.start
        empty = np.diff(edges) == 2
        begun, ended = int(edges[0] < 0), len(empty) - int(edges[-1] > count)
        name_places, limit_places = edges[begun:-1], edges[1 : ended + 1] - 1
        is_term = np.ones(count, np.bool_)
        is_term[name_places] = is_term[limit_places] = False
        term_places = np.flatnonzero(is_term)

        entry = part.start - 2 * first - begun
        entries = slice(entry, entry + len(term_places))
        ranks = term_places - np.repeat(edges[:-1], np.diff(edges.clip(0, count))).take(term_places)
        wraps = ranks // _TERMS_PER_LINE * _TERMS_PER_LINE == ranks
        # A term reads ` + 2.5 x`, or just ` - x`.
        negative, shown = rows.values[entries] < 0, np.abs(rows.values[entries]) != 1
        sign = signs[0] + (negative + shown * np.uint8(2) + wraps * np.uint8(4))
        # A row with no terms is written as 0 times the first column.
        zeros, fillers = zero * empty[begun:], [piece * empty[:ended] for piece in column_names[0]]
        return _interleaved(
            count,
            (name_places, (names[first + begun : last + 1], colon, zeros)),
            (term_places, (sign, sizes[entries] * shown, column_names.take(rows.columns[entries], axis=0))),
            (limit_places, (*fillers, senses[first : first + ended], limits[first : first + ended])),
        )

    return pieces.blocks(int(starts[-1]), records)


def _interleaved(count: int, *kinds: tuple[Ints, Fields]) -> Ids:
    """The records of several kinds, each kind at its places."""
    # Four pieces move as one value, many times faster than as a row of an array.
    records = np.empty(count, "V16")
    for places, fields in kinds:
        records.put(places, side_by_side(len(places), fields).view("V16"))
    return records.view(np.uint32)


def _bounds(model: NormalForm) -> Iterator[str] | None:
    """Both sides are stated: readers guess differently at a side that is left out."""
    pieces, columns, stated = model.pieces, model.columns, model.columns.need_bounds
    if not stated.any():
        return None
    names = columns.names.compress(stated, axis=0)
    lower = pieces.numbers(columns.lower[stated], lambda lower: spaced(lower) + " <=")
    upper = pieces.numbers(
        columns.upper[stated], lambda upper: " <= " + format_numbers(upper).replace("inf", "+inf") + "\n"
    )
    return pieces.lines(len(names), lambda part: (lower[part], names[part], upper[part]))


def _listed(model: NormalForm, which: Flags) -> Iterator[str] | None:
    if not which.any():
        return None
    names, (newline,) = model.columns.names.compress(which, axis=0), model.pieces.words("\n")
    return model.pieces.lines(len(names), lambda part: (names[part], newline))
