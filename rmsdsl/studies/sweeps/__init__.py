"""One solve for each of many scenarios."""

from rmsdsl.studies.sweeps.result import Scenario, Sweep
from rmsdsl.studies.sweeps.sweeping import sweep

__all__ = ["Scenario", "Sweep", "sweep"]
