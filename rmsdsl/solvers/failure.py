"""The answer of a solver that gave up."""

from rmsdsl.dsl.diagnostics import Diagnostic
from rmsdsl.solvers.outcome import Outcome


def failed(solver: str, reason: str) -> Outcome:
    hint = "look for very large or very small numbers in the model, or try another `--solver`"
    return Outcome("unknown", diagnostics=(Diagnostic("W500", f"{solver} gave up: {reason}", None, hint),))
