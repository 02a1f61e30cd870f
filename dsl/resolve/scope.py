"""The names in force at a point of a model."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from rmsdsl.dsl import ir
from rmsdsl.dsl.diagnostics import Diagnostic, ModelError, Span, error
from rmsdsl.dsl.limits import MAX_DIAGNOSTICS
from rmsdsl.dsl.records import record
from rmsdsl.dsl.resolve import suggestions
from rmsdsl.dsl.syntax import Syntax


@dataclass
class Names:
    """What the statements so far have declared.

    `broken` names had a mistake in their declaration, so their uses are passed over in silence. `ahead`
    tells where names are declared further on, and `written` holds every name in the model's text.
    `faults` counts the parts of expressions that were passed over. The named expressions that are `defined`
    are not written out where they are used.
    """

    declared: dict[str, ir.Declaration | ir.IndexDecl] = field(default_factory=dict)
    places: dict[str, Span] = field(default_factory=dict)
    broken: set[str] = field(default_factory=set)
    ahead: dict[str, Span] = field(default_factory=dict)
    written: set[str] = field(default_factory=set)
    warnings: list[Diagnostic] = field(default_factory=list)
    defined: set[str] = field(default_factory=set)
    indices: dict[ir.Expr, list[str]] = field(default_factory=dict)  # the declared ones, by their sets
    statement: Syntax | None = None  # the one at hand
    unpacking: bool = False  # whether `i, j in Arcs` is read by component
    faults: int = 0
    _mistakes: list[Diagnostic] | None = None

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """In the block, a mistake in one part of an expression does not hide those in the others.

        They are all raised at its end.
        """
        mistakes: list[Diagnostic] = []
        self._mistakes, self.faults = mistakes, 0
        try:
            yield
        except ModelError as failure:
            self.pass_over(failure, 0)
        finally:
            self._mistakes = None
        if self.faults:
            raise ModelError(*mistakes)

    def pass_over(self, failure: ModelError, faults_before: int) -> None:
        """Keep the mistake of a part, unless it may only follow from one in a smaller part."""
        if self._mistakes is None:
            raise failure
        if self.faults == faults_before and not self.is_given_up:
            said = [(found.code, found.message) for found in self._mistakes]
            self._mistakes += [new for new in failure.diagnostics if (new.code, new.message) not in said]
        self.faults += 1

    @property
    def is_given_up(self) -> bool:
        """Whether the statement at hand is past a limit, or has too many mistakes to look for more."""
        return self.faults > MAX_DIAGNOSTICS or any(found.code == "E003" for found in self._mistakes or ())

    @contextmanager
    def assuming(self, declaration: ir.Declaration) -> Iterator[None]:
        """In the block, a declaration that is being resolved can refer to its other entries."""
        is_new = declaration.arity and self.declared.setdefault(declaration.name, declaration) is declaration
        try:
            yield
        finally:
            if is_new:
                del self.declared[declaration.name]

    def declare(self, name: Syntax, statement: ir.Declaration | ir.IndexDecl) -> None:
        if name.text in self.declared:
            earlier = f"{noun(self.declared[name.text])} {self.places[name.text].seen_from(name.span)}"
            hint = f"it is already {earlier}; give one of them another name"
            is_alike = type(statement) is type(self.declared[name.text])
            if is_alike and isinstance(statement, ir.SetDecl | ir.ParamDecl) and statement.value:
                hint += f", or give it its value with `data {name.text} = ...`"
            raise error("E011", f"`{name.text}` is declared twice", name.span, hint)
        self.declared[name.text] = statement
        self.places[name.text] = name.span
        if isinstance(statement, ir.IndexDecl):
            self.indices.setdefault(statement.set, []).append(name.text)

    def find(self, name: Syntax, also_known: tuple[str, ...] = ()) -> ir.Declaration | ir.IndexDecl:
        if found := self.declared.get(name.text):
            return found
        if name.text in self.broken:
            raise ModelError
        if later := self.ahead.get(name.text):
            place = later.seen_from(name.span)
            hint = f"it is declared {place}; a statement can use only the ones before it"
            raise error("E013", f"`{name.text}` is used before it is declared", name.span, hint)
        raise ModelError(suggestions.undeclared(name, self.declared, also_known))


@record
class Bound:
    """An index that a binder has bound. `value` is a tuple if it runs over tuples, and a set over subsets.

    It is not `sound` if its set has a mistake, which leaves the number of components unknown.
    """

    value: ir.Expr
    binder: ir.Binder
    declared: bool
    sound: bool = True


@record
class Scope:
    """The indices in force. `taken` are the names that an inner binder must not bind, made-up ones too.

    `free_indices` lets a declared index stand unbound, as the `i` of `index o in 1..steps[i]`.
    """

    names: Names
    bound: dict[str, Bound] = field(default_factory=dict)
    taken: frozenset[str] = frozenset()
    free_indices: bool = False

    def binding(self, more: dict[str, Bound], components: Iterable[str]) -> Scope:
        return replace(self, bound=self.bound | more, taken=self.taken.union(more, components))

    def __contains__(self, name: object) -> bool:
        return name in self.taken or name in self.names.written or name in self.names.declared

    def fresh_names(self, wanted: Iterable[str]) -> tuple[str, ...]:
        """Names like these that neither the model's text nor a binder around has."""
        scope, names = self, list[str]()
        for name in wanted:
            names.append(ir.fresh_name(name, scope))
            scope = scope.binding({}, names)
        return tuple(names)

    def over(self, members: ir.Expr, beside: ir.Expr | None = None) -> tuple[ir.Domain, ir.Expr]:
        """A domain over a set, and its member. What stands `beside` can be put under that domain."""
        inner = self.binding({}, members.bound_names | (beside or members).bound_names)
        binder = ir.Binder(inner.fresh_names(["k"] * ir.dimension(members)), members, span=members.span)
        domain = ir.Domain((binder,), span=members.span)
        return domain, ir.as_member(ir.indices_of(domain), members.span)


def noun(statement: ir.Statement) -> str:
    if isinstance(statement, ir.ParamDecl) and not statement.reported:
        return "a parameter"
    nouns = {
        ir.IndexDecl: "an index",
        ir.SetDecl: "a set",
        ir.VarDecl: "a variable",
        ir.Objective: "an objective",
        ir.Constraint: "a constraint",
        ir.LogicalConstraint: "a constraint",
    }
    return nouns.get(type(statement), "a named expression")


def signature(declaration: ir.Declaration, seen_from: Span) -> str:
    """`W is declared as W[m, i, t] on line 23`."""
    letters = (b.span.text if b.anonymous else ", ".join(b.names) for b in declaration.domain.binders)
    name, indices = declaration.name, ", ".join(letters)
    form = f"as {name}[{indices}]" if indices else "without subscripts"
    return f"{name} is declared {form} {declaration.name_span.seen_from(seen_from)}"
