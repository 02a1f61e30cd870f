"""Signs as other languages write them."""

from __future__ import annotations

from rmsdsl.dsl.syntax.lexer import KEYWORDS
from rmsdsl.dsl.syntax.mistakes.stumble import Mistake, Stumble
from rmsdsl.dsl.syntax.vocabulary import LATEX, SIGNS

_LATEX_FORMS = "write `x[i, j]`, `sum(x[i] for i in I)`, `a / b`, `<=`, and Greek letters as they are"


def open_quote(stumble: Stumble) -> Mistake | None:
    token, before = stumble.token, stumble.before
    if token.span.text[:1] in ("'", "’") and before.kind == "name" and before.touches(token):
        hint = f"use a name such as `{before.text}1`"
        return stumble.say("E002", "a name cannot end in a prime, which starts a text", hint, before.span)
    if token.kind != "open_string":
        return None
    return stumble.say("E002", "this text has no closing quote", "close it on the same line")


def semicolon(stumble: Stumble) -> Mistake | None:
    here = stumble.position
    if stumble.token.word != ";":
        return None
    if stumble.bracket and stumble.after.kind != "end" and not stumble.after.starts_statement:
        return stumble.mend("E052", "commas part the items of a list, not semicolons", (here, here + 1), ",")
    if here == 1 and stumble.keyword in ("data", "model"):
        message = f"there is no `{stumble.keyword};` section"
        hint = "remove it, and give values with `data name = VALUE` or in a .dat file"
        return stumble.mend("E052", message, (0, 2), hint=hint)
    following = [stumble.after._replace(starts_line=True)] if stumble.after.kind != "end" else []
    found = stumble.say("E052", "a statement does not end with a semicolon", "remove the `;`").diagnostic
    stop = here + 1 + len(following)
    return Mistake(found, [*stumble.tokens[:here], *following, *stumble.tokens[stop:]])


def latex(stumble: Stumble) -> Mistake | None:
    here, token, after = stumble.position, stumble.token, stumble.after
    if token.word == "\\" and token.touches(after) and after.kind in ("name", "keyword"):
        message, span = f"`\\{after.text}` is LaTeX", stumble.span(here, here + 2)
        if plain := LATEX.get(after.text):
            return stumble.mend("E060", message, (here, here + 2), plain, at=span)
        if after.text != "forall" and not (stumble.wants_operator and after.text[0].isupper()):
            return stumble.say("E060", message, _LATEX_FORMS, span)
    if token.word == "\\" and after.starts_line:
        hint = "remove it: a statement runs on until the next one starts"
        return stumble.mend("E050", "a line needs no `\\` to go on", (here, here + 1), hint=hint)
    if token.word == "$" and any(other.word == "$" for other in stumble.tokens[here + 1 : stumble.end]):
        return stumble.say("E060", "a formula does not stand between `$` signs", _LATEX_FORMS)
    return None


def foreign_sign(stumble: Stumble) -> Mistake | None:
    here, token = stumble.position, stumble.token
    signs = SIGNS
    if token.kind == "name" and token.text.lower() in KEYWORDS:
        signs = {token.text: token.text.lower()}
    for words, plain in signs.items():
        length = len(words.split())
        for first in range(here - length + 1, here + 1):
            if stumble.reads(first, words):
                span = stumble.span(first, first + length)
                message = f"`{span.text}` is written `{plain}`"
                found = stumble.mend("E050", message, (first, first + length), plain, at=span)
                if stumble.fits(found, first + length - here):
                    return found
    return None


def single_equals(stumble: Stumble) -> Mistake | None:
    here = stumble.position
    if stumble.token.word != "=":
        return None
    if stumble.keyword in ("minimize", "maximize") and stumble[here - 2].word == ":":
        hint = f"remove `{stumble.before.text} =`: the name before the colon stands for the objective"
        return stumble.mend("E051", "an objective is not an equation", (here - 1, here + 1), hint=hint)
    if stumble.bracket == "{" and ":" in stumble.expected and stumble.keyword == "data":
        return stumble.mend("E058", "a key and its value are parted by `:`", (here, here + 1), ":")
    if "==" in stumble.expected:
        return stumble.mend("E051", "`=` defines a name; a comparison needs `==`", (here, here + 1), "==")
    return None
