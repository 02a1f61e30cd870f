"""Gives a set its members, from data or its definition, and holds them to its `within`."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from rmsdsl.dsl import ir
from rmsdsl.dsl.cells import Cells, Ints, show, show_entry
from rmsdsl.dsl.data.table import Table
from rmsdsl.dsl.diagnostics import Span, error
from rmsdsl.dsl.ground import sets
from rmsdsl.dsl.ground.atoms import is_text, spread
from rmsdsl.dsl.ground.domains import inside, others
from rmsdsl.dsl.ground.evaluator import Evaluator
from rmsdsl.dsl.ground.given import Given, encode_among, locate_keys
from rmsdsl.dsl.ground.members import Columns, Groups, first_occurrences
from rmsdsl.dsl.ground.store import Family, Index


def bind_set(
    evaluator: Evaluator, declaration: ir.SetDecl, index: Index, tables: Sequence[Table]
) -> tuple[Given, Ints, Given]:
    """Store the set's members. Gives the rows of data that are kept, the subscripts that data covers,
    and the rows that are set aside.
    """
    store, name = evaluator.store, declaration.name
    store.require_size(index.size, f"set `{name}`", declaration.name_span)
    given, covered = _given_members(evaluator, declaration, index, tables)
    given, aside = _screened(evaluator, declaration, index, given)
    _check_members(evaluator, declaration, index, given.positions, given.columns, given)
    owner, columns, known = given.positions, given.columns, None
    rest = others(covered, index.size)
    if (formula := declaration.value or declaration.default) and len(rest):
        if not declaration.arity:
            # Sharing the table lets a lookup see that two names are one set.
            members = sets.constant(evaluator, formula)
            _check_members(
                evaluator, declaration, index, spread(0, len(members)), members.columns, formula.span
            )
            store.sets[name] = Family(Groups.single(members))
            return given, covered, aside
        rows, computed = sets.for_rows(evaluator, formula, index.frame(rest)).flat(evaluator, formula)
        _check_members(evaluator, declaration, index, rest[rows], computed, formula.span)
        owner = np.concatenate([owner, rest[rows]])
        columns = tuple(map(np.concatenate, zip(columns, computed, strict=True)))
    elif len(rest):
        known = np.isin(np.arange(index.size), covered)
    store.sets[name] = Family(Groups.of(owner, columns, index.size, distinct=True), known)
    return given, covered, aside


def _given_members(
    evaluator: Evaluator, declaration: ir.SetDecl, index: Index, tables: Sequence[Table]
) -> tuple[Given, Ints]:
    symbols, arity = evaluator.store.symbols, declaration.arity
    if declaration.default or any(table.role != "implied" for table in tables):
        tables = [table for table in tables if table.role != "implied"]
    positions, members, covers = [], [], []
    for table in tables:
        positions.append(locate_keys(table.keys[:arity], table, index, declaration, symbols))
        members.append(_encode_members(evaluator, table.keys[arity:], declaration.within))
        empty = [Cells.of(column) for column in zip(*table.empty, strict=True)]
        unlisted = locate_keys(empty, table, index, declaration, symbols) if empty else positions[-1][:0]
        covers.append(np.union1d(positions[-1], unlisted) if arity else np.zeros(1, np.int64))
    given = Given.of(tables, positions, members, declaration.dimension)

    # Which table has the say for each subscript. Key columns share it; any other table has it alone.
    source = np.full(index.size, -1)
    for number in sorted(range(len(tables)), key=lambda number: tables[number].role == "override"):
        table, earlier = tables[number], source[covers[number]]
        if table.role == "given" and (earlier >= 0).any():
            entry = show_entry(declaration.name, index.keys(symbols)[int(covers[number][earlier.argmax()])])
            hint = (
                f"it is first given {tables[earlier.max()].span.seen_from(table.span)}; keep one of the two"
            )
            raise error("E111", f"the set {entry} is given twice", table.span, hint)
        source[covers[number]] = number
    if tables and tables[0].role == "implied":
        given = given.take(first_occurrences([given.position_column, *given.columns]))
    else:
        given = given.take(np.flatnonzero(source[given.positions] == given.table_of_row))
    return given, np.flatnonzero(source >= 0)


def _screened(
    evaluator: Evaluator, declaration: ir.SetDecl, index: Index, given: Given
) -> tuple[Given, Given]:
    """A repeated member is an error. Among a graph's arcs, it and a member outside `within` are set aside
    instead: the precedence statement reports them in its own terms.
    """
    keys = [given.position_column, *given.columns]
    if all(graph.arcs != declaration.name for graph in evaluator.store.model.all(ir.Precedence)):
        if repeat := given.first_repeat(keys):
            member = _show_member(evaluator, given.columns, repeat[0])
            raise given.twice(f"the member {member} of {declaration.name}", repeat)
        return given, given.take(given.positions[:0])
    kept = first_occurrences(keys)
    if within := declaration.within:
        kept = kept[inside(evaluator, given.columns, within, index.frame(given.positions))[kept]]
    return given.take(kept), given.take(others(kept, len(given.positions)))


def _encode_members(evaluator: Evaluator, cells: Sequence[Cells], within: ir.Expr | None) -> Columns:
    if isinstance(within, ir.SetOperation) and within.operator == "cross":
        cut = ir.dimension(within.left)
        return _encode_members(evaluator, cells[:cut], within.left) + _encode_members(
            evaluator, cells[cut:], within.right
        )
    if isinstance(within, ir.SetRef) and not within.free_indices:
        return encode_among(cells, sets.constant(evaluator, within), evaluator.store.symbols)[0]
    return tuple(map(evaluator.store.symbols.encode, cells))


def _check_members(
    evaluator: Evaluator,
    declaration: ir.SetDecl,
    index: Index,
    owner: Ints,
    columns: Columns,
    source: Given | Span,
) -> None:
    rules = [(np.any([np.isnan(c) & ~is_text(c) for c in columns], axis=0), "is not a number or a text")]
    if within := declaration.within:
        rules.append(
            (~inside(evaluator, columns, within, index.frame(owner)), f"is not in `{within.span.text}`")
        )
    for broken, cause in rules:
        if broken.any():
            row = int(broken.argmax())
            span = source if isinstance(source, Span) else source.place(row, declaration.arity)
            entry = show_entry(declaration.name, index.keys(evaluator.store.symbols)[int(owner[row])])
            hint = f"{declaration.name} is declared {declaration.name_span.seen_from(span)}"
            raise error(
                "E114", f"the member {_show_member(evaluator, columns, row)} of {entry} {cause}", span, hint
            )


def _show_member(evaluator: Evaluator, columns: Columns, row: int) -> str:
    shown = [show(evaluator.store.symbols.value(column, row)) for column in columns]
    return shown[0] if len(shown) == 1 else f"({', '.join(shown)})"
