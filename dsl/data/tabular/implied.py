"""The members that the keys of a table imply for sets with no other source."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from rmsdsl.dsl import ir
from rmsdsl.dsl.data.slots import Input


def implied_sets(target: Input, model: ir.Model) -> Iterator[tuple[str, tuple[int, ...]]]:
    """Each input set that the keys of `target` give members of, with the keys that make its rows."""
    letters = target.domain.names
    first = 0
    for binder in target.domain.binders:
        yield from _implied(binder.set, range(first, first + len(binder.names)), letters, model)
        first += len(binder.names)
    if isinstance(target, ir.SetDecl) and target.within and target.dimension > 1:
        yield from _implied(target.within, range(first, first + target.dimension), letters, model)


def _implied(
    members: ir.Expr, keys: Sequence[int], letters: Sequence[str], model: ir.Model
) -> Iterator[tuple[str, tuple[int, ...]]]:
    match members:
        case ir.SetOperation("cross", left, right):
            yield from _implied(left, keys[: ir.dimension(left)], letters, model)
            yield from _implied(right, keys[ir.dimension(left) :], letters, model)
        case ir.SetRef(name, subscripts, dimension):
            declared = model.declarations[name]
            assert isinstance(declared, ir.SetDecl)
            own = [
                letters.index(s.name) for s in subscripts if isinstance(s, ir.IndexRef) and s.name in letters
            ]
            if name in model.inputs and len(own) == len(subscripts):
                yield name, (*own, *keys)
            if dimension > 1 and isinstance(outer := declared.within or declared.value, ir.SetOperation):
                yield from _implied(outer, keys, (), model)
