"""Solves a problem, and reads the solver's point in the user's terms."""

from __future__ import annotations

import math
from dataclasses import replace

from rmsdsl.dsl import ir
from rmsdsl.dsl.cells import Floats
from rmsdsl.dsl.diagnostics import ModelError
from rmsdsl.dsl.ground import Instance
from rmsdsl.problem import Grounded, Problem
from rmsdsl.results.solution import Solution, Tables
from rmsdsl.results.values import Values
from rmsdsl.solvers import Options, Outcome, Watch, solve_matrix


def solve_problem(
    problem: Problem,
    objective: str | None,
    options: Options,
    explain: bool = False,
    watch: Watch | None = None,
) -> Solution:
    """With `explain`, an infeasible or unbounded model comes back with the reason."""
    grounded = problem.ground_for(objective)
    outcome = solve_matrix(grounded.matrix, options, watch=watch, instance=grounded.instance)
    solution = solution_of(grounded, outcome)
    if explain and outcome.status in ("infeasible", "unbounded"):
        from rmsdsl.explaining import explain_outcome

        return replace(solution, explanation=explain_outcome(grounded, outcome, options))
    return solution


def solution_of(grounded: Grounded, outcome: Outcome) -> Solution:
    """The objectives have their values as written, which a reformulated one has only at its optimum."""
    goals, point = grounded.matrix.goals, outcome.point
    name = goals[0].name if goals else None
    solution = Solution(
        outcome.status,
        bound=outcome.bound,
        objective_name=name,
        solver=outcome.solver,
        seconds=outcome.seconds,
        stopped_by=_stopped_by(outcome),
        diagnostics=tuple(d for d in grounded.diagnostics if not d.code.startswith("N3"))
        + outcome.diagnostics,
    )
    if point is None:
        return solution
    written = grounded.problem.definition.all(ir.Objective)
    objectives = {each.name: _value(grounded.instance, each, point) for each in written}
    value = objectives.get(name, outcome.objective) if name else None
    is_closed = outcome.bound is not None and outcome.bound == outcome.objective
    return replace(
        solution,
        objective=value,
        bound=value if is_closed and math.isclose(value or 0, outcome.bound or 0) else outcome.bound,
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
        if isinstance(declaration, ir.LetDecl)
        or (isinstance(declaration, ir.ParamDecl) and declaration.reported)
        if not declaration.auxiliary
    ]
    variables = [block for block in matrix.variables if not block.declaration.auxiliary]
    constraints = [block for block in matrix.constraints if not block.declaration.auxiliary]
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
        duals=tuple(Values.of(b.declaration, b.keys, duals[b.start : b.stop]) for b in constraints),
        reduced_costs=tuple(Values.of(b.declaration, b.keys, costs[b.start : b.stop]) for b in variables),
    )
