"""Running a solver's native code so that Ctrl-C reaches it, and its chatter does not reach the user."""

import ctypes
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from threading import Event, Thread

_POLL_SECONDS = 0.1


def run_interruptibly(run: Callable[[], object], stop: Callable[[], object]) -> bool:
    """Whether Ctrl-C cut the run short. A second Ctrl-C gives up waiting, and is raised.

    Python handles signals only between its own instructions, so the solver gets another thread.
    """
    done, interrupted = Event(), False
    failures: list[Exception] = []

    def work() -> None:
        try:
            run()
        except Exception as failure:
            failures.append(failure)
        finally:
            done.set()

    Thread(target=work, daemon=True).start()
    while not done.is_set():
        try:
            # A solver that has yet to start forgets the request, so it is repeated.
            if interrupted:
                stop()
            done.wait(_POLL_SECONDS)
        except KeyboardInterrupt:
            if interrupted:
                raise
            interrupted = True
    if failures:
        raise failures[0]
    return interrupted


@contextmanager
def quiet_stdout() -> Iterator[None]:
    """Discard what is written to standard output: some solvers print there even when told not to.

    It acts on the whole process and those it starts, so it is for commands and not for library code.
    """
    sys.stdout.flush()
    kept = os.dup(1)
    try:
        with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), 1)
        yield
    finally:
        sys.stdout.flush()
        # The C library has a buffer of its own. Windows has no handle for it.
        with suppress(OSError, TypeError):
            ctypes.CDLL(None).fflush(None)
        os.dup2(kept, 1)
        os.close(kept)
