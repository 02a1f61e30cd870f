"""Mistakes in what stands before a statement's expression: its name, type, colon and description."""

from __future__ import annotations

from rmsdsl.dsl.syntax.mistakes.stumble import COMPARATORS, Mistake, Stumble, render, starts_operand
from rmsdsl.dsl.syntax.vocabulary import TYPES

_LABELLED = ("constraint", "minimize", "maximize")
_DECLARING = ("set", "param", "var", "let", "index")


def keyword_as_name(stumble: Stumble) -> Mistake | None:
    here, token = stumble.position, stumble.token
    if (token.kind != "keyword" and token.text != "inf") or "NAME" not in stumble.expected:
        return None
    hint = f"choose another name, such as `{token.text}_1`"
    as_name = [token._replace(kind="name")]
    found = stumble.mend(
        "E007", f"`{token.text}` is a keyword, not a name", (here, here + 1), as_name, hint=hint
    )
    return found if stumble.fits(found) else None


def misplaced_type(stumble: Stumble) -> Mistake | None:
    """`var x binary`, `var x >= 0, integer` and `var int x`."""
    if stumble.keyword not in ("var", "param") or stumble.bracket or stumble.position < 2:
        return None
    here, tokens = stumble.position, stumble.tokens
    message = "a type stands after the name and a colon"
    if here == 2 and stumble.token.kind == "name" and (meant := TYPES.get(stumble[1].word.lower())):
        stop = stumble.operand_stop(2)
        return stumble.mend("E057", message, (0, stop), tokens[:1], tokens[2:stop], f": {meant}")
    stop = here + 1 + (stumble.token.word == ":")
    if stumble[stop - 1].kind != "name" or not (meant := TYPES.get(stumble[stop - 1].word.lower())):
        return None
    head = stumble.operand_stop(1)
    if stumble[head].word == ":" and head != here:
        return None
    between = tokens[head : here - (stumble.before.word == ",")]
    return stumble.mend("E057", message, (0, stop), tokens[:head], f": {meant}", between)


def misplaced_description(stumble: Stumble) -> Mistake | None:
    here, tokens = stumble.position, stumble.tokens
    at = here if stumble.token.kind == "string" else here - 1
    if stumble[at].kind != "string" or stumble.bracket or stumble.token.kind == "end":
        return None
    goes_on = stumble[at + 1].word in (*COMPARATORS, ":", "default", "in", "within", "[", ",")
    shown, span = render(tokens[at : at + 1]), stumble[at].span
    if stumble.keyword in (*_LABELLED, "check"):
        colon = stumble.find(0, ":")
        if colon < at and (at == here or colon == at - 1):
            pieces = (tokens[:colon], tokens[at : at + 1], ":", tokens[colon + 1 : at])
            hint = f"write `{render(tokens[:colon])} {shown}: ...`"
            return stumble.mend(
                "E057", "the description stands before the colon", (0, at + 1), *pieces, hint=hint, at=span
            )
    elif stumble.keyword in _DECLARING and at > 1 and stumble[at - 1].word != "=" and goes_on:
        moved = [*tokens[:at], *tokens[at + 1 : stumble.end], tokens[at]]
        return stumble.mend("E057", "the description stands last", (0, stumble.end), moved, at=span)
    return None


def label(stumble: Stumble) -> Mistake | None:
    """A constraint, an objective or a check that lacks its name or its colon."""
    here, token, tokens, keyword = stumble.position, stumble.token, stumble.tokens, stumble.keyword
    if keyword not in (*_LABELLED, "check") or stumble.find(0, ":") < here:
        return None
    has_colon = stumble[stumble.find(0, ":")].word == ":"
    if ":" in stumble.expected and not has_colon:
        compares_later = stumble.find(here + 1, COMPARATORS) < stumble.end
        if token.word == "=" and (compares_later or keyword != "constraint"):
            return stumble.mend(
                "E057", "a colon follows the name, not `=`", (0, here + 1), tokens[:here], ":"
            )
        is_apart = starts_operand(token) and not (token.word == "(" and stumble.before.touches(token))
        if is_apart or stumble.before.kind == "string" or (token.starts_line and token.kind != "end"):
            at = stumble.before.span
            return stumble.mend("E057", "a colon is missing after this", (0, here), tokens[:here], ":", at=at)
    if keyword == "check" or (has_colon and here > 1) or (here == 1 and token.kind == "end"):
        return None
    if has_colon and token.word not in (":", "[", "{") and token.kind != "string":
        return stumble.say("E057", "a name starts with a letter", f'write `{keyword} name "(1)": ...`')
    what = "a constraint" if keyword == "constraint" else "an objective"
    name = f"line_{token.span.line}_{token.span.column}" + ("" if has_colon else ":")
    body = tokens[1 + stumble.find(0, ":") if has_colon else 1 : stumble.end]
    hint = f"write `{keyword} name: {render(body)}`"
    return stumble.mend("E057", f"{what} needs a name", (1, 1), name, hint=hint, at=stumble[0].span)


def variable_form(stumble: Stumble) -> Mistake | None:
    """`var 0 <= x <= 5`, `var x = 5`, `var x, y` and `data c[1] = 5`."""
    here, token, tokens, keyword = stumble.position, stumble.token, stumble.tokens, stumble.keyword
    if stumble.bracket:
        return None
    if keyword in ("var", "param") and here == 1 and stumble[sign := stumble.find(1, ["<="])].word == "<=":
        stop = stumble.operand_stop(sign + 1)
        pieces = (tokens[:1], tokens[sign + 1 : stop], ">=", tokens[1:sign], tokens[stop : stumble.end])
        return stumble.mend("E057", "the bounds stand after the name", (0, stumble.end), *pieces)
    if keyword == "var" and token.word in ("=", "==") and here > 1:
        hint = f"bound it with `>=` and `<=`, or name an expression with `let {stumble[1].text} = ...`"
        return stumble.say("E057", "a variable has no definition", hint)
    is_second = stumble.before.word == "," and token.kind == "name" and here == stumble.operand_stop(1) + 1
    if keyword in ("var", "param", "set") and is_second:
        hint = f"write `{keyword} {stumble[1].text} ...` and `{keyword} {token.text} ...`"
        return stumble.say("E057", f"each `{keyword}` declares one name", hint)
    if keyword in ("var", "param") and token.word == "and" and stumble.after.word in COMPARATORS:
        return stumble.mend("E057", "a comma parts two bounds", (here, here + 1), ",")
    if keyword == "data" and stumble.rule == "statement" and here == 2 and token.word == "[":
        key = render(tokens[3 : stumble.find(3)])
        hint = f"write `data {stumble[1].text} = {{{f'({key})' if ',' in key else key}: value, ...}}`"
        return stumble.say("E058", "one `data` statement gives all the entries", hint)
    return None


def separator(stumble: Stumble) -> Mistake | None:
    """The one sign or keyword that is missing here, or that another stands for."""
    here, token, tokens = stumble.position, stumble.token, stumble.tokens
    if stumble.wants_operator or stumble.wants_operand or token.kind == "end" or token.starts_statement:
        return None
    if stumble.before.word in ("each", "all", "every") and stumble[here - 2].word == "for":
        message, hint = f"`for` takes no `{stumble.before.text}`", f"write `for {token.text}`"
        return stumble.mend("E055", message, (here - 1, here), hint=hint, at=stumble.before.span)
    first = here - (stumble.before.word == ":" and stumble.expected == {"NAME"})
    replaces = stumble[first].word in (":", "=", "==", "in", "of")
    if not replaces and stumble.keyword in ("param", "set", "var") and token.kind == "name":
        return None
    start = 0 if stumble.opener is None else first - 1
    for word in ("=", ",", "in", ":", *["from"] * (token.kind == "string" and stumble.keyword == "data")):
        if word == "," and (replaces or stumble[here + 1].word not in (",", "in", *")]")):
            continue
        if word == "in" and not (stumble.bracket or stumble.keyword == "index"):
            continue
        message = f"`{word}` is needed here" + (f", not `{stumble[first].text}`" if replaces else "")
        rest = tokens[first + replaces : stumble.find(first + replaces)]
        pieces = (tokens[start:first], word, rest)
        found = stumble.mend(
            "E057", message, (start, first + replaces + len(rest)), *pieces, at=stumble[first].span
        )
        if found.mended:
            return found
    return None


def loose_words(stumble: Stumble) -> Mistake | None:
    """A name of several words, or a description with no quotes."""
    here, token = stumble.position, stumble.token
    if stumble.keyword not in (*_DECLARING, *_LABELLED) or stumble.bracket or token.starts_line:
        return None
    if here == 1 and token.kind == "number" and token.touches(stumble.after) and stumble.after.kind == "name":
        return stumble.say("E057", "a name starts with a letter", f"write `{stumble.after.text}{token.text}`")
    word = stumble.after if token.word == "-" else token
    if word.kind != "name":
        return None
    if here == 2:
        hint = f"write `{stumble[1].text}_{word.text}`, or put a description in quotes"
        return stumble.say("E057", "a name is one word", hint, stumble[1].span.to(word.span))
    is_prose = stumble.after.kind in ("name", "keyword") and not stumble.after.starts_line
    if "STRING" in stumble.expected and word is token and (is_prose or not stumble.wants_operator):
        stop = next(
            n for n in range(here + 1, len(stumble.tokens)) if stumble[n].starts_line or stumble.reads(n, ":")
        )
        span = stumble.span(here, stop)
        return stumble.say("E058", "a description stands in quotes", f'write `"{span.text[:80]}"`', span)
    return None
