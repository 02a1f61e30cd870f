"""A short cut for `data name = {...}` of plain values, which may hold a million of them.

It gives the tree that the grammar would, several times faster, and leaves all else to the grammar.
"""

from __future__ import annotations

from rmsdsl.dsl.syntax.lexer import Token
from rmsdsl.dsl.syntax.tree import Syntax

_MAX_DEPTH = 8
_LEAVES = {"number": "NUMBER", "string": "STRING"}


class _NotPlainError(Exception):
    pass


def plain_data(passage: list[Token]) -> Syntax | None:
    """The statement, if the passage is just one of this kind."""
    if [token.word for token in passage[:4]] != ["data", passage[1].text, "=", "{"]:
        return None
    try:
        value, stop = _value(passage, 3, 0)
    except _NotPlainError:
        return None
    if passage[stop].kind != "end" or passage[1].kind != "name" or passage[1].text == "from":
        return None
    name = Syntax("NAME", passage[1].span, text=passage[1].text)
    return Syntax("data", passage[0].span.to(value.span), (name, value))


def _value(tokens: list[Token], position: int, depth: int) -> tuple[Syntax, int]:
    token = tokens[position]
    if kind := _LEAVES.get(token.kind):
        return Syntax(kind, token.span, (), token.text), position + 1
    if token.word == "-" and (number := tokens[position + 1]).kind == "number":
        parts = (Syntax("MINUS", token.span, (), "-"), Syntax("NUMBER", number.span, (), number.text))
        return Syntax("signed", token.span.to(number.span), parts), position + 2
    if token.word not in ("(", "{") or depth > _MAX_DEPTH:
        raise _NotPlainError
    closer, items = ")" if token.text == "(" else "}", []
    while True:
        item, position = _value(tokens, position + 1, depth + 1)
        if tokens[position].word == ":":
            value, position = _value(tokens, position + 1, depth + 1)
            item = Syntax("pair", item.span.to(value.span), (item, value))
        items.append(item)
        if tokens[position].word != ",":
            break
        if tokens[position + 1].word == closer == "}":
            position += 1
            break
    pairs = sum(item.kind == "pair" for item in items)
    if (
        tokens[position].word != closer
        or 0 < pairs < len(items)
        or (closer == ")" and (pairs or len(items) < 2))
    ):
        raise _NotPlainError
    kind = "tuple" if closer == ")" else "mapping" if pairs else "listing"
    return Syntax(kind, token.span.to(tokens[position].span), tuple(items)), position + 1
