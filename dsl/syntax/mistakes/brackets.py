"""Brackets that do not pair up."""

from __future__ import annotations

from rmsdsl.dsl.syntax.lexer import CLOSERS, OPENERS
from rmsdsl.dsl.syntax.mistakes.stumble import Mistake, Stumble


def unbalanced(stumble: Stumble) -> Mistake | None:
    token, opener = stumble.token, stumble.opener
    if opener is None:
        if token.word not in CLOSERS:
            return None
        hint = (
            f"remove it, or add the `{next(o for o, c in OPENERS.items() if c == token.word)}` it belongs to"
        )
        return stumble.say("E006", f"this `{token.word}` closes nothing", hint)
    closer, bracket = OPENERS[stumble.bracket], stumble[opener]
    words = [other.word for other in stumble.tokens[: stumble.end]]
    is_short = words.count(bracket.word) > words.count(closer)
    if token.word in CLOSERS - {closer}:
        if words.count(token.word) > sum(OPENERS.get(word) == token.word for word in words):
            fix = f"write `{closer}` for" if is_short else "remove"
            hint = f"{fix} this `{token.word}`"
            return stumble.say(
                "E006", f"this `{token.word}` does not match the `{bracket.word}` before it", hint
            )
    elif not is_short or closer not in stumble.expected:
        return None
    is_over = stumble.position == stumble.end or token.starts_line
    place = f"after `{stumble.before.span.text}`" if is_over else f"before `{token.span.text}`"
    if stumble.before.span.line != bracket.span.line:
        place += f" on line {stumble.before.span.line}"
    hint = f"close it with `{closer}`, at the latest {place}"
    return stumble.say("E006", f"this `{bracket.word}` is never closed", hint, bracket.span)
