"""Warnings about a model that is valid as a whole."""

from rmsdsl.dsl.lint.numbers import numeric_warnings
from rmsdsl.dsl.lint.unused import unused_declarations

__all__ = ["numeric_warnings", "unused_declarations"]
