"""One run of HiGHS."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace
from threading import Event
from typing import Any

import highspy
import numpy as np
from highspy import HighsModelStatus as State

from rmsdsl.dsl.cells import Floats, Ints
from rmsdsl.dsl.matrix import Matrix
from rmsdsl.dsl.tolerances import ROUNDING
from rmsdsl.solvers.acceptance import accepted
from rmsdsl.solvers.highs.basis import basis_of, set_basis
from rmsdsl.solvers.highs.branching import Tree
from rmsdsl.solvers.outcome import Outcome, Progress, Request, failed, finite, wrong_option
from rmsdsl.solvers.running import run_interruptibly

_STOPPED = (State.kInterrupt, State.kIterationLimit, State.kSolutionLimit, State.kObjectiveTarget)
_BRANCHING_SHARE_OF_TIME = 0.25


def solve(request: Request) -> Outcome:
    matrix, options = request.matrix, request.options
    # HiGHS's own options are meant for its own search.
    if not (options.branch_first and matrix.objectives and matrix.integer.any()) or options.solver_options:
        return _solved(request)
    began, short = time.monotonic(), _branched(request)
    if short.interrupted or short.status in ("optimal", "infeasible"):
        return short
    start = request.start if short.point is None else short.point
    full = _solved(replace(request, options=options.left_since(began), start=start))
    return replace(full, basis=short.basis)


def _branched(request: Request) -> Outcome:
    matrix, options = request.matrix, request.options
    limit = options.time_limit and options.time_limit * _BRANCHING_SHARE_OF_TIME
    highs = loaded(replace(request, matrix=matrix.relaxed(), options=replace(options, time_limit=limit)))
    incumbent = None if request.start is None else accepted(matrix, Outcome("feasible", request.start))
    tree = Tree(highs, matrix, options.gap or 0, incumbent.point if incumbent else None)
    interrupted = _run(highs, tree.search)
    return replace(tree.outcome(), interrupted=interrupted)


def _solved(request: Request) -> Outcome:
    matrix, highs = request.matrix, loaded(request)
    if request.start is not None and matrix.integer.any():
        highs.setSolution(matrix.column_count, np.arange(matrix.column_count, dtype=np.int32), request.start)
    if watch := request.watch:

        def on_progress(event: highspy.HighsCallbackEvent) -> None:
            now = event.data_out
            watch(Progress(finite(now.mip_primal_bound), finite(now.mip_dual_bound), now.mip_node_count))

        highs.cbMipInterrupt.subscribe(on_progress)
        highs.cbMipImprovingSolution.subscribe(on_progress)
    interrupted = _run(highs, highs.run)
    outcome = replace(_outcome(highs, matrix), interrupted=interrupted)
    is_basis_wanted = request.basis is not None and outcome.duals is not None
    return replace(outcome, basis=basis_of(highs)) if is_basis_wanted else outcome


def iis_rows(request: Request) -> tuple[Ints, bool]:
    """The rows of an infeasible subsystem of an LP, if it has one, and whether Ctrl-C came first."""
    highs, rows = loaded(request), list[int]()
    highs.setOptionValue("iis_strategy", int(highspy.IisStrategy.kIisStrategyFromLp))
    highs.setOptionValue("iis_time_limit", float(request.options.time_limit or 0))
    interrupted = _run(highs, lambda: rows.extend(highs.getIis()[1].row_index_))
    return np.array(sorted(rows), np.int64), interrupted


def primal_ray(request: Request) -> Floats | None:
    """An extreme ray of the LP relaxation, if that is unbounded."""
    # HiGHS has no ray for a model without rows, so it gets one that limits nothing.
    matrix = request.matrix.relaxed().with_limit(request.matrix.objectives[0])
    highs: Any = loaded(replace(request, matrix=matrix, presolve=False))
    _run(highs, highs.run)
    _, has_ray, ray = highs.getPrimalRay()
    return np.array(ray) if has_ray else None


def _run(highs: highspy.Highs, work: Callable[[], object]) -> bool:
    """Whether Ctrl-C cut it short."""
    stopping = Event()
    for poll in (highs.cbSimplexInterrupt, highs.cbIpmInterrupt, highs.cbMipInterrupt):
        poll.subscribe(lambda event: event.interrupt(stopping.is_set()))

    def run() -> None:
        work()
        # Its worker threads would stay, and the next run may want another number of them.
        highspy.Highs.resetGlobalScheduler(False)

    return run_interruptibly(run, stopping.set)


def loaded(request: Request) -> highspy.Highs:
    """A HiGHS that holds the matrix, and is set up for the request."""
    matrix, highs = request.matrix, highspy.Highs()  # type: ignore[no-untyped-call]
    _configure(highs, request)
    costs, constant, sense = np.zeros(matrix.column_count), 0.0, highspy.ObjSense.kMinimize
    for objective in matrix.objectives[:1]:
        costs[objective.columns], constant = objective.values, objective.constant
        sense = highspy.ObjSense.kMaximize if objective.maximize else sense
    rows = matrix.rows
    highs.passModel(
        matrix.column_count,
        len(rows),
        len(rows.values),
        int(highspy.MatrixFormat.kRowwise),
        int(sense),
        constant,
        costs,
        matrix.lower,
        matrix.upper,
        matrix.row_lower,
        matrix.row_upper,
        rows.starts.astype(np.int32),
        rows.columns.astype(np.int32, copy=False),
        rows.values,
        matrix.integer.astype(np.int32),
    )
    if request.basis and not matrix.integer.any():
        set_basis(highs, request.basis)
    return highs


def _configure(highs: highspy.Highs, request: Request) -> None:
    options = request.options
    highs.setOptionValue("output_flag", options.log)
    highs.setOptionValue("mip_rel_gap", float(options.gap or 0))
    highs.setOptionValue("random_seed", options.seed % 2**31)
    if options.time_limit is not None:
        highs.setOptionValue("time_limit", float(options.time_limit))
    if options.threads:
        highs.setOptionValue("threads", options.threads)
    if request.strict:
        # At 1e-10, the least that it accepts, HiGHS can loop for ever on rows of large numbers.
        highs.setOptionValue("mip_feasibility_tolerance", ROUNDING)
        highs.setOptionValue("primal_feasibility_tolerance", ROUNDING)
    if request.skips_heuristics:
        highs.setOptionValue("mip_heuristic_effort", 0.0)
        for heuristic in ("rins", "rens", "root_reduced_cost", "feasibility_jump"):
            highs.setOptionValue(f"mip_heuristic_run_{heuristic}", False)
        for detour in ("allow_restart", "allow_cut_separation_at_nodes", "find_analytic_centre"):
            highs.setOptionValue(f"mip_{detour}", False)
    if not request.presolve:
        highs.setOptionValue("presolve", "off")
    for name, value in options.solver_options:
        if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
            is_known = highs.getOptionType(name)[0] == highspy.HighsStatus.kOk
            known = [name] if is_known else [n for n in dir(highs.getOptions()) if not n.startswith("_")]
            raise wrong_option("HiGHS", name, value, known)


def _outcome(highs: highspy.Highs, matrix: Matrix) -> Outcome:
    state, info, solution = highs.getModelStatus(), highs.getInfo(), highs.getSolution()
    if state == State.kInfeasible:
        return Outcome("infeasible")
    if state in (State.kUnbounded, State.kUnboundedOrInfeasible):
        return Outcome("unbounded")
    if state not in (State.kOptimal, State.kTimeLimit, *_STOPPED):
        return failed("HiGHS", highs.modelStatusToString(state))
    point, objective = np.array(solution.col_value), info.objective_function_value
    bound = finite(info.mip_dual_bound) if matrix.integer.any() and info.valid else None
    if state == State.kOptimal:
        if matrix.integer.any() or not solution.dual_valid:
            return Outcome("optimal", point, objective, bound)
        duals, reduced_costs = np.array(solution.row_dual), np.array(solution.col_dual)
        return Outcome("optimal", point, objective, objective, duals, reduced_costs)
    timed_out = state == State.kTimeLimit
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        return Outcome("feasible", point, objective, bound, timed_out=timed_out)
    return Outcome("unknown", bound=bound, timed_out=timed_out)
