"""One line on a terminal that tells how a solve is going."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.live import Live
from rich.spinner import Spinner
from rich.text import Text

from rmsdsl.dsl import ir
from rmsdsl.dsl.diagnostics import plural
from rmsdsl.solvers import Standing, relative_gap


class ProgressLine:
    """Its methods only take note, as the solver calls them often; rich draws from a thread of its own."""

    def __init__(self) -> None:
        self._began = time.monotonic()
        self._spinner = Spinner("line")
        self._state: str | Standing = "reading the model"

    def grounding(self, declaration: ir.Declaration, done: int, total: int) -> None:
        self._state = f"building the matrix, statement {done + 1} of {total}"

    def watch(self, state: str | Standing) -> None:
        self._state = state

    def __rich__(self) -> Spinner:
        state = self._state if isinstance(self._state, str) else _words(self._state)
        line = f"{time.monotonic() - self._began:.0f} s  {state}"
        self._spinner.update(text=Text(line, no_wrap=True, overflow="ellipsis"))
        return self._spinner


@contextmanager
def progress_line() -> Iterator[ProgressLine]:
    """The line stands on standard error while the block runs."""
    line = ProgressLine()
    with Live(
        line, console=Console(stderr=True), transient=True, redirect_stdout=False, redirect_stderr=False
    ):
        yield line


def _words(standing: Standing) -> str:
    gap = relative_gap(standing.objective, standing.bound)
    parts = (
        "solving" if standing.objective is None else f"best {standing.objective:.7g}",
        "" if standing.bound is None else f"bound {standing.bound:.7g}",
        "" if gap is None else f"gap {gap:.2%}",
        plural(standing.nodes, "node") if standing.nodes else "",
        "" if standing.objective is None else "(Ctrl-C keeps it)",
    )
    return "  ".join(filter(None, parts))
