"""A grounded model: columns, sparse rows and objectives. This is what the writers and solvers take."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from typing import Generic, Literal, TypeVar

import numpy as np

from rmsdsl.dsl import ir
from rmsdsl.dsl.cells import Atom, Flags, Floats, Ints, Keys, offsets_of, owners, runs
from rmsdsl.dsl.diagnostics import Span, error
from rmsdsl.dsl.records import identity_record

D = TypeVar("D", bound=ir.Declaration)
Sparse = TypeVar("Sparse", "Rows", "ObjectiveRow")


@identity_record
class Rows:
    """Compressed sparse rows. Within a row the columns rise, and no value is zero."""

    starts: Ints
    columns: Ints
    values: Floats

    def __len__(self) -> int:
        return len(self.starts) - 1

    def row_of_entries(self) -> Ints:
        return owners(np.diff(self.starts))

    def row(self, position: int) -> tuple[Ints, Floats]:
        """Its columns and its values."""
        entries = slice(self.starts[position], self.starts[position + 1])
        return self.columns[entries], self.values[entries]

    def entries_of(self, chosen: Ints) -> Ints:
        """The positions in `values` of the entries of some rows."""
        return runs(self.starts[chosen], self.starts[chosen + 1] - self.starts[chosen])

    def take(self, chosen: Ints) -> Rows:
        entries, counts = self.entries_of(chosen), np.diff(self.starts)[chosen]
        return Rows(offsets_of(counts), self.columns[entries], self.values[entries])

    def __matmul__(self, point: Floats) -> Floats:
        products = self.values * point[self.columns]
        return np.bincount(self.row_of_entries(), products, len(self)).astype(np.float64, copy=False)

    @staticmethod
    def from_entries(count: int, rows: Ints, columns: Ints, values: Floats) -> Rows:
        """`count` rows from entries in any order. Like terms are added up."""
        return Rows.from_keys(count, rows.astype(np.int64) << 32 | columns, values)

    @staticmethod
    def from_keys(count: int, keys: Ints, values: Floats) -> Rows:
        """The same, with each entry's row in the upper half of its key and its column in the lower."""
        if not (keys[1:] > keys[:-1]).all():
            # The stable sort merges runs that are in order already, as most terms are.
            order = np.argsort(keys, kind="stable")
            keys, values = keys.take(order), values.take(order)
            if (repeats := keys[1:] == keys[:-1]).any():
                firsts = np.flatnonzero(np.concatenate([[True], ~repeats]))
                keys, values = keys.take(firsts), np.add.reduceat(values, firsts)
                keys, values = keys[values != 0], values[values != 0]
        starts = np.searchsorted(keys, np.arange(count + 1, dtype=np.int64) << 32)
        return Rows(starts, keys.astype(np.int32), values)

    @staticmethod
    def stack(parts: Sequence[Rows]) -> Rows:
        offsets = np.cumsum([0, *(len(part.values) for part in parts)])
        starts = (part.starts[1:] + offset for part, offset in zip(parts, offsets, strict=False))
        return Rows(
            np.concatenate([np.zeros(1, np.int64), *starts]),
            np.concatenate([np.zeros(0, np.int32), *(part.columns for part in parts)]),
            np.concatenate([np.zeros(0), *(part.values for part in parts)]),
        )


@identity_record
class Affine:
    """Several expressions, each a sparse row plus a constant."""

    rows: Rows
    constants: Floats

    def at(self, point: Floats) -> Floats:
        return self.rows @ point + self.constants


@identity_record
class Block(Generic[D]):
    """The columns of one variable or the rows of one constraint: from `start`, one for each key.

    A row that a reformulation wrote for a constraint has that constraint's name as its declaration's
    `origin`, and the key of the entry as its leading subscripts.
    """

    declaration: D
    start: int
    keys: Keys

    @property
    def stop(self) -> int:
        return self.start + len(self.keys)

    def key(self, position: int) -> tuple[Atom, ...]:
        return self.keys[position - self.start]

    def label(self, position: int) -> str:
        return self.keys.label(self.declaration.name, position - self.start)


@identity_record
class ObjectiveRow:
    """An objective: `values · x[columns] + constant`, the columns rising."""

    name: str
    maximize: bool
    columns: Ints
    values: Floats
    constant: float = 0.0

    def at(self, point: Floats) -> float:
        return float(self.values @ point[self.columns] + self.constant)

    def scaled(self, factor: float) -> ObjectiveRow:
        return replace(self, values=self.values * factor, constant=self.constant * factor)


@identity_record
class Nonlinear:
    """A run of nonlinear terms: term `start + k` is the function of the k-th expression of each argument.

    Rows, objectives and later terms refer to a term as to a column; their numbers follow the last column.
    `function` names one of `ir.OPERATORS` that takes variables.
    """

    function: str
    start: int
    arguments: tuple[Affine, ...]
    span: Span

    def __len__(self) -> int:
        return len(self.arguments[0].constants)


@identity_record
class Matrix:
    """A grounded model: `row_lower <= rows · x <= row_upper` and `lower <= x <= upper`.

    A missing bound is infinite. Integer bounds are rounded inwards, so a lower bound may exceed the upper
    one. A row may be empty, or have no finite bound. The first objective is the one to optimise; a model
    of constraints alone has none. Rows that a study adds come last and belong to no block.
    """

    title: str
    lower: Floats
    upper: Floats
    integer: Flags
    rows: Rows
    row_lower: Floats
    row_upper: Floats
    objectives: tuple[ObjectiveRow, ...]
    variables: tuple[Block[ir.VarDecl], ...]
    constraints: tuple[Block[ir.Constraint], ...]
    nonlinear: tuple[Nonlinear, ...] = ()

    @property
    def column_count(self) -> int:
        return len(self.lower)

    @property
    def term_count(self) -> int:
        """Of nonlinear terms."""
        return sum(map(len, self.nonlinear))

    @property
    def problem_class(self) -> Literal["LP", "MILP", "NLP", "MINLP"]:
        if self.nonlinear:
            return "MINLP" if self.integer.any() else "NLP"
        return "MILP" if self.integer.any() else "LP"

    def variable_at(self, column: int) -> Block[ir.VarDecl]:
        return self.variables[bisect_right(self.variables, column, key=lambda block: block.start) - 1]

    def constraint_at(self, row: int) -> Block[ir.Constraint] | None:
        found = bisect_right(self.constraints, row, key=lambda block: block.stop)
        return self.constraints[found] if found < len(self.constraints) else None

    def completed(self, point: Floats) -> Floats:
        """The values of the columns followed by those of the nonlinear terms, as rows need them."""
        full = np.concatenate([point, np.zeros(self.term_count)])
        with np.errstate(all="ignore"):
            for run in self.nonlinear:
                arguments = (argument.at(full) for argument in run.arguments)
                full[run.start : run.start + len(run)] = ir.OPERATORS[run.function].value(*arguments)
        return full

    def relaxed(self) -> Matrix:
        return replace(self, integer=np.zeros_like(self.integer))

    def with_integers_fixed(self, point: Floats) -> Matrix:
        lower, upper = (np.where(self.integer, point, bound) for bound in (self.lower, self.upper))
        return replace(self.relaxed(), lower=lower, upper=upper)

    def with_columns(self, lower: Floats, upper: Floats, integer: Flags) -> Matrix:
        """With further columns after its own. The numbers of the nonlinear terms move up."""

        def shifted(part: Sparse) -> Sparse:
            columns = part.columns
            return replace(part, columns=np.where(columns < self.column_count, columns, columns + len(lower)))

        def moved(run: Nonlinear) -> Nonlinear:
            arguments = tuple(Affine(shifted(each.rows), each.constants) for each in run.arguments)
            return replace(run, start=run.start + len(lower), arguments=arguments)

        return replace(
            self,
            lower=np.append(self.lower, lower),
            upper=np.append(self.upper, upper),
            integer=np.append(self.integer, integer),
            rows=shifted(self.rows),
            objectives=tuple(map(shifted, self.objectives)),
            nonlinear=tuple(map(moved, self.nonlinear)),
        )

    def with_limit(self, objective: ObjectiveRow, lower: float = -np.inf, upper: float = np.inf) -> Matrix:
        """The matrix with one more row, which keeps `objective` between two values."""
        row = Rows(np.array([0, len(objective.columns)]), objective.columns, objective.values)
        return replace(
            self,
            rows=Rows.stack([self.rows, row]),
            row_lower=np.append(self.row_lower, lower - objective.constant),
            row_upper=np.append(self.row_upper, upper - objective.constant),
        )

    def require_linear(self, needed_by: str) -> None:
        """Raise an error at the first nonlinear term, if there is one."""
        if self.nonlinear:
            span = self.nonlinear[0].span
            message = f"`{span.text}` is not linear, and {needed_by} takes only linear models"
            raise error("E300", message, span, "solve with `--solver scip`, or compile to AMPL")
