"""Solves a grounded model, and reads the solver's point in the user's terms."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from rmsdsl.dsl import ir
from rmsdsl.dsl.cells import Floats
from rmsdsl.dsl.diagnostics import Diagnostic, ModelError, without_rewrite_notes
from rmsdsl.dsl.ground import Instance
from rmsdsl.dsl.tolerances import same_objective
from rmsdsl.problem import Grounded
from rmsdsl.results.solution import SolveResult, Tables
from rmsdsl.results.values import Values, format_value
from rmsdsl.solve.origins import stated_rows
from rmsdsl.solvers import Options, Outcome, Watch, solve_matrix


def solve_grounded(
    grounded: Grounded,
    options: Options,
    watch: Watch | None = None,
    start: Floats | None = None,
    basis: bytes | None = None,
) -> tuple[SolveResult, Outcome]:
    """From `start` or else the model's own, and with the optimum checked against the objective as written."""
    start = _start(grounded) if start is None else start
    outcome = solve_matrix(
        grounded.matrix, options, start, watch=watch, instance=grounded.instance, basis=basis
    )
    return confirmed(solution_of(grounded, outcome), grounded, outcome), outcome


def _start(grounded: Grounded) -> Floats | None:
    """The point of the `start` attributes, if any; a variable without one is as near 0 as it may be."""
    matrix = grounded.matrix
    if not any(block.declaration.start for block in matrix.variables):
        return None
    from rmsdsl.codegen.start_values import written_start

    return np.clip(written_start(grounded.instance, matrix), matrix.lower, matrix.upper)


def confirmed(solution: SolveResult, grounded: Grounded, outcome: Outcome) -> SolveResult:
    """A proved optimum of the matrix counts only if the objective as written has the same value there."""
    claimed, written = outcome.objective, solution.objective
    if solution.status != "optimal" or claimed is None or claimed != outcome.bound:
        return solution
    if written is not None and same_objective(claimed, written, approximate=True):
        return solution
    objective = grounded.problem.definition.declarations[grounded.matrix.objectives[0].name]
    message = (
        f"the solver has {claimed:.10g} for `{objective.name}`, but as written it is {format_value(written)}"
    )
    hint = "make the bounds of its variables as tight as they can be, or try another `--solver`"
    warning = Diagnostic("W502", message, objective.name_span, hint)
    return replace(solution, status="feasible", diagnostics=(*solution.diagnostics, warning))


def solution_of(grounded: Grounded, outcome: Outcome) -> SolveResult:
    """The objectives have their values as written, which a reformulated one has only at its optimum."""
    solved_for, point = grounded.matrix.objectives, outcome.point
    name = solved_for[0].name if solved_for else None
    solution = SolveResult(
        outcome.status,
        bound=outcome.bound,
        objective_name=name,
        solver=outcome.solver,
        seconds=outcome.seconds,
        stopped_by=_stopped_by(outcome),
        diagnostics=without_rewrite_notes(grounded.diagnostics) + outcome.diagnostics,
        _problem=grounded.problem,
    )
    if point is None:
        return solution
    written = grounded.problem.definition.all(ir.Objective)
    objectives = {each.name: _value(grounded.instance, each, point) for each in written}
    value = objectives.get(name, outcome.objective) if name else None
    bound = outcome.bound
    is_closed = bound is not None and bound == outcome.objective
    if is_closed and value is not None and same_objective(bound or 0, value, bool(grounded.matrix.nonlinear)):
        bound = value
    return replace(
        solution,
        objective=value,
        bound=bound,
        objectives=objectives,
        _tables=_tables(grounded, outcome, point),
    )


def _stopped_by(outcome: Outcome) -> str | None:
    if outcome.status not in ("feasible", "unknown"):
        return None
    return "interrupt" if outcome.interrupted else "time_limit" if outcome.timed_out else None


def _value(instance: Instance, objective: ir.Objective, point: Floats) -> float | None:
    try:
        value = float(instance.evaluate(objective.domain, [objective.value], point)[0].numbers[0])
    except ModelError:
        # An objective that was not solved for may lack its data.
        return None
    return value if math.isfinite(value) else None


def _tables(grounded: Grounded, outcome: Outcome, point: Floats) -> Tables:
    instance, matrix = grounded.instance, grounded.matrix
    named = [
        declaration
        for declaration in instance.model.all(ir.Declaration)
        if declaration.is_named_expression and not declaration.auxiliary
    ]
    variables = [block for block in matrix.variables if not block.declaration.auxiliary]
    tables = Tables(
        tuple(Values.of(d, instance.keys(d.name), instance.report(d.name, point)) for d in named),
        tuple(
            Values.of(b.declaration, b.keys, point[b.start : b.stop], b.declaration.type != "real")
            for b in variables
        ),
    )
    duals, costs = outcome.duals, outcome.reduced_costs
    if duals is None or costs is None:
        return tables
    return replace(
        tables,
        duals=tuple(Values.of(s.constraint, s.keys, s.totals(duals)) for s in stated_rows(grounded)),
        reduced_costs=tuple(Values.of(b.declaration, b.keys, costs[b.start : b.stop]) for b in variables),
    )
