"""Expressions of the IR. Nodes are frozen, and equal when they have the same shape, wherever they stand.

The resolver has made every conversion explicit. A condition used as a number is `If(c, 1, 0)`, a number used
as a condition is `Compare("!=", x, 0)`, and a chain of comparisons is a `Logical`. Subscripts are flat, one
expression for each component. No binder binds a name that is already bound around it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import field, replace
from functools import cached_property
from typing import Any, Literal, Self

from rmsdsl.dsl.diagnostics import Span
from rmsdsl.dsl.records import record


@record
class Node:
    span: Span = field(compare=False, repr=False, kw_only=True)

    def _fields(self) -> Iterator[tuple[str, Any]]:
        return ((name, getattr(self, name)) for name in self.__dataclass_fields__ if name != "span")

    @cached_property
    def children(self) -> tuple[Node, ...]:
        values = (value if isinstance(value, tuple) else (value,) for _, value in self._fields())
        return tuple(item for items in values for item in items if isinstance(item, Node))

    def walk(self) -> Iterator[Node]:
        """This node and all below it, parents first."""
        pending: list[Node] = [self]
        while pending:
            node = pending.pop()
            yield node
            pending.extend(reversed(node.children))

    def map(self, change: Callable[[Expr], Expr]) -> Self:
        """A copy with `change` applied to the expressions directly below, those of a domain included."""

        def changed(value: Any) -> Any:
            if isinstance(value, Expr):
                return change(value)
            if isinstance(value, Node):
                return value.map(change)
            return tuple(map(changed, value)) if isinstance(value, tuple) else value

        return replace(self, **{name: changed(value) for name, value in self._fields()})

    @cached_property
    def free_indices(self) -> frozenset[str]:
        """The indices used here that a binder further out must bind."""
        if isinstance(self, IndexRef):
            return frozenset([self.name])
        used = frozenset[str]().union(*(child.free_indices for child in self.children))
        scope = self if isinstance(self, Domain) else getattr(self, "domain", None)
        return used.difference(scope.names) if scope else used

    @cached_property
    def bound_names(self) -> frozenset[str]:
        """The indices that binders in here bind."""
        own = frozenset(self.names if isinstance(self, Binder) else ())
        return own.union(*(child.bound_names for child in self.children))

    @cached_property
    def has_variables(self) -> bool:
        return isinstance(self, VarRef) or any(child.has_variables for child in self.children)

    @cached_property
    def depth(self) -> int:
        return 1 + max((child.depth for child in self.children), default=0)

    @cached_property
    def node_count(self) -> int:
        return 1 + sum(child.node_count for child in self.children)


class Expr(Node):
    """A number, a text, a tuple, a condition or a set."""


@record
class Binder(Node):
    """`(a, b) in set`. The user wrote only the index if it is `implicit`, and only the set if `anonymous`."""

    names: tuple[str, ...]
    set: Expr
    implicit: bool = field(default=False, compare=False)
    anonymous: bool = field(default=False, compare=False, kw_only=True)


@record
class Domain(Node):
    """Binders and their condition. With no binders it has one row, or none if the condition is false."""

    binders: tuple[Binder, ...] = ()
    condition: Expr | None = None

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(name for binder in self.binders for name in binder.names)


@record
class Number(Expr):
    """A literal. `inf` is one too."""

    value: float


@record
class Text(Expr):
    value: str


@record
class IndexRef(Expr):
    name: str


@record
class Reference(Expr):
    name: str
    subscripts: tuple[Expr, ...]


class ParamRef(Reference):
    """A parameter, or a `let` of data alone."""


class VarRef(Reference):
    """A variable."""


class DefinedRef(VarRef):
    """A `let` that is not written out, so that a long chain of them stays shallow: a defined variable."""


@record
class LetRef(Reference):
    """A `let` that holds variables. `body` is its definition with the subscripts put in."""

    body: Expr


@record
class SetRef(Reference):
    dimension: int


@record
class Tuple(Expr):
    """Two or more components; found only as a member of a set or to the left of `in`."""

    items: tuple[Expr, ...]


@record
class Add(Expr):
    """Terms added from the left; `a - b` is `Add((a, Negate(b)))`."""

    terms: tuple[Expr, ...]


@record
class Negate(Expr):
    operand: Expr


@record
class Binary(Expr):
    """`a // b` is `floor(a / b)` and `a % b` is `a - b * floor(a / b)`."""

    operator: Literal["*", "/", "//", "%", "^"]
    left: Expr
    right: Expr


@record
class Call(Expr):
    """A function of numbers, which `operators.FUNCTIONS` declares, or one of sets.

    Of a set: card, first, last. Of a place (from 1) and a set: member. Of a member and its set: ord, and
    next, prev, nextw and prevw, which may have a number of steps as their third argument.
    """

    function: str
    arguments: tuple[Expr, ...]


@record
class Component(Expr):
    """One component, counted from 0, of the member that a call picks from a set of tuples."""

    call: Call
    position: int


@record
class Piecewise(Expr):
    """A piecewise-linear function, given by two lists of data. Its end segments go on.

    The `values` of `piecewise` are slopes, one more than there are breakpoints, and it is 0 at 0. Those of
    `interpolate` are what it comes to at the breakpoints.
    """

    function: Literal["piecewise", "interpolate"]
    argument: Expr
    breakpoints: AnyList
    values: AnyList


@record
class Aggregate(Expr):
    """`operator(body for domain)`. `min` and `max` of nothing are errors."""

    operator: Literal["sum", "prod", "min", "max", "any", "all"]
    domain: Domain
    body: Expr


@record
class If(Expr):
    """A choice of numbers, texts or sets. The branch not taken is not evaluated."""

    condition: Expr
    then: Expr
    otherwise: Expr


@record
class Compare(Expr):
    operator: Literal["==", "!=", "<", "<=", ">", ">="]
    left: Expr
    right: Expr


@record
class Logical(Expr):
    """Evaluated from the left, and only as far as needed."""

    operator: Literal["and", "or"]
    operands: tuple[Expr, ...]


@record
class Not(Expr):
    operand: Expr


@record
class Implies(Expr):
    """The conclusion is evaluated only where the premise holds."""

    premise: Expr
    conclusion: Expr

    @cached_property
    def expanded(self) -> Expr:
        return Logical("or", (Not(self.premise, span=self.premise.span), self.conclusion), span=self.span)


@record
class Equivalent(Expr):
    left: Expr
    right: Expr

    @cached_property
    def expanded(self) -> Expr:
        one, zero = Number(1, span=self.span), Number(0, span=self.span)
        left, right = (If(side, one, zero, span=side.span) for side in (self.left, self.right))
        return Compare("==", left, right, span=self.span)


@record
class AllDifferent(Expr):
    items: AnyList


@record
class Contains(Expr):
    """It holds no variables."""

    member: Expr
    set: Expr


@record
class Range(Expr):
    """The whole numbers from `first` to `last`; both must be whole."""

    first: Expr
    last: Expr


@record
class SteppedRange(Expr):
    """`first..last by step`, up or down. Its members are the decimals that one would type."""

    first: Expr
    last: Expr
    step: Expr


@record
class SetLiteral(Expr):
    """The members in order; one that comes again is kept once."""

    members: tuple[Expr, ...]
    dimension: int


@record
class SetBuilder(Expr):
    """`{member for domain}`, in order of first appearance."""

    domain: Domain
    member: Expr


@record
class SetOperation(Expr):
    """The result keeps the order of `left`, then that of `right`."""

    operator: Literal["union", "inter", "diff", "cross"]
    left: Expr
    right: Expr


@record
class SetAggregate(Expr):
    """`operator(body for domain)`, in order of first appearance. `inter` of nothing is an error."""

    operator: Literal["union", "inter"]
    domain: Domain
    body: Expr


@record
class Subsets(Expr):
    """The subsets of a set, as numbers from 0 up: bit k of one stands for member k + 1 of the set."""

    set: Expr


@record
class Subset(Expr):
    """The members of `set` that `code`, a member of `Subsets(set)`, stands for."""

    code: Expr
    set: Expr


@record
class ListLiteral(Expr):
    """Items in order, repeats included. Lists stand only in `Piecewise`, `AllDifferent` and data."""

    items: tuple[Expr, ...]


@record
class ListBuilder(Expr):
    """`[item for domain]`."""

    domain: Domain
    item: Expr


# The nodes that bind indices.
Comprehension = Aggregate | SetAggregate | SetBuilder | ListBuilder
# A `match` over all kinds of node ends in `case _: assert_never(node)`, so that mypy names a missing one.
AnyTerm = Number | Text | IndexRef | ParamRef | VarRef | LetRef | Tuple | Component
AnyValue = AnyTerm | Add | Negate | Binary | Call | Piecewise | Aggregate | If
AnyCondition = Compare | Logical | Not | Implies | Equivalent | AllDifferent | Contains
AnySet = (
    SetRef | Range | SteppedRange | SetLiteral | SetBuilder | SetOperation | SetAggregate | Subsets | Subset
)
AnyList = ListLiteral | ListBuilder
AnyExpr = AnyValue | AnyCondition | AnySet | AnyList


def concrete(expr: Expr) -> AnyExpr:
    """`expr` itself, typed as the union of all kinds: mypy checks that a `match` on it is exhaustive."""
    return expr  # type: ignore[return-value]
