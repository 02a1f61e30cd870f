"""The rows below a header: holds them to its width, and leaves out comments and totals."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from rmsdsl.dsl.cells import Flags, Floats, Ints
from rmsdsl.dsl.data.tabular.grid import Grid
from rmsdsl.dsl.diagnostics import Diagnostic, Span, error, plural

_TOTAL = re.compile(r"(?i)(?:grand |sub)?(?:totals?|totale|totaal|sum|summe|suma|somme|gesamt|σ):?")


def body_rows(grid: Grid, header: int, width: int, needed: int) -> Ints:
    """The rows with data. Each has at least the `needed` cells, and nothing beyond the header's `width`."""
    rows = grid.below(header)
    if grid.rectangular:
        return rows
    rows = _without_comments(grid, rows, width)
    lengths = grid.lengths[rows]
    for row in rows[lengths < needed][:1]:
        hint = "write a separator for each blank cell; remove the row if it is a note"
        raise error("E210", _lengths(grid, row, width), grid.at(row, grid.lengths[row]), hint)
    if (lengths > width).any() and (beyond := grid.first_filled(rows, width)):
        row = min(beyond.values())
        hint = "a cell that holds the separator, such as a number with a decimal comma, needs quotes"
        raise error("E210", _lengths(grid, row, width), grid.at(row, width), hint)
    return rows


def _without_comments(grid: Grid, rows: Ints, width: int) -> Ints:
    """A label such as `#1` or `#A` starts no comment."""
    assert grid.cells.texts is not None
    if not grid.cells.texts.str.starts_with("#").any():
        return rows
    firsts = grid.cells.texts.gather(grid.starts[rows]).fill_null("")
    is_alone = firsts.str.starts_with("#").to_numpy() & (grid.lengths[rows] == 1) & (width > 1)
    is_comment: Flags = is_alone | firsts.str.contains(r"^#+(?:$|\s+[^\s0-9])").to_numpy()
    return rows[~is_comment]


def _lengths(grid: Grid, row: int, width: int) -> str:
    return (
        f"this row has {plural(int(grid.lengths[row]), 'cell')}, but the table has {plural(width, 'column')}"
    )


def total_label(labels: Sequence[str]) -> int | None:
    """Which of a row's keys says that it holds totals."""
    return next((position for position, text in enumerate(labels) if _TOTAL.fullmatch(text)), None)


def adds_up(columns: Sequence[Floats]) -> bool:
    """Whether the last number of each column is the sum of the others. Blanks are NaN."""
    totals = [column for column in columns if len(column) > 2 and not np.isnan(column[-1])]
    with np.errstate(all="ignore"):
        return bool(totals) and all(np.isclose(np.nansum(c[:-1]), c[-1], rtol=1e-4, atol=0) for c in totals)


def totals_warning(text: str, line: str, left_out: bool, span: Span) -> Diagnostic:
    """`line` is "row" or "column"."""
    if left_out:
        return Diagnostic(
            "W221", f"the {line} `{text}` holds totals, and is not read", span, f"remove the {line}"
        )
    message = f"`{text}` is read as a member, since its {line} is not the sum of the others"
    return Diagnostic("W221", message, span, f"remove the {line} if it holds totals")
