"""The best point in one objective, of those the best in the next, and so on. All are minimised here."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from rmsdsl.dsl.cells import Floats
from rmsdsl.dsl.matrix import Matrix, ObjectiveRow
from rmsdsl.solve.multiobjective import limits
from rmsdsl.solve.multiobjective.resolution import Resolution, resolution_of, with_implied_integers
from rmsdsl.solvers import Outcome

# From here on, what a solver takes for a whole number can hide a tenth of a unit.
_LARGE = 1e5
_SURE_UNITS = 1e9


def minimizing(matrix: Matrix, finest: bool = True) -> tuple[Matrix, tuple[Resolution, ...]]:
    """The matrix with each maximised objective negated, and the resolution of each.

    One-sided reformulations will do, and need fewer bounds: an objective's row is then never below its
    value as written, and the last solve for each point presses it down onto it.
    """
    rows = tuple(
        replace(row.scaled(-1.0), maximize=False) if row.maximize else row for row in matrix.objectives
    )
    matrix = with_implied_integers(replace(matrix, objectives=rows))
    return matrix, tuple(resolution_of(row, matrix, finest) for row in rows)


@dataclass
class Stages:
    """The solves that lead to one point. `run` does one, from a start. If `exact`, no limit may leak."""

    matrix: Matrix
    resolutions: Sequence[Resolution]
    run: Callable[[Matrix, Floats | None], Outcome]
    exact: bool
    outcomes: list[Outcome] = field(default_factory=list)

    def lexicographic(self, order: Sequence[int], bounds: dict[int, float], start: Floats | None) -> Outcome:
        """`bounds` limit some objectives. Those of the first solve hold in the later ones too."""
        best = self._minimize(self.visible(order[0]), bounds, start)
        self.outcomes.append(best)
        best = self._confirmed(order[0], bounds, best)
        for stage, which in enumerate(order[1:], 1):
            if best.point is None:
                break
            waiting = {k: bounds[k] for k in order[stage + 1 :] if k in bounds}
            refined = self.refine(self.visible(which), order[:stage], best, waiting)
            # A nonlinear model gains a little from the tolerance of a limit alone: x = 3e-5 has x^2 <= 0.
            if not (self.matrix.nonlinear and self._is_level(which, best, refined)):
                best = refined
            if best.point is not None:
                best = self._confirmed(which, waiting | self._held(order[:stage], best.point, 0.4), best)
        return best

    def verdict(self, best: Outcome) -> Outcome:
        """A point is optimal only if every solve that led to it was."""
        is_doubtful = best.point is not None and any(o.status != "optimal" for o in self.outcomes)
        return Outcome(
            "feasible" if is_doubtful else best.status,
            best.point,
            timed_out=any(o.timed_out for o in self.outcomes),
            solver=best.solver,
            diagnostics=tuple(dict.fromkeys(d for o in self.outcomes for d in o.diagnostics)),
        )

    def values_at(self, point: Floats) -> tuple[float, ...]:
        full = self.matrix.completed(point)
        return tuple(objective.at(full) for objective in self.matrix.objectives)

    def refine(
        self, objective: ObjectiveRow, held: Sequence[int], best: Outcome, bounds: dict[int, float]
    ) -> Outcome:
        """The best point for `objective` that is no worse than `best` in the objectives `held`."""
        assert best.point is not None
        # Room is given to a real objective only if the solver cannot do without: it would use it up.
        for room in (0.0, 0.4):
            refined = self._minimize(objective, bounds | self._held(held, best.point, room), best.point)
            if refined.point is not None and self._is_worse(objective, refined.point, best.point):
                refined = replace(refined, status="unknown", point=None)
            if refined.status in ("optimal", "unbounded") or refined.timed_out:
                break
        self.outcomes.append(refined)
        return refined if refined.point is not None or refined.status == "unbounded" else best

    def _held(self, held: Sequence[int], point: Floats, room: float) -> dict[int, float]:
        """Limits that keep these objectives as good as at `point`, with `room` in steps for a real one."""
        values, resolutions = self.values_at(point), self.resolutions
        return {
            k: values[k] + resolutions[k].step(values[k]) * (0.5 if resolutions[k].unit else room)
            for k in held
        }

    def _confirmed(self, which: int, bounds: dict[int, float], best: Outcome) -> Outcome:
        """A solver may miss the last unit of a very large optimum, but not a point under an exact limit."""
        objective, resolution = self.matrix.objectives[which], self.resolutions[which]
        while self.exact and resolution.exact and best.status == "optimal" and best.point is not None:
            value = self.values_at(best.point)[which]
            if (
                max(abs(value - objective.constant), limits.largest(objective))
                < _SURE_UNITS * resolution.absolute
            ):
                break
            better = self._minimize(
                self.visible(which), bounds | {which: value - resolution.absolute / 2}, None
            )
            self.outcomes += [] if better.status == "infeasible" else [better]
            if better.point is None or self.values_at(better.point)[which] >= value:
                break
            best = better
        return best

    def _is_level(self, which: int, one: Outcome, other: Outcome) -> bool:
        resolution = self.resolutions[which]
        if one.point is None or other.point is None or resolution.unit:
            return False
        first, second = (self.values_at(point)[which] for point in (one.point, other.point))
        return abs(first - second) < 10 * resolution.step(first)

    def _is_worse(self, objective: ObjectiveRow, point: Floats, other: Floats) -> bool:
        new, old = (objective.at(self.matrix.completed(each)) for each in (point, other))
        return new > old + 1e-5 * max(abs(old - objective.constant), 1)

    def _minimize(self, objective: ObjectiveRow, bounds: dict[int, float], start: Floats | None) -> Outcome:
        """Plain rows are quicker, so exact ones are for a complete front, large numbers and a second try."""
        has_units = any(self.resolutions[k].unit for k in bounds)
        is_large = any(limits.largest(self.matrix.objectives[k]) > _LARGE for k in bounds)
        if not (has_units and (self.exact or is_large)):
            outcome = self._limited(objective, bounds, start, exact=False)
            if outcome.status == "optimal" or outcome.timed_out or not has_units:
                return outcome
        return self._limited(objective, bounds, start, exact=True)

    def _limited(
        self, objective: ObjectiveRow, bounds: dict[int, float], start: Floats | None, exact: bool
    ) -> Outcome:
        matrix = replace(self.matrix, objectives=(objective, *self.matrix.objectives))
        for k, limit in bounds.items():
            held, resolution = matrix.objectives[k + 1], self.resolutions[k]
            if exact and resolution.unit:
                matrix, start = limits.with_exact_limit(matrix, held, resolution.unit, limit, start)
            else:
                matrix = limits.with_plain_limit(matrix, held, resolution, limit)
        outcome = self.solve(replace(matrix, objectives=matrix.objectives[:1]), start)
        point = None if outcome.point is None else outcome.point[: self.matrix.column_count]
        return replace(outcome, point=point)

    def solve(self, matrix: Matrix, start: Floats | None) -> Outcome:
        """A MILP solver may leave a real variable 1e-6 too good, and a limit at that value would then cut
        off the very point. The LP with the integers fixed gives the value cleanly."""
        matrix = replace(matrix, objectives=(replace(matrix.objectives[0], constant=0.0),))
        outcome = self.run(matrix, start)
        has_units = all(resolution.unit for resolution in self.resolutions)
        if outcome.point is None or has_units or matrix.problem_class != "MILP" or matrix.integer.all():
            return outcome
        clean = self.run(matrix.with_integers_fixed(outcome.point), None)
        return replace(outcome, point=clean.point) if clean.status == "optimal" else outcome

    def visible(self, which: int) -> ObjectiveRow:
        objective = self.matrix.objectives[which]
        return objective.scaled(limits.visible_scale(objective, self.resolutions[which]))
