"""One point of a front, as a worker finds it. Here and in the methods, all objectives are minimised."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

from rmsdsl.dsl import ir
from rmsdsl.dsl.cells import Floats
from rmsdsl.dsl.diagnostics import ModelError, error
from rmsdsl.dsl.matrix import Matrix
from rmsdsl.problem import Grounded
from rmsdsl.solve.multiobjective import limits
from rmsdsl.solve.multiobjective.lexicographic import Stages, minimizing
from rmsdsl.solve.multiobjective.resolution import Resolution
from rmsdsl.solve.solutions import solution_of
from rmsdsl.solvers import Options, Outcome
from rmsdsl.solvers.cores import CoreSolver
from rmsdsl.studies.fronts.dominance import Vector, minimized
from rmsdsl.studies.running import Answer, PreparedJob, solve_once


@dataclass(frozen=True, eq=False)
class Subproblem:
    """One question of a front.

    An `anchor` is the best point in objective `first`, and then in the others. Of two objectives, a `limit`
    is the same with the other at most `position`, and a `normal` is the best in the second with the
    normalised first less the normalised second at most `position`. Of more, a `box` is like an anchor with
    each objective at most its entry in `corner`, if it has one. `start` and `proven` points only save time.
    """

    kind: Literal["anchor", "limit", "normal", "box"]
    first: int
    position: float | None = None
    utopia: Vector | None = None
    nadir: Vector | None = None
    corner: tuple[float | None, ...] | None = None
    start: Floats | None = None
    proven: tuple[Vector, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        vectors = {name: list(v) for name in ("utopia", "nadir", "corner") if (v := getattr(self, name))}
        return {"kind": self.kind, "first": self.first, "position": self.position, **vectors}

    @property
    def bounds(self) -> dict[int, float]:
        if self.position is not None:
            return {1 - self.first: self.position}
        return {k: limit for k, limit in enumerate(self.corner or ()) if limit is not None}


@dataclass(frozen=True)
class Prepared:
    """The objectives of `matrix` are minimised."""

    grounded: Grounded
    matrix: Matrix
    resolutions: tuple[Resolution, ...]
    solver: CoreSolver

    def solving_with(self, options: Options) -> Callable[[Matrix, Floats | None], Outcome]:
        return lambda matrix, start: self.solver.solve(matrix, options, start)

    def same(self, one: Vector, other: Vector) -> bool:
        return all(
            abs(a - b) < resolution.step(a) / 2
            for a, b, resolution in zip(one, other, self.resolutions, strict=True)
        )


@dataclass(frozen=True)
class FrontJob(PreparedJob[Subproblem, Prepared]):
    """The subproblems of one front. For a `complete` one, no limit may leak."""

    objectives: tuple[ir.Objective, ...]
    complete: bool

    def purpose(self) -> dict[str, Any]:
        return {"study": "pareto", "objectives": [o.name for o in self.objectives], "complete": self.complete}

    def prepare(self) -> Prepared:
        grounded = self.problem.ground(self.objectives)
        return Prepared(grounded, *minimizing(grounded.matrix, finest=self.complete), CoreSolver(solve_once))

    def values(self, answer: Answer) -> Vector:
        return minimized(answer, self.objectives)

    def solve(self, question: Subproblem, options: Options) -> Answer:
        prepared = self.prepared()
        stages = Stages(prepared.matrix, prepared.resolutions, prepared.solving_with(options), self.complete)
        if question.kind == "normal":
            return self._normal(stages, question, options)
        return self._limited(stages, question)

    def _limited(self, stages: Stages, question: Subproblem) -> Answer:
        others = [k for k in range(len(self.objectives)) if k != question.first]
        best = stages.lexicographic([question.first, *others], question.bounds, question.start)
        answer = self._answer(stages, best)
        if not answer.ok or best.point is None:
            return answer
        if self.complete and question.kind != "anchor" and answer.status == "optimal":
            for which in others:
                self._require_isolated(stages, which, best.point, self.values(answer)[which])
        return replace(answer, reach=self.values(answer)[others[0]])

    def _normal(self, stages: Stages, question: Subproblem, options: Options) -> Answer:
        assert question.utopia and question.nadir and question.position is not None
        matrix, (first, second) = stages.matrix, stages.matrix.objectives
        ranges = [b - a for a, b in zip(question.utopia, question.nadir, strict=True)]
        # Normalised, but kept at the larger objective's own scale, where the solver's tolerances are small.
        size = max(
            ranges[k] * limits.visible_scale(matrix.objectives[k], stages.resolutions[k]) for k in (0, 1)
        )
        weights = size / ranges[0], size / ranges[1]
        across = limits.blend(first, weights[0], second, -weights[1])
        offset = question.utopia[0] * weights[0] - question.utopia[1] * weights[1]
        # This row need not be exact, and large numbers in it would only upset the solver.
        shrink = 1 / max(min(limits.largest(across), size), 1)
        limited = matrix.with_limit(across.scaled(shrink), upper=(question.position * size + offset) * shrink)
        best = stages.solve(replace(limited, objectives=(stages.visible(1),)), question.start)
        stages.outcomes.append(best)
        if best.point is None:
            return self._answer(stages, best)
        reach = (across.at(matrix.completed(best.point)) - offset) / size
        if not any(self.prepared().same(stages.values_at(best.point), known) for known in question.proven):
            # The point is nearly always efficient already, so the solver need only prove it.
            proving = replace(stages, run=self.prepared().solving_with(replace(options, trust_start=True)))
            best = proving.refine(limits.blend(first, weights[0], second, weights[1]), [0, 1], best, {})
        return replace(self._answer(stages, best), reach=reach)

    def _require_isolated(self, stages: Stages, which: int, point: Floats, value: float) -> None:
        """If the real variables alone can lower the objective, the front goes on from here without a gap."""
        resolution = stages.resolutions[which]
        if resolution.unit or stages.matrix.integer.all():
            return
        fixed = stages.matrix.with_integers_fixed(point)
        lowest = stages.run(replace(fixed, objectives=(stages.visible(which),)), None).point
        if lowest is not None and stages.values_at(lowest)[which] < value - 10 * resolution.step(value):
            raise continuous_front(self.objectives[which])

    def _answer(self, stages: Stages, best: Outcome) -> Answer:
        outcome = stages.verdict(best)
        answer = Answer.of(solution_of(self.prepared().grounded, outcome))
        return replace(answer, point=best.point, diagnostics=outcome.diagnostics)


def continuous_front(objective: ir.Objective) -> ModelError:
    message = f"the front is continuous: `{objective.name}` can be traded in amounts as small as you like"
    hint = "it has endlessly many points; ask for a sample, as with `--points 20`"
    return error("E602", message, objective.name_span, hint)
