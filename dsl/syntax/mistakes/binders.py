"""Sums, "for all" and filters as AMPL, OPL and papers write them."""

from __future__ import annotations

from rmsdsl.dsl.syntax.grammar import END
from rmsdsl.dsl.syntax.lexer import OPENERS, Token
from rmsdsl.dsl.syntax.mistakes.stumble import COMPARATORS, Mistake, Stumble, render

_SUMS = {"sum": "sum", "prod": "prod", "min": "min", "max": "max", "σ": "sum", "∑": "sum", "∏": "prod"}
_FOR_ALL = ("for all", "for each", "for", "forall", "foreach", "∀", "\\ forall")
_FILTERS = ("such that", "where", "with", "when", "|", ":", "and")
_INDEXED = ("constraint", "var", "param", "set", "let", "check")


def foreign_sum(stumble: Stumble) -> Mistake | None:
    """`sum {i in I} x[i]`, `sum(i in I) x[i]`, `sum_i x[i]`, `∑ x[i]` and `sum x[i] for i`."""
    here = stumble.position
    first = next((n for n in (here, here - 1, _bracketed_name(stumble)) if _operator(stumble, n)), None)
    if first is None or stumble.token.kind == "end" or stumble.token.word in (*")]},;", *COMPARATORS):
        return None
    if first == here and stumble.token.kind == "name":
        return None
    operator, name = _operator(stumble, first), first + (stumble[first].word == "\\")
    if not first or ("NAME" not in stumble.expected and not stumble.wants_operator):
        return None
    message, span = f"the binders of `{operator}` follow its term, after `for`", stumble.span(first, name + 1)
    start = name + 1 + (stumble[name + 1].word == "_")
    letters = stumble[name].text.split("_", 1)[1:]
    if stumble[start].word in OPENERS and not any(letters) and (closer := stumble.closer(start)):
        binders, body = _plain_binders(stumble.tokens[start + 1 : closer]), closer + 1
    elif any(letters):
        binders, body = [stumble[name]._replace(text=letters[0])], name + 1
    else:
        return stumble.say("E055", message, f"write `{operator}(x[i] for i in I)`", span)
    stop = stumble.find(body + 1, ("+", "-", ",", "for", *COMPARATORS))
    if any(token.word in ("=", "^", "{", "\\") for token in [*binders, stumble[body]]) or stop > stumble.end:
        return stumble.say("E055", message, f"write `{operator}(x[i] for i in 1..n)`", span)
    pieces = (f"{operator}(", stumble.tokens[body:stop], "for", binders, ")")
    found = stumble.mend("E055", message, (first, stop), *pieces, at=span)
    return found if any(token.word == "in" for token in binders) else Mistake(found.diagnostic)


def for_all(stumble: Stumble) -> Mistake | None:
    """Binders before or after the expression of a statement, in place of its brackets."""
    here, tokens = stumble.position, stumble.tokens
    if stumble.token.word == "for" and stumble.before.word == "(":
        return stumble.say("E055", "the term comes before `for`", "write `sum(x[i] for i in I)`")
    if stumble.keyword in ("minimize", "maximize") and here == 2 and stumble.token.word in ("[", "{"):
        if stumble[stumble.find(here, ":")].word != ":":
            return None
        return stumble.say("E055", "an objective is one number", "add its terms up: `sum(... for i)`")
    candidates = (here + (stumble.token.word == ","), here - 1, _bracketed_name(stumble))
    found = [(n, len(words.split())) for n in candidates for words in _FOR_ALL if stumble.reads(n, words)]
    if not found and stumble.token.word == "," and stumble[here + 2].word == "in" and END in stumble.expected:
        found = [(here, 1)]
    if not found or stumble.bracket:
        return None
    first, length = found[0]
    start, span = first + length, stumble.span(first, first + length)
    closer = stumble.closer(start) if stumble[start].word in "({" and stumble[start + 2].word != "," else None
    written = tokens[start + 1 : closer] if closer else tokens[start : stumble.find(start, ":")]
    binders = render(_plain_binders(written))
    if stumble.keyword in ("minimize", "maximize"):
        return stumble.say("E055", "an objective is one number", f"write `sum(... for {binders})`", span)
    if stumble.keyword not in _INDEXED:
        return None
    name = "" if stumble.keyword == "check" else " " + (stumble[1].text if first > 1 else "name")
    hint = f"write `{stumble.keyword}{name}[{binders}]` in place of `{span.text} ...`"
    if stumble.keyword in ("let", "param"):
        hint += f"; for a total, `sum(... for {binders})`"
    elif stumble.keyword == "set":
        hint = f"write `{{... for {binders}}}`"
    return stumble.say("E055", "what a statement runs over stands in brackets after its name", hint, span)


def foreign_brackets(stumble: Stumble) -> Mistake | None:
    """`var x {i in I}` and `constraint c(i):`."""
    here, token = stumble.position, stumble.token
    if stumble.keyword not in _INDEXED or here != 1 + (stumble.keyword != "check"):
        return None
    if (
        token.word not in ("{", "(")
        or stumble.before.text.endswith("_")
        or not (closer := stumble.closer(here))
    ):
        return None
    if stumble.keyword in ("constraint", "check") and stumble[stumble.find(closer + 1, ":")].word != ":":
        return None
    written = stumble.tokens[here + 1 : closer]
    if token.word == "(" and stumble.keyword == "constraint" and stumble.after.kind == "number":
        hint = f'write `constraint {stumble.name} "({render(written)})":`'
        return stumble.mend(
            "E057", "an equation's number starts its description", (here, closer + 1), hint=hint
        )
    is_explicit = any(token.word == "in" for token in written)
    if stumble.keyword == "set" and not is_explicit:
        return None
    binders = _plain_binders(written)
    found = stumble.mend(
        "E055", "indices stand in square brackets", (0, closer + 1), stumble.tokens[:here], "[", binders, "]"
    )
    return found if is_explicit else Mistake(found.diagnostic)


def foreign_filter(stumble: Stumble) -> Mistake | None:
    here, opener = stumble.position, stumble.opener
    if opener is None:
        return None
    is_head = opener <= 2 and stumble.bracket == "["
    if not is_head and (start := stumble.find(opener + 1, ["for"])) >= here:
        if stumble.bracket == "{" and stumble.token.word == "|":
            hint = "write `{i for i in I if CONDITION}`"
            return stumble.say("E055", "a set is built with `for` and `if`", hint)
        return None
    start = opener if is_head else start
    if stumble.find(start + 1, ["if"]) < here:
        if stumble.token.word not in ("for", ",", "if"):
            return None
        hint = "put all the binders first, and join the conditions with `and`: `for i, j if a and b`"
        return stumble.say("E055", "there is one `if`, after the last binder", hint)
    message = "the condition of the binders starts with `if`"
    for words in _FILTERS:
        if stumble.reads(here, words) and "if" in stumble.expected:
            stop, end = here + len(words.split()), stumble.find(here)
            is_binder = words == "and" and stumble[stop + 1].word in ("in", ",", *")]}")
            message = "commas part the binders" if is_binder else message
            pieces = (stumble.tokens[start + 1 : here], "," if is_binder else "if", stumble.tokens[stop:end])
            return stumble.mend("E055", message, (start + 1, end), *pieces)
    if stumble.token.word in COMPARATORS - {"="} and stumble.closer(opener) and stumble.before.kind == "name":
        if stumble[here - 2].word == ",":
            end = stumble.find(here)
            pieces = (stumble.tokens[start + 1 : here - 2], "if", stumble.tokens[here - 1 : end])
            return stumble.mend("E055", message, (start + 1, end), *pieces)
        if stumble.find(here + 1, ["for"]) == stumble.closer(opener) and here - 2 == start:
            end = stumble.find(here)
            pieces = (stumble.tokens[here - 1 : here], "if", stumble.tokens[here - 1 : end])
            return stumble.mend("E055", message, (start + 1, end), *pieces)
    return None


def size_as_binder(stumble: Stumble) -> Mistake | None:
    """`var x[3]` and `var x[1..n]`."""
    here = stumble.position
    if stumble.opener != 2 or stumble.bracket != "[" or stumble.token.kind not in ("number", "string"):
        return None
    if stumble.keyword not in _INDEXED or "NAME" not in stumble.expected:
        return None
    members = render(stumble.tokens[here : stumble.find(here, ",")])
    members = members if ".." in members else f"1..{members}" if stumble.token.kind == "number" else "SET"
    hint = f"write `{stumble[1].text}[i in {members}]`"
    if stumble.keyword == "param":
        hint += f", and give its values with `data {stumble[1].text} = {{key: value, ...}}`"
    return stumble.say("E055", "the brackets of a declaration hold indices and their sets", hint)


def _operator(stumble: Stumble, position: int) -> str:
    word = stumble[position + (stumble[position].word == "\\")].word if position >= 0 else ""
    stem, _, letters = word.lower().partition("_")
    return _SUMS.get(stem, "") if len(letters) <= 1 else ""


def _bracketed_name(stumble: Stumble) -> int:
    """The position of the name before the brackets that have just closed, or -1."""
    if stumble.before.word not in (")", "]"):
        return -1
    name = stumble.operand_start(stumble.position - 1)
    words = {token.word for token in stumble.tokens[name : stumble.position]}
    return name if "in" in words and "for" not in words else -1


def _plain_binders(tokens: list[Token]) -> list[Token]:
    """With `if` for AMPL's colon, no LaTeX, and an index for each set that stands alone."""
    plain: list[Token] = []
    has_indices = any(token.word == "in" for token in tokens)
    letters = iter("ijklmnpqrs")
    for position, token in enumerate(tokens):
        is_first = position == 0 or tokens[position - 1].word == ","
        if is_first and not has_indices and (token.kind == "number" or token.text[:1].isupper()):
            plain += [
                token._replace(kind="name", text=next(letters, "t")),
                token._replace(kind="keyword", text="in"),
            ]
        if token.word != "\\":
            plain.append(token._replace(kind="keyword", text="if") if token.word == ":" else token)
    return plain
