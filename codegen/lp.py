"""CPLEX LP. The template lays out the sections; each function here gives the lines of one."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import BinaryIO

import numpy as np
import polars as pl

from rmsdsl.codegen.flat.pieces import BLANK, Ids, side_by_side, write_all
from rmsdsl.codegen.flat.portable import Constraints, Portable, costs_naming_every_column, portable
from rmsdsl.codegen.numbers import format_numbers
from rmsdsl.codegen.templating import template
from rmsdsl.dsl.cells import Flags, Floats
from rmsdsl.dsl.matrix import Matrix, Rows

# A row's name counts as a term. Even the longest terms keep a line within CPLEX's 510 characters.
_TERMS_PER_LINE = 3


def write_lp(matrix: Matrix, stream: BinaryIO) -> None:
    model = portable(matrix, ranges=False)
    columns, free = model.columns, model.constraints.free
    constraints = model.constraints.take(np.flatnonzero(~free)) if free.any() else model.constraints
    sections = template("lp.j2").generate(
        name=model.name,
        maximize=model.goal.maximize,
        free_rows=np.count_nonzero(free),
        objective=_objective(model, constraints.rows),
        constraints=_constraints(model, constraints if len(constraints) else _placeholder(model)),
        bounds=_bounds(model),
        generals=_listed(model, columns.integer & ~columns.binary),
        binaries=_listed(model, columns.binary),
    )
    write_all(sections, stream)


def _objective(model: Portable, rows: Rows) -> Iterator[str]:
    columns, costs = costs_naming_every_column(model, rows)
    row = Rows(np.array([0, len(costs)]), columns, costs)
    yield from _sums(model, model.goal_name, row, model.pieces.words("", "\n").reshape(1, 2))


def _constraints(model: Portable, constraints: Constraints) -> Iterator[str]:
    senses = constraints.senses(model.pieces.words(" =", " >=", " <="))
    limits = model.pieces.numbers(constraints.limits, lambda limits: " " + format_numbers(limits) + "\n")
    yield from _sums(model, constraints.names, constraints.rows, np.column_stack([senses, limits]))


def _placeholder(model: Portable) -> Constraints:
    """A row that always holds, since glpsol takes no file without one."""
    name = model.pieces.words(" no_rows", "").reshape(1, 2)
    empty = Rows(np.zeros(2, np.int64), np.zeros(0, np.int32), np.zeros(0))
    return Constraints(name, empty, np.array([-1.0]), np.array([np.inf]))


def _sums(model: Portable, names: Ids, rows: Rows, endings: Ids) -> Iterator[str]:
    """Each row as records of four pieces: one for its name, one for each term, and one for its ending."""
    pieces, column_names = model.pieces, model.columns.names
    coefficients = pieces.numbers(rows.values, _signed)
    colon, zero, wrap = pieces.words(":", " 0", "\n  ")
    places = rows.starts + 2 * np.arange(len(rows) + 1)

    def fields(part: slice) -> list[Ids]:
        first, last = np.searchsorted(places, [part.start, part.stop - 1], side="right") - 1
        spans = np.diff(places[first : last + 2].clip(part.start, part.stop))
        records, row = np.arange(part.start, part.stop), np.repeat(np.arange(first, last + 1), spans)
        rank = records - places.take(row)
        is_name, is_ending = rank == 0, records + 1 == places.take(row + 1)
        is_term = ~(is_name | is_ending)

        entries = (records - 2 * row - 1).compress(is_term)
        breaks = np.where(rank.compress(is_term) % _TERMS_PER_LINE, BLANK, wrap)
        terms = breaks, coefficients.take(entries), column_names.take(rows.columns.take(entries), axis=0)
        # A row with no terms is written as 0 times the first column.
        named, ended = row.compress(is_name), row.compress(is_ending)
        zeros = np.where(rows.starts[named] == rows.starts[named + 1], zero, BLANK)
        fillers = np.where((rank.compress(is_ending) == 1)[:, None], column_names[0], BLANK)
        return [
            _interleaved(
                (is_term, terms),
                (is_name, (names.take(named, axis=0), colon, zeros)),
                (is_ending, (fillers, endings.take(ended, axis=0))),
            )
        ]

    return pieces.blocks(int(places[-1]), fields)


def _interleaved(*kinds: tuple[Flags, Iterable[Ids | np.uint32]]) -> Ids:
    """The records of several kinds, each at the places flagged for it."""
    # Four pieces move as one value, many times faster than as a row of an array.
    records = np.empty(len(kinds[0][0]), "V16")
    for flags, fields in kinds:
        places = np.flatnonzero(flags)
        records.put(places, side_by_side(len(places), fields).view("V16"))
    return records.view(np.uint32).reshape(-1, 4)


def _signed(coefficients: Floats) -> pl.Series:
    """` + 2.5`, or just ` -` for -1."""
    sizes = np.abs(coefficients)
    signs = pl.Series([" +", " -"]).gather((coefficients < 0).astype(np.uint32))
    return signs.zip_with(pl.Series(sizes == 1), signs + (" " + format_numbers(sizes)))


def _bounds(model: Portable) -> Iterator[str] | None:
    """Both sides are stated: readers guess differently at a side that is left out."""
    pieces, columns, stated = model.pieces, model.columns, model.columns.need_bounds
    if not stated.any():
        return None
    names = columns.names.compress(stated, axis=0)
    lower = pieces.numbers(columns.lower[stated], lambda lower: " " + format_numbers(lower) + " <=")
    upper = pieces.numbers(
        columns.upper[stated], lambda upper: " <= " + format_numbers(upper).replace("inf", "+inf") + "\n"
    )
    return pieces.blocks(len(names), lambda part: (lower[part], names[part], upper[part]))


def _listed(model: Portable, which: Flags) -> Iterator[str] | None:
    if not which.any():
        return None
    names, (newline,) = model.columns.names.compress(which, axis=0), model.pieces.words("\n")
    return model.pieces.blocks(len(names), lambda part: (names[part], newline))
