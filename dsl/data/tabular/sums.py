"""The arithmetic of totals: which lines of numbers are the sum or the mean of other lines. Blanks are NaN."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from rmsdsl.dsl.cells import Flags, Floats, Ints

# Subtotals that one total may pass over.
_MOST_SUBTOTALS = 30
_MOST_LINES_WITH_SUBTOTALS = 5_000
# A match in the middle of a table counts if chance gives it once in this many tables at most.
_RARE = 50
_MOST_DECIMALS = 6


def labelled_matches(numbers: Floats, groups: Ints, is_labelled: Flags) -> tuple[Floats, Floats]:
    """For each labelled line, the share of its numbers that are sums, and that are means, of plain lines.

    These are all lines of its group, or those from it up or down to another labelled line.
    """
    order = np.argsort(groups, kind="stable")
    groups, numbers, is_labelled = groups[order], numbers[order], is_labelled[order]
    at = np.flatnonzero(is_labelled)
    own, is_plain = numbers[at], ~is_labelled[:, None]
    layers = (np.nan_to_num(numbers) * is_plain, ~np.isnan(numbers) & is_plain, is_plain)
    running = [np.cumsum(np.pad(layer, ((1, 0), (0, 0))), axis=0, dtype=np.float64) for layer in layers]
    low, high = np.searchsorted(groups, groups[at]), np.searchsorted(groups, groups[at], "right")
    unit, sums, means = _last_place(own), np.zeros(len(at)), np.zeros(len(at))
    # A zero is the sum of many things, and so counts only where there is nothing else.
    counts = ~np.isnan(own) & ((own != 0) | ~np.nan_to_num(own).any(axis=1, keepdims=True))
    for start, end in _stretches(at, low, high):
        total, filled, lines = (layer[end] - layer[start] for layer in running)
        is_whole = ((start == low) & (end == high))[:, None]
        # The lines may be shown rounded, and their total be that of the exact values.
        slack = np.maximum(np.minimum(unit * np.sqrt(filled) / 2, abs(own) / 100), abs(own) * 1e-4)
        # Beside subtotals that have no such label, everything is counted twice.
        is_sum = (abs(own - total) <= slack) | (is_whole & (filled > 3) & (abs(own - total / 2) <= slack))
        is_sum &= filled >= (1 if len(at) > 1 else 2 - is_whole)
        is_mean = np.minimum(abs(own - total / filled), abs(own - total / lines)) <= unit * 0.5001
        for best, found in ((sums, is_sum), (means, is_mean & (filled > 1))):
            np.maximum(best, (found & counts).sum(axis=1) / np.maximum(counts.sum(axis=1), 1), out=best)
    back = np.argsort(order[at])
    return sums[back], means[back]


def _stretches(at: Ints, low: Ints, high: Ints) -> Iterator[tuple[Ints, Ints]]:
    yield from ((low, high), (low, at), (at, high))
    for lag in range(1, min(len(at), _MOST_SUBTOTALS)):
        yield np.maximum(low, np.concatenate([low[:lag], at[:-lag]])), at
        yield at, np.minimum(high, np.concatenate([at[lag:], high[-lag:]]))


def is_statistic(line: Floats, others: Floats) -> bool:
    """Whether each number is an extreme, the median, the count or the deviation of its column."""
    for value, unit, column in zip(line, _last_place(line), others.T, strict=True):
        column = column[~np.isnan(column)]
        if len(column) > 1 and not math.isnan(value):
            figures = column.min(), column.max(), np.median(column), len(column), column.std(ddof=1)
            if all(abs(value - figure) > unit / 2 for figure in (*figures, column.std())):
                return False
    return True


def unlabelled_matches(numbers: Floats) -> dict[int, str]:
    """The lines that are the "sum" or the "mean" of others in every column."""
    # There are many lines and few columns, so NumPy is far quicker with each column in one piece.
    count, numbers = len(numbers), np.asfortranarray(numbers)
    found = _of_all_others(numbers)
    for pair in ((0, 1), (count - 2, count - 1)) if count > 3 else ():
        # A total and a mean that stand together are each the sum or mean of the rest.
        rest = numbers[:-2] if pair[0] else numbers[2:]
        if np.nanmax(abs(numbers[pair, :]), initial=0) >= abs(np.nansum(rest, axis=0)).max() * 0.99:
            kinds = [_of_all_others(np.vstack([rest, numbers[line]])).get(count - 2) for line in pair]
            if set(kinds) == {"sum", "mean"}:
                return dict(zip(pair, map(str, kinds), strict=True))
    if "sum" not in found.values() and 3 < count <= _MOST_LINES_WITH_SUBTOTALS:
        values = np.nan_to_num(numbers)
        lines = _subtotals(values) or [count - 1 - line for line in _subtotals(values[::-1])]
        found = dict.fromkeys(lines, "sum") or found
    return found


def _of_all_others(numbers: Floats) -> dict[int, str]:
    values, has = np.nan_to_num(numbers), ~np.isnan(numbers)
    rest = values.sum(axis=0) - values
    means = rest / np.maximum(has.sum(axis=0) - has, 1)
    is_used, nonzeros = values.any(axis=1), (values != 0).sum(axis=0)
    found: dict[int, str] = {}
    for kind, wanted in (("sum", rest), ("mean", means)):
        gaps = abs(values - wanted) - 1e-9 * abs(values)
        near = np.flatnonzero(is_used & (gaps <= 0.051).all(axis=1)).tolist()
        for line in near[-1:] + near[:1]:
            unit = _last_place(values[line])
            rounding = np.where(unit < 1, np.minimum(unit * 0.5001, abs(values[line]) / 100), 0)
            if not found and (gaps[line] <= rounding).all():
                is_exact = bool((gaps[line] <= 0).all())
                if nonzeros.max() > 2 if kind == "sum" else _is_telling_mean(numbers, line, is_exact):
                    found[line] = kind
    return found


def _is_telling_mean(numbers: Floats, line: int, is_exact: bool) -> bool:
    """Any of 5, 5 and 5 is their mean, and so is the middle of a ramp; one of many is often near it."""
    spread = np.nan_to_num(np.fmax.reduce(numbers) - np.fmin.reduce(numbers))
    is_ramp = len(numbers) > 3 and np.allclose(np.diff(numbers, 2, axis=0), 0)
    if not spread.any() or is_ramp or (numbers == numbers[line]).all(axis=1).sum() > 2:
        return False
    # Of three numbers in even steps, which are common, the middle one is always the mean.
    return (is_exact and numbers.size > 3) or line in (0, len(numbers) - 1) or _is_rare(spread, numbers)


def _subtotals(values: Floats) -> list[int]:
    """Lines that close a run with its sum: if the runs make up the table, or chance hardly gives them."""
    found: list[int] = []
    start, running, runs = 0, 0.0, 0
    for line, total in enumerate(values.sum(axis=1).tolist()):
        is_near = total and line - start > (not found) and math.isclose(total, running)
        if is_near and np.allclose(values[line], values[start:line].sum(axis=0), atol=0):
            runs += values[start:line].any(axis=1).sum() > 1
            found, start, running = [*found, line], line + 1, 0.0
        else:
            running += total
    if runs > 1 and start == len(values) - 1 and np.allclose(values[-1], values[found].sum(axis=0), atol=0):
        return [*found, start]
    is_tiled = runs > 1 and start == len(values)
    return found if is_tiled or (runs and _is_rare(abs(values[found[0]]), values)) else []


def _is_rare(spread: Floats, numbers: Floats) -> bool:
    """Whether so many values lie within `spread` that no line is likely to hit the right one by chance."""
    scaled = np.round(np.clip(np.nan_to_num(numbers), -1e12, 1e12) * 10**_MOST_DECIMALS).astype(np.int64)
    steps = np.maximum(np.gcd.reduce(scaled), 1) / 10**_MOST_DECIMALS
    return bool(np.log(np.maximum(spread / steps, 1)).sum() >= math.log(_RARE * (len(numbers) - 2)))


def _last_place(numbers: Floats) -> Floats:
    """The unit of each number's last digit: 0.01 for 6.33."""
    unit = np.full(numbers.shape, 10.0**-_MOST_DECIMALS)
    for digits in reversed(range(_MOST_DECIMALS)):
        unit[np.round(numbers, digits) == numbers] = 10.0**-digits
    return unit
