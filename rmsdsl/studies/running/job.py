"""What a worker is sent: the job, which all solves of a study share, and one question."""

from __future__ import annotations

import hashlib
import json
import threading
import time
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Generic, Protocol, TypeVar, cast

import numpy as np

from rmsdsl.dsl.cells import Cells, Floats
from rmsdsl.dsl.data import Table
from rmsdsl.dsl.diagnostics import ModelError
from rmsdsl.dsl.matrix import Matrix
from rmsdsl.problem import Problem
from rmsdsl.solvers import Options, Outcome, solve_matrix
from rmsdsl.studies.running.answer import Answer


class Question(Protocol):
    def to_dict(self) -> dict[str, Any]:
        """All that the answer depends on, beside the job."""


Q = TypeVar("Q", bound=Question)
P = TypeVar("P")
_latest = threading.local()


@dataclass(frozen=True)
class Job(ABC, Generic[Q]):
    problem: Problem
    options: Options
    heeds_time_limit: ClassVar[bool] = True

    @abstractmethod
    def purpose(self) -> dict[str, Any]:
        """What the answers depend on, beside the model, the data and the solver's options."""

    @abstractmethod
    def solve(self, question: Q, options: Options) -> Answer:
        """`options` are the job's, as fitted to the place where it runs."""

    def answer(self, question: Q, options: Options) -> Answer:
        """A mistake that shows in one solve is its answer; the study decides whether to go on."""
        started = time.perf_counter()
        try:
            answer = self.solve(question, options)
        except ModelError as failure:
            answer = Answer("error", diagnostics=failure.diagnostics)
        return replace(answer, question=question.to_dict(), seconds=round(time.perf_counter() - started, 3))

    @cached_property
    def identity(self) -> dict[str, Any]:
        """Contents only: files may move, and the number of workers may change."""
        options = self.options
        return {
            **self.purpose(),
            "model": digest([source.text for source in self.problem.definition.sources]),
            "data": digest([_table(table) for table in self.problem.dataset.tables]),
            "solver": options.solver,
            "time_limit": None if options.time_limit is None else float(options.time_limit),
            "gap": float(options.gap or 0),
            # Absent if there are none, so that a study keeps the folder that it has.
            **({"options": dict(options.solver_options)} if options.solver_options else {}),
        }

    @cached_property
    def fingerprint(self) -> str:
        return digest(self.identity)


class PreparedJob(Job[Q], Generic[Q, P]):
    """A job whose questions share work. A worker gets it again with each, but prepares it once."""

    @abstractmethod
    def prepare(self) -> P: ...

    def prepared(self, anew: bool = False) -> P:
        if anew or getattr(_latest, "fingerprint", None) != self.fingerprint:
            _latest.prepared, _latest.fingerprint = self.prepare(), self.fingerprint
        return cast(P, _latest.prepared)


def solve_once(
    matrix: Matrix, options: Options, start: Floats | None = None, basis: bytes | None = None
) -> Outcome:
    """Ctrl-C ends the study, and not just the solve: its result must not pass for a finished one."""
    outcome = solve_matrix(matrix, options, start, basis=basis)
    if outcome.interrupted:
        raise KeyboardInterrupt
    return outcome


def digest(document: Any) -> str:
    return hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest()[:24]


def _table(table: Table) -> list[Any]:
    columns = table.keys if table.values is None else (*table.keys, table.values)
    return [table.name, table.role, table.default, table.empty, [_cells(cells) for cells in columns]]


def _cells(cells: Cells) -> list[Any]:
    # NaN has many bit patterns, so the texts alone stand for their cells.
    numbers = np.where(np.isnan(cells.numbers), 0.0, cells.numbers).astype("<f8")
    texts = None if cells.texts is None else cells.texts.to_list()
    return [hashlib.sha256(numbers.tobytes() + np.isnan(cells.numbers).tobytes()).hexdigest(), texts]
