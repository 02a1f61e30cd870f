"""Any solver that AMPL can call, through amplpy."""

from rmsdsl.solvers.ampl.session import solve

__all__ = ["solve"]
