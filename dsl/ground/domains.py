"""The domains of declarations."""

from __future__ import annotations

import numpy as np

from rmsdsl.dsl import ir
from rmsdsl.dsl.cells import Flags, Ints
from rmsdsl.dsl.ground import binders, sets
from rmsdsl.dsl.ground.evaluator import Evaluator
from rmsdsl.dsl.ground.frame import Binding, Frame
from rmsdsl.dsl.ground.members import Columns, Members
from rmsdsl.dsl.ground.store import Index


def index_of(evaluator: Evaluator, domain: ir.Domain) -> Index:
    parts = binders.simple_binders(domain)
    if domain.condition is None and not any(binder.set.free_indices for binder in parts):
        factors: list[Binding] = []
        for binder in parts:
            # An empty set guards the binders after it.
            reached = all(len(factor.pool) for factor in factors)
            nothing = Members((np.zeros(0),) * len(binder.names))
            factors.append(
                Binding(binder.names, sets.constant(evaluator, binder.set) if reached else nothing)
            )
        index = Index(tuple(factors))
        if index.size >= 2**62:
            evaluator.store.require_size(index.size, f"`{domain.span.text}`", domain.span)
        return index
    frame = binders.expand(evaluator, domain, Frame())
    return Index((Binding(domain.names, Members(tuple(map(frame.column, domain.names)))),))


def others(positions: Ints, size: int) -> Ints:
    """The numbers below `size` that are not among `positions`."""
    absent = np.ones(size, np.bool_)
    absent[positions[positions < size]] = False
    return np.flatnonzero(absent)


def inside(evaluator: Evaluator, columns: Columns, members: ir.Expr, frame: Frame) -> Flags:
    names = tuple(f"#{len(frame.bindings) + k}" for k in range(len(columns)))
    rows = np.arange(frame.size)
    extended = frame.joined(rows, {Binding(names, Members(columns, distinct=False)): rows})
    member = sets.as_member(tuple(ir.IndexRef(name, span=members.span) for name in names), members)
    return evaluator.truths(ir.Contains(member, members, span=members.span), extended)
