"""Which diagnostics a run shows, and in what order."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence

from rmsdsl.dsl.diagnostics import Diagnostic, Source
from rmsdsl.dsl.limits import MAX_DIAGNOSTICS


def in_reading_order(found: Iterable[Diagnostic], sources: Sequence[Source]) -> list[Diagnostic]:
    """By file and place; those in data files come last."""
    order = {source.name: position for position, source in enumerate(sources)}
    return sorted(
        found, key=lambda d: (order.get(d.file or "", len(order)), d.file or "", d.line or 0, d.column or 0)
    )


def capped(found: Iterable[Diagnostic]) -> tuple[Diagnostic, ...]:
    """The first errors and the first warnings, with a last word if there are more errors."""
    counts: Counter[str] = Counter()
    kept = []
    for diagnostic in found:
        counts[diagnostic.severity] += 1
        if counts[diagnostic.severity] <= MAX_DIAGNOSTICS:
            kept.append(diagnostic)
    if counts["error"] > MAX_DIAGNOSTICS:
        message = f"there are more than {MAX_DIAGNOSTICS} errors, and the rest are not shown"
        kept.append(Diagnostic("E009", message, None, "mend the first ones; is this a .rms model?"))
    return tuple(kept)
