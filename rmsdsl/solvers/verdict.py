"""A solve that can be trusted. The verdict rests on checked points and proofs, or on two solvers agreeing."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from rmsdsl.dsl.cells import Floats
from rmsdsl.dsl.diagnostics import Diagnostic
from rmsdsl.dsl.matrix import Matrix
from rmsdsl.solvers.acceptance import accepted, is_better, leans
from rmsdsl.solvers.certificates import duals_prove, is_ray, may_be_unbounded
from rmsdsl.solvers.checked import CheckedSolver
from rmsdsl.solvers.conditioning import WIDE, has_risky_row, is_risky
from rmsdsl.solvers.domains import used_terms, with_domains_as_bounds
from rmsdsl.solvers.outcome import Options, Outcome, Request, Watch
from rmsdsl.solvers.poles import doubting, poles, require_finite_terms, too_large
from rmsdsl.solvers.registry import Solver, solver_for, solver_named, solvers
from rmsdsl.solvers.scaling import scale
from rmsdsl.solvers.tightening import tightened

if TYPE_CHECKING:
    from rmsdsl.dsl.ground import Instance

# The time for all further opinions: a share of that of the first, and at least so many seconds.
_TO_CONFIRM_PLAIN = 0.05, 0.05
_TO_CONFIRM_RISKY = 0.5, 3.0
_TO_REPLACE = 10.0, 60.0
_HINT = "make bounds and big-M constants as small as they can be, and bring coefficients nearer to 1"


def solve_matrix(
    matrix: Matrix,
    options: Options,
    start: Floats | None = None,
    watch: Watch | None = None,
    instance: Instance | None = None,
    basis: bytes | None = None,
) -> Outcome:
    """Optimise the first objective, or find any feasible point if there is none. `start` is a warm start.

    Ctrl-C ends the solve with the incumbent, and sets `interrupted`. Give the `instance` only with the
    matrix as it was grounded: AMPL then gets the indexed model, and not a list of rows.
    """
    began, solver = time.monotonic(), solver_for(matrix, options.solver)
    scaled = scale(with_domains_as_bounds(matrix), keep_constant=bool(options.gap))
    request = Request(
        scaled.matrix,
        replace(options, solver=solver.name),
        start if solver.starts else None,
        (lambda progress: watch(scaled.progress(progress))) if watch else None,
        instance=instance if scaled.matrix is matrix else None,
        basis=basis,
    )
    outcome = doubting(matrix, scaled.outcome(_Opinions(solver, request, watch).verdict()))
    require_finite_terms(matrix, outcome)
    if not (matrix.objectives and solver.duals):
        outcome = replace(outcome, duals=None, reduced_costs=None)
    if not matrix.objectives:
        outcome = replace(outcome, objective=None, bound=None)
    return replace(outcome, seconds=time.monotonic() - began, solver=solver.name)


@dataclass
class _Opinions:
    """The checked answers to one request. The first is that of the `solver` that was asked."""

    solver: Solver
    request: Request
    watch: Watch | None
    answers: list[Outcome] = field(default_factory=list)
    is_risky: bool = False
    rescale: bool = False

    @property
    def matrix(self) -> Matrix:
        return self.request.matrix

    def verdict(self) -> Outcome:
        began, matrix, self.is_risky = time.monotonic(), self.matrix, is_risky(self.matrix)
        if (narrow := tightened(matrix) if self.is_risky else matrix) is None:
            return Outcome("infeasible")
        first = self._ask(asked := CheckedSolver(self.request), narrow)
        if matrix.nonlinear and not self.solver.is_global:
            return _of_local_solver(self.solver, matrix, first)
        is_failure = any(diagnostic.code in ("W500", "W502", "W504") for diagnostic in first.diagnostics)
        is_risky_still = self.is_risky and (narrow is matrix or is_risky(narrow))
        if first.interrupted or first.timed_out or not (is_failure or self._is_open(first, is_risky_still)):
            return first
        # A mended answer comes from a rescaled run, and a second such run might share its fault.
        self.rescale = self.is_risky and not asked.has_mended
        self._ask_others(time.monotonic() - began, _TO_CONFIRM_RISKY if self.is_risky else _TO_CONFIRM_PLAIN)
        outcome = self._weighed()
        if outcome.status == "unbounded" and matrix.nonlinear:
            self._require_room_to_run()
        return replace(outcome, interrupted=self.answers[-1].interrupted)

    def _ask(self, solver: CheckedSolver, narrow: Matrix) -> Outcome:
        answer = solver.solve(narrow)
        if narrow is not self.matrix and answer.point is not None:
            answer = accepted(self.matrix, answer) or Outcome("unknown", diagnostics=(_doubt([answer]),))
        self.answers.append(answer)
        return answer

    def _is_open(self, answer: Outcome, is_risky: bool) -> bool:
        """Whether it makes a claim that we cannot check, and that solvers are known to get wrong."""
        if answer.status == "optimal":
            return is_risky and bool(self.matrix.objectives) and not duals_prove(self.matrix, answer)
        return answer.status == "infeasible" or (answer.status == "unbounded" and not self._has_ray())

    def _has_ray(self) -> bool:
        from rmsdsl.solvers.highs.session import primal_ray

        if self.matrix.nonlinear or not may_be_unbounded(self.matrix):
            return False
        rates = primal_ray(Request(self.matrix, Options(time_limit=self.request.options.time_limit)))
        return rates is not None and is_ray(self.matrix, rates)

    def _ask_others(self, spent: float, allowance: tuple[float, float]) -> None:
        """Until two agree. Each starts from bounds that the best point so far has tightened."""
        began, options = time.monotonic(), self.request.options
        left = math.inf if options.time_limit is None else options.time_limit - spent
        may_stop = True
        for name, presolve, rescale in self._others():
            share, least = allowance if self._standing() else _TO_REPLACE
            seconds = min(max(share * spent, least), left) - (time.monotonic() - began)
            if seconds <= 0 or self.answers[-1].interrupted or (may_stop and len(self._standing()) > 1):
                return
            if self.watch:
                self.watch(f"asking {solver_named(name).title} for a second opinion")
            plain = Options(name, seconds, options.gap, options.threads, options.seed, log=options.log)
            best = self._best()
            narrow = (
                tightened(self.matrix, best.objective if best else None) if self.is_risky else self.matrix
            )
            if narrow:
                self._ask(CheckedSolver(Request(self.matrix, plain, presolve=presolve), rescale), narrow)
                # On such a row, the presolve of both solvers may round the same solution away.
                may_stop = not (presolve and has_risky_row(narrow.rows))
                # Nor does an "infeasible" come with a point to check, so there every opinion is heard.
                may_stop &= not self.is_risky or self._best() is not None

    def _others(self) -> list[tuple[str, bool, bool]]:
        """A solver, whether with presolve, and whether rescaled. Loading a second solver takes a while."""
        names = [solver.name for solver in solvers() if solver.embedded and solver.takes(self.matrix)]
        others = [(name, True, self.rescale) for name in names if name != self.solver.name]
        plainly = [(name, False, self.is_risky and k == 0) for k, name in enumerate(names)]
        if self.is_risky or self.solver.name not in names or not self._standing():
            return others + plainly + [(name, True, not self.rescale) for name, *_ in others if self.is_risky]
        return [(self.solver.name, False, False), *others]

    def _best(self) -> Outcome | None:
        """The answer with the best point; of equals the first. One that leans on a tolerance is none."""
        best = None
        for answer in self.answers:
            is_sound = answer.point is not None and not (self.is_risky and leans(self.matrix, answer))
            if is_sound and (best is None or is_better(self.matrix, answer, best)):
                best = answer
        return best

    def _standing(self) -> list[Outcome]:
        """The claims that no checked point or proof refutes."""
        best, matrix = self._best(), self.matrix
        claims = [answer for answer in self.answers if answer.status == "unbounded"]
        # No point refutes that, but a solver that finds an optimum does, as we have found no ray.
        has_optimum = any(answer.status == "optimal" for answer in self.answers)
        if claims and (matrix.nonlinear or may_be_unbounded(matrix)) and not has_optimum:
            return claims
        if best is None:
            return [] if claims else [answer for answer in self.answers if answer.status == "infeasible"]
        return [
            answer
            for answer in self.answers
            if answer.status == "optimal"
            and not (self.is_risky and leans(matrix, answer))
            and not is_better(matrix, best, answer if answer.bound is None else _at_bound(answer))
        ]

    def _weighed(self) -> Outcome:
        first, standing, best = self.answers[0], self._standing(), self._best()
        if not standing:
            doubts = first.diagnostics or (_doubt(self.answers),)
            shown = best or next((answer for answer in self.answers if answer.point is not None), None)
            timed_out = self.answers[-1].timed_out and self.request.options.time_limit is not None
            if shown is None:
                return Outcome("unknown", timed_out=timed_out, diagnostics=doubts)
            return Outcome("feasible", shown.point, shown.objective, timed_out=timed_out, diagnostics=doubts)
        outcome = standing[0]
        if best and outcome.point is not None and is_better(self.matrix, best, outcome):
            # Both lie within the gap that was allowed.
            outcome = replace(best, status="optimal", bound=outcome.bound, diagnostics=())
        if standing[0] is not first:
            message = f"{_account([first])}; the result is that of {_name(standing[0], first)}"
            return replace(outcome, diagnostics=(Diagnostic("N501", message, None, _HINT),))
        if self.is_risky and len(standing) == 1 and not any(a.point is not None for a in self.answers[1:]):
            message = f"the model's numbers are risky, and no second solve confirms that it is {first.status}"
            return replace(
                outcome, diagnostics=(*outcome.diagnostics, Diagnostic("W505", message, None, _HINT))
            )
        return outcome

    def _require_room_to_run(self) -> None:
        """A solver calls any objective beyond 1e20 unbounded. It is not, if its variables are confined."""
        matrix, last = self.matrix, self.matrix.objectives[0].columns.max(initial=0)
        unlimited = np.full(len(matrix.rows), np.inf)
        used = used_terms(replace(matrix, row_lower=-unlimited, row_upper=unlimited))[: matrix.column_count]
        options = Options(self.answers[-1].solver, _TO_CONFIRM_RISKY[1])
        for column in np.flatnonzero(used).tolist():
            is_it = np.arange(matrix.column_count) == column
            for bounds, far in (
                (
                    matrix.upper,
                    replace(matrix, lower=np.where(is_it, np.maximum(matrix.lower, WIDE), matrix.lower)),
                ),
                (
                    matrix.lower,
                    replace(matrix, upper=np.where(is_it, np.minimum(matrix.upper, -WIDE), matrix.upper)),
                ),
            ):
                far = replace(far, objectives=())
                if (
                    np.isinf(bounds[column])
                    and CheckedSolver(Request(far, options)).solve(far).status != "infeasible"
                ):
                    return
        if not any(poles(matrix)):
            raise too_large(
                next((r for r in reversed(matrix.nonlinear) if r.start <= last), matrix.nonlinear[0])
            )


def _of_local_solver(solver: Solver, matrix: Matrix, outcome: Outcome) -> Outcome:
    """It sees only the neighbourhood of its path, so it proves nothing about the whole."""
    if outcome.status == "optimal" and matrix.objectives:
        message = f"this is a local optimum: {solver.title} does not prove that no better one exists"
        note = Diagnostic("N500", message, None, "`scip` does; another `start` may lead to another one")
        return replace(outcome, status="feasible", bound=None, diagnostics=(*outcome.diagnostics, note))
    if outcome.status in ("infeasible", "unbounded"):
        message = f"{solver.title} takes the model for {outcome.status}, but a local solver cannot prove that"
        hint = "give the variables `start` values, or use `--solver scip`"
        return replace(outcome, status="unknown", diagnostics=(Diagnostic("W504", message, None, hint),))
    return outcome


def _at_bound(answer: Outcome) -> Outcome:
    return replace(answer, objective=answer.bound)


def _name(answer: Outcome, first: Outcome) -> str:
    title = solver_named(answer.solver).title
    return f"{title} without presolve" if answer.solver == first.solver and answer is not first else title


def _account(answers: list[Outcome]) -> str:
    """What each solver said."""
    said = {
        "optimal": "claims an optimum that does not stand",
        "infeasible": "wrongly calls the model infeasible",
    }
    return ", and ".join(
        dict.fromkeys(
            a.diagnostics[0].message.partition(";")[0]
            if a.diagnostics
            else f"{_name(a, answers[0])} {said.get(a.status, f'ends with the status {a.status}')}"
            for a in answers
        )
    )


def _doubt(answers: list[Outcome]) -> Diagnostic:
    return Diagnostic("W504", f"the verdict stays in doubt: {_account(answers)}", None, _HINT)
