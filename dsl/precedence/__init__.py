"""Precedence graphs: their checks, and the facts that a model may ask of one. This imports NetworkX."""

from rmsdsl.dsl.precedence.checks import Findings, examine
from rmsdsl.dsl.precedence.facts import check_statement
from rmsdsl.dsl.precedence.graph import Graph
from rmsdsl.dsl.precedence.line import Line

__all__ = ["Findings", "Graph", "Line", "check_statement", "examine"]
