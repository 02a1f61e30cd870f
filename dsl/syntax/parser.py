"""Runs the LALR parser over each statement, so that one mistake does not hide the next."""

from __future__ import annotations

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import lark
from lark.parsers.lalr_interactive_parser import InteractiveParser

from rmsdsl.dsl.diagnostics import Diagnostic, ModelError, Source, Span, error
from rmsdsl.dsl.limits import MAX_NESTING
from rmsdsl.dsl.syntax.lexer import SOFT_KEYWORDS, STATEMENT_KEYWORDS, Token, tokenize
from rmsdsl.dsl.syntax.mistakes import Stumble, explain
from rmsdsl.dsl.syntax.tree import Syntax

_END = "$END"
_WORDS = {"NAME": "a name", "NUMBER": "a number", "STRING": "a text in quotes", _END: "the next statement"}


@dataclass(frozen=True)
class Parsed:
    """A statement with a mistake stands as a `broken` node, whose parts are the names it meant to declare."""

    statements: tuple[Syntax, ...]
    names: frozenset[str]
    errors: tuple[Diagnostic, ...]


def parse(source: Source) -> Parsed:
    tokens = list(tokenize(source))
    statements: list[Syntax] = []
    errors: list[Diagnostic] = []
    start = 0
    while tokens[start].kind != "end":
        stop = _next_statement(tokens, start + 1, anywhere=True)
        try:
            statements.append(_parse(tokens[start:stop], tokens[stop], "statement"))
        except ModelError as failure:
            errors += failure.diagnostics
            stop = _next_statement(tokens, stop, anywhere=False)
            statements.append(_broken(tokens[start:stop]))
        start = stop
    names = frozenset(token.text for token in tokens if token.kind == "name")
    return Parsed(tuple(statements), names, tuple(errors))


def parse_setting(source: Source) -> Syntax:
    """`NAME=VALUE` or `NAME[1, "a"]=VALUE`."""
    *tokens, end = tokenize(source)
    return _parse(tokens, end, "setting")


def _next_statement(tokens: Sequence[Token], position: int, anywhere: bool) -> int:
    """After a mistake, a keyword in mid-line is more likely a misused name than a new statement."""
    while (token := tokens[position]).kind != "end":
        if token.kind == "keyword" and token.text in STATEMENT_KEYWORDS and (anywhere or token.starts_line):
            break
        position += 1
    return position


def _broken(tokens: Sequence[Token]) -> Syntax:
    names = [token for token in tokens if token.kind == "name"]
    if tokens[0].text in ("set", "param", "var", "let"):
        names = names[:1]
    elif tokens[0].text in STATEMENT_KEYWORDS - {"index", "precedence"}:
        names = []
    return Syntax(
        "broken", tokens[0].span, tuple(Syntax("NAME", name.span, text=name.text) for name in names)
    )


def _parse(tokens: Sequence[Token], following: Token, start: str) -> Syntax:
    parser = _lark().parse_interactive(start=start)
    position = 0
    try:
        for position, token in enumerate(tokens):
            span = token.span
            terminal = _terminal(token, parser)
            place = (position, span.line, span.column, span.end_line, span.end_column, position)
            parser.feed_token(lark.Token(terminal, token.text, *place))
        position = len(tokens)
        tree = parser.feed_token(lark.Token(_END, ""))
    except lark.UnexpectedToken as failure:
        words = _WORDS | {terminal: text for text, terminal in _terminals().items()}
        expected = frozenset(words[terminal] for terminal in failure.expected if terminal in words)
        raise ModelError(explain(Stumble((*tokens, following), position, expected))) from None
    return _convert(tree, tokens, 0)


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
        raise error("E003", f"this is nested more than {MAX_NESTING} deep", span, "name some of its parts")
    parts = tuple(None if child is None else _convert(child, tokens, depth + 1) for child in node.children)
    return Syntax(str(node.data), span, parts)


@cache
def _terminals() -> dict[str, str]:
    return {terminal.pattern.value: terminal.name for terminal in _lark().terminals}


@cache
def _lark() -> lark.Lark:
    grammar = Path(__file__).with_name("grammar.lark").read_text("utf-8")
    starts = ["statement", "setting"]
    return lark.Lark(
        grammar, parser="lalr", lexer="basic", start=starts, propagate_positions=True, cache=_cache()
    )


def _cache() -> str | bool:
    """Where Lark may keep its tables. They are pickled, so the shared temporary folder will not do."""
    with suppress(OSError, RuntimeError):
        folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "rmsdsl")
        folder.mkdir(parents=True, exist_ok=True)
        if os.access(folder, os.W_OK):
            return str(folder / "grammar.pickle")
    return False
