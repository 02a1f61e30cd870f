"""Turns the syntax of declarations into IR."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, cast

from rmsdsl.dsl import ir
from rmsdsl.dsl.diagnostics import ModelError, did_you_mean, error
from rmsdsl.dsl.resolve import kinds
from rmsdsl.dsl.resolve.expressions import Expressions
from rmsdsl.dsl.resolve.precedence import resolve_precedence
from rmsdsl.dsl.resolve.scope import Names, Scope
from rmsdsl.dsl.syntax import Syntax
from rmsdsl.dsl.syntax.vocabulary import TYPES


def declared_names(syntax: Syntax) -> tuple[Syntax, ...]:
    """The names that a statement declares."""
    match syntax.kind:
        case "set" | "param" | "var" | "let" | "constraint":
            return (syntax[0],)
        case "objective":
            return (syntax[1],)
        case "index":
            return syntax[0].present
        case "precedence" if facts := syntax.parts[2]:
            return tuple(fact.present[-1] for fact in facts.present)
        case "broken":
            return syntax.present
    return ()


def resolve_statement(syntax: Syntax, names: Names) -> list[ir.Statement]:
    """The IR of one statement, whose names are then declared."""
    if syntax.kind == "precedence":
        return resolve_precedence(syntax, names)
    with names.gathering():
        statement = _RULES[syntax.kind](syntax, Expressions(Scope(names)))
    for name in declared_names(syntax):
        names.declare(name, cast(ir.Declaration | ir.IndexDecl, statement))
    return [statement]


def _common(syntax: Syntax, name: Syntax, description: Syntax | None) -> dict[str, Any]:
    text = description.text if description else ""
    return {"name": name.text, "name_span": name.span, "span": syntax.span, "description": text}


def _index(syntax: Syntax, outer: Expressions) -> ir.Statement:
    members = Expressions(replace(outer.scope, free_indices=True)).set(syntax[1])
    description = syntax[2].text if syntax.parts[2] else ""
    letters = tuple(letter.text for letter in syntax[0].present)
    return ir.IndexDecl(letters, members, description=description, span=syntax.span)


def _set(syntax: Syntax, outer: Expressions) -> ir.Statement:
    _, binders, _, definition, description = syntax.parts
    domain, inner = outer.domain(binders, syntax[0].span)
    written = _attributes(syntax[2], definition)
    parts: dict[str, Any] = {}
    dimension = None
    for role in ("within", "value", "default"):
        if role in written:
            parts[role] = inner.set(written[role], dimension)
            dimension = ir.dimension(parts[role])
    return ir.SetDecl(
        domain=domain, dimension=dimension or 1, **parts, **_common(syntax, syntax[0], description)
    )


def _param(syntax: Syntax, outer: Expressions) -> ir.Statement:
    _, binders, type_name, _, definition, description = syntax.parts
    domain, inner = outer.domain(binders, syntax[0].span)
    value_type = _type(type_name, ("real", "int", "binary", "text"))
    written = _attributes(syntax[3], definition)
    parts: dict[str, Any] = {"bounds": ()}
    for role, part in written.items():
        if role == "in":
            parts["within"] = inner.set(part, 1)
        elif role in ("default", "value"):
            hint = "use `let` for an expression of variables"
            parts[role] = kinds.without_variables(_typed(inner, part, value_type), "a parameter", hint)
        elif role == "start":
            raise error("E026", "a parameter cannot have `start`", part.span, "write `default`")
        elif value_type == "text":
            raise error("E026", f"a text parameter cannot have `{role}`", part.span, "use `in SET` instead")
        else:
            parts["bounds"] += ((role, kinds.without_variables(inner.number(part), "a bound")),)
    return ir.ParamDecl(domain=domain, type=value_type, **parts, **_common(syntax, syntax[0], description))


def _typed(resolver: Expressions, syntax: Syntax, value_type: str) -> ir.Expr:
    value = resolver.atom(syntax)
    found = kinds.kind(value, resolver.names)
    if value_type == "text" and found == "number":
        raise kinds.mismatch(value, "a text", resolver.names, "put it in quotes, or drop the type `text`")
    if value_type != "text" and found == "text":
        hint = "declare the parameter with `: text`; a description takes no `=` before it"
        raise kinds.mismatch(value, "a number", resolver.names, hint)
    return value


def _var(syntax: Syntax, outer: Expressions) -> ir.Statement:
    _, binders, type_name, _, description = syntax.parts
    domain, inner = outer.domain(binders, syntax[0].span)
    bounds: dict[str, Any] = {}
    for role, part in _attributes(syntax[3], None).items():
        if role == "start":
            bounds["start"] = kinds.without_variables(inner.number(part), "a start value")
            continue
        if role not in (">=", "<="):
            hint = "a variable takes a type (`: int`, `: binary`), the bounds `>=` and `<=`, and a `start`"
            if role in ("<", ">"):
                hint = f"write `{role}= {part.span.text}`: a solver cannot keep a value strictly off a bound"
            raise error("E026", f"a variable cannot have `{role}`", part.span, hint)
        hint = "write a constraint to bound one variable by another"
        bounds["lower" if role == ">=" else "upper"] = kinds.without_variables(
            inner.number(part), "a bound", hint
        )
    value_type = _type(type_name, ("real", "int", "binary"))
    return ir.VarDecl(domain=domain, type=value_type, **bounds, **_common(syntax, syntax[0], description))


def _type(name: Syntax | None, allowed: tuple[str, ...]) -> Any:
    if name and name.text not in allowed:
        meant = TYPES.get(name.text.lower())
        hint = f"write `{meant}`" if meant in allowed else did_you_mean(name.text, allowed)
        hint = hint or f"the types are: {', '.join(allowed)}"
        raise error("E025", f"`{name.text}` is not a type that can stand here", name.span, hint)
    return name.text if name else "real"


def _attributes(attributes: Syntax, definition: Syntax | None) -> dict[str, Syntax]:
    found: dict[str, Syntax] = {}
    for attribute in attributes.present:
        role = attribute[0].text
        if role in found:
            hint = "keep one; `max(a, b)` and `min(a, b)` join two bounds"
            raise error("E026", f"`{role}` is given twice", attribute.span, hint)
        found[role] = attribute[1]
    if definition and "default" in found:
        hint = "keep `default` if data may replace the value, and `=` if not"
        raise error("E026", "what is computed cannot have a default", found["default"].span, hint)
    return found | {"value": definition} if definition else found


def _let(syntax: Syntax, outer: Expressions) -> ir.Statement:
    domain, inner = outer.domain(syntax.parts[1], syntax[0].span)
    value, common = inner.atom(syntax[2]), _common(syntax, syntax[0], syntax.parts[3])
    if value.has_variables:
        return ir.LetDecl(domain=domain, value=value, **common)
    is_text = kinds.kind(value, inner.names) == "text"
    return ir.ParamDecl(
        domain=domain, type="text" if is_text else "real", value=value, reported=True, **common
    )


def _objective(syntax: Syntax, outer: Expressions) -> ir.Statement:
    if syntax[3].kind == "comparison":
        hint = (
            "an objective is one expression: put the comparison in a constraint, or name the value with `let`"
        )
        raise error("E029", "an objective cannot be a comparison", syntax[3].span, hint)
    sense, common = cast(Any, syntax[0].text), _common(syntax, syntax[1], syntax.parts[2])
    return ir.Objective(
        domain=ir.Domain(span=syntax.span), sense=sense, value=outer.number(syntax[3]), **common
    )


def _constraint(syntax: Syntax, outer: Expressions) -> ir.Statement:
    domain, inner = outer.domain(syntax.parts[1], syntax[0].span)
    premise = inner.condition(syntax[3]) if syntax.parts[4] else None
    relation = syntax.present[-1]
    while relation.kind == "group":
        relation = relation[0]
    if premise and relation.kind != "comparison" and syntax[3].kind != "comparison":
        hint = "write `>=`; `=>` stands between a condition and a comparison, as in `y == 1 => x <= 4`"
        if _is_binary(syntax[3], inner) and _is_binary(relation, inner):
            # `>=` would say the converse.
            follows, value = (relation[0], 0) if relation.kind == "negation" else (relation, 1)
            hint = f"write `{syntax[3].span.text} => {follows.span.text} == {value}`"
            raise error("E027", "`=>` must be followed by a comparison", relation.span, hint)
        raise error("E050", '`=>` means "implies"', syntax[3].span.to(relation.span), hint)
    sense: Any = None
    try:
        sense = _sense(relation)
    except ModelError as failure:
        if relation.kind != "comparison" or relation[1].kind in ("IN", "not_in"):
            raise
        inner.names.pass_over(failure, inner.names.faults)
    sides = tuple(map(inner.number, relation.present[::2]))
    common = _common(syntax, syntax[0], syntax.parts[2])
    return ir.Constraint(domain=domain, sense=sense, sides=sides, premise=premise, **common)


def _is_binary(syntax: Syntax, inner: Expressions) -> bool:
    """Whether it is a binary variable, or the `not` of one."""
    while syntax.kind in ("group", "negation", "entry"):
        syntax = syntax[0]
    variable = inner.names.declared.get(syntax.text) if syntax.kind == "NAME" else None
    return isinstance(variable, ir.VarDecl) and variable.type == "binary"


def _sense(relation: Syntax) -> Any:
    if relation.kind != "comparison":
        hints = {
            "choice": "put `a if c else b` in parentheses; to leave rows out, filter them: `[t if t > 1]`",
            "conjunction": "write one constraint for each part",
            "disjunction": "let a binary variable choose: `y == 1 => ...` and `y == 0 => ...`",
        }
        hint = hints.get(relation.kind, "compare two expressions with `<=`, `>=` or `==`")
        raise error("E027", "a constraint must be a comparison", relation.span, hint)
    signs = relation.present[1::2]
    for sign in signs:
        if sign.text in ("<", ">"):
            hint = f"write `{sign.text}=`; for whole numbers, `x < 5` is `x <= 4`"
            raise error("E028", f"a constraint cannot use the strict `{sign.text}`", sign.span, hint)
        if sign.text not in ("<=", ">=", "=="):
            hint = "use `<=`, `>=` or `==`, with a binary variable to choose between cases"
            raise error("E028", f"a constraint cannot use `{sign.span.text}`", sign.span, hint)
    if len(signs) > 2 or (len(signs) == 2 and (signs[0].text != signs[1].text or signs[0].text == "==")):
        hint = "write `lo <= e <= hi`, or one constraint for each comparison"
        raise error("E027", "these comparisons do not make a range", signs[-1].span, hint)
    return signs[0].text


def _check(syntax: Syntax, outer: Expressions) -> ir.Statement:
    binders, message, _ = syntax.parts
    domain, inner = outer.domain(binders, syntax.span)
    hint = "a check tests data; write a constraint to restrict variables"
    condition = kinds.without_variables(inner.condition(syntax[2]), "a check", hint)
    return ir.Check(domain, condition, description=message.text if message else "", span=syntax.span)


_RULES = {
    "index": _index,
    "set": _set,
    "param": _param,
    "var": _var,
    "let": _let,
    "objective": _objective,
    "constraint": _constraint,
    "check": _check,
}
