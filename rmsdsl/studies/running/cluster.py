"""Workers of a Dask cluster."""

from __future__ import annotations

import logging
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from importlib import metadata
from typing import Any

from rmsdsl.dsl.diagnostics import ModelError, error
from rmsdsl.studies.running.answer import Answer


class Cluster:
    """Dask itself gives the solve of a worker that has died to another."""

    def __init__(self, address: str) -> None:
        try:
            import dask.config
            import distributed
        except ImportError:
            hint = "install it with `pip install 'rmsdsl[dask]'`"
            raise error("E630", "a scheduler needs Dask, which is not installed", help=hint) from None
        self._address = address
        # Dask's own 30 s is long to wait for a mistyped address.
        patience = dask.config.get("distributed.comm.timeouts.connect")
        connect: Any = distributed.Client
        try:
            self._client = connect(
                address, timeout=5 if patience == "30s" else patience, set_as_default=False
            )
        except (OSError, ValueError, RuntimeError) as failure:
            cause = str(failure.__cause__ or failure).rpartition(">: ")[2] or "no answer"
            message = f"cannot reach a Dask scheduler at {address}: {cause}"
            hint = "give the address that `dask scheduler` prints, such as tcp://HOST:8786"
            raise error("E631", message, help=hint) from None
        self._executor = self._client.get_executor(pure=False)
        try:
            self._require_same_release()
        except BaseException:
            self.close()
            raise

    def capacity(self) -> int:
        """Asked anew each time, since workers come and go."""
        if self._client.status == "running":
            with suppress(OSError, AttributeError):
                return int(sum(self._client.nthreads().values()))
        raise self._lost()

    def submit(self, work: Callable[[], Answer]) -> Future[Answer]:
        if self._client.status != "running":
            raise self._lost()
        future: Future[Answer] = self._executor.submit(_call, work)
        return future

    def close(self) -> None:
        """Dask would log a traceback if it is just trying to reach a scheduler that has gone."""
        logger = logging.getLogger("distributed")
        loggers = {each: each.level for each in (logger, logger.getChild("client"), logger.getChild("utils"))}
        for each in loggers:
            each.setLevel(logging.CRITICAL)
        with suppress(OSError):
            self._client.close(timeout=5)
        for each, level in loggers.items():
            each.setLevel(level)

    def _lost(self) -> ModelError:
        hint = "run the same command again; with a results folder it goes on where it stopped"
        return error("E631", f"the Dask scheduler at {self._address} has stopped answering", help=hint)

    def _require_same_release(self) -> None:
        ours = metadata.version("rmsdsl")
        releases = self._client.run(metadata.version, "rmsdsl", on_error="return")
        for worker, theirs in releases.items():
            if theirs != ours and not isinstance(theirs, OSError):
                has = f"rmsdsl {theirs}" if isinstance(theirs, str) else "no rmsdsl"
                hint = f"install rmsdsl {ours} for the scheduler and every worker"
                raise error("E632", f"the Dask worker at {worker} has {has}", help=hint)


def _call(work: Callable[[], Answer]) -> Answer:
    """Dask names a task after its function, and would print all of a partial's arguments."""
    return work()
