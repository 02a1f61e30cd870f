"""Turns the syntax of expressions and binders into IR."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, cast

from rmsdsl.dsl import ir
from rmsdsl.dsl.diagnostics import ModelError, Span, error, plural
from rmsdsl.dsl.diagnostics.diagnostic import replacing
from rmsdsl.dsl.limits import MAX_EXPRESSION_NODES, MAX_NESTING
from rmsdsl.dsl.records import record
from rmsdsl.dsl.resolve import binders, chains, conditions, functions, kinds, subsets
from rmsdsl.dsl.resolve.index_sets import check_index_sets
from rmsdsl.dsl.resolve.scope import Bound, Names, Scope, noun, signature
from rmsdsl.dsl.syntax import Syntax
from rmsdsl.dsl.syntax.tree import too_deep

# They need no checks, and inline data may hold a million of them.
_LITERALS = ("NUMBER", "STRING")


@record
class Expressions:
    """The resolver for one scope. Each rule of the grammar has a method named after it."""

    scope: Scope

    @property
    def names(self) -> Names:
        return self.scope.names

    def any(self, syntax: Syntax) -> ir.Expr:
        """While the names are `gathering`, a part with a mistake gives a stand-in."""
        faults = self.names.faults
        if faults and self.names.is_given_up:
            raise ModelError
        try:
            resolved: ir.Expr = getattr(self, f"_{syntax.kind.lower()}")(syntax)
            if syntax.kind not in _LITERALS:
                _require_small(resolved)
        except ModelError as failure:
            self.names.pass_over(failure, faults)
        return resolved if self.names.faults == faults else ir.IndexRef("", span=syntax.span)

    def atom(self, syntax: Syntax) -> ir.Expr:
        value = self.any(syntax)
        return value if syntax.kind in _LITERALS else kinds.as_atom(value, self.names)

    def number(self, syntax: Syntax) -> ir.Expr:
        return kinds.as_number(self.any(syntax), self.names)

    def condition(self, syntax: Syntax) -> ir.Expr:
        return kinds.as_condition(self.any(syntax), self.names)

    def set(self, syntax: Syntax, dimension: int | None = None) -> ir.Expr:
        faults = self.names.faults
        members = self.any(syntax)
        if self.names.faults > faults:
            return ir.SetLiteral((), dimension or 1, span=syntax.span)
        return kinds.without_variables(kinds.as_set(members, self.names, dimension), "a set")

    def components(self, parts: Sequence[Syntax], place: str) -> tuple[ir.Expr, ...]:
        """The parts of a tuple or of subscripts; tuples among them are flattened."""
        leaves = [leaf for part in parts for leaf in (part.present if part.kind == "tuple" else (part,))]
        if all(leaf.kind in _LITERALS for leaf in leaves):
            return tuple(map(self.any, leaves))
        return self.flat([self.any(part) for part in parts], place)

    def flat(self, values: Sequence[ir.Expr], place: str) -> tuple[ir.Expr, ...]:
        flat = (item for value in values for item in ir.components(value))
        return tuple(kinds.without_variables(kinds.as_atom(item, self.names), place) for item in flat)

    def member(self, syntax: Syntax) -> ir.Expr:
        return ir.as_member(self.components([syntax], "a member of a set"), syntax.span)

    def domain(
        self, syntax: Syntax | None, span: Span, is_declared: bool = False
    ) -> tuple[ir.Domain, Expressions]:
        """The binders, and the resolver for what stands under them."""
        return binders.domain(self, syntax, is_declared) if syntax else (ir.Domain(span=span), self)

    def within(self, bound: dict[str, Bound], components: Iterable[str]) -> Expressions:
        return Expressions(self.scope.binding(bound, components))

    def _number(self, syntax: Syntax) -> ir.Expr:
        value = float(syntax.text)
        if math.isinf(value) and syntax.text != "inf":
            raise error("E022", "this number is too large to hold", syntax.span, "write `inf` for infinity")
        return ir.Number(value, span=syntax.span)

    def _string(self, syntax: Syntax) -> ir.Expr:
        return ir.Text(syntax.text, span=syntax.span)

    def _group(self, syntax: Syntax) -> ir.Expr:
        inner = self.any(syntax[0])
        return replace(inner, span=syntax.span) if inner.children else inner

    def _name(self, syntax: Syntax) -> ir.Expr:
        if bound := self.scope.bound.get(syntax.text):
            value = replace(bound.value, span=syntax.span)
            return ir.substitute(value, {}, self.scope.taken) if isinstance(value, ir.Subset) else value
        return self._reference(syntax, (), syntax.span)

    def _entry(self, syntax: Syntax) -> ir.Expr:
        if syntax[0].text in self.scope.bound:
            hint = "bind each component of a tuple to a letter of its own: `(i, j) in Arcs`"
            raise error("E014", f"`{syntax[0].text}` is an index, and takes no subscripts", syntax.span, hint)
        return self._reference(syntax[0], syntax[1].present, syntax.span)

    def _reference(self, name: Syntax, written: Sequence[Syntax], span: Span) -> ir.Expr:
        found = self.names.find(name, tuple(self.scope.bound))
        if isinstance(found, ir.IndexDecl):
            if self.scope.free_indices and not written and ir.dimension(found.set) == 1:
                return subsets.decoded(ir.IndexRef(name.text, span=span), found.set, self.scope)
            hint = f"add `{name.text}` to the binders of the statement, or sum over it: `for {name.text}`"
            raise error("E021", f"index `{name.text}` is not bound here", name.span, hint)
        if isinstance(found, ir.BaseConstraint | ir.Objective):
            hint = "name the expression with `let` and use that in both places"
            raise error("E034", f"`{name.text}` is {noun(found)}, and has no value to use", span, hint)
        subscripts = self._subscripts(found, written)
        if len(subscripts) != found.arity:
            if not all(bound.sound for bound in self.scope.bound.values()):
                raise ModelError
            message = f"{found.name} takes {plural(found.arity, 'subscript')}, but has {len(subscripts)} here"
            hint = signature(found, span)
            if isinstance(found, ir.VarDecl | ir.ParamDecl) and len(subscripts) < found.arity:
                hint += "; give every subscript, or add the entries up with `sum(... for ...)`"
            raise error("E014", message, span, hint)
        check_index_sets(found, subscripts, self.scope)
        if isinstance(found, ir.SetDecl):
            return ir.SetRef(found.name, subscripts, found.dimension, span=span)
        if isinstance(found, ir.LetDecl):
            return chains.use(found, subscripts, self.scope, span)
        return (ir.VarRef if isinstance(found, ir.VarDecl) else ir.ParamRef)(
            found.name, subscripts, span=span
        )

    def _subscripts(self, declaration: ir.Declaration, written: Sequence[Syntax]) -> tuple[ir.Expr, ...]:
        sets = [binder.set for binder in declaration.domain.binders for _ in binder.names]
        found: tuple[ir.Expr, ...] = ()
        for value in [self.any(part) for part in written]:
            coded = subsets.encoded(value, sets[len(found)], self.scope) if len(found) < len(sets) else value
            found += self.flat([coded], "a subscript")
        return found

    def _call(self, syntax: Syntax) -> ir.Expr:
        return functions.call(self, syntax)

    def _aggregate(self, syntax: Syntax) -> ir.Expr:
        return functions.aggregate(self, syntax)

    def _signed(self, syntax: Syntax) -> ir.Expr:
        operand = self.number(syntax[1])
        return ir.Negate(operand, span=syntax.span) if syntax[0].text == "-" else operand

    def _addition(self, syntax: Syntax) -> ir.Expr:
        terms = [self.number(syntax[0])]
        for sign, operand in _chain(syntax):
            term = self.number(operand)
            terms.append(ir.Negate(term, span=operand.span) if sign.text == "-" else term)
        return ir.Add(tuple(terms), span=syntax.span)

    def _product(self, syntax: Syntax) -> ir.Expr:
        result = self.number(syntax[0])
        for sign, operand in _short_chain(syntax):
            span = syntax.span.to(operand.span)
            result = ir.Binary(cast(Any, sign.text), result, self.number(operand), span=span)
        return result

    def _power(self, syntax: Syntax) -> ir.Expr:
        base, exponent = self.number(syntax[0]), self.any(syntax[1])
        if syntax[0].text == "2" and kinds.kind(exponent, self.names) == "set":
            raise replacing("E015", "a set is no exponent", syntax.span, f"subsets({syntax[1].span.text})")
        return ir.Binary("^", base, kinds.as_number(exponent, self.names), span=syntax.span)

    def _choice(self, syntax: Syntax) -> ir.Expr:
        then, condition, otherwise = self.any(syntax[0]), self.condition(syntax[1]), self.any(syntax[2])
        if "set" in (kinds.kind(then, self.names), kinds.kind(otherwise, self.names)):
            then, otherwise = kinds.alike_sets(then, otherwise, self.names)
        else:
            then, otherwise = kinds.as_atom(then, self.names), kinds.as_atom(otherwise, self.names)
        return ir.If(condition, then, otherwise, span=syntax.span)

    def _disjunction(self, syntax: Syntax) -> ir.Expr:
        return ir.Logical("or", tuple(map(self.condition, syntax.present)), span=syntax.span)

    def _conjunction(self, syntax: Syntax) -> ir.Expr:
        return ir.Logical("and", tuple(map(self.condition, syntax.present)), span=syntax.span)

    def _negation(self, syntax: Syntax) -> ir.Expr:
        return ir.Not(self.condition(syntax[0]), span=syntax.span)

    def _comparison(self, syntax: Syntax) -> ir.Expr:
        return conditions.comparison(self, syntax)

    def _implication(self, syntax: Syntax) -> ir.Expr:
        return conditions.implication(self, syntax)

    def _equivalence(self, syntax: Syntax) -> ir.Expr:
        return ir.Equivalent(self.condition(syntax[0]), self.condition(syntax[1]), span=syntax.span)

    def _range(self, syntax: Syntax) -> ir.Expr:
        first, last, *step = map(self.number, syntax.present)
        return (
            ir.SteppedRange(first, last, *step, span=syntax.span)
            if step
            else ir.Range(first, last, span=syntax.span)
        )

    def _collection(self, syntax: Syntax) -> ir.Expr:
        result = self.set(syntax[0])
        for sign, operand in _short_chain(syntax):
            right = self.set(operand)
            if sign.text != "cross":
                result, right = kinds.alike_sets(result, right, self.names)
            result = ir.SetOperation(cast(Any, sign.text), result, right, span=syntax.span.to(operand.span))
            binders.require_few(ir.dimension(result), result.span)
        return result

    _intersection = _crossing = _collection

    def _tuple(self, syntax: Syntax) -> ir.Expr:
        return ir.Tuple(self.components(syntax.present, "a tuple"), span=syntax.span)

    def _listing(self, syntax: Syntax) -> ir.Expr:
        if len(syntax.parts) == 1 and syntax[0].kind == "range":
            return self.any(syntax[0])
        self._require_quotes(syntax)
        members = tuple(map(self.member, syntax.present))
        dimension = len(ir.components(members[0])) if members else 1
        binders.require_few(dimension, syntax.span)
        for member in members:
            if len(ir.components(member)) != dimension:
                message = f"this set starts with {kinds.members_of(dimension)}, and this member is not one"
                raise error("E016", message, member.span, "give all members the same number of components")
        return ir.SetLiteral(members, dimension, span=syntax.span)

    def _require_quotes(self, listing: Syntax) -> None:
        """`{A, B, C}` is one mistake, not three."""
        known = (self.names.declared, self.names.broken, self.names.ahead, self.scope.bound)
        words = [part.text for part in listing.present if part.kind == "NAME"]
        if len(listing.parts) == len(words) > 1 and not any(
            word in names for word in words for names in known
        ):
            quoted = [f'"{word}"' for word in words]
            hint = f"write `{{{', '.join(quoted[:6] + ['...'] * (len(words) > 6))}}}`"
            message = "members that are words stand in quotes"
            raise replacing("E031", message, listing.span, f"{{{', '.join(quoted)}}}", hint)

    def _builder(self, syntax: Syntax) -> ir.Expr:
        domain, inner = self.domain(syntax[1], syntax.span)
        value = inner.any(syntax[0])
        if (
            isinstance(value, ir.Subset)
            and isinstance(value.code, ir.IndexRef)
            and value.code.name in domain.names
        ):
            value = value.code
        member = ir.as_member(inner.flat([value], "a member of a set"), syntax[0].span)
        return ir.SetBuilder(domain, member, span=syntax.span)

    def _list(self, syntax: Syntax) -> ir.Expr:
        hint = "a set stands in braces; lists are for data, `piecewise` and `interpolate`"
        raise error("E058", "a list cannot stand here", syntax.span, hint)

    _list_builder = _list

    def _mapping(self, syntax: Syntax) -> ir.Expr:
        hint = "declare the parameter, and give its values in `data NAME = {...}`"
        if (binder := syntax[0][0]).kind == "comparison" and binder[1].kind == "IN" and not syntax.parts[1:]:
            builder = f"{{{binder[0].span.text} for {binder.span.text} if {syntax[0][1].span.text}}}"
            raise replacing("E055", "a set is built with `for` and `if`", syntax.span, builder)
        raise error("E035", "`{key: value}` can stand only in a data statement", syntax.span, hint)


def _require_small(expr: ir.Expr) -> None:
    if expr.depth > MAX_NESTING:
        message = f"this is nested more than {MAX_NESTING} deep, with its named expressions written out"
        raise error("E003", message, expr.span, "use a sum, or a variable for one of its parts")
    if expr.node_count > MAX_EXPRESSION_NODES and not isinstance(expr, ir.SetLiteral):
        raise chains.too_large(expr.span)


def _chain(syntax: Syntax) -> list[tuple[Syntax, Syntax]]:
    """The signs and operands of `a + b - c` that follow the first operand."""
    return list(zip(syntax.present[1::2], syntax.present[2::2], strict=True))


def _short_chain(syntax: Syntax) -> list[tuple[Syntax, Syntax]]:
    if len(syntax.parts) > 2 * MAX_NESTING:
        raise too_deep(syntax.span)
    return _chain(syntax)
