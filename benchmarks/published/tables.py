"""What the papers' modules share: the long runs, Markdown tables and figures."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import polars as pl

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
PUBLISHED_COLOUR, OUR_COLOUR = "#d55e00", "#0072b2"


@dataclass(frozen=True)
class Run:
    """A run that is not `whole` reads the results of long solves. One that `saves` writes what it finds."""

    whole: bool = False
    saves: bool = False

    def long(self, name: str, solve: Callable[[], pl.DataFrame]) -> pl.DataFrame:
        """The table in that file of examples/, or the one that `solve` gives for it."""
        if not self.whole:
            return pl.read_csv(EXAMPLES / name)
        found = solve()
        if self.saves:
            found.write_csv(EXAMPLES / name)
        return found


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [f"| {' | '.join(map(str, cells))} |" for cells in (headings, *rows)]
    return "\n".join([lines[0], "|---" * len(headings) + "|", *lines[1:]])


def put_on_page(new: str) -> None:
    """In the place of the table of docs/papers.md that has the same headings."""
    page = ROOT / "docs" / "papers.md"
    before, headings, rest = page.read_text("utf-8").partition(new.partition("\n")[0])
    if not headings:
        raise SystemExit(f"{page} has no table with these headings; add one for it to replace")
    page.write_text(before + new + "\n\n" + rest.partition("\n\n")[2], "utf-8")


def listed(values: Iterable[float], digits: int) -> str:
    return ", ".join(f"{value + 0.0:.{digits}f}" for value in values)


@contextmanager
def figure(name: str, size: tuple[float, float]) -> Iterator[Figure]:
    """One that is saved in docs/images, with the same bytes for the same content."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    style = {
        "svg.fonttype": "none",
        "svg.hashsalt": name,
        "axes.spines.top": False,
        "axes.spines.right": False,
    }
    with rc_context(style):
        yield (drawn := Figure(figsize=size, layout="constrained"))
        drawn.savefig(ROOT / "docs" / "images" / name, metadata={"Date": None})
