"""The progress bar of a study."""

from __future__ import annotations

import time
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

_SECONDS_BETWEEN_LINES = 30


class Bar:
    """On standard error. A log file gets a line now and then in place of the bar."""

    def __init__(self, shown: bool) -> None:
        self._console = Console(stderr=True, quiet=not shown, highlight=False)
        columns = (BarColumn(), TaskProgressColumn(), TextColumn("{task.description}", markup=False))
        hidden = not (shown and self._console.is_terminal)
        self._progress = Progress(
            *columns, console=self._console, transient=True, disable=hidden, redirect_stdout=False
        )
        self._task = self._progress.add_task("", total=1)
        self._started = self._last_line = self._last_change = time.monotonic()
        self._share = self._resumed_share = 0.0
        self._solved = 0
        if not hidden:
            self._progress.start()

    def advance(self, share: float, solved: int) -> None:
        """`share` of the study is done. What was done before this run's first solve took no time."""
        if not solved:
            self._resumed_share = share
        if (share, solved) != (self._share, self._solved):
            self._share, self._solved, self._last_change = share, solved, time.monotonic()

    def show(self, waiting: bool) -> None:
        now = time.monotonic()
        text = f"{self._solved:,} solved in {_clock(now - self._started)}"
        if waiting:
            text += ", waiting for a worker to join the cluster"
        elif (gained := self._share - self._resumed_share) > 0:
            left = (self._last_change - self._started) * (1 - self._share) / gained
            text += f", about {_clock(max(left - (now - self._last_change), 0))} left"
        self._progress.update(self._task, completed=self._share, description=text)
        if self._progress.disable and now - self._last_line > _SECONDS_BETWEEN_LINES / (6 if waiting else 1):
            self._console.print(f"{self._share:.0%}: {text}", markup=False)
            self._last_line = now

    def close(self) -> None:
        if not self._progress.disable:
            self._progress.stop()


def _clock(seconds: float) -> str:
    return str(timedelta(seconds=round(seconds)))
