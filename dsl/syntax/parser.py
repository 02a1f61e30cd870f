"""Parses a source passage by passage, so that one mistake does not hide the next."""

from __future__ import annotations

from rmsdsl.dsl.diagnostics import Diagnostic, ModelError, Source, collecting
from rmsdsl.dsl.limits import MAX_DIAGNOSTICS
from rmsdsl.dsl.records import record
from rmsdsl.dsl.syntax.grammar import attempt
from rmsdsl.dsl.syntax.lexer import Token, tokenize
from rmsdsl.dsl.syntax.passages import passages
from rmsdsl.dsl.syntax.tree import Syntax


@record
class Parsed:
    """A statement with a mistake stands as it was plainly meant, or else as a `broken` node.

    The parts of that are the names it meant to declare, and its text is its keyword. A source that is past
    a limit is not read to its end, and so not `complete`.
    """

    statements: tuple[Syntax, ...]
    names: frozenset[str]
    errors: tuple[Diagnostic, ...]
    complete: bool


def parse(source: Source) -> Parsed:
    statements: list[Syntax] = []
    errors: list[Diagnostic] = []
    names: set[str] = set()
    complete = False
    with collecting(errors):
        for passage in passages(source):
            names.update(token.text for token in passage if token.kind == "name")
            statements += _sound_statements(passage) or _recovered_statements(passage, errors)
            if len(errors) > MAX_DIAGNOSTICS:
                break
        else:
            complete = True
    return Parsed(tuple(statements), frozenset(names), tuple(errors), complete)


def parse_setting(source: Source) -> Syntax:
    """`NAME=VALUE` or `NAME[1, "a"]=VALUE`."""
    tokens = list(tokenize(source))
    syntax, stop = attempt(tokens, rule="setting")
    if syntax is None:
        from rmsdsl.dsl.syntax.mistakes import ParseFailure, explain

        raise ModelError(explain(ParseFailure(tokens, stop, "setting")).diagnostic)
    return syntax


def _sound_statements(passage: list[Token]) -> list[Syntax] | None:
    statements, position = [], 0
    while passage[position].kind != "end":
        try:
            syntax, position = attempt(passage, position)
        except ModelError:
            return None
        if syntax is None:
            return None
        statements.append(syntax)
    return statements


def _recovered_statements(passage: list[Token], errors: list[Diagnostic]) -> list[Syntax]:
    from rmsdsl.dsl.syntax.recovery import recover

    return recover(passage, errors)
