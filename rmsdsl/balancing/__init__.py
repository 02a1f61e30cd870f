"""Line balancing: the report on a precedence graph, its drawing, and the verification of an assignment."""

from rmsdsl.balancing.checking import check_graph, graph_svg
from rmsdsl.balancing.report import GraphReport
from rmsdsl.balancing.verifying import Assignment

__all__ = ["Assignment", "GraphReport", "check_graph", "graph_svg"]
