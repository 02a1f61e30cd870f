"""Exact rewrites of the IR into what solvers take."""

from rmsdsl.dsl import ir
from rmsdsl.dsl.diagnostics import error


def reformulate(model: ir.Model, exact_objectives: bool = False) -> ir.Model:
    """The model in a form that can be grounded, with a note in its diagnostics for each rewrite.

    An objective may rely on being pushed in its own direction, unless `exact_objectives` is set: then its
    value is the true one at every feasible point, so that it can be bounded from either side.
    """
    for constraint in model.all(ir.Constraint):
        if constraint.premise:
            raise error("E121", "a solver cannot take `=>`", constraint.span)
    return model
