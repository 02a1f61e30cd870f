"""Auxiliary variables. Terms that differ only in their subscripts share one."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, Literal, TypeVar

from rmsdsl.dsl import ir
from rmsdsl.dsl.analysis.bounds import Bounds
from rmsdsl.dsl.analysis.linearity import variable_parts
from rmsdsl.dsl.analysis.scope import Scope
from rmsdsl.dsl.analysis.signs import sign
from rmsdsl.dsl.diagnostics import ModelError, Span
from rmsdsl.dsl.ir import build
from rmsdsl.dsl.records import record
from rmsdsl.dsl.reformulate.definitions import Definitions
from rmsdsl.dsl.reformulate.ledger import Ledger, quoted
from rmsdsl.dsl.reformulate.shapes import hole, shape, template

T = TypeVar("T")
# One that is `0 or 1` is declared real, and its rows keep it whole. For `none` the parts declare all.
Kind = Literal["real", "0 or 1", "binary", "none"]

_NAMES_IN_A_NAME = 3


@dataclass
class Part:
    """Some of the statements of an auxiliary, and the uses that need them."""

    definitions: Definitions
    uses: list[Use] = field(default_factory=list)
    result: Any = None


@dataclass
class Auxiliary:
    """A variable that stands for `meaning`. Until all uses are known, holes are its subscripts.

    Its first part declares it. Each other part exists only for the entries that need it: the binaries of a
    `max`, say, where its coefficient is negative.
    """

    meaning: ir.Expr
    variable: ir.VarRef
    parts: dict[str, Part]


@record
class Use:
    """A place where an auxiliary stands, with its subscripts there."""

    auxiliary: Auxiliary = field(compare=False)
    scope: Scope
    subscripts: tuple[ir.Expr, ...]
    span: Span = field(compare=False)

    @property
    def reference(self) -> ir.VarRef:
        return ir.VarRef(self.auxiliary.variable.name, self.subscripts, span=self.span)

    def filled(self, expr: ir.Expr) -> ir.Expr:
        """An expression in the auxiliary's holes, as it reads here."""
        return ir.substitute(expr, {hole(k): subscript for k, subscript in enumerate(self.subscripts)})

    def need(self, key: str, define: Callable[[Definitions], T], why: str = "") -> T:
        """Have a part written, unless an earlier use has. Gives what `define` gave."""
        parts = self.auxiliary.parts
        if key not in parts:
            first = parts[""].definitions
            definitions = Definitions(first.ledger, first.name, self.span, first.leading, why)
            parts[key] = Part(definitions, result=define(definitions))
        parts[key].uses.append(self)
        result: T = parts[key].result
        return result

    def need_where(
        self, where: ir.Expr, key: str, define: Callable[[Definitions], None], why: str = ""
    ) -> None:
        """If the part cannot be written, that is an error only for data that meet the condition."""
        if build.truth(where) is False:
            return
        try:
            replace(self, scope=self.scope.given(where)).need(key, define, why)
        except ModelError as failure:
            found, ledger = failure.diagnostics[0], self.auxiliary.parts[""].definitions.ledger
            ledger.require(
                build.opposite(where), self.scope, found.code, found.message, found.help, self.span
            )


@dataclass
class Auxiliaries:
    """The auxiliary variables of one model."""

    ledger: Ledger
    bounds: Bounds
    by_shape: dict[str, Auxiliary] = field(default_factory=dict)
    _stems: dict[str, tuple[str, ...]] = field(default_factory=dict)

    def use(self, term: ir.Expr, scope: Scope, prefix: str = "", kind: Kind = "real") -> Use:
        """A use of the auxiliary for a term whose operands are rewritten."""
        is_plain = all(isinstance(operand, ir.VarRef) for operand in term.children)
        meaning, subscripts = template(term, merge_equal=not is_plain)
        key = f"{kind} {shape(meaning, {})}"
        if key not in self.by_shape:
            self.by_shape[key] = self._create(meaning, len(subscripts), prefix, kind)
        use = Use(self.by_shape[key], scope, subscripts, term.span)
        use.auxiliary.parts[""].uses.append(use)
        return use

    def _create(self, meaning: ir.Expr, holes: int, prefix: str, kind: Kind) -> Auxiliary:
        names = (part.name for part in variable_parts(meaning) if isinstance(part, ir.VarRef))
        stems = tuple(dict.fromkeys(stem for name in names for stem in self._stems.get(name, (name,))))
        words = [prefix, *stems] if prefix else [*stems] * (2 if len(stems) == 1 else 1)
        name = self.ledger.fresh("_".join(words[:_NAMES_IN_A_NAME]))
        self._stems[name] = stems[:_NAMES_IN_A_NAME]
        leading = tuple(ir.IndexRef(hole(k), span=meaning.span) for k in range(holes))
        definitions = Definitions(self.ledger, name, meaning.span, leading)
        scope, text, zero = self.ledger.scope, quoted(meaning.span), build.number(0, meaning)

        if kind == "binary":
            definitions.variable("", f"tells the cases of {text} apart", type="binary")
        elif kind == "0 or 1":
            definitions.variable("", f"stands in for {text}", lower=zero, upper=build.number(1, meaning))
            scope.declared.binaries.add(name)
        elif kind == "real":
            limits = {"lower" if side > 0 else "upper": zero} if (side := sign(meaning, scope)) else {}
            # Knowing that a value is whole lets a solver round its bound.
            is_whole = self._is_integer(meaning)
            definitions.variable(
                "", f"stands in for {text}", None, type="int" if is_whole else "real", **limits
            )
            interval = cache(lambda: definitions.named_ends(self.bounds.of(meaning, scope), text))
            self.bounds.stand_ins[name] = tuple(map(hole, range(holes))), interval
        return Auxiliary(meaning, ir.VarRef(name, leading, span=meaning.span), {"": Part(definitions)})

    def _is_integer(self, term: ir.Expr) -> bool:
        """A whole quotient, or a binary times an integer."""
        if isinstance(term, ir.Binary) and term.operator == "//":
            return True
        if not (isinstance(term, ir.Binary) and isinstance(term.right, ir.VarRef)):
            return False
        return getattr(self.ledger.scope.declaration(term.right.name), "type", "") == "int"
