"""Running a solver's native code so that Ctrl-C reaches it, and its chatter does not reach the user."""

import ctypes
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from pathlib import Path
from queue import SimpleQueue
from threading import Event, Lock, Thread

_POLL_SECONDS = 0.1
# SCIP's derivatives keep a table of the threads that have ever used them, and crash at the 64th.
_MOST_THREADS = 48


class _SolverThreads:
    """Threads that last, and are used again. Unlike an executor's, they do not hold up the exit."""

    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        self._tasks: SimpleQueue[tuple[Callable[[], None], Event]] = SimpleQueue()
        self._lock, self._threads, self._unfinished = Lock(), 0, 0

    def submit(self, task: Callable[[], None], done: Event) -> None:
        with self._lock:
            self._unfinished += 1
            if self._threads < min(self._unfinished, _MOST_THREADS):
                self._threads += 1
                Thread(target=self._serve, name="solver", daemon=True).start()
        self._tasks.put((task, done))

    def _serve(self) -> None:
        while True:
            task, done = self._tasks.get()
            task()
            del task
            with self._lock:
                self._unfinished -= 1
            done.set()


_THREADS = _SolverThreads()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_THREADS.forget)


def run_interruptibly(run: Callable[[], object], stop: Callable[[], object]) -> bool:
    """Whether Ctrl-C cut the run short. A second Ctrl-C gives up waiting, and is raised.

    Python handles signals only between its own instructions, so the solver gets another thread.
    """
    failures: list[BaseException] = []
    done, claim, interrupted = Event(), Lock(), False

    def work() -> None:
        try:
            if claim.acquire(blocking=False):
                run()
        except BaseException as failure:
            failures.append(failure)

    try:
        _THREADS.submit(work, done)
        while not done.wait(_POLL_SECONDS):
            pass
    except KeyboardInterrupt:
        # Whoever claims the run first decides whether it takes place.
        if claim.acquire(blocking=False):
            raise
        interrupted = True
        while not done.is_set():
            # A solver that has yet to start forgets the request, so it is repeated.
            stop()
            done.wait(_POLL_SECONDS)
    if failures:
        raise failures.pop()
    return interrupted


@contextmanager
def quiet_stdout() -> Iterator[None]:
    """Discard what is written to standard output: some solvers print there even when told not to.

    It acts on the whole process and those it starts, so it is for commands and not for library code.
    """
    # Python writes to a Windows console by its handle, and would fail once that is something else.
    with (
        Path(os.devnull).open("w", encoding="utf-8") as void,
        _stdout_to(void.fileno()),
        redirect_stdout(void),
    ):
        yield


@contextmanager
def stdout_on_stderr() -> Iterator[None]:
    """Solvers write their logs to standard output, where the results belong."""
    with _stdout_to(2), redirect_stdout(sys.stderr):
        yield


@contextmanager
def _stdout_to(descriptor: int) -> Iterator[None]:
    _flush()
    kept = os.dup(1)
    try:
        os.dup2(descriptor, 1)
        yield
    finally:
        _flush()
        os.dup2(kept, 1)
        os.close(kept)


def _flush() -> None:
    """The C library has a buffer of its own. On Windows there are two, and a solver may use either."""
    sys.stdout.flush()
    for library in ("ucrtbase", "msvcrt") if sys.platform == "win32" else (None,):
        with suppress(OSError):
            ctypes.CDLL(library).fflush(None)
