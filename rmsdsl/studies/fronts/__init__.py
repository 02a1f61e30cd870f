"""The Pareto front of two objectives."""

from rmsdsl.studies.fronts.finding import pareto
from rmsdsl.studies.fronts.front import Front, FrontPoint, Pool

__all__ = ["Front", "FrontPoint", "Pool", "pareto"]
