"""Bulk text, put together from numbered pieces.

A file of millions of lines has few distinct names and numbers. Each is formatted once; a block of lines is
then an array of piece numbers, which Polars gathers and joins.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

import numpy as np
import numpy.typing as npt
import polars as pl

from rmsdsl.codegen.numbers import format_numbers
from rmsdsl.dsl.cells import Floats, Ints, run_starts

T = TypeVar("T")

# One text for each record: a piece number, or several side by side.
Ids = npt.NDArray[np.uint32]
Fields = Iterable[Ids | np.uint32]

BLANK = np.uint32(0)

# Small enough that a block's memory is used again, which is far cheaper than mapping it afresh.
BLOCK_RECORDS = 65_536
_THREADS = 2
_SAMPLE = 4096
_FEW_VALUES = 4


class BulkText:
    def __init__(self) -> None:
        self._texts = pl.Series([""])

    def add(self, texts: pl.Series) -> Ids:
        start = len(self._texts)
        self._texts.append(texts)
        return np.arange(start, len(self._texts), dtype=np.uint32)

    def words(self, *words: str) -> Ids:
        return self.add(pl.Series(words, dtype=pl.String))

    def numbers(self, values: Floats, spell: Callable[[Floats], pl.Series] | None = None) -> Ids:
        """The piece for each value: by default a blank and the number."""
        if not (count := len(values)):
            return np.zeros(0, np.uint32)
        spell = spell or spaced
        sample = values[:: count // _SAMPLE + 1]
        distinct = _distinct(sample)
        if len(distinct) >= 0.9 * len(sample):
            # Where values seldom repeat, formatting them all is quicker than looking each one up.
            return np.concatenate([*map(self.add, _by_block(lambda part: spell(values[part]), count))])
        if len(distinct) <= _FEW_VALUES and (found := self._few_numbers(values, distinct, spell)) is not None:
            return found
        distinct = _distinct(np.concatenate([*_by_block(lambda part: _distinct(values[part]), count)]))
        ids = self.add(spell(distinct))
        return np.concatenate([*_by_block(lambda part: ids.take(_ranks(values[part], distinct)), count)])

    def _few_numbers(
        self, values: Floats, rising: Floats, spell: Callable[[Floats], pl.Series]
    ) -> Ids | None:
        """The coefficients of many a model are all 1 or -1. None if `rising` lacks one of the values."""
        found = np.empty(len(values), np.uint32)
        for part in _parts(len(values)):
            ranks = sum((values[part] >= value).view(np.uint8) for value in rising[1:]) + np.zeros(
                1, np.uint8
            )
            if (rising.take(ranks) != values[part]).any():
                return None
            found[part] = ranks
        found += self.add(spell(rising))[0]
        return found

    def lines(self, count: int, fields: Callable[[slice], Fields]) -> Iterator[str]:
        """As `blocks`, where `fields` gives the records a field at a time."""
        return self.blocks(count, lambda part: side_by_side(part.stop - part.start, fields(part)))

    def blocks(self, count: int, records: Callable[[slice], Ids]) -> Iterator[str]:
        """The text of `count` records, a block at a time. `records` gives the pieces of a run of them."""
        self._texts = texts = self._texts.rechunk()

        def block(part: slice) -> str:
            return str(texts[pl.Series(records(part).ravel())].str.join("").item())

        return _by_block(block, count)


def spaced(numbers: Floats) -> pl.Series:
    return pl.Series([" "]) + format_numbers(numbers)


def side_by_side(count: int, fields: Fields) -> Ids:
    """`count` records with the pieces of all fields. A single piece stands in every record."""
    columns = [column for field in fields for column in np.atleast_2d(field.T)]
    table = np.empty((count, len(columns)), np.uint32)
    for place, column in enumerate(columns):
        table[:, place] = column
    return table


def _distinct(values: Floats) -> Floats:
    """`np.unique`, without its import of `numpy.ma`, which takes longer than writing a small model."""
    rising = np.sort(values)
    return np.concatenate([rising[:1], rising[1:][rising[1:] != rising[:-1]]])


def _ranks(values: Floats, rising: Floats) -> Ints:
    """Coefficients often come in runs, and each run is looked up once."""
    firsts = run_starts(values)
    return np.repeat(np.searchsorted(rising, values.take(firsts)), np.diff(firsts, append=len(values)))


def _by_block(work: Callable[[slice], T], count: int) -> Iterator[T]:
    return _ahead(work, _parts(count)) if count > BLOCK_RECORDS else map(work, _parts(count))


def _parts(count: int) -> Iterator[slice]:
    return (slice(start, min(start + BLOCK_RECORDS, count)) for start in range(0, count, BLOCK_RECORDS))


def _ahead(work: Callable[[slice], T], parts: Iterable[slice]) -> Iterator[T]:
    """As `map`, but threads keep a few parts ahead of the caller, which meanwhile writes the file."""
    with ThreadPoolExecutor(_THREADS) as pool:
        pending: deque[Future[T]] = deque()
        for part in parts:
            pending.append(pool.submit(work, part))
            if len(pending) > _THREADS:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
