"""Whether MPS and LP files hold the same model, whatever their names and order.

`python fingerprint.py FILE...` prints as JSON the first file's non-zeros, and which files agree with it.
Allowed to differ: the side on which a row is written, constants carried by a fixed column, rows without
entries that hold anyway, columns that nothing uses, and numbers by one part in ten million.
"""

import json
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from multiprocessing import get_context

import highspy
import numpy as np
import numpy.typing as npt

Floats = npt.NDArray[np.float64]
Ints = npt.NDArray[np.signedinteger]
Codes = npt.NDArray[np.uint64]

# glpsol writes as few as eight digits.
_TOLERANCE = 1e-7


@dataclass(frozen=True)
class Content:
    """A minimisation with rows `<=` only: each finite side of a row of the file is one of `limits`."""

    nonzeros: int
    rows: Ints
    columns: Ints
    values: Floats
    limits: Floats
    # Cost, lower and upper bound, and integrality, of each column.
    traits: Floats
    constant: Floats


def read(path: str) -> Content:
    highs = highspy.Highs()
    highs.silent()
    if highs.readModel(path) == highspy.HighsStatus.kError:
        raise ValueError(f"HiGHS cannot read {path}")
    lp = highs.getLp()
    _, starts, rows, values = highs.getColsEntries(lp.num_col_, np.arange(lp.num_col_, dtype=np.int32))
    columns = np.repeat(np.arange(lp.num_col_), np.diff(starts, append=len(rows)))
    costs, lower, upper = lp.sense_.value * np.array(lp.col_cost_), np.array(lp.col_lower_), lp.col_upper_
    traits = np.array([costs, lower, upper, list(map(int, lp.integrality_)) or np.zeros(lp.num_col_)])

    fixed = lower == upper
    levels = np.where(fixed, lower, 0)
    moved = np.bincount(rows, values * levels[columns], lp.num_row_)
    limits = np.concatenate([lp.row_upper_ - moved, moved - lp.row_lower_])
    rows, columns, values = (array[~fixed[columns]] for array in (rows, columns, values))
    nonzeros = len(values)

    rows, columns, values = (
        np.append(rows, rows + lp.num_row_),
        np.tile(columns, 2),
        np.append(values, -values),
    )
    rows, columns, values = (array[np.isfinite(limits)[rows]] for array in (rows, columns, values))
    binding = (np.bincount(rows, minlength=len(limits)) > 0) | (limits < 0)
    used = ~fixed & ((np.bincount(columns, minlength=lp.num_col_) > 0) | (costs != 0))
    constant = np.array([lp.sense_.value * lp.offset_ + costs @ levels])
    rows, columns = (np.cumsum(binding) - 1)[rows], (np.cumsum(used) - 1)[columns]
    return Content(nonzeros, rows, columns, values, limits[binding], traits[:, used], constant)


def bands(content: Content) -> Floats:
    """The ends of the narrow intervals in which the sizes of the model's numbers lie."""
    numbers = np.concatenate([content.values, content.limits, content.traits.ravel(), content.constant])
    sizes = np.unique(np.abs(numbers[np.isfinite(numbers)]))
    low, high = sizes * (1 - _TOLERANCE), np.nextafter(sizes * (1 + _TOLERANCE), np.inf)
    apart = low[1:] > high[:-1]
    ends = np.column_stack([low[np.append(True, apart)], high[np.append(apart, True)]])
    return np.append(ends, np.inf)


def fingerprint(content: Content, ends: Floats) -> int:
    """Colour refinement: a row's code sums those of its columns, a column's those of its rows, twice over."""

    def code(numbers: Floats) -> Codes:
        return _mixed((2 * np.searchsorted(ends, np.abs(numbers), "right") + (numbers < 0)).astype(np.uint64))

    entries, rows = code(content.values), code(content.limits)
    columns = np.zeros(content.traits.shape[1], np.uint64)
    for trait in content.traits:
        columns = _mixed(columns + code(trait))
    for _ in range(2):
        np.add.at(rows, content.rows, _mixed(columns[content.columns] + entries))
        rows = _mixed(rows)
        np.add.at(columns, content.columns, _mixed(rows[content.rows] + entries))
        columns = _mixed(columns)
    return int(np.concatenate([rows, columns, code(content.constant)]).sum())


def _fingerprint_of_file(ends: Floats, path: str) -> int:
    return fingerprint(read(path), ends)


def _mixed(codes: Codes) -> Codes:
    """The finaliser of SplitMix64."""
    codes = codes + np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        codes ^= codes >> np.uint64(shift)
        codes *= np.uint64(factor)
    return codes ^ (codes >> np.uint64(31))


def main(first: str, *others: str) -> None:
    content = read(first)
    ends = bands(content)
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        found = pool.map(partial(_fingerprint_of_file, ends), others)
        expected = fingerprint(content, ends)
        print(
            json.dumps({"nonzeros": content.nonzeros, "same": [True, *(each == expected for each in found)]})
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
