"""Guesses what was meant by a name that is not declared."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from rmsdsl.dsl import ir
from rmsdsl.dsl.diagnostics import did_you_mean
from rmsdsl.dsl.syntax import Syntax
from rmsdsl.dsl.syntax.vocabulary import VALUES

Declared = Mapping[str, ir.Declaration | ir.IndexDecl]


def for_undeclared(name: Syntax, declared: Declared, bound: Collection[str]) -> str:
    text, known = name.text, [*bound, *declared]
    if other_case := next((other for other in known if other.casefold() == text.casefold()), None):
        return f"did you mean `{other_case}`? Capitals count"
    if value := VALUES.get(text.lower()):
        return f"write `{value}`"
    if guess := _run_together(text, declared, bound) or did_you_mean(text, known):
        return guess
    line = name.span.source.lines[name.span.line - 1]
    if line[: name.span.column - 1].rstrip().endswith(("//", "%", "--")):
        return "declare it first; if this is meant as a comment, start it with `#`"
    if len(text) == 1 and text in "ijklmnt" and line[: name.span.column - 1].rstrip().endswith(("[", ",")):
        return f"bind it in the statement's brackets, `[{text} in SET]`, or in a sum, `for {text} in SET`"
    return f'declare it first, or write "{text}" in quotes if it is a member of a set'


def _run_together(text: str, declared: Declared, bound: Collection[str]) -> str:
    """`x_1`, `x_ij` and `xi` for an entry, and `ax` for a product."""
    for cut in range(len(text) - 1, 0, -1):
        stem, rest = declared.get(text[:cut]), text[cut:]
        if not isinstance(stem, ir.Declaration):
            continue
        for keys in (rest.lstrip("_").split("_"), list(rest.lstrip("_"))):
            is_known = (key.isdigit() or key in bound or _is_index(key, declared) for key in keys)
            if len(keys) == stem.arity and all(is_known):
                return f"write `{stem.name}[{', '.join(keys)}]`"
        if not stem.arity and isinstance(declared.get(rest), ir.ParamDecl | ir.VarDecl):
            return f"to multiply, write `{stem.name} * {rest}`"
    return ""


def _is_index(name: str, declared: Declared) -> bool:
    return isinstance(declared.get(name), ir.IndexDecl)
