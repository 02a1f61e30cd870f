"""Time and peak memory of a whole process."""

import os
import resource
import signal
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

# A run longer than this is made once: its noise is small beside it.
_REPEAT_BELOW_SECONDS = 5


@dataclass(frozen=True)
class Limits:
    repeats: int
    seconds: int
    gigabytes: float


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    failure: str = ""


def best_run(command: list[str], folder: Path, limits: Limits, output: Path | None = None) -> Run:
    """The fastest of the repeats, or the first that fails."""
    runs = []
    for _ in range(limits.repeats):
        if output:
            output.unlink(missing_ok=True)
        runs.append(run := _run(command, folder, limits))
        if run.failure:
            return run
        if run.seconds > _REPEAT_BELOW_SECONDS:
            break
    return min(runs, key=lambda run: run.seconds)


def _run(command: list[str], folder: Path, limits: Limits) -> Run:
    def set_caps() -> None:
        signal.alarm(limits.seconds)
        resource.setrlimit(resource.RLIMIT_DATA, (int(limits.gigabytes * 1e9),) * 2)

    # pip compiles the peers to bytecode; an editable rmsdsl gets its own in the first run.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    with tempfile.TemporaryFile() as log:
        start = time.perf_counter()
        process = subprocess.Popen(
            command, cwd=folder, env=environment, stdout=log, stderr=log, preexec_fn=set_caps
        )
        # A child's peak starts from its parent's size, which is why this process imports nothing large.
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        failure = ""
        if process.returncode == -signal.SIGALRM:
            failure = f"over {limits.seconds} s"
        elif process.returncode:
            log.seek(0)
            print(log.read().decode(errors="replace")[-2000:], file=sys.stderr)
            failure = f"failed with status {process.returncode}"
    return Run(seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6, failure)
