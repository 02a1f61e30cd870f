"""One solver's answer, checked: where its point fails, the solver is asked again in other ways."""

from __future__ import annotations

import math
import time
from contextlib import nullcontext
from dataclasses import dataclass, replace
from importlib import import_module

import numpy as np

from rmsdsl.dsl.cells import Flags, Floats
from rmsdsl.dsl.diagnostics import Diagnostic
from rmsdsl.dsl.matrix import Matrix
from rmsdsl.dsl.tolerances import crossed, same_objective
from rmsdsl.solvers.acceptance import accepted, is_better, leans
from rmsdsl.solvers.certificates import may_be_unbounded
from rmsdsl.solvers.conditioning import is_risky
from rmsdsl.solvers.domains import onto_edges
from rmsdsl.solvers.outcome import Outcome, Request
from rmsdsl.solvers.projection import projected
from rmsdsl.solvers.registry import solver_named
from rmsdsl.solvers.reshaping import entries_kept
from rmsdsl.solvers.running import stdout_on_stderr
from rmsdsl.solvers.scaling import equilibrated, row_place
from rmsdsl.solvers.tightening import tightened
from rmsdsl.solvers.verifying import broken_rows, leaning_rows, tidied, uses_tolerance

# Even after the time limit, a solution is worth this long to mend.
_MENDING_SECONDS = 5.0
_MOST_BRANCHES = 30


@dataclass
class CheckedSolver:
    """The runs of one solver for one `request`, whose options name it. They share its time limit.

    If it is to `rescale`, every run has its columns in the units that matter, and not only a strict one.
    """

    request: Request
    rescale: bool = False
    interrupted: bool = False
    has_mended: bool = False
    _began: float = 0.0
    _branches: int = 0
    _is_risky: bool = False

    def solve(self, matrix: Matrix) -> Outcome:
        """`matrix` is the request's, or a tightened one with the same best solutions."""
        self._began, self._is_risky = time.monotonic(), is_risky(matrix)
        outcome = self._checked(matrix, self.request.start)
        return replace(outcome, interrupted=self.interrupted, solver=str(self.request.options.solver))

    def _checked(self, matrix: Matrix, start: Floats | None = None) -> Outcome:
        outcome = self._run(matrix, start)
        # Presolve may also say "infeasible" of a model that is unbounded.
        if outcome.status == "unbounded" or (
            outcome.status == "infeasible" and not matrix.nonlinear and may_be_unbounded(matrix)
        ):
            outcome = self._without_optimum(matrix, outcome)
        if outcome.point is None:
            return outcome
        found = self._accepted(matrix, outcome) or self._mended(matrix, outcome, outcome.point)
        return found if found.point is None else self._polished(matrix, found)

    def _run(
        self, matrix: Matrix, start: Floats | None = None, strict: bool = False, at_least: float = 0.0
    ) -> Outcome:
        if settled := _settled(matrix):
            return settled
        request = self.request
        limit = at_least if self.interrupted else request.options.time_limit
        if limit is not None:
            limit = max(limit - (time.monotonic() - self._began), at_least)
        options = replace(
            request.options,
            time_limit=limit if limit != math.inf else None,
            branch_first=request.options.branch_first and not (strict or self._is_risky),
        )
        matrix, watch = _without_rounding_errors(matrix), request.watch
        scaled = equilibrated(matrix) if self.rescale or (strict and self._is_risky) else None
        if scaled:
            matrix, start, watch = scaled.matrix, scaled.point(start), None
        instance = request.instance if matrix is request.matrix else None
        basis = None if strict else request.basis
        session = import_module(f"rmsdsl.solvers.{solver_named(str(options.solver)).package}.session")
        with stdout_on_stderr() if options.log else nullcontext():
            outcome: Outcome = session.solve(
                Request(matrix, options, start, watch, strict, instance, request.presolve, basis)
            )
        self.interrupted |= outcome.interrupted
        return scaled.outcome(outcome) if scaled else outcome

    def _without_optimum(self, matrix: Matrix, claimed: Outcome) -> Outcome:
        """Unbounded if there is any feasible point, and otherwise infeasible."""
        if not matrix.objectives:
            return replace(claimed, status="infeasible")
        any_point = self._checked(replace(matrix, objectives=()))
        if any_point.point is None:
            return claimed if claimed.status == "infeasible" else replace(any_point, bound=None)
        if claimed.status == "unbounded":
            return claimed
        again = self._run(matrix, any_point.point, strict=True)
        if again.status != "infeasible":
            return again
        message = "the solver calls the model infeasible, and yet finds a solution once the objective is gone"
        warning = Diagnostic("W500", message, None, "the model may be unbounded; try another `--solver`")
        value = matrix.objectives[0].at(matrix.completed(any_point.point))
        return Outcome("feasible", any_point.point, value, diagnostics=(warning,))

    def _polished(self, matrix: Matrix, found: Outcome) -> Outcome:
        """A MILP solver may spend its tolerance on the objective, and give 8.999999 for a makespan of 9."""
        assert found.point is not None
        is_mixed = matrix.problem_class == "MILP" and not matrix.integer.all()
        if self.interrupted or not is_mixed or not (self._is_risky or uses_tolerance(matrix, found.point)):
            return found
        exact = self._completed(matrix, found, found.point)
        if not exact or exact.status != found.status:
            return found
        return self._accepted(matrix, exact) or found

    def _mended(self, matrix: Matrix, claimed: Outcome, point: Floats) -> Outcome:
        """The solver's point leans on its tolerances, as when y = 1e-7 lets x <= 1e9 * y reach 100."""
        self.has_mended = True
        if matrix.nonlinear and np.isfinite(near := tidied(matrix, point)).all():
            moved = projected(matrix, near)
            for candidate in (moved, onto_edges(matrix, moved)):
                if found := self._accepted(matrix, replace(claimed, point=candidate)):
                    return found
        completed = self._completed(matrix, claimed, point)
        if completed and completed.status == claimed.status:
            return completed
        again = self._run(matrix, completed.point if completed else None, strict=True)
        if again.status == "infeasible" and not completed:
            return again
        if again.point is not None:
            found = self._accepted(matrix, again) or self._completed(matrix, again, again.point)
            if found and not (completed and is_better(matrix, completed, found)):
                completed = found
                if found.status == again.status:
                    return found
        suspect = again.point if again.status == "optimal" else point if claimed.status == "optimal" else None
        if suspect is not None and (best := self._branched(matrix, suspect, completed)):
            return best
        outcome = completed or accepted(matrix, replace(claimed, status="feasible", duals=None))
        warning = _leak(matrix, self._faulty_rows(matrix, tidied(matrix, point)), outcome)
        return replace(outcome or Outcome("unknown"), timed_out=again.timed_out, diagnostics=(warning,))

    def _branched(self, matrix: Matrix, point: Floats, incumbent: Outcome | None) -> Outcome | None:
        """Solve on each side of the integer most at fault. None unless both sides are settled."""
        if self._branches >= _MOST_BRANCHES or (column := self._culprit(matrix, point)) is None:
            return None
        self._branches += 1
        chosen = np.arange(len(point)) == column
        last = np.clip(np.floor(point[column]), matrix.lower[column], matrix.upper[column] - 1)
        best = replace(incumbent, status="optimal") if incumbent else Outcome("infeasible")
        bounds = [best.objective] if best.objective is not None else []
        for side in (
            replace(matrix, upper=np.where(chosen, last, matrix.upper)),
            replace(matrix, lower=np.where(chosen, last + 1, matrix.lower)),
        ):
            narrow = tightened(side, best.objective)
            outcome = self._checked(narrow) if narrow else Outcome("infeasible")
            if outcome.status not in ("optimal", "infeasible"):
                return None
            bounds += [] if outcome.bound is None else [outcome.bound]
            if outcome.point is not None and (best.point is None or is_better(matrix, outcome, best)):
                best = outcome
        weakest = max if matrix.objectives and matrix.objectives[0].maximize else min
        return replace(best, bound=weakest(bounds, default=None))

    def _culprit(self, matrix: Matrix, point: Floats) -> int | None:
        """The integer whose fraction leaks most, or else one in a row that fails."""
        rows, count = matrix.rows, len(point)
        is_free = matrix.integer & (matrix.lower < matrix.upper)
        is_between = (point > matrix.lower) & (point < matrix.upper)
        weights = np.bincount(rows.columns, np.abs(rows.values), count)[:count]
        fails = self._faulty_rows(matrix, tidied(matrix, point))[rows.row_of_entries()]
        for blame in (
            np.abs(point - np.rint(point)) * weights * is_between,
            np.bincount(rows.columns, np.abs(rows.values) * fails, count)[:count],
            weights * (not matrix.nonlinear),
        ):
            if (blame * is_free).any():
                return int((blame * is_free).argmax())
        return None

    def _completed(self, matrix: Matrix, claimed: Outcome, point: Floats) -> Outcome | None:
        """The best point with the same integers. It is optimal only if it is as good as was claimed."""
        if not matrix.integer.any():
            return None
        fixed = matrix.with_integers_fixed(tidied(matrix, point))
        rest = self._run(_without_fixed_integers(matrix, fixed), strict=True, at_least=_MENDING_SECONDS)
        if rest.point is None or not (found := self._accepted(matrix, rest)):
            return None
        as_good = same_objective(claimed.objective or 0, found.objective or 0, bool(matrix.nonlinear))
        status = claimed.status if as_good else "feasible"
        return replace(claimed, status=status, point=found.point, objective=found.objective)

    def _accepted(self, matrix: Matrix, claimed: Outcome) -> Outcome | None:
        found = accepted(matrix, claimed)
        is_leaning = found and self._is_risky and leans(matrix, found)
        return None if is_leaning else found

    def _faulty_rows(self, matrix: Matrix, point: Floats) -> Flags:
        broken = broken_rows(matrix, point)
        return broken if broken.any() or matrix.nonlinear else leaning_rows(matrix, point)


def _leak(matrix: Matrix, faulty: Flags, shown: Outcome | None) -> Diagnostic:
    fault, span = "does not have the objective value that it claims", None
    if faulty.any():
        name, span = row_place(matrix, int(faulty.argmax()))
        fault = f"breaks {name}"
    result = "the one shown is valid but may not be the best" if shown else "it is left out"
    hint = "make big-M constants and variable bounds as small as they can be, or try another `--solver`"
    return Diagnostic("W502", f"the solver's solution {fault}; {result}", span, hint)


def _without_fixed_integers(matrix: Matrix, fixed: Matrix) -> Matrix:
    """Their terms go into the limits: a solver may judge a row by the size of its big-M."""
    rows = fixed.rows
    values = np.append(np.where(matrix.integer, fixed.lower, 0), np.zeros(matrix.term_count))
    is_kept = ~np.append(matrix.integer, np.zeros(matrix.term_count, np.bool_))[rows.columns]
    rest, moved = entries_kept(rows, is_kept), rows @ values
    # A row of integers alone is left to the check.
    is_open = np.diff(rest.starts) > 0
    return replace(
        fixed,
        rows=rest,
        row_lower=np.where(is_open, fixed.row_lower - moved, -np.inf),
        row_upper=np.where(is_open, fixed.row_upper - moved, np.inf),
    )


def _settled(matrix: Matrix) -> Outcome | None:
    """The answer where it takes no solver. Solvers differ on these cases, or refuse them."""
    is_constant, zeros = np.diff(matrix.rows.starts) == 0, np.zeros(len(matrix.rows))
    if (
        crossed(matrix.lower, matrix.upper).any()
        or crossed(matrix.row_lower, matrix.row_upper).any()
        or (is_constant & (crossed(matrix.row_lower, zeros) | crossed(zeros, matrix.row_upper))).any()
    ):
        return Outcome("infeasible")
    if matrix.column_count:
        return None
    constant = matrix.objectives[0].constant if matrix.objectives else 0.0
    return Outcome("optimal", np.zeros(0), constant, constant, zeros, np.zeros(0))


def _without_rounding_errors(matrix: Matrix) -> Matrix:
    """By now constant rows fail, and limits cross, by a rounding error at most. A solver is spared both."""
    is_constant = np.diff(matrix.rows.starts) == 0
    noisy = is_constant & ((matrix.row_lower > 0) | (matrix.row_upper < 0))
    if not (
        noisy.any() or (matrix.lower > matrix.upper).any() or (matrix.row_lower > matrix.row_upper).any()
    ):
        return matrix
    return replace(
        matrix,
        lower=np.minimum(matrix.lower, matrix.upper),
        row_lower=np.where(noisy, -np.inf, np.minimum(matrix.row_lower, matrix.row_upper)),
        row_upper=np.where(noisy, np.inf, matrix.row_upper),
    )
