"""Bulk text, put together from numbered pieces.

A file of millions of lines has few distinct names and numbers. Each is formatted once; a block of lines is
then an array of piece numbers, which Polars gathers and joins in one step.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import BinaryIO

import numpy as np
import numpy.typing as npt
import polars as pl

from rmsdsl.codegen.numbers import format_numbers
from rmsdsl.dsl.cells import Floats

# One text for each row: a piece number, or several side by side.
Ids = npt.NDArray[np.uint32]

BLANK = np.uint32(0)

# Small enough that a block stays in the cache and its memory is used again, rather than mapped afresh.
BLOCK_LINES = 16_384


class Pieces:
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
        distinct = np.sort(pl.Series(values).unique().to_numpy())
        ids = self.add(spell(distinct) if spell else " " + format_numbers(distinct))
        found = np.empty(len(values), np.uint32)
        for part in _parts(len(values)):
            found[part] = ids[np.searchsorted(distinct, values[part])]
        return found

    def blocks(self, count: int, fields: Callable[[slice], Iterable[Ids | np.uint32]]) -> Iterator[str]:
        """The text of `count` records, a block at a time. `fields` gives the fields of a run of them."""
        self._texts = texts = self._texts.rechunk()
        for part in _parts(count):
            ids = side_by_side(part.stop - part.start, fields(part))
            yield texts.gather(pl.Series(ids.ravel())).str.join("").item()


def side_by_side(count: int, fields: Iterable[Ids | np.uint32]) -> Ids:
    """`count` rows with the pieces of all fields. A single piece stands in every row."""
    columns = [column for field in fields for column in (field.T if field.ndim == 2 else [field])]
    table = np.empty((count, len(columns)), np.uint32)
    for place, column in enumerate(columns):
        table[:, place] = column
    return table


def write_all(texts: Iterable[str], stream: BinaryIO) -> None:
    """Another thread does the writing, which takes about as long as making the text."""
    with ThreadPoolExecutor(1) as writer:
        pending: deque[Future[int]] = deque()
        for text in texts:
            pending.append(writer.submit(stream.write, text.encode()))
            if len(pending) > 4:
                pending.popleft().result()
        for write in pending:
            write.result()


def _parts(count: int) -> Iterator[slice]:
    return (slice(start, min(start + BLOCK_LINES, count)) for start in range(0, count, BLOCK_LINES))
