"""The process that judges one submission. Its arguments are the limits, in seconds and MiB."""

import math
import pickle
import sys
from contextlib import suppress

from rmsdsl.grading.judging import judge
from rmsdsl.solvers import quiet_stdout

_GRACE_SECONDS = 5


def _set_limits(seconds: float, mebibytes: int) -> None:
    """The grader keeps the time. The limit on CPU time ends a worker whose grader was killed."""
    if sys.platform != "win32":
        import resource

        # Polars sets far more address space aside than it uses, so the cap is on data and not on that.
        limits = {
            resource.RLIMIT_DATA: mebibytes * 2**20,
            resource.RLIMIT_CPU: 2 * math.ceil(seconds) + _GRACE_SECONDS,
            resource.RLIMIT_CORE: 0,
        }
        for kind, most in limits.items():
            # This fails where a lower limit is in force already.
            with suppress(ValueError, OverflowError):
                resource.setrlimit(kind, (most, most))


def main() -> None:
    _set_limits(float(sys.argv[1]), int(sys.argv[2]))
    reference, source = pickle.load(sys.stdin.buffer)
    with quiet_stdout():
        mark = judge(reference, source)
    pickle.dump(mark, sys.stdout.buffer)


if __name__ == "__main__":
    main()
