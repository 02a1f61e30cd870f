"""Says why a model is infeasible or unbounded, in the terms in which it was written."""

from rmsdsl.explaining.explain import explain_status
from rmsdsl.explaining.explanation import Explanation

__all__ = ["Explanation", "explain_status"]
