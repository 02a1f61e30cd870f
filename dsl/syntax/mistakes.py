"""Words a syntax error."""

from __future__ import annotations

from dataclasses import dataclass

from rmsdsl.dsl.diagnostics import Diagnostic
from rmsdsl.dsl.syntax.lexer import Token


@dataclass(frozen=True)
class Stumble:
    """A statement's tokens and the one after them; the parser could not take the one at `position`."""

    tokens: tuple[Token, ...]
    position: int
    expected: frozenset[str]


def explain(stumble: Stumble) -> Diagnostic:
    token = stumble.tokens[stumble.position]
    if token.kind == "open_string":
        return Diagnostic("E002", "this text has no closing quote", token.span, "close it on the same line")
    expected = ", ".join(sorted(stumble.expected))
    if stumble.position == len(stumble.tokens) - 1:
        last = stumble.tokens[stumble.position - 1]
        return Diagnostic("E001", "the statement ends too early", last.span, f"expected one of: {expected}")
    return Diagnostic("E001", f"unexpected `{token.span.text}`", token.span, f"expected one of: {expected}")
