"""Solves a matrix with HiGHS, SCIP or a solver behind AMPL, and checks what comes back."""

from rmsdsl.solvers.checked import solve_matrix
from rmsdsl.solvers.outcome import Options, Outcome, Standing, Status, Watch, relative_gap
from rmsdsl.solvers.running import quiet_stdout

__all__ = [
    "Options",
    "Outcome",
    "Standing",
    "Status",
    "Watch",
    "quiet_stdout",
    "relative_gap",
    "solve_matrix",
]
