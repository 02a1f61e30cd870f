"""An algebraic modelling language that reads like the paper. Only the names in `__all__` are public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rmsdsl.dsl.diagnostics import Diagnostic, ModelError
    from rmsdsl.model import Model, load, loads

__all__ = ["Diagnostic", "Model", "ModelError", "load", "loads"]

# Each name is imported when first used, so that `rmsdsl --help` loads nothing heavy.
_MODULES = {
    "Diagnostic": "rmsdsl.dsl.diagnostics",
    "ModelError": "rmsdsl.dsl.diagnostics",
    "Model": "rmsdsl.model",
    "load": "rmsdsl.model",
    "loads": "rmsdsl.model",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'rmsdsl' has no attribute {name!r}")
    return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return __all__
