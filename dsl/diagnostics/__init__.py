"""Errors, warnings and notes, each with a stable code and a place in a file."""

from rmsdsl.dsl.diagnostics.diagnostic import (
    NO_DATA,
    Diagnostic,
    ModelError,
    collecting,
    error,
    without_rewrite_notes,
)
from rmsdsl.dsl.diagnostics.span import Source, Span
from rmsdsl.dsl.diagnostics.wording import blanked, did_you_mean, plural, printable

__all__ = [
    "NO_DATA",
    "Diagnostic",
    "ModelError",
    "Source",
    "Span",
    "blanked",
    "collecting",
    "did_you_mean",
    "error",
    "plural",
    "printable",
    "without_rewrite_notes",
]
