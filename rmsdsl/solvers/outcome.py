"""What a solver is asked, and what it answers."""

from __future__ import annotations

import time
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from rmsdsl.dsl.diagnostics import Diagnostic, ModelError, did_you_mean, error
from rmsdsl.dsl.limits import SOLVER_INFINITY
from rmsdsl.results.status import Status
from rmsdsl.solvers.registry import solver_named

if TYPE_CHECKING:
    from rmsdsl.dsl.cells import Floats
    from rmsdsl.dsl.ground import Instance
    from rmsdsl.dsl.matrix import Matrix

# Branching on real variables closes the gap only in the limit.
NONLINEAR_GAP = 1e-7


@dataclass(frozen=True)
class Options:
    """The user's choices for a solve. `solver` is a name in the registry; `gap` is relative.

    `solver_options` are the solver's own, by its names for them. With `log`, it writes to standard error.
    To `trust_start` is to take a start for optimal, and spend no time on heuristics. To `branch_first` is
    to try a short search with no cuts before the solver's own, where the back end has one.
    """

    solver: str | None = None
    time_limit: float | None = None
    gap: float | None = None
    threads: int | None = None
    seed: int = 0
    solver_options: tuple[tuple[str, str], ...] = ()
    log: bool = False
    trust_start: bool = False
    branch_first: bool = False

    def __post_init__(self) -> None:
        if self.solver is not None:
            solver_named(self.solver)
        for name, amount in (("time limit", self.time_limit), ("gap", self.gap)):
            if amount is not None and not amount >= 0:
                raise ValueError(f"the {name} must be 0 or more, not {amount!r}")
        if self.gap is not None and self.gap >= 1:
            # Whoever writes 5 means 5%, and would get almost any solution as the optimum.
            raise ValueError(f"the gap is a share below 1: write {self.gap / 100:g} for {self.gap:g}%")

    def left_since(self, began: float) -> Options:
        """With what is left of the time limit, which has run since `began` on the monotonic clock."""
        if self.time_limit is None:
            return self
        return replace(self, time_limit=max(self.time_limit - (time.monotonic() - began), 0))


def option_pairs(options: Mapping[str, object] | None) -> tuple[tuple[str, str], ...]:
    """A solver's own options as `Options` holds them: as texts, the way a command line has them."""
    texts = {
        name: str(value).lower() if isinstance(value, bool) else str(value)
        for name, value in (options or {}).items()
    }
    return tuple(texts.items())


@dataclass(frozen=True, eq=False)
class Outcome:
    """A solver's answer. It has a `point` just if it is optimal or feasible, and a `bound` if one is proved.

    Only the optimum of an LP has `duals` (shadow prices), the change in the objective for each unit of a
    row's active limit, and `reduced_costs`, the same for a column's bound. The `basis` is that of an LP,
    or of the root of a search that branched first, in the back end's own form.
    """

    status: Status
    point: Floats | None = None
    objective: float | None = None
    bound: float | None = None
    duals: Floats | None = None
    reduced_costs: Floats | None = None
    interrupted: bool = False
    timed_out: bool = False
    seconds: float = 0.0
    solver: str = ""
    diagnostics: tuple[Diagnostic, ...] = ()
    basis: bytes | None = None


@dataclass(frozen=True)
class Progress:
    """How far a running solver has come. `objective` is that of its incumbent, the best point so far."""

    objective: float | None
    bound: float | None
    nodes: int


# Told a solver's progress, or in words what is being done.
Watch = Callable[[Progress | str], None]


@dataclass(frozen=True, eq=False)
class Request:
    """One run of a back end. `strict` asks for much tighter tolerances.

    The `instance` comes only with the matrix as it was grounded. The `basis` is that of a like matrix; an LP
    gives its own back only if the request has one, which may be empty.
    A back end may answer `unbounded` for a model that it knows only to be unbounded or infeasible.
    """

    matrix: Matrix
    options: Options
    start: Floats | None = None
    watch: Callable[[Progress], None] | None = None
    strict: bool = False
    instance: Instance | None = None
    presolve: bool = True
    basis: bytes | None = None

    @property
    def skips_heuristics(self) -> bool:
        return self.options.trust_start and self.start is not None


def failed(solver: str, reason: str, hint: str = "") -> Outcome:
    """The answer of a solver that gave up."""
    hint = hint or "look for very large or very small numbers in the model, or try another `--solver`"
    return Outcome("unknown", diagnostics=(Diagnostic("W500", f"{solver} gave up: {reason}", None, hint),))


def wrong_option(solver: str, name: str, value: str, known: Collection[str]) -> ModelError:
    """The error for an option that a solver refuses. `known` are the names of all that it has."""
    if name in known:
        return error("E505", f"{solver} does not take {value!r} for its option `{name}`")
    hint = did_you_mean(name, known) or f"see {solver}'s manual for the names"
    return error("E505", f"{solver} has no option `{name}`", None, hint)


def licence_error(solver: str, reason: str, is_size: bool = False) -> ModelError:
    fault = "the model is too large for the licence of" if is_size else "there is no valid licence for"
    hint = "install a full licence, or use `--solver highs` or `--solver scip`, which need none"
    return error("E506", f"{fault} {solver}: {' '.join(reason.split())}", None, hint)


def finite(number: float) -> float | None:
    return number + 0.0 if abs(number) < SOLVER_INFINITY else None
