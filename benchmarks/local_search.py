"""How near `--method ils` comes to the exact front of examples/cobotic_line_small.rms, over ten seeds."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from statistics import fmean

import rmsdsl

EXAMPLE = Path(__file__).parent.parent / "examples" / "cobotic_line_small.rms"
POOLS, SEEDS = (10, 30, 100), range(10)

# Ergonomics and cost, from the dearest point to the cheapest.
Points = Sequence[tuple[float, float]]


def best_within(points: Points, budget: float) -> float | None:
    return next((level for level, cost in points if cost <= budget), None)


def area(points: Points, exact: Points) -> float:
    """The hypervolume, from the exact front's least ergonomics and greatest cost."""
    least, budget, total = exact[-1][0], exact[0][1], 0.0
    for level, cost in points:
        if cost < budget:
            total += max(level - least, 0) * (budget - cost)
            budget = cost
    return total


def measures(points: Points, exact: Points) -> tuple[float, float, float]:
    """The exact points found, the share of the hypervolume, and the most ergonomics lost at any budget."""
    losses = [level - found for level, cost in exact if (found := best_within(points, cost)) is not None]
    hits = sum(any(abs(a - level) < 1e-9 and b == cost for a, b in points) for level, cost in exact)
    return hits, 100 * area(points, exact) / area(exact, exact), max(losses)


def spread(values: Sequence[float], digits: int) -> str:
    return f"{fmean(values):.{digits}f} ({min(values):.{digits}f} to {max(values):.{digits}f})"


def main() -> None:
    model = rmsdsl.load(EXAMPLE)
    exact = [point.values for point in rmsdsl.pareto(model, method="epsilon").points]
    print(f"| Pool | Exact points found, of {len(exact)} | Hypervolume, % | Most ergonomics lost |")
    print("|---|---|---|---|")
    for pool in POOLS:
        fronts = (rmsdsl.pareto(model, method="ils", pool=pool, seed=seed, jobs=1) for seed in SEEDS)
        rows = [measures([point.values for point in front.points], exact) for front in fronts]
        cells = map(spread, zip(*rows, strict=True), (1, 1, 3))
        print(f"| {pool} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
