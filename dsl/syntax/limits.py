"""Limits on the text of a model, beside those of dsl/limits.py. docs/limits.md states them."""

from rmsdsl.dsl.diagnostics import ModelError, Span, error
from rmsdsl.dsl.limits import MAX_NESTING

# Names, numbers and signs in one file, not counting the long lists of plain data that bulk.py reads.
MAX_TOKENS = 4_000_000
# Characters of a name or a number, and of a text in quotes.
MAX_NAME_LENGTH = 1_000
MAX_TEXT_LENGTH = 10_000
# Indices bound at one place, and components of a tuple.
MAX_INDICES = 32
# Errors that one run reports, and warnings.
MAX_DIAGNOSTICS = 100


def too_deep(span: Span) -> ModelError:
    return error("E003", f"this is nested more than {MAX_NESTING} deep", span, "name some of its parts")
