"""Runs Lark's LALR parser over the tokens of one statement."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Literal, NamedTuple

import lark
from lark.parsers.lalr_interactive_parser import InteractiveParser

from rmsdsl.dsl.diagnostics import Span
from rmsdsl.dsl.files import cache_folder
from rmsdsl.dsl.limits import MAX_NESTING
from rmsdsl.dsl.syntax.lexer import SOFT_KEYWORDS, Token
from rmsdsl.dsl.syntax.tree import Syntax, too_deep

Rule = Literal["statement", "setting"]
END = "$END"
# A level of the tree keeps at most five symbols waiting, as in `a if c else`.
_MAX_STACK = 6 * MAX_NESTING


class Attempt(NamedTuple):
    """`stop` is the position of the first token not taken. `syntax` is None if that token is a mistake."""

    syntax: Syntax | None
    stop: int


def attempt(tokens: Sequence[Token], start: int = 0, rule: Rule = "statement") -> Attempt:
    """Parse from `start` up to the next statement keyword or the `end` token."""
    parser = _lark().parse_interactive(start=rule)
    position = start
    try:
        while (token := tokens[position]).kind != "end":
            if token.starts_statement and position > start and rule == "statement":
                break
            _feed(parser, token, position)
            position += 1
        tree = parser.feed_token(lark.Token(END, ""))
    except lark.UnexpectedToken:
        return Attempt(None, position)
    return Attempt(_convert(tree, tokens, 0), position)


def expected_after(tokens: Sequence[Token], rule: Rule) -> frozenset[str]:
    """What may follow the sound beginning of a statement: signs, keywords, NAME, NUMBER, STRING or END."""
    parser = _lark().parse_interactive(start=rule)
    for position, token in enumerate(tokens):
        _feed(parser, token, position)
    texts = {terminal: text for text, terminal in _terminals().items()}
    accepted = parser.accepts() - {"BULK"}  # type: ignore[no-untyped-call]
    return frozenset(texts.get(name, name) for name in accepted)


def _feed(parser: InteractiveParser, token: Token, position: int) -> None:
    span = token.span
    place = (position, span.line, span.column, span.end_line, span.end_column, position)
    parser.feed_token(lark.Token(_terminal(token, parser), token.text, *place))
    if len(parser.parser_state.state_stack) > _MAX_STACK:
        raise too_deep(span)


def _terminal(token: Token, parser: InteractiveParser) -> str:
    if token.kind in ("keyword", "sign"):
        return _terminals().get(token.text, "UNKNOWN")
    if token.kind == "name" and token.text in SOFT_KEYWORDS:
        expected = parser.choices()  # type: ignore[no-untyped-call]
        if _terminals()[token.text] in expected:
            return _terminals()[token.text]
    return token.kind.upper()


def _convert(node: lark.Tree[lark.Token] | lark.Token, tokens: Sequence[Token], depth: int) -> Syntax:
    if isinstance(node, lark.Token):
        return Syntax(node.type, tokens[node.start_pos or 0].span, text=str(node))
    meta, source = node.meta, tokens[0].span.source
    span = (
        Span(source) if meta.empty else Span(source, meta.line, meta.column, meta.end_line, meta.end_column)
    )
    if depth > MAX_NESTING:
        raise too_deep(span)
    parts = tuple(None if child is None else _convert(child, tokens, depth + 1) for child in node.children)
    return Syntax(str(node.data), span, parts)


@cache
def _terminals() -> dict[str, str]:
    return {terminal.pattern.value: terminal.name for terminal in _lark().terminals}


@cache
def _lark() -> lark.Lark:
    grammar = Path(__file__).with_name("grammar.lark").read_text("utf-8")
    starts = ["statement", "setting"]
    kept = str(folder / "grammar.pickle") if (folder := cache_folder()) else False
    return lark.Lark(
        grammar, parser="lalr", lexer="basic", start=starts, propagate_positions=True, cache=kept
    )
