"""The functions and arithmetic operators on numbers, each declared once with all that any stage needs."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import field
from functools import reduce
from typing import Any, Literal, NamedTuple

import numpy as np

from rmsdsl.dsl.records import record

# `magnitude` falls up to 0 and rises from there. `none` promises nothing, as for `*`, where signs decide.
Monotonicity = Literal["increasing", "decreasing", "magnitude", "none"]
_ALL_TARGETS = frozenset({"ampl", "mathprog", "latex", "scip", "gurobi", "casadi"})
_LOCAL = frozenset({"ampl", "latex", "casadi"})  # what only local solvers have
_FOR_DATA = frozenset({"ampl", "mathprog", "latex"})


class Limits(NamedTuple):
    """The numbers from `lower` to `upper`, less 0 if the operator has a pole there."""

    lower: float = -math.inf
    upper: float = math.inf
    without_zero: bool = False


REALS, NONNEGATIVE = Limits(), Limits(0)
POSITIVE, NONZERO = Limits(0, without_zero=True), Limits(without_zero=True)


@record
class Operator:
    """A function or an arithmetic operator. `domain` and `monotonicity` have an entry for each argument."""

    name: str
    value: Callable[..., Any]  # of NumPy arrays
    domain: tuple[Limits, ...]
    monotonicity: tuple[Monotonicity, ...]  # within the domain
    range: Limits
    nl: int | None  # its opcode in a .nl file
    # The partial derivatives. Without them it jumps, and takes only data.
    gradient: Callable[..., tuple[Any, ...]] | None = None
    curvature: Literal["convex", "concave", "none"] = "none"
    whole: Literal["always", "of whole numbers", "not known"] = "not known"
    variadic: bool = False  # more arguments may follow, each like the last
    targets: frozenset[str] = _ALL_TARGETS  # those that have it, with the same meaning
    aliases: Mapping[str, str] = field(default_factory=dict)  # where a target has another name for it
    # For the other targets: the same value, given `f(name, *arguments)` that applies an operator there.
    identity: Callable[..., Any] | None = None

    def takes(self, count: int) -> bool:
        """Whether it can have so many arguments."""
        return count == len(self.domain) or (self.variadic and count > len(self.domain))

    @property
    def takes_variables(self) -> bool:
        return self.gradient is not None

    def spelling(self, target: str) -> str | None:
        return self.aliases.get(target, self.name) if target in self.targets else None


def _arcsine(f: Callable[..., Any], x: Any) -> Any:
    """By the half-angle formula, which also holds at -1 and 1."""
    cosine = f("sqrt", f("+", 1, f("-", f("*", x, x))))
    return f("*", 2, f("atan", f("/", x, f("+", 1, cosine))))


def _angle(f: Callable[..., Any], y: Any, x: Any) -> Any:
    """The angle in the first quadrant, mirrored in each axis on whose negative side the point lies."""
    y_sign, x_sign = (f("+", 1, f("*", 2, f("max", -1, f("min", 0, f("floor", v))))) for v in (y, x))
    radius = f("sqrt", f("+", f("*", x, x), f("*", y, y)))
    half = f("atan", f("/", f("abs", y), f("max", f("+", radius, f("abs", x)), 1e-300)))
    return f("*", y_sign, f("+", math.pi / 2, f("*", x_sign, f("+", f("*", 2, half), -math.pi / 2))))


_UP: tuple[Monotonicity] = ("increasing",)
_NONE: tuple[Monotonicity] = ("none",)
_WHOLE: Literal["of whole numbers"] = "of whole numbers"

# fmt: off
_DECLARED = (
    Operator("+", lambda *terms: reduce(np.add, terms), (REALS, REALS), _UP * 2, REALS, nl=0,
             gradient=lambda *terms: (1,) * len(terms), whole=_WHOLE, variadic=True),
    Operator("-", np.negative, (REALS,), ("decreasing",), REALS, nl=16,
             gradient=lambda x: (-1,), whole=_WHOLE),
    Operator("*", np.multiply, (REALS, REALS), _NONE * 2, REALS, nl=2,
             gradient=lambda a, b: (b, a), whole=_WHOLE),
    Operator("/", np.divide, (REALS, NONZERO), _NONE * 2, REALS, nl=3,
             gradient=lambda a, b: (1 / b, -a / b**2)),
    # Where a power has a value depends on both arguments at once: not at `0 ^ -1`, nor at `(-1) ^ 0.5`.
    Operator("^", np.power, (REALS, REALS), _NONE * 2, REALS, nl=5,
             gradient=lambda a, b: (b * np.power(a, b - 1), np.power(a, b) * np.log(a))),
    Operator("//", lambda a, b: np.floor(a / b), (REALS, NONZERO), _NONE * 2, REALS, nl=None,
             whole="always", targets=frozenset({"latex"}), identity=lambda f, a, b: f("floor", f("/", a, b))),
    Operator("%", lambda a, b: a - b * np.floor(a / b), (REALS, NONZERO), _NONE * 2, REALS, nl=None,
             whole=_WHOLE, targets=frozenset({"latex"}), aliases={"latex": "mod"},
             identity=lambda f, a, b: f("+", a, f("-", f("*", b, f("//", a, b))))),
    Operator("min", lambda *xs: reduce(np.minimum, xs), (REALS, REALS), _UP * 2, REALS, nl=11,
             gradient=lambda *xs: tuple(x == reduce(np.minimum, xs) for x in xs), curvature="concave",
             whole=_WHOLE, variadic=True, targets=_FOR_DATA | {"casadi"}, aliases={"casadi": "fmin"}),
    Operator("max", lambda *xs: reduce(np.maximum, xs), (REALS, REALS), _UP * 2, REALS, nl=12,
             gradient=lambda *xs: tuple(x == reduce(np.maximum, xs) for x in xs), curvature="convex",
             whole=_WHOLE, variadic=True, targets=_FOR_DATA | {"casadi"}, aliases={"casadi": "fmax"}),
    Operator("abs", np.abs, (REALS,), ("magnitude",), NONNEGATIVE, nl=15,
             gradient=lambda x: (np.sign(x),), curvature="convex", whole=_WHOLE,
             targets=_ALL_TARGETS - {"gurobi"}, aliases={"casadi": "fabs", "latex": "||"},
             identity=lambda f, x: f("sqrt", f("^", x, 2))),
    Operator("floor", np.floor, (REALS,), _UP, REALS, nl=13,
             whole="always", targets=_FOR_DATA, aliases={"latex": "⌊⌋"}),
    Operator("ceil", np.ceil, (REALS,), _UP, REALS, nl=14,
             whole="always", targets=_FOR_DATA, aliases={"latex": "⌈⌉"}),
    # Ties go to the even number, which AMPL's `round` does not promise.
    Operator("round", np.rint, (REALS,), _UP, REALS, nl=None, whole="always", targets=frozenset({"latex"})),
    Operator("trunc", np.trunc, (REALS,), _UP, REALS, nl=None, whole="always", targets=_FOR_DATA),
    Operator("sqrt", np.sqrt, (NONNEGATIVE,), _UP, NONNEGATIVE, nl=39,
             gradient=lambda x: (0.5 / np.sqrt(x),), curvature="concave"),
    Operator("exp", np.exp, (REALS,), _UP, NONNEGATIVE, nl=44,
             gradient=lambda x: (np.exp(x),), curvature="convex"),
    Operator("log", np.log, (POSITIVE,), _UP, REALS, nl=43,
             gradient=lambda x: (1 / x,), curvature="concave", aliases={"latex": "ln"}),
    Operator("log10", np.log10, (POSITIVE,), _UP, REALS, nl=42,
             gradient=lambda x: (1 / (x * math.log(10)),), curvature="concave",
             targets=_ALL_TARGETS - {"scip"}, aliases={"latex": "log_10"},
             identity=lambda f, x: f("/", f("log", x), math.log(10))),
    Operator("sin", np.sin, (REALS,), _NONE, Limits(-1, 1), nl=41, gradient=lambda x: (np.cos(x),)),
    Operator("cos", np.cos, (REALS,), _NONE, Limits(-1, 1), nl=46, gradient=lambda x: (-np.sin(x),)),
    # No float is a pole of the tangent.
    Operator("tan", np.tan, (REALS,), _NONE, REALS, nl=38, gradient=lambda x: (1 / np.cos(x) ** 2,),
             targets=_ALL_TARGETS - {"scip"}, identity=lambda f, x: f("/", f("sin", x), f("cos", x))),
    Operator("tanh", np.tanh, (REALS,), _UP, Limits(-1, 1), nl=37, gradient=lambda x: (1 - np.tanh(x) ** 2,),
             targets=_LOCAL, identity=lambda f, x: f("+", 1, f("/", -2, f("+", f("exp", f("*", 2, x)), 1)))),
    Operator("sinh", np.sinh, (REALS,), _UP, REALS, nl=40, gradient=lambda x: (np.cosh(x),), targets=_LOCAL,
             identity=lambda f, x: f("/", f("+", f("exp", x), f("-", f("exp", f("-", x)))), 2)),
    Operator("cosh", np.cosh, (REALS,), ("magnitude",), Limits(1), nl=45,
             gradient=lambda x: (np.sinh(x),), curvature="convex",
             targets=_LOCAL, identity=lambda f, x: f("/", f("+", f("exp", x), f("exp", f("-", x))), 2)),
    Operator("asin", np.arcsin, (Limits(-1, 1),), _UP, Limits(-math.pi / 2, math.pi / 2), nl=51,
             gradient=lambda x: (1 / np.sqrt(1 - x**2),), targets=_LOCAL, aliases={"latex": "arcsin"},
             identity=_arcsine),
    Operator("acos", np.arccos, (Limits(-1, 1),), ("decreasing",), Limits(0, math.pi), nl=53,
             gradient=lambda x: (-1 / np.sqrt(1 - x**2),), targets=_LOCAL, aliases={"latex": "arccos"},
             identity=lambda f, x: f("+", math.pi / 2, f("-", f("asin", x)))),
    Operator("atan", np.arctan, (REALS,), _UP, Limits(-math.pi / 2, math.pi / 2), nl=49,
             gradient=lambda x: (1 / (1 + x**2),),
             targets=_LOCAL | {"mathprog"}, aliases={"latex": "arctan"}),
    Operator("atan2", np.arctan2, (REALS, REALS), _NONE * 2, Limits(-math.pi, math.pi), nl=48,
             gradient=lambda y, x: (x / (x**2 + y**2), -y / (x**2 + y**2)),
             targets=_LOCAL, identity=_angle),
)
# fmt: on
OPERATORS = {operator.name: operator for operator in _DECLARED}
FUNCTIONS = {name: operator for name, operator in OPERATORS.items() if name.isidentifier()}
