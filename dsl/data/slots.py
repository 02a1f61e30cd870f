"""What a row of data for a set or parameter consists of, and the names that each part goes by."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from rmsdsl.dsl import ir
from rmsdsl.dsl.records import record

Input = ir.SetDecl | ir.ParamDecl

# How far a chain of sets, each within the next, is followed.
_MOST_PARENTS = 8


@record
class Slot:
    """One subscript, or one component of a set's members.

    `letters` are the index names written for it. `sets` names the sets it is drawn from, the nearest first.
    It is `numeric` if it is known to run over a range. `members` is the nearest set, if it has one.
    """

    letters: tuple[str, ...] = ()
    sets: tuple[str, ...] = ()
    numeric: bool = False
    members: ir.Expr | None = None

    @property
    def heading(self) -> str:
        return (*self.letters, *self.sets, "key")[0]


def slots_of(target: Input, model: ir.Model) -> tuple[Slot, ...]:
    """The subscripts, and for a set then the components of its members."""
    slots = [
        replace(part, letters=() if binder.anonymous else (letter,))
        for binder in target.domain.binders
        for letter, part in zip(binder.names, components(binder.set, model), strict=True)
    ]
    if isinstance(target, ir.SetDecl):
        uses = [
            binder.names
            for binder in binders(model)
            if set_name(binder.set) == target.name and not binder.anonymous
        ]
        members = ir.SetRef(target.name, (), target.dimension, span=target.span)
        for position, part in enumerate(components(members, model)):
            letters = dict.fromkeys(
                names[position] for names in uses if names[position] not in target.domain.names
            )
            slots.append(replace(part, letters=tuple(letters)))
    return tuple(slots)


def holds_numbers(param: ir.ParamDecl) -> bool:
    return param.type in ("real", "int", "binary")


def binders(model: ir.Model) -> list[ir.Binder]:
    """Those of the declarations."""
    return [binder for declaration in model.declarations.values() for binder in declaration.domain.binders]


def set_name(members: ir.Expr | None) -> str | None:
    return members.name if isinstance(members, ir.SetRef) else None


def components(members: ir.Expr, model: ir.Model, depth: int = 0) -> Sequence[Slot]:
    """What is known of each component of a set without data."""
    match members:
        case ir.Range():
            return [Slot(numeric=True, members=members)]
        case ir.SetLiteral(listed, 1):
            return [Slot(numeric=all(isinstance(member, ir.Number) for member in listed), members=members)]
        case ir.SetOperation("cross", left, right):
            return [*components(left, model, depth), *components(right, model, depth)]
        case ir.SetOperation("diff" | "inter", left, _):
            return components(left, model, depth)
        case ir.SetBuilder(domain, member):
            bound = {
                letter: part
                for binder in domain.binders
                for letter, part in zip(binder.names, components(binder.set, model, depth + 1), strict=True)
            }
            items = ir.components(member)
            return [
                bound.get(item.name, Slot()) if isinstance(item, ir.IndexRef) else Slot() for item in items
            ]
        case ir.SetRef(name, _, dimension):
            declared = model.declarations[name]
            assert isinstance(declared, ir.SetDecl)
            outer = (declared.within or declared.value) if depth < _MOST_PARENTS else None
            parts = components(outer, model, depth + 1) if outer else [Slot()] * dimension
            return [
                Slot((), (name, *part.sets), part.numeric, members)
                if dimension == 1
                else replace(part, sets=(*part.sets, name))
                for part in parts
            ]
    return [Slot(members=members)] if ir.dimension(members) == 1 else [Slot()] * ir.dimension(members)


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
