"""Members of sets as they stand in the names of rows and columns."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
import polars as pl

from rmsdsl.codegen.names import ascii_name
from rmsdsl.codegen.numbers import format_numbers
from rmsdsl.dsl.cells import Cells, Floats, all_whole


class Labels:
    """Spells a text the same way in every name, and no two members of one column alike."""

    def __init__(self, columns: Sequence[Cells]) -> None:
        none = pl.Series(dtype=pl.String)
        with_texts = [(column.texts, column.numbers) for column in columns if column.texts is not None]
        texts = pl.concat([none, *(texts for texts, _ in with_texts)]).drop_nulls()
        # Only a number in the same column as a text can be confused with it.
        beside = [numbers[~np.isnan(numbers)] for _, numbers in with_texts if np.isnan(numbers).any()]
        numerals = _numerals(np.concatenate([np.zeros(0), *beside]))
        plain = texts.str.contains(r"^[A-Za-z0-9_.]+$") & ~texts.is_in(numerals.implode())
        self._respelled: dict[str, str] = {}
        if not plain.all():
            others = texts.filter(~plain).unique(maintain_order=True).to_list()
            taken = pl.concat([texts.filter(plain), numerals]).unique().to_list()
            self._respelled = dict(zip(others, distinct_spellings(others, taken), strict=True))

    def of(self, column: Cells, mark: str) -> pl.Series:
        """Each member, followed by the `mark`."""
        if column.texts is None:
            return _marked_numerals(column.numbers, mark)
        texts = column.texts.replace(self._respelled) if self._respelled else column.texts
        if texts.has_nulls():
            texts = texts.zip_with(texts.is_not_null(), _numerals(np.nan_to_num(column.numbers)))
        return texts + mark


def distinct_spellings(texts: Iterable[str], taken: Iterable[str], mark: str = "({})") -> list[str]:
    """Each text in ASCII. A spelling's second use is marked 2, and so on; `taken` have had their first."""
    uses = Counter(taken)
    spellings = []
    for text in texts:
        spelling = ".".join(map(ascii_name, text.split("."))) or "_"
        uses[spelling] += 1
        spellings.append(spelling if uses[spelling] == 1 else spelling + mark.format(uses[spelling]))
    return spellings


def _marked_numerals(numbers: Floats, mark: str) -> pl.Series:
    """A column of a set of tuples has each member many times, and those of a short range are spelled once."""
    least, most = numbers.min(), numbers.max()
    if most < least + len(numbers) / 2 and all_whole(numbers):
        return (_numerals(np.arange(least, most + 1)) + mark)[pl.Series((numbers - least).astype(np.uint32))]
    return _numerals(numbers) + mark


def _numerals(numbers: Floats) -> pl.Series:
    """LP names can hold no sign: -1 is `m1`."""
    texts = format_numbers(numbers)
    if ((numbers == 0) | ((numbers >= 1) & (numbers < 1e15))).all():
        return texts
    return texts.str.replace_many({"-": "m", "+": ""})
