"""`check`: all that can be said of a model without solving it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from rmsdsl.dsl.diagnostics import Diagnostic, ModelError
from rmsdsl.problem import Problem


@dataclass(frozen=True)
class Check:
    """`size` and `problem_class` are None if the model has errors or no data."""

    diagnostics: tuple[Diagnostic, ...]
    size: dict[str, int] | None = None
    problem_class: str | None = None

    @property
    def ok(self) -> bool:
        return all(diagnostic.severity != "error" for diagnostic in self.diagnostics)

    def to_dict(self) -> dict[str, Any]:
        diagnostics = [diagnostic.to_dict() for diagnostic in self.diagnostics]
        return {"size": self.size, "class": self.problem_class, "diagnostics": diagnostics}


def check(problem: Problem) -> Check:
    try:
        grounded = problem.ground()
    except ModelError as failure:
        found = failure.diagnostics
        if (
            all(table.role == "override" for table in problem.dataset.tables)
            and not problem.dataset.diagnostics
        ):
            # A model on its own is meant to be without data.
            found = tuple(diagnostic for diagnostic in found if diagnostic.code != "E100")
        return Check(found + problem.definition.diagnostics)
    matrix = grounded.matrix
    size = {
        "variables": matrix.column_count,
        "constraints": len(matrix.rows),
        "nonzeros": len(matrix.rows.values),
    }
    return Check(grounded.diagnostics, size, matrix.problem_class)
