"""Numbers as text that reads back as the same double."""

import numpy as np
import polars as pl

from rmsdsl.dsl.cells import Floats, all_whole


def format_numbers(numbers: Floats) -> pl.Series:
    """The shortest exact text of each: `3`, `0.1`, `1e-7`, `1e+30`, `inf`, `-inf`. Zero has no sign."""
    if all_whole(numbers):
        return pl.Series(numbers.astype(np.int64)).cast(pl.String)
    return pl.Series(numbers + 0.0).cast(pl.String).str.strip_suffix(".0")
