"""Whether two matrices allow the same values of some variables, and give them the same objective values."""

from rmsdsl.grading.comparing.containment import Containment
from rmsdsl.grading.comparing.inequalities import Origins
from rmsdsl.grading.comparing.quotients import without_quotients
from rmsdsl.grading.comparing.regions import Region, regions, solve

__all__ = ["Containment", "Origins", "Region", "regions", "solve", "without_quotients"]
