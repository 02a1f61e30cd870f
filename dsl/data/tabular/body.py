"""The rows below a header: holds them to its width, and leaves out comments and totals."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from rmsdsl.dsl.cells import Floats, Ints
from rmsdsl.dsl.data.tabular.grid import Grid
from rmsdsl.dsl.data.tabular.spelling import looks_numeric
from rmsdsl.dsl.diagnostics import Diagnostic, Span, error, plural

_TOTAL = re.compile(r"(?i)(?:grand |sub)?(?:totals?|totale|totaal|sum|summe|suma|somme|gesamt|σ):?")


def body_rows(grid: Grid, header: int, width: int, needed: int) -> Ints:
    """The rows with data. Each has at least the `needed` cells, and nothing beyond the header's `width`."""
    rows = grid.below(header)
    if grid.rectangular:
        return rows
    assert grid.cells.texts is not None
    firsts = grid.cells.texts.gather(grid.starts[rows]).str.starts_with("#")
    if firsts.any():
        marked = rows[firsts.fill_null(False).to_numpy()].tolist()
        rows = np.setdiff1d(rows, [row for row in marked if _is_comment(grid, row, width)])
    lengths = grid.lengths[rows]
    for row in rows[lengths < needed][:1]:
        hint = "write a separator for each blank cell; remove the row if it is a note"
        raise error("E210", _lengths(grid, row, width), grid.at(row, grid.lengths[row]), hint)
    longer = rows[lengths > width]
    within = sum(grid.has(longer, column).astype(np.int64) for column in range(width)) if len(longer) else 0
    for row in longer[grid.counts[longer] > within][:1]:
        hint = "a cell that holds the separator, such as a number with a decimal comma, needs quotes"
        raise error("E210", _lengths(grid, row, width), grid.at(row, width), hint)
    return rows


def _is_comment(grid: Grid, row: int, width: int) -> bool:
    """A label such as `#1` is no comment, and neither is a full row with numbers."""
    cells = [grid.text(row, column) for column in range(min(int(grid.lengths[row]), width))]
    if len(cells) < width:
        return True
    return cells[0].startswith("# ") and not any(map(looks_numeric, [cells[0][2:], *cells[1:]]))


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
