"""Cuts a source where a line starts with a statement keyword. No mistake reaches beyond its passage."""

from __future__ import annotations

from collections.abc import Iterator

from rmsdsl.dsl.diagnostics import Source, Span, error
from rmsdsl.dsl.limits import MAX_EXPRESSION_NODES, MAX_NAME_LENGTH, MAX_TEXT_LENGTH, MAX_TOKENS
from rmsdsl.dsl.syntax.bulk import find_lists
from rmsdsl.dsl.syntax.lexer import STATEMENT_KEYWORDS, Token, end_after, has_more_tokens, tokenize


def passages(source: Source) -> Iterator[list[Token]]:
    """Each ends with an `end` token. Raises an error as soon as the text is past a limit."""
    lists = list(find_lists(source.text, STATEMENT_KEYWORDS))
    if has_more_tokens(source.text, lists, MAX_TOKENS):
        message = f"the file has more than {MAX_TOKENS:,} names, numbers and signs"
        raise error("E003", message, Span(source), "keep bulk data in a .csv or .dat file")
    passage: list[Token] = []
    unbroken = 0
    for token in tokenize(source, lists):
        # Only a list, as in `data`, may be longer than an expression.
        is_break = token.starts_statement or (token.text == "," and passage and passage[0].starts_statement)
        unbroken = 0 if is_break else unbroken + 1
        if unbroken > MAX_EXPRESSION_NODES:
            message = f"this statement has over {MAX_EXPRESSION_NODES:,} parts"
            raise error("E003", message, passage[0].span, "use a sum, and keep the numbers in a data file")
        if len(token.text) > MAX_NAME_LENGTH:
            _require_short(token)
        is_start = token.starts_line and token.starts_statement
        if passage and (token.kind == "end" or (is_start and not _continues(passage, token))):
            yield [*passage, end_after(passage[-1].span)]
            passage = []
        passage.append(token)


def _continues(passage: list[Token], keyword: Token) -> bool:
    """An indented keyword after an operator or a colon may be a name by mistake."""
    last = passage[-1]
    is_open = last.kind == "sign" and last.text not in ")]};"
    return is_open and keyword.span.column > passage[0].span.column


def _require_short(token: Token) -> None:
    if token.kind == "foreign_comment":
        return
    limit = MAX_NAME_LENGTH if token.kind in ("name", "number") else MAX_TEXT_LENGTH
    if len(token.text) > limit:
        what = token.kind if token.kind in ("name", "number") else "text"
        raise error("E003", f"this {what} is longer than {limit:,} characters", token.span, "shorten it")
