"""Works out a parameter or set that refers to its own entries, each after those that it needs."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rmsdsl.dsl import ir
from rmsdsl.dsl.cells import Flags, Floats, Ints, offsets_of
from rmsdsl.dsl.diagnostics import ModelError, error
from rmsdsl.dsl.ground.evaluator import Evaluator
from rmsdsl.dsl.ground.frame import Frame
from rmsdsl.dsl.ground.members import Groups, Members, RowSets
from rmsdsl.dsl.ground.row_by_row import Compiler, Pending, members_by_row
from rmsdsl.dsl.ground.store import Family, Values
from rmsdsl.dsl.records import identity_record

_SHOWN_OF_A_CYCLE = 6


@identity_record
class _GrowingValues(Values):
    """A parameter while it is worked out."""

    done: Flags = field(kw_only=True)

    def at(self, positions: Ints) -> Floats:
        _require_done(self.done, positions)
        return self.values.take(positions)


@identity_record
class _GrowingFamily(Family):
    """An indexed set while it is worked out. Its `groups` are empty, and its sets stand in `entries`."""

    entries: list[Sequence[bytes]] = field(kw_only=True)
    done: Flags = field(kw_only=True)

    def at(self, positions: Ints) -> RowSets:
        _require_done(self.done, positions)
        used, slots = np.unique(positions, return_inverse=True)
        return RowSets(_as_groups([self.entries[k] for k in used], len(self.groups.pool.columns)), slots)


def _require_done(done: Flags, positions: Ints) -> None:
    if not (found := done.take(positions)).all():
        raise Pending(positions[~found].tolist())


def fill_parameter(evaluator: Evaluator, param: ir.ParamDecl, values: Floats, rest: Ints) -> None:
    """Give `values` the parameter's formula at the positions `rest`."""
    recursion = _Recursion.of(evaluator, param, values, rest)
    evaluator.store.params[param.name] = _GrowingValues(values, done=recursion.done)
    recursion.run(values.__setitem__)
    with suppress(ModelError):
        # Warnings come from the evaluator alone.
        evaluator.values(recursion.formula, recursion.frame)


def completed_sets(evaluator: Evaluator, declaration: ir.SetDecl, given: Groups, rest: Ints) -> Groups:
    """The `given` sets, with the declaration's formula at the positions `rest`."""
    size, width = len(given.counts), declaration.dimension
    entries = list(map(members_by_row(RowSets(given, np.arange(size))), range(size)))
    recursion, total = _Recursion.of(evaluator, declaration, entries, rest), 0

    def keep(position: int, members: Iterable[bytes]) -> None:
        nonlocal total
        entries[position] = tuple(members)
        evaluator.store.require_size(total := total + len(entries[position]), declaration, "set {}")

    growing = _GrowingFamily(_as_groups([], width), entries=entries, done=recursion.done)
    evaluator.store.sets[declaration.name] = growing
    recursion.run(keep)
    return _as_groups(entries, width)


def _as_groups(entries: Sequence[Sequence[bytes]], width: int) -> Groups:
    table = np.frombuffer(b"".join(map(b"".join, entries))).reshape(-1, width)
    pool = Members(tuple(table.T.copy()), distinct=len(entries) == 1)
    return Groups(pool, offsets_of(np.array([len(entry) for entry in entries], np.int64)))


@dataclass(frozen=True)
class _Recursion:
    """One declaration's formula, for the positions `rest` of its `entries`, which are the rows of `frame`."""

    evaluator: Evaluator
    declaration: ir.Declaration
    formula: ir.Expr
    entries: Any
    rest: Ints
    frame: Frame
    done: Flags

    @staticmethod
    def of(
        evaluator: Evaluator, declaration: ir.SetDecl | ir.ParamDecl, entries: Any, rest: Ints
    ) -> _Recursion:
        formula, index = declaration.value or declaration.default, evaluator.store.index(declaration.name)
        assert formula
        done = np.ones(index.size, np.bool_)
        done[rest] = False
        return _Recursion(evaluator, declaration, formula, entries, rest, index.frame(rest), done)

    def run(self, keep: Callable[[int, Any], None]) -> None:
        """A depth-first search on a stack of its own. The entries on `path` wait for each other in turn."""
        compiler = Compiler(self.evaluator, self.declaration.name, self.entries, self.done)
        step = compiler.step(
            self.formula, self.frame, "set" if isinstance(self.declaration, ir.SetDecl) else "value"
        )
        rows, stack = np.cumsum(~self.done) - 1, self.rest[::-1].tolist()
        path: dict[int, None] = {}
        with np.errstate(all="ignore"):
            while stack:
                if not self.done.item(position := stack[-1]):
                    try:
                        keep(position, step(rows.item(position)))
                    except Pending as pending:
                        path[position] = None
                        if again := [needed for needed in pending.positions if needed in path]:
                            raise self._cycle(list(path), again[0]) from None
                        stack += pending.positions
                        continue
                    self.done[position] = True
                    path.pop(position, None)
                stack.pop()

    def _cycle(self, path: list[int], start: int) -> ModelError:
        name, store = self.declaration.name, self.evaluator.store
        cycle = [*path[path.index(start) :], start]
        shown = [store.entry(name, position) for position in cycle[:_SHOWN_OF_A_CYCLE]]
        if len(cycle) > _SHOWN_OF_A_CYCLE:
            shown[-2:] = ["...", shown[0]]
        use = next(
            node for node in self.formula.walk() if isinstance(node, ir.Reference) and node.name == name
        )
        hint = "each entry here needs the next; give the recursion a case that needs no other entry"
        return error("E116", f"{shown[0]} is defined by itself: {' -> '.join(shown)}", use.span, hint)
