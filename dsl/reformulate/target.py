"""What a format or a solver takes as it is written, so that reformulation leaves it alone."""

from rmsdsl.dsl import ir
from rmsdsl.dsl.analysis.linearity import is_linear
from rmsdsl.dsl.records import record

Row = ir.Constraint | ir.LogicalConstraint | ir.Objective


@record
class Target:
    """The constructs that a target takes natively, beyond linear and smooth nonlinear rows."""

    # `and`, `or`, `not`, `=>`, `<=>`, `any` and `all` on variables; conditions that count or choose a branch.
    logic: bool = False
    alldiff: bool = False
    # `piecewise` and `interpolate`.
    piecewise: bool = False
    # `min`, `max` and `abs` of variables.
    extrema: bool = False
    # Products and powers of binaries, and a binary times an expression.
    binary_products: bool = False
    # A `let` keeps its name in every statement that needs no rewrite.
    named_expressions: bool = False
    # Without this a big-M takes only declared bounds, so that each constraint can be dropped on its own.
    implied_bounds: bool = True


# What can be grounded: the target of every solver, of MPS, LP and .nl, and of portable AMPL.
ALGEBRAIC = Target()
# AMPL with a solver that is built on its MP library.
FULL_AMPL = Target(
    logic=True, alldiff=True, piecewise=True, extrema=True, binary_products=True, named_expressions=True
)


def is_ready(row: Row) -> bool:
    """Whether every target takes it."""
    if isinstance(row, ir.Objective):
        return is_linear(row.value)
    if isinstance(row, ir.LogicalConstraint):
        return False
    return not row.premise and not needs_splitting(row) and all(map(is_linear, row.sides))


def needs_splitting(constraint: ir.Constraint) -> bool:
    return len(constraint.sides) == 3 and any(side.has_variables for side in constraint.sides[::2])
