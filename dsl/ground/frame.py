"""A frame is the table of a binder list: one row for each combination of the indices bound so far.

It stores only how it derives from its parent. A column is made when something asks for it, so a frame costs
no memory before it is used and its size can be refused in time.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import field

import numpy as np

from rmsdsl.dsl.cells import Flags, Floats, Ints
from rmsdsl.dsl.ground.atoms import Array, is_spread, spread, take
from rmsdsl.dsl.ground.members import Members
from rmsdsl.dsl.records import identity_record

# Projecting pays when it leaves at most this share of the rows.
_WORTH_PROJECTING = 0.25


@identity_record
class Binding:
    """One binder: its names stand for the columns of a row of `pool`.

    A name that runs over subsets has in `universes` the members that those are drawn from, as shown.
    """

    names: tuple[str, ...]
    pool: Members
    universes: Mapping[str, Sequence[str]] = field(default_factory=dict)


class Frame:
    """The rows of a binder list. Each comes from the parent's row `origin`; by default all repeat alike."""

    def __init__(self, size: int = 1, parent: Frame | None = None, origin: Ints | None = None) -> None:
        self.size = size
        self._parent = parent
        self._origin = origin
        self._positions: dict[Binding, Ints] = {}
        self._cycle: dict[Binding, Ints] = {}
        self.bindings: dict[str, Binding] = dict(parent.bindings) if parent else {}

    def _holding(self, positions: dict[Binding, Ints], cyclic: bool = False) -> Frame:
        (self._cycle if cyclic else self._positions).update(positions)
        self.bindings |= {name: binding for binding in positions for name in binding.names}
        return self

    @staticmethod
    def of(size: int, positions: dict[Binding, Ints]) -> Frame:
        return Frame(size)._holding(positions)

    def crossed(self, binding: Binding, among: Ints | None = None) -> Frame:
        """Every row with every member of the binding's pool, or with those at the positions `among`."""
        cycle = np.arange(len(binding.pool), dtype=np.int32) if among is None else among
        return Frame(self.size * len(cycle), self)._holding({binding: cycle}, cyclic=True)

    def joined(self, origin: Ints, positions: dict[Binding, Ints]) -> Frame:
        """The rows `origin`, each with one position for each new binding."""
        return Frame(len(origin), self, origin)._holding(positions)

    def where(self, keep: Flags) -> Frame:
        return self if keep.all() else self.joined(np.flatnonzero(keep), {})

    def lift(self, array: Array, ancestor: Frame) -> Array:
        """Values for the rows of `ancestor`, carried over to the rows of this frame."""
        if self is ancestor:
            return array
        if is_spread(array):
            return spread(array[0], self.size)
        assert self._parent is not None
        if self._origin is not None:
            return self._parent.lift(array, ancestor).take(self._origin)
        start = self._parent
        while start is not ancestor and start._origin is None and start._parent is not None:
            start = start._parent
        return np.repeat(start.lift(array, ancestor), self.size // max(start.size, 1))

    def rows_in(self, ancestor: Frame) -> Ints:
        if self._parent is ancestor and self._origin is not None:
            return self._origin
        return self.lift(np.arange(ancestor.size, dtype=np.int32), ancestor)

    def _holder(self, binding: Binding) -> Frame:
        """The nearest frame that has the binding's positions at hand."""
        frame = self
        while binding not in frame._positions and binding not in frame._cycle:
            assert frame._parent is not None
            frame = frame._parent
        return frame

    def positions(self, binding: Binding) -> Ints:
        """Each row's position in the binding's pool."""
        if binding not in self._positions:
            holder = self._holder(binding)
            if binding in holder._positions:
                self._positions[binding] = self.lift(holder._positions[binding], holder)
            else:
                self._positions[binding] = self.mapped(binding, np.arange(len(binding.pool), dtype=np.int32))
        return self._positions[binding]

    def mapped(self, binding: Binding, by_member: Array) -> Array:
        """Values for the members of the binding's pool, as values for the rows."""
        holder = self._holder(binding)
        if binding in holder._positions:
            return self.lift(take(by_member, holder._positions[binding]), holder)
        cycle = holder._cycle[binding]
        return self.lift(np.tile(by_member.take(cycle), holder.size // max(len(cycle), 1)), holder)

    def total(self, by_member: dict[Binding, Ints], dtype: type[np.signedinteger]) -> Ints:
        """The sum of `mapped` over several bindings, in about one pass: each is added where it is bound."""
        if not by_member:
            return spread(dtype(0), self.size)
        own = {b: values for b, values in by_member.items() if b in self._cycle or not self._inherits(b)}
        result = spread(dtype(0), self.size)
        if inherited := {b: values for b, values in by_member.items() if b not in own}:
            assert self._parent is not None
            result = self._parent.total(inherited, dtype)
            if own and self._origin is None:
                [(binding, values)] = own.items()
                return np.add.outer(result, values.take(self._cycle[binding]).astype(dtype)).ravel()
            result = self.lift(result, self._parent)
        for binding, values in own.items():
            result = result + self.mapped(binding, values.astype(dtype, copy=False))
        return result

    def _inherits(self, binding: Binding) -> bool:
        return self._parent is not None and self._parent.bindings.get(binding.names[0]) is binding

    def column(self, name: str) -> Floats:
        if not self.size:
            return np.zeros(0)
        binding = self.bindings[name]
        return self.mapped(binding, binding.pool.columns[binding.names.index(name)])

    def row(self, row: int) -> Frame:
        """A frame of that row alone."""
        positions: dict[Binding, Ints] = {}
        frame: Frame | None = self
        while frame is not None:
            positions |= {b: cycle[[row % len(cycle)]] for b, cycle in frame._cycle.items()}
            positions |= {b: known[[row]] for b, known in frame._positions.items()}
            if frame._origin is not None:
                row = int(frame._origin[row])
            elif frame._parent is not None:
                row //= frame.size // frame._parent.size
            frame = frame._parent
        return Frame.of(1, {binding: positions[binding] for binding in self.bindings.values()})

    def project(self, names: frozenset[str], always: bool = False) -> tuple[Frame, Ints] | None:
        """The distinct combinations of `names`, and each row's place among them.

        Gives None if that would save little. With `always`, any saving is worth a sort.
        """
        if not names:
            return Frame(), spread(np.int32(0), self.size)
        if len(names) == len(self.bindings) or self.size < 2:
            return None
        parts = self._parts(names)
        sizes = [len(binding.pool) for binding, _, _ in parts]
        space = math.prod(sizes)
        if space > (2**62 if always else self.size * _WORTH_PROJECTING):
            return None
        weights: dict[Binding, Ints] = {}
        for stride, (_, source, codes) in zip(strides(sizes), parts, strict=True):
            weights[source] = weights.get(source, 0) + codes.astype(np.int64) * stride
        keys = self.total(weights, np.int64)
        if space <= 4 * self.size:
            used = np.zeros(space, dtype=np.bool_)
            used[keys] = True
            distinct = np.flatnonzero(used)
            places = keys if len(distinct) == space else (np.cumsum(used) - 1).take(keys)
        else:
            distinct, places = np.unique(keys, return_inverse=True)
        positions = zip((binding for binding, _, _ in parts), digits(distinct, sizes), strict=True)
        return Frame.of(len(distinct), dict(positions)), places

    def _parts(self, names: frozenset[str]) -> list[tuple[Binding, Binding, Ints]]:
        """Bindings over distinct values that cover `names`, each with its source and the map from that."""
        parts = []
        for source in dict.fromkeys(self.bindings.values()):
            if source.pool.distinct and names.issuperset(source.names):
                parts.append((source, source, np.arange(len(source.pool))))
                continue
            for which, name in enumerate(source.names):
                if name in names:
                    values, codes = source.pool.component(which)
                    parts.append((Binding((name,), values, source.universes), source, codes))
        return parts


def strides(sizes: Sequence[int]) -> list[int]:
    return [math.prod(sizes[k + 1 :]) for k in range(len(sizes))]


def digits(numbers: Ints, sizes: Sequence[int]) -> list[Ints]:
    """The positions in each factor of a product, from positions in the product."""
    return [numbers // max(step, 1) % max(size, 1) for step, size in zip(strides(sizes), sizes, strict=True)]
