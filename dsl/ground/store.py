"""The values of the sets, parameters and variables declared so far."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce

import numpy as np

from rmsdsl.dsl import ir
from rmsdsl.dsl.cells import Flags, Floats, Ints, Keys, show_entry
from rmsdsl.dsl.diagnostics import Diagnostic, ModelError, Span, error
from rmsdsl.dsl.ground.atoms import Symbols, bits
from rmsdsl.dsl.ground.frame import Binding, Frame, digits
from rmsdsl.dsl.ground.members import Groups, Members, RowSets
from rmsdsl.dsl.ir import printer
from rmsdsl.dsl.records import identity_record

MISSING = np.int64(0x7FF8_0000_0000_0001).view(np.float64)


def is_missing(values: Floats) -> Flags:
    missing: Flags = bits(values) == MISSING.view(np.int64)
    return missing


def declared_as(declaration: ir.Declaration, seen_from: Span) -> str:
    place = declaration.name_span.seen_from(seen_from)
    binders = printer.binders(declaration.domain) if declaration.auxiliary else declaration.domain.span.text
    return f"it is declared as {declaration.name}[{binders}] {place}"


@identity_record
class Index:
    """The domain of a declaration: a product of tables that is never multiplied out."""

    factors: tuple[Binding, ...]

    @cached_property
    def sizes(self) -> list[int]:
        return [len(factor.pool) for factor in self.factors]

    @cached_property
    def size(self) -> int:
        return math.prod(self.sizes)

    def frame(self, positions: Ints | None = None) -> Frame:
        """The frame of all the domain, or of some positions in it."""
        if positions is not None:
            by_factor = zip(self.factors, digits(positions, self.sizes), strict=True)
            return Frame.of(len(positions), dict(by_factor))
        return reduce(Frame.crossed, self.factors, Frame())

    def keys(self, symbols: Symbols) -> Keys:
        return Keys(tuple(factor.pool.cells(symbols) for factor in self.factors), self.universes)

    @property
    def universes(self) -> dict[int, Sequence[str]]:
        """Of the subscripts that run over subsets, by position."""
        every = (factor.universes.get(name) for factor in self.factors for name in factor.names)
        return {k: members for k, members in enumerate(every) if members is not None}


@identity_record
class Values:
    """A parameter's values by position in its index: all of them, or those at `positions` and a default."""

    values: Floats
    positions: Ints | None = None
    default: np.float64 = MISSING

    def at(self, positions: Ints) -> Floats:
        if self.positions is None:
            return self.values.take(positions)
        if not len(self.positions):
            return np.full(len(positions), self.default)
        nearest = np.minimum(np.searchsorted(self.positions, positions), len(self.positions) - 1)
        return np.where(self.positions[nearest] == positions, self.values[nearest], self.default)


@identity_record
class Family:
    """The sets of an indexed set by position in its index. Those not `known` have no data."""

    groups: Groups
    known: Flags | None = None

    def at(self, positions: Ints) -> RowSets:
        return RowSets(self.groups, positions)


@dataclass
class Store:
    """What is declared so far. Using an `unusable` name raises the error kept for it, if that is unsaid."""

    model: ir.Model
    max_size: int
    symbols: Symbols = field(default_factory=Symbols)
    indices: dict[str, Index] = field(default_factory=dict)
    sets: dict[str, Family] = field(default_factory=dict)
    params: dict[str, Values] = field(default_factory=dict)
    first_columns: dict[str, int] = field(default_factory=dict)
    column_count: int = 0
    constant_sets: dict[ir.Expr, Members] = field(default_factory=dict)
    unusable: dict[str, tuple[Diagnostic, ...]] = field(default_factory=dict)
    warnings: dict[tuple[str, Span | None], Diagnostic] = field(default_factory=dict)
    # The values of named expressions at the point where some were last needed.
    last_point: Floats = field(default_factory=lambda: np.zeros(0))
    defined: dict[str, Floats] = field(default_factory=dict)

    @cached_property
    def arc_sets(self) -> set[str]:
        return {graph.arcs for graph in self.model.all(ir.Precedence)}

    def index(self, name: str) -> Index:
        if name in self.unusable:
            raise ModelError(*self.unusable[name])
        return self.indices[name]

    def entry(self, name: str, position: int | np.integer) -> str:
        """The entry at one position of a domain, as it is written in a model."""
        return self.indices[name].keys(self.symbols).label(name, int(position))

    def show_entry(self, name: str, subscripts: Sequence[Floats], row: int) -> str:
        key = [self.symbols.value(column, row) for column in subscripts]
        universes = {k: each for k, each in self.indices[name].universes.items() if isinstance(key[k], int)}
        return show_entry(name, key, universes)

    def warn(self, warning: Diagnostic) -> None:
        """One warning of a kind is enough for a place. Notes on the rows of a table may share theirs."""
        kind = warning.message if warning.severity == "note" else warning.code
        self.warnings.setdefault((kind, warning.span), warning)

    def require_size(self, size: float, place: ir.Node, what: str = "{}") -> None:
        """Refuse `size` rows before any memory is taken for them. `what` words the place's name or text."""
        if size > self.max_size:
            span = place.name_span if isinstance(place, ir.Declaration) else place.span
            name = place.name if isinstance(place, ir.Declaration) else span.text[:200]
            count = f"{int(size):,}" if size < 1e24 else f"{min(size, 1e308):.3g}"
            message = f"{what.format(f'`{name}`')} needs {count} rows, over the limit of {self.max_size:,}"
            hint = "filter the binders or use smaller sets; `--max-size` raises the limit"
            raise error("E120", message, span, hint)
