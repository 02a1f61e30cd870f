"""Worker processes on this machine."""

from __future__ import annotations

import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from typing import Any

from joblib.externals.loky import ProcessPoolExecutor

from rmsdsl.studies.running.answer import Answer

_FEEDER_SECONDS = 2.0


class LocalWorkers:
    """Each worker is a pool of its own, so that a solver's crash costs one solve and tells which."""

    def __init__(self, count: int) -> None:
        # A pool replaces a worker that one hard solve has made large. Nothing is lost, so it need not say so.
        warnings.filterwarnings("ignore", "A worker stopped while some jobs were given", UserWarning)
        self._count = count
        self._pools: dict[ProcessPoolExecutor, Future[Answer] | None] = {}
        self._other_feeders = _feeders()

    def capacity(self) -> int:
        return self._count

    def submit(self, work: Callable[[], Answer]) -> Future[Answer]:
        pool = next((pool for pool, last in self._pools.items() if last is None or last.done()), None)
        if pool is None:
            pool = ProcessPoolExecutor(1, initializer=_serve, initargs=(os.getpid(),))
            self._pools[pool] = None
        try:
            with _interrupts_held():
                future: Future[Answer] = pool.submit(work)
                self._pools[pool] = future
        except BrokenExecutor:
            del self._pools[pool]
            pool.shutdown(kill_workers=True)
            return self.submit(work)
        return future

    def close(self) -> None:
        with _interrupts_held():
            for pool in self._pools:
                pool.shutdown(kill_workers=True)
            # A pool does not wait for the thread that frees its semaphores. Cut off at exit, it would
            # have them reported as leaked. One that is stuck writing to a dead worker frees nothing.
            deadline = time.monotonic() + _FEEDER_SECONDS
            for feeder in _feeders() - self._other_feeders:
                feeder.join(max(deadline - time.monotonic(), 0))


def _feeders() -> set[threading.Thread]:
    return {each for each in threading.enumerate() if each.name == "QueueFeederThread" and each.is_alive()}


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A worker inherits the mask, so Ctrl-C cannot make it print a traceback even while it starts."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    # Starting this helper clears the mask, so it must not start along with the first worker.
    resource_tracker.ensure_running()
    before: Any = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(parent: int) -> None:
    """A parent that is killed outright cannot stop its workers."""
    if sys.platform == "win32":
        import _winapi

        # There a process keeps the number of its parent for ever, so it waits on the parent itself.
        with suppress(OSError):
            handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent)
            _winapi.WaitForSingleObject(handle, _winapi.INFINITE)
    else:
        while os.getppid() == parent:
            time.sleep(0.2)
    os._exit(1)
