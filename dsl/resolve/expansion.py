"""Refuses named expressions that multiply, before the resolver spends time on writing them out."""

from __future__ import annotations

from collections.abc import Iterable

from rmsdsl.dsl.diagnostics import ModelError, Span, error
from rmsdsl.dsl.limits import MAX_EXPRESSION_NODES
from rmsdsl.dsl.syntax import Syntax


def require_bounded_expansion(statements: Iterable[Syntax]) -> None:
    """Each use of a `let` with variables is a copy of it, so 30 lines can stand for 2^30 terms."""
    sizes: dict[str, int] = {}
    for statement in statements:
        if statement.kind == "var":
            sizes[statement[0].text] = 1
        elif statement.kind in ("let", "constraint", "objective"):
            parts = list(statement.walk())
            copied = sum(sizes.get(part.text, 0) for part in parts if part.kind == "NAME")
            if copied > MAX_EXPRESSION_NODES:
                raise too_large(statement.span)
            if copied and statement.kind == "let":
                sizes[statement[0].text] = copied + len(parts)


def too_large(span: Span) -> ModelError:
    message = f"this has over {MAX_EXPRESSION_NODES:,} parts, with its named expressions written out"
    return error("E003", message, span, "use a sum, or a variable for one of its parts")
