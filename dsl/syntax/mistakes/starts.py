"""Statements that do not start with their keyword."""

from __future__ import annotations

from functools import lru_cache

from rmsdsl.dsl.syntax.lexer import STATEMENT_KEYWORDS, Token
from rmsdsl.dsl.syntax.mistakes.stumble import COMPARATORS, Mistake, Stumble, render
from rmsdsl.dsl.syntax.vocabulary import COMMANDS, STATEMENTS

_PHRASES = ("s . t .", "s . t", "subject to", "subj to", "such that")
_OBJECTIVES = ("minimize", "maximize")
_LOOPS = ("for", "forall", "∀")
_ALL = "set, index, param, var, let, minimize, maximize, constraint, check, data"


def is_false_start(tokens: list[Token], position: int, plain_only: bool = False) -> bool:
    """Whether a line was meant to start a statement. If the one before is broken, only plain cases count."""
    token, stumble = tokens[position], Stumble(tokens, position)
    if not token.starts_line or token.kind == "end":
        return False
    if _keyword_meant(token) and stumble.after.kind == "name":
        return True
    if plain_only:
        return False
    if token.kind == "name" and (stumble.after.word == ":" or token.text in COMMANDS):
        return True
    is_flush = token.span.column <= tokens[0].span.column
    if tokens[0].word != "constraint":
        return is_flush and (token.kind in ("name", "number") or token.word in (*_LOOPS, "\\", "$"))
    if token.kind not in ("name", "number") and not (is_flush and token.word in _LOOPS):
        return False
    stop = next(later for later in range(position + 1, len(tokens)) if tokens[later].starts_line)
    return _compares(tokens[:position]) and (is_flush or _compares(tokens[position:stop]))


def foreign_start(stumble: Stumble) -> Mistake | None:
    if stumble.position or stumble.rule != "statement":
        return None
    token, after = stumble.token, stumble.after
    length = phrase_length(stumble.tokens, 0)
    meant = "constraint" if length else _keyword_meant(token)
    if meant and (length or after.word not in ("=", "[")):
        return _misspelt(stumble, length or 1, meant)
    if token.word in COMMANDS:
        hint = "remove the line, and run `rmsdsl solve FILE`, which prints the results"
        return stumble.say("E008", f"a model holds no commands such as `{token.text}`", hint)
    if token.word in _LOOPS:
        hint = "let the statement run over the set: `constraint name[i in I]: ...`"
        return stumble.say("E055", "a model has no loops", hint)
    message = "this statement does not start with a keyword"
    head = stumble.find(0, (":", *COMPARATORS))
    if token.kind == "name" and stumble[head].word == ":" and stumble[head + 1].word != "=":
        if _compares(stumble.tokens[head : stumble.end]):
            return stumble.mend("E008", message, (0, head + 1), "constraint", stumble.tokens[: head + 1])
    elif token.kind == "name" and stumble[head].word in ("=", ":") and after.word in ("=", "[", ":"):
        keyword = "set" if stumble[head + 1].word in ("{", "[") or stumble[head + 2].word == ".." else "param"
        hint = f"write `{keyword} {token.text} = ...` to declare it, or `data` to give its value"
        return stumble.say("E008", message, hint)
    elif stumble[head].word in COMPARATORS:
        return stumble.say(
            "E008", message, f"write `constraint name: {render(stumble.tokens[: stumble.end])}`"
        )
    return stumble.say("E008", message, f"start it with one of {_ALL}; or with `#` if it is a comment")


def unquoted_argument(stumble: Stumble) -> Mistake | None:
    """`include plant.rms`, `data from costs.csv` and `model Lot sizing`."""
    here = stumble.position
    if stumble.expected != {"STRING"} or stumble.token.starts_line or stumble.before.touches(stumble.token):
        return None
    stop = next(
        n for n in range(here + 1, len(stumble.tokens)) if stumble[n].starts_line or stumble.reads(n, ";")
    )
    span = stumble.span(here, stop)
    what = "a title" if stumble.keyword == "model" else "the name of a file"
    quoted = [Token("string", span.text, span, False)]
    found = stumble.mend(
        "E058", f"{what} stands in quotes", (0, stop), stumble.tokens[:here], quoted, at=span
    )
    return found if stumble.keyword == "model" else Mistake(found.diagnostic)


def _misspelt(stumble: Stumble, length: int, meant: str) -> Mistake:
    span = stumble.span(0, length)
    message = f"`{span.text}` is not a keyword"
    stop = length + (stumble[length].word == ":")
    if stumble[stop].starts_line and meant not in _OBJECTIVES:
        hint = f"remove this heading, and start each statement under it with `{meant}`"
        if (
            meant == "constraint"
            and stumble[stop].kind == "name"
            and stumble[stop + 1].word in (":", "[", "{")
        ):
            return stumble.mend("E008", message, (0, stop), meant, hint=hint, at=span)
        return stumble.mend("E008", message, (0, stop), hint=hint, at=span)
    found = stumble.mend("E008", message, (0, length), meant, at=span)
    is_guess = meant in ("include", "model") or (stumble[length].kind != "name" and meant not in _OBJECTIVES)
    return Mistake(found.diagnostic) if is_guess else found


def phrase_length(tokens: list[Token], position: int) -> int:
    """The number of tokens of the `s.t.` or `subject to` that stands here; 0 if none does."""
    words = [token.word.lower() for token in tokens[position : position + 4]]
    return next((len(p.split()) for p in _PHRASES if words[: len(p.split())] == p.split()), 0)


def _keyword_meant(token: Token) -> str:
    return _nearest_keyword(token.text.lower()) if token.kind == "name" and len(token.text) < 16 else ""


@lru_cache(maxsize=256)
def _nearest_keyword(word: str) -> str:
    from difflib import get_close_matches

    keywords = sorted(STATEMENT_KEYWORDS)
    scrambled = [keyword for keyword in keywords if sorted(keyword) == sorted(word)]
    near = scrambled or get_close_matches(word, keywords, 1, 0.8 if len(word) > 2 else 1)
    return STATEMENTS.get(word) or next(iter(near), "")


def _compares(tokens: list[Token]) -> bool:
    return any(token.word in COMPARATORS for token in tokens)
