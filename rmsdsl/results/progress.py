"""Words how a solve is going, for the line of activity on a terminal."""

from __future__ import annotations

from rmsdsl.dsl.diagnostics import plural
from rmsdsl.solvers import Standing, relative_gap


def in_words(standing: str | Standing) -> str:
    if isinstance(standing, str):
        return standing
    gap = relative_gap(standing.objective, standing.bound)
    parts = (
        "solving" if standing.objective is None else f"best {standing.objective:.7g}",
        "" if standing.bound is None else f"bound {standing.bound:.7g}",
        "" if gap is None else f"gap {gap:.2%}",
        plural(standing.nodes, "node") if standing.nodes else "",
        "" if standing.objective is None else "(Ctrl-C keeps it)",
    )
    return "  ".join(filter(None, parts))
