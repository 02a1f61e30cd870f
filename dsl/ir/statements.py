"""Statements of the IR, and the model that holds them in the order written, includes in place."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import field, replace
from functools import cached_property
from pathlib import Path
from typing import Literal, TypeVar
from unicodedata import normalize

from rmsdsl.dsl.diagnostics import Diagnostic, Source, Span, did_you_mean, error
from rmsdsl.dsl.ir.expressions import Domain, Expr, Node, Reference
from rmsdsl.dsl.records import record

_EQUATION_NUMBER = re.compile(r"\(([A-Za-z]?\.?\d[\w.']*)\)\s*")


@record
class Statement(Node):
    """`span` covers the whole statement."""

    description: str = field(default="", kw_only=True)

    @property
    def number(self) -> str:
        """The `7` of a description that starts with `(7)`, or nothing."""
        found = _EQUATION_NUMBER.match(self.description)
        return found[1] if found else ""

    @property
    def prose(self) -> str:
        """The description without its equation number."""
        found = _EQUATION_NUMBER.match(self.description)
        return self.description[found.end() :] if found else self.description


@record
class IndexDecl(Statement):
    names: tuple[str, ...]
    set: Expr


@record
class Declaration(Statement):
    """Something with a name and subscripts. A reformulation marks what it adds as `auxiliary`."""

    name: str
    domain: Domain
    name_span: Span = field(compare=False, repr=False, kw_only=True)
    auxiliary: bool = field(default=False, kw_only=True)

    @property
    def is_named_expression(self) -> bool:
        """Whether it was declared with `let`, with variables in it or without."""
        return isinstance(self, LetDecl) or (isinstance(self, ParamDecl) and self.reported)

    @property
    def arity(self) -> int:
        return len(self.domain.names)

    @cached_property
    def is_recursive(self) -> bool:
        """Whether it refers to its own entries, as a set or a parameter may outside its domain."""
        return any(isinstance(node, Reference) and node.name == self.name for node in self.walk())


@record
class SetDecl(Declaration):
    """A set, computed if it has a `value` and otherwise data. Its members may be `subsets_of` another."""

    dimension: int = 1
    within: Expr | None = None
    default: Expr | None = None
    value: Expr | None = None
    subsets_of: Expr | None = field(default=None, compare=False, kw_only=True)


@record
class ParamDecl(Declaration):
    """A parameter, computed if it has a `value` and otherwise data. A `let` of data alone is `reported`.

    `bounds` are attributes such as `(">=", 0)`, and `within` is the set of `in SET`. A `member` is a number
    or a text.
    """

    type: Literal["real", "int", "binary", "text", "member"] = "real"
    bounds: tuple[tuple[str, Expr], ...] = ()
    within: Expr | None = None
    default: Expr | None = None
    value: Expr | None = None
    reported: bool = False

    @cached_property
    def children(self) -> tuple[Node, ...]:
        parts = (self.domain, *(bound for _, bound in self.bounds), self.within, self.default, self.value)
        return tuple(part for part in parts if part is not None)


@record
class VarDecl(Declaration):
    """A variable. A binary lies in [0, 1] and within any bounds written. `start` is a hint for the solver."""

    type: Literal["real", "int", "binary"] = "real"
    lower: Expr | None = None
    upper: Expr | None = None
    start: Expr | None = None


@record
class LetDecl(Declaration):
    """A named expression with variables. Its uses carry their own copy, so this one only serves reports."""

    value: Expr


@record
class Objective(Declaration):
    """An objective, whose domain has no binders."""

    sense: Literal["minimize", "maximize"]
    value: Expr


@record
class BaseConstraint(Declaration):
    """A constraint of either kind.

    A generated one has as its `origin` the user's constraint, whose subscripts are its leading ones. It
    `relies_on` the user's constraints from which its big-M values took a bound.
    """

    origin: str | None = field(default=None, kw_only=True)
    relies_on: tuple[str, ...] = field(default=(), kw_only=True)


@record
class Constraint(BaseConstraint):
    """Rows that compare two `sides`, or the three of `a <= b <= c`. `premise` stands before `=>`."""

    sense: Literal["<=", ">=", "=="]
    sides: tuple[Expr, ...]
    premise: Expr | None = None


@record
class LogicalConstraint(BaseConstraint):
    """A condition that must hold, and does not have the form of a `Constraint`."""

    condition: Expr


@record
class Check(Statement):
    """A rule for data; its description is the message. A reformulation's check has its own code and help."""

    domain: Domain
    condition: Expr
    code: str = "E109"
    help: str = ""


@record
class Precedence(Statement):
    """A precedence graph. Each role holds the name of a declared set or parameter.

    `times` is indexed by task, or by task and equipment; `equipment_limits` by equipment. `gives` pairs a
    fact of the graph with the name it is declared under: a set or parameter with no value, which follows
    this statement in the model.
    """

    tasks: str
    arcs: str
    times: str | None = None
    cycle_time: str | None = None
    stations: str | None = None
    equipment_limits: str | None = None
    gives: tuple[tuple[str, str], ...] = ()


AnyStatement = (
    IndexDecl
    | SetDecl
    | ParamDecl
    | VarDecl
    | LetDecl
    | Objective
    | Constraint
    | LogicalConstraint
    | Check
    | Precedence
)


def concrete_statement(statement: Statement) -> AnyStatement:
    """`statement` itself, typed as the union of all kinds, for an exhaustive `match`."""
    return statement  # type: ignore[return-value]


@record
class InlineData:
    """`data name = VALUE`, as pairs of subscripts and a value. No expression here refers to a name.

    A value that is a `ListLiteral` holds those of all further subscripts, with one level for each binder.
    Of a long list of plain values `entries` has only the first; the list stands at `bulk_at` in the source.
    """

    name: str
    entries: tuple[tuple[tuple[Expr, ...], Expr], ...]
    span: Span
    bulk_at: int | None = None


@record
class DataFile:
    """`data from "file"`, or `data name from "file"`. `path` is ready to open."""

    path: Path
    name: str | None
    span: Span


S = TypeVar("S", bound=Statement)


@record
class Model:
    """`sources` are the `.rms` texts read, the main one first. `diagnostics` are warnings and notes."""

    title: str
    statements: tuple[Statement, ...]
    data: tuple[InlineData | DataFile, ...] = ()
    sources: tuple[Source, ...] = ()
    diagnostics: tuple[Diagnostic, ...] = ()

    def all(self, kind: type[S]) -> tuple[S, ...]:
        return tuple(statement for statement in self.statements if isinstance(statement, kind))

    @cached_property
    def declarations(self) -> dict[str, Declaration]:
        return {declaration.name: declaration for declaration in self.all(Declaration)}

    @cached_property
    def indices(self) -> dict[str, Expr]:
        """The set of each declared index."""
        return {name: index.set for index in self.all(IndexDecl) for name in index.names}

    @cached_property
    def inputs(self) -> dict[str, SetDecl | ParamDecl]:
        """The sets and parameters that take the user's data."""
        facts = {name for graph in self.all(Precedence) for _, name in graph.gives}
        return {
            name: declaration
            for name, declaration in self.declarations.items()
            if isinstance(declaration, SetDecl | ParamDecl) and declaration.value is None
            if name not in facts
        }

    def objective(self, name: str | None = None) -> Objective | None:
        """The objective of that name; by default the first, if there is one."""
        objectives = {objective.name: objective for objective in self.all(Objective)}
        if name is None:
            return next(iter(objectives.values()), None)
        if found := objectives.get(normalize("NFKC", name)):
            return found
        hint = did_you_mean(name, objectives) or f"its objectives are: {', '.join(objectives) or 'none'}"
        raise error("E030", f"the model has no objective `{name}`", Span(self.sources[0]), hint)

    def keeping_objectives(self, kept: Sequence[Objective]) -> Model:
        """The model with only these objectives, in this order, after all else."""
        rest = (statement for statement in self.statements if not isinstance(statement, Objective))
        return replace(self, statements=(*rest, *kept))
