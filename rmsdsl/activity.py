"""A line on the terminal that says what a long command is doing. A short one shows nothing."""

from __future__ import annotations

import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

_DELAY = 0.5
_REFRESH = 0.1
_BAR_WIDTH = 20


@dataclass
class Activity:
    """Changing it only takes note; the line is drawn from a thread of its own."""

    label: str
    bar: str = ""

    def step(self, label: str, share: float) -> None:
        self.label, self.bar = label, f"[{'#' * round(share * _BAR_WIDTH):-<{_BAR_WIDTH}}]"


# The activities under way, the innermost last. The Python API and a study's workers keep no list.
_under_way: ContextVar[list[Activity] | None] = ContextVar("under_way", default=None)


@contextmanager
def activity(label: str) -> Iterator[Activity]:
    under_way = _under_way.get() or []
    under_way.append(Activity(label))
    try:
        yield under_way[-1]
    finally:
        under_way.pop()


@contextmanager
def showing_activity() -> Iterator[None]:
    """Show the activities of the block on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield
        return
    under_way, ended = [Activity("working")], threading.Event()
    token = _under_way.set(under_way)
    drawer = threading.Thread(target=_draw, args=(under_way, ended), daemon=True)
    drawer.start()
    try:
        yield
    finally:
        ended.set()
        drawer.join()
        _under_way.reset(token)


def _draw(under_way: list[Activity], ended: threading.Event) -> None:
    started, width = time.monotonic(), 0
    while not ended.wait(_REFRESH):
        if (seconds := time.monotonic() - started) >= _DELAY:
            current, room = under_way[-1], shutil.get_terminal_size().columns - 1
            line = "  ".join(filter(None, [f"{seconds:.1f} s", current.bar, current.label]))[:room]
            width = max(width, len(line))
            print(f"\r{line:<{width}}", end="", file=sys.stderr, flush=True)
    if width:
        print("\r" + " " * width, end="\r", file=sys.stderr, flush=True)
