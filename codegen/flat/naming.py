"""Names of rows and columns, such as `v_make(bolt,3)`.

A name is two pieces, a head and a tail, so a million names of a product of sets take two thousand texts.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import reduce
from operator import add

import numpy as np
import polars as pl

from rmsdsl.codegen.flat.bulk_text import BLANK, BulkText, Ids
from rmsdsl.codegen.flat.labels import Labels, distinct_spellings
from rmsdsl.codegen.names import spelled_primes
from rmsdsl.dsl.cells import Keys
from rmsdsl.dsl.matrix import Block, D, Matrix

# CBC renames every column of an LP file that has a longer name.
MAX_NAME = 100


class Naming:
    """Every name starts with a blank. Its prefix keeps it from being read as a keyword or a number."""

    def __init__(self, matrix: Matrix, pieces: BulkText) -> None:
        self._pieces = pieces
        keys = [block.keys for blocks in (matrix.variables, matrix.constraints) for block in blocks]
        self._labels = Labels([column for key in keys for factor in key.factors for column in factor])

    def of_blocks(self, blocks: Sequence[Block[D]], prefix: str) -> Ids:
        names = np.empty((blocks[-1].stop if blocks else 0, 2), np.uint32)
        stems = _stems([block.declaration.name for block in blocks])
        filled = [(block, stem) for block, stem in zip(blocks, stems, strict=True) if len(block.keys)]
        halves = [self._heads_and_tails(block.keys, f" {prefix}_{stem}") for block, stem in filled]
        for (block, _), (heads, tails), longest in zip(filled, halves, _longest(halves), strict=True):
            if longest > 1 + MAX_NAME:
                heads, tails = _shortened(_product([heads, tails]), block.start), pl.Series([""])
            product = names[block.start : block.stop].reshape(len(heads), len(tails), 2)
            product[:, :, 0], product[:, :, 1] = self._pieces.add(heads)[:, None], self._pieces.add(tails)
        return names

    def of_words(self, *words: str) -> Ids:
        ids = self._pieces.words(*(f" {word[:MAX_NAME]}" for word in words))
        return np.column_stack([ids, np.full(len(ids), BLANK)])

    def _heads_and_tails(self, keys: Keys, stem: str) -> tuple[pl.Series, pl.Series]:
        factors = []
        for place, factor in enumerate(keys.factors, 1):
            marks = [","] * (len(factor) - 1) + [")" if place == len(keys.factors) else ","]
            labels = (self._labels.of(column, mark) for column, mark in zip(factor, marks, strict=True))
            factors.append(reduce(add, labels))
        sizes = [len(factor) for factor in factors]
        split = min(range(len(sizes) + 1), key=lambda k: math.prod(sizes[:k]) + math.prod(sizes[k:]))
        heads = _product([pl.Series([stem + "(" if factors else stem]), *factors[:split]])
        return heads, _product(factors[split:] or [pl.Series([""])])


def _stems(names: list[str]) -> list[str]:
    """Names that are ASCII already keep their spelling: beside `sigma`, `σ` is `sigma.2`."""
    order = sorted(range(len(names)), key=lambda k: not (names[k].isascii() and names[k].isidentifier()))
    stems = dict(
        zip(order, distinct_spellings((spelled_primes(names[k]) for k in order), (), ".{}"), strict=True)
    )
    return [stems[k] for k in range(len(names))]


def _product(factors: list[pl.Series]) -> pl.Series:
    texts, *others = factors
    for factor in others:
        if min(len(texts), len(factor)) > 1:
            left, right = np.divmod(np.arange(len(texts) * len(factor), dtype=np.uint32), len(factor))
            texts, factor = texts[left], factor[right]
        texts = texts + factor
    return texts


def _longest(halves: list[tuple[pl.Series, pl.Series]]) -> list[int]:
    """The longest name of each block. One query measures all, as a query costs more than its texts."""
    if not halves:
        return []
    runs = [run for pair in halves for run in pair]
    starts = np.cumsum([0, *map(len, runs[:-1])])
    longest = np.maximum.reduceat(pl.concat(runs).str.len_bytes().to_numpy(), starts)
    return list(longest[::2] + longest[1::2])


def _shortened(names: pl.Series, start: int) -> pl.Series:
    """A name that is too long ends in `..` and its number in the file, as no other name does."""
    numbers = ".." + pl.int_range(start + 1, start + 1 + len(names), eager=True).cast(pl.String)
    cut = names.str.head(1 + MAX_NAME - len(numbers[-1])) + numbers
    return cut.zip_with(names.str.len_bytes() > 1 + MAX_NAME, names)
