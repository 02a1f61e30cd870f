"""Chooses the kind of explanation, and shares the time out."""

from __future__ import annotations

import time
from dataclasses import replace

import numpy as np

from rmsdsl.dsl.matrix import Matrix
from rmsdsl.problem import Grounded
from rmsdsl.results.explanation import Explanation, RayEntry, Reason
from rmsdsl.results.status import Status
from rmsdsl.solve.explaining.iis import IisSearch
from rmsdsl.solve.explaining.iis_report import iis_report, optional_bounds
from rmsdsl.solve.explaining.unbounded_ray import unbounded_ray
from rmsdsl.solve.origins import entry_of_rows, with_declared_bounds
from rmsdsl.solve.violations import violations_at
from rmsdsl.solvers import Options, solve_matrix
from rmsdsl.solvers.feasibility_relaxation import least_violation
from rmsdsl.solvers.registry import solver_named
from rmsdsl.solvers.scaling import scale

_SECONDS = 45.0
_SHARE_FOR_CONFLICT = 2 / 3
# A conflict that is not proved minimal is still worth reading if it is this short.
_READABLE_ROWS = 20


def explain_status(grounded: Grounded, status: Status, options: Options) -> Explanation:
    """Why the model is infeasible or unbounded. The time limit of `options` starts afresh."""
    seconds = _SECONDS if options.time_limit is None else options.time_limit
    # The search makes hundreds of small solves, which only an embedded solver starts quickly enough.
    solver = options.solver if options.solver and solver_named(options.solver).embedded else None
    options = replace(options, solver=solver, time_limit=seconds, gap=None, solver_options=(), log=False)
    if status == "unbounded":
        return _unbounded(grounded.matrix, options)
    began = time.monotonic()
    if blamed := _undefined_objective(grounded, replace(options, time_limit=seconds / 10)):
        return blamed
    grounded = _regrounded(grounded)
    search = IisSearch(scale(grounded.matrix).matrix, options, began + seconds * _SHARE_FOR_CONFLICT)
    conflict = search.conflict(optional_bounds(grounded), entry_of_rows(grounded))
    if (conflict.minimal or len(conflict.rows) <= _READABLE_ROWS) and search.confirms(conflict):
        return iis_report(grounded, conflict)
    if search.interrupted:
        return Explanation("none")
    return _relaxation(grounded, options.left_since(began))


def _regrounded(grounded: Grounded) -> Grounded:
    """So that each constraint can be dropped on its own, and with what `--fix` or `--relax` has changed."""
    matrix = grounded.matrix
    if (plain := with_declared_bounds(grounded)) is grounded:
        return grounded
    lower, upper, integer = plain.matrix.lower.copy(), plain.matrix.upper.copy(), plain.matrix.integer.copy()
    integer &= matrix.integer.any()
    written = {block.declaration.name: block for block in matrix.variables if not block.declaration.auxiliary}
    for block in plain.matrix.variables:
        if own := written.get(block.declaration.name):
            for new, old in ((lower, matrix.lower), (upper, matrix.upper), (integer, matrix.integer)):
                new[block.start : block.stop] = old[own.start : own.stop]
    return replace(plain, matrix=replace(plain.matrix, lower=lower, upper=upper, integer=integer))


def _undefined_objective(grounded: Grounded, options: Options) -> Explanation | None:
    """A solver also keeps to where the objective has a value, so `log(x)` can be all that is wrong."""
    matrix = grounded.matrix
    if (
        not (matrix.nonlinear and matrix.objectives)
        or solve_matrix(replace(matrix, objectives=()), options).point is None
    ):
        return None
    objective = grounded.problem.definition.declarations[matrix.objectives[0].name]
    reason = Reason(objective, (), "it has no value at any point that meets the constraints")
    return Explanation("conflict", constraints=(reason,), minimal=True)


def _relaxation(grounded: Grounded, options: Options) -> Explanation:
    nearest = least_violation(grounded.matrix, options)
    if nearest.point is None or not (violations := violations_at(grounded, nearest.point, set())):
        return Explanation("none")
    return Explanation("relaxation", nearest.status == "optimal", violations=violations)


def _unbounded(matrix: Matrix, options: Options) -> Explanation:
    if (rates := unbounded_ray(matrix, options)) is None or not rates.any():
        return Explanation("none")
    rates = rates / np.abs(rates).max()
    variables: list[RayEntry] = []
    for block in matrix.variables:
        if not block.declaration.auxiliary:
            own = rates[block.start : block.stop]
            moving = np.flatnonzero(own)
            pairs = zip(block.keys.labelled().to_list(moving), own[moving].tolist(), strict=True)
            variables += (RayEntry(block.declaration, key, rate) for key, rate in pairs)
    return Explanation("ray" if variables else "none", variables=tuple(variables))
