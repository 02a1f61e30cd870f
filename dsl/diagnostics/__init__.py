"""Errors, warnings and notes, each with a stable code and a place in a file."""

from rmsdsl.dsl.diagnostics.diagnostic import Diagnostic, ModelError, collecting, error
from rmsdsl.dsl.diagnostics.span import Source, Span
from rmsdsl.dsl.diagnostics.wording import did_you_mean, plural

__all__ = ["Diagnostic", "ModelError", "Source", "Span", "collecting", "did_you_mean", "error", "plural"]
