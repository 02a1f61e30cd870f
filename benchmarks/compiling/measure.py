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
_REPEAT_BELOW_SECONDS = 10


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


def best_runs(commands: dict[str, list[str]], folder: Path, limits: Limits) -> dict[str, Run]:
    """Of each command the fastest run, or the first that fails. One that writes a file goes by its name.

    The commands take turns, so that a slow spell of the machine meets them all alike.
    """
    best: dict[str, Run] = {}
    for _ in range(limits.repeats):
        for name, command in commands.items():
            known = best.get(name)
            if known and (known.failure or known.seconds > _REPEAT_BELOW_SECONDS):
                continue
            (folder / name).unlink(missing_ok=True)
            run = _run(command, folder, limits)
            if not known or run.failure or run.seconds < known.seconds:
                best[name] = run
    return best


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
