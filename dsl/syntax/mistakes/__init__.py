"""Matches a syntax error to the mistake that people typically make there, and words it with its fix."""

from __future__ import annotations

from rmsdsl.dsl.syntax.mistakes import binders, brackets, comments, heads, listings, operators, signs, starts
from rmsdsl.dsl.syntax.mistakes.comments import without_comments
from rmsdsl.dsl.syntax.mistakes.starts import is_false_start, phrase_length
from rmsdsl.dsl.syntax.mistakes.stumble import Mistake, Stumble
from rmsdsl.dsl.syntax.mistakes.unexpected import unexpected

__all__ = ["Stumble", "explain", "is_false_start", "phrase_length", "without_comments"]

# The first rule that applies wins, so the more particular ones come first.
_RULES = (
    signs.open_quote,
    comments.comment,
    signs.semicolon,
    binders.foreign_sum,
    signs.latex,
    starts.foreign_start,
    starts.unquoted_argument,
    heads.keyword_as_name,
    signs.foreign_sign,
    listings.number_format,
    binders.for_all,
    binders.foreign_brackets,
    heads.misplaced_type,
    heads.misplaced_description,
    heads.label,
    heads.variable_form,
    binders.foreign_filter,
    binders.size_as_binder,
    signs.single_equals,
    listings.subscripts,
    listings.square_list,
    listings.ellipsis,
    listings.bare_members,
    operators.attribute,
    operators.superscript_or_bars,
    brackets.unbalanced,
    operators.conditional,
    heads.separator,
    heads.loose_words,
    operators.missing_operator,
)


def explain(stumble: Stumble) -> Mistake:
    return next((found for rule in _RULES if (found := rule(stumble))), None) or unexpected(stumble)
