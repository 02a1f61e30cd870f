"""Exact rewrites of the IR into what solvers take. No data is seen, so the result stays indexed."""

from rmsdsl.dsl.reformulate.statements import reformulate

__all__ = ["reformulate"]
