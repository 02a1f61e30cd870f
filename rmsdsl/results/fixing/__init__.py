"""`solve --fix`: some variables take given values, the rest are solved for, and violations are listed."""

from rmsdsl.results.fixing.evaluating import solve_fixed
from rmsdsl.results.fixing.reading import Fixings

__all__ = ["Fixings", "solve_fixed"]
