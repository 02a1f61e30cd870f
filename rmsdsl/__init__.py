"""An algebraic modelling language that reads like the paper. Only the names in `__all__` are public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rmsdsl.balancing import Assignment, GraphReport, check_graph
    from rmsdsl.checking import Check
    from rmsdsl.compiling import Compilation
    from rmsdsl.dsl.diagnostics import Diagnostic, ModelError
    from rmsdsl.explaining.explanation import Explanation
    from rmsdsl.grading import Mark, Marks, grade
    from rmsdsl.model import Model, load, loads
    from rmsdsl.notebook import load_ipython_extension
    from rmsdsl.results.solution import Solution
    from rmsdsl.results.violations import Violation
    from rmsdsl.studies.fronts import Front, FrontPoint, Pool, pareto
    from rmsdsl.studies.sweeps import Scenario, Sweep, sweep

__all__ = [
    "Assignment",
    "Check",
    "Compilation",
    "Diagnostic",
    "Explanation",
    "Front",
    "FrontPoint",
    "GraphReport",
    "Mark",
    "Marks",
    "Model",
    "ModelError",
    "Pool",
    "Scenario",
    "Solution",
    "Sweep",
    "Violation",
    "check_graph",
    "grade",
    "load",
    "load_ipython_extension",
    "loads",
    "pareto",
    "sweep",
]

# Each name is imported when first used, so that `rmsdsl --help` loads nothing heavy.
_MODULES = {
    "rmsdsl.balancing": ("Assignment", "GraphReport", "check_graph"),
    "rmsdsl.checking": ("Check",),
    "rmsdsl.compiling": ("Compilation",),
    "rmsdsl.dsl.diagnostics": ("Diagnostic", "ModelError"),
    "rmsdsl.explaining.explanation": ("Explanation",),
    "rmsdsl.grading": ("Mark", "Marks", "grade"),
    "rmsdsl.model": ("Model", "load", "loads"),
    "rmsdsl.notebook": ("load_ipython_extension",),
    "rmsdsl.results.solution": ("Solution",),
    "rmsdsl.results.violations": ("Violation",),
    "rmsdsl.studies.fronts": ("Front", "FrontPoint", "Pool", "pareto"),
    "rmsdsl.studies.sweeps": ("Scenario", "Sweep", "sweep"),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'rmsdsl' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
