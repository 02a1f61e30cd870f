"""What the declarations alone tell of an expression: its sign, and whether it is 0-1."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import reduce

from rmsdsl.dsl import ir
from rmsdsl.dsl.reformulate.algebra import complement, literal
from rmsdsl.dsl.reformulate.linearity import is_linear, variable_parts

# The signs that a value can have.
Signs = frozenset[int]
Binders = tuple[ir.Binder, ...]

ANY, POSITIVE, NONNEGATIVE, ZERO = Signs({-1, 0, 1}), Signs({1}), Signs({0, 1}), Signs({0})


def is_kink(node: ir.Node) -> bool:
    match node:
        case ir.Call("min" | "max" | "abs") | ir.Aggregate("min" | "max"):
            return True
    return False


def has_kinks(expr: ir.Expr) -> bool:
    return any(map(is_kink, variable_parts(expr)))


@dataclass
class Facts:
    """`declarations` grows by the auxiliary variables; `switches` names those that take only 0 and 1."""

    declarations: dict[str, ir.Declaration]
    switches: set[str] = field(default_factory=set)
    _signs: dict[str, Signs] = field(default_factory=dict)

    def __post_init__(self) -> None:
        # In order, so that a long chain of computed parameters needs no deep recursion.
        for declaration in self.declarations.values():
            self.declare(declaration)

    def declare(self, declaration: ir.Declaration) -> None:
        self.declarations[declaration.name] = declaration
        self._signs[declaration.name] = self._declared_signs(declaration)
        if isinstance(declaration, ir.VarDecl):
            limits = [literal(bound) for bound in (declaration.lower, declaration.upper) if bound]
            if declaration.type == "binary" or (declaration.type == "int" and limits == [0, 1]):
                self.switches.add(declaration.name)

    def is_switch(self, expr: ir.Expr) -> bool:
        """Whether it takes only the values 0 and 1."""
        match expr:
            case ir.VarRef(name):
                return name in self.switches
            case ir.Number(value):
                return value in (0, 1)
            case ir.Add((ir.Number(1), ir.Negate()) | (ir.Negate(), ir.Number(1))):
                return self.is_switch(complement(expr))
            case ir.Binary("*", first, second) | ir.If(_, first, second):
                return self.is_switch(first) and self.is_switch(second)
            case ir.Binary("^", base, exponent):
                return (
                    not exponent.has_variables and self.signs(exponent) == POSITIVE and self.is_switch(base)
                )
            case ir.Call("min" | "max", arguments):
                return all(map(self.is_switch, arguments))
            case ir.Aggregate("prod" | "min" | "max", _, body) | ir.LetRef(_, _, body):
                return self.is_switch(body)
        return False

    def is_sum_of_switches(self, expr: ir.Expr) -> bool:
        variables = (part for part in variable_parts(expr) if isinstance(part, ir.VarRef))
        return is_linear(expr) and all(variable.name in self.switches for variable in variables)

    def sign(self, expr: ir.Expr, binders: Binders = ()) -> int:
        """1 if it is never negative, -1 if it is never positive, and 0 if that is not known."""
        signs = self.signs(expr, binders)
        return 1 if -1 not in signs else -1 if 1 not in signs else 0

    def signs(self, expr: ir.Expr, binders: Binders = ()) -> Signs:
        def of(*parts: ir.Expr) -> list[Signs]:
            return [self.signs(part, binders) for part in parts]

        match expr:
            case ir.Number(value):
                return POSITIVE if value else ZERO
            case ir.ParamRef(name) | ir.VarRef(name) | ir.SetRef(name):
                return self._signs.get(name, ANY)
            case ir.IndexRef(name):
                sets = [binder.set for binder in binders if binder.names == (name,)]
                return of(sets[-1])[0] if sets else ANY
            case ir.Add() if self.is_switch(expr):
                return NONNEGATIVE
            case ir.Add(terms):
                return reduce(_sum, of(*terms))
            case ir.Negate(operand):
                return _negated(*of(operand))
            case ir.Binary("*" | "/", left, right):
                return _product(*of(left, right))
            case ir.Binary("^", base, exponent):
                is_even = (literal(exponent) or 1) % 2 == 0
                return NONNEGATIVE if is_even or -1 not in of(base)[0] else ANY
            case ir.Call("abs" | "sqrt" | "card" | "exp"):
                return NONNEGATIVE
            case ir.Call("ord"):
                return POSITIVE
            case ir.Call("floor" | "ceil" | "round", (argument,)):
                return of(argument)[0] | ZERO
            case ir.Call("min" | "max" as function, arguments):
                pick = max if function == "max" else min
                return reduce(lambda x, y: Signs(pick(a, b) for a in x for b in y), of(*arguments))
            case ir.Aggregate(operator, domain, body):
                return _aggregated(operator, self.signs(body, binders + domain.binders))
            case ir.If(_, first, second) | ir.SetOperation("union", first, second):
                return _either(of(first, second))
            case ir.LetRef(_, _, same) | ir.SetOperation("inter" | "diff", same, _):
                return of(same)[0]
            case ir.SetLiteral(members):
                return _either(of(*members))
            case ir.Range(first, last):
                return _limited(">=", *of(first)) & _limited("<=", *of(last))
        return ANY

    def _declared_signs(self, declaration: ir.Declaration) -> Signs:
        """A set's signs are those of its members. A default says nothing, since data may replace it."""
        limits: list[tuple[str, ir.Expr | None]] = []
        match declaration:
            case ir.VarDecl():
                limits = [(">=", declaration.lower), ("<=", declaration.upper)]
            case ir.ParamDecl():
                limits = [*declaration.bounds, ("==", declaration.within), ("==", declaration.value)]
            case ir.SetDecl():
                limits = [("==", declaration.within), ("==", declaration.value)]
        signs = NONNEGATIVE if getattr(declaration, "type", "") == "binary" else ANY
        for comparison, limit in limits:
            if limit:
                signs &= _limited(comparison, self.signs(limit, declaration.domain.binders))
        return signs


def _negated(signs: Signs) -> Signs:
    return Signs(-sign for sign in signs)


def _either(options: Iterable[Signs]) -> Signs:
    return Signs().union(*options)


def _product(left: Signs, right: Signs) -> Signs:
    return Signs(a * b for a in left for b in right)


def _sum(left: Signs, right: Signs) -> Signs:
    return _either(ANY if a * b < 0 else Signs({a or b}) for a in left for b in right)


def _aggregated(operator: str, signs: Signs) -> Signs:
    if operator == "prod":
        return ANY if -1 in signs else signs | POSITIVE
    return signs | ZERO if operator == "sum" else signs


def _limited(comparison: str, limit: Signs) -> Signs:
    """The signs of a value that compares so with a limit."""
    if comparison == "==":
        return limit
    if comparison in ("<", "<="):
        return _negated(_limited(comparison.replace("<", ">"), _negated(limit)))
    return ANY if -1 in limit else NONNEGATIVE if 0 in limit and comparison == ">=" else POSITIVE
