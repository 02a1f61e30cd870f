"""What a front and a sweep share: their plot and their report."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from rmsdsl.dsl import ir
from rmsdsl.dsl.files import write_bytes
from rmsdsl.pictures import FORMATS, chart, svg_element
from rmsdsl.problem import Problem

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def format_of(path: Path) -> str:
    if (kind := path.suffix.lower().removeprefix(".")) not in FORMATS:
        raise ValueError("a plot is written as .png, .svg or .pdf")
    return kind


class Study(ABC):
    _problem: Problem

    @property
    def _definition(self) -> ir.Model:
        return self._problem.definition

    @abstractmethod
    def _draw(self, axes: Axes) -> None: ...

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Draw the plot as `.png`, `.svg` or `.pdf`, as the suffix says."""
        write_bytes(Path(path), chart(self._draw, format_of(Path(path))))

    def to_svg(self) -> str:
        """The plot as an `<svg>` element."""
        return svg_element(chart(self._draw, "svg"))

    def report(self, path: str | os.PathLike[str], expressions: Sequence[str] | None = None) -> None:
        """Write one self-contained `.html` page. The table has these `expressions`, or all scalars."""
        from rmsdsl.reports import write_report

        write_report(self, Path(path), expressions)

    def _repr_html_(self) -> str:
        from rmsdsl.reports import notebook_html

        return notebook_html(self)
