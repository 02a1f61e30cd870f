"""Reconfigurable cells with scarce modules: Bortolini, Ferrari, Galizia and Regattieri (2021)"""

from __future__ import annotations

from collections.abc import Iterator

import polars as pl
import scenario_study

import rmsdsl
from published.tables import EXAMPLES, OUR_COLOUR, PUBLISHED_COLOUR, Run, figure, listed, table

TERMS = {
    "reconfiguration": "Reconfiguration",
    "part_travel": "Part travel",
    "module_travel": "Module travel",
    "Ω": "Total",
}
TABLE_3 = [[0, 0, 18, 8, 2], [0, 0, 19, 6, 0], [14, 24, 0, 119, 20], [14, 0, 128, 0, 16], [0, 0, 13, 22, 0]]
TABLE_4 = (1, 10, 45, 120, 211, 251, 210, 120, 45, 10, 1)
TABLE_5 = (
    (904.96, 6922.00, 510.00, 8336.96),
    (753.34, 6383.50, 235.90, 7372.75),
    (715.14, 5731.56, 144.87, 6591.57),
    (717.89, 5089.36, 109.56, 5916.80),
    (733.03, 4459.19, 95.91, 5288.13),
    (748.04, 3849.30, 88.09, 4685.43),
    (756.75, 3301.23, 77.00, 4134.98),
    (758.18, 2805.68, 60.29, 3624.14),
    (750.19, 2363.73, 42.42, 3156.35),
    (724.85, 1988.50, 22.20, 2735.55),
    (615.74, 1774.00, 0.00, 2389.74),
)


def tables(run: Run) -> Iterator[str]:
    yield _base_case(run)
    scenarios = run.long("crms_modules/scenarios.csv", lambda: scenario_study.table(scenario_study.study()))
    by_number = scenarios.cast({"cluster": pl.Int64})
    clusters = [by_number.filter(cluster=number) for number in range(1, len(TABLE_5) + 1)]
    yield _table_5(clusters)
    yield _misprint(clusters[4]["Ω"], clusters[5]["Ω"])
    if run.saves:
        _draw_figure_4(clusters)


def _base_case(run: Run) -> str:
    """The terms come from the literal model in a whole run, and otherwise from the one that counts."""
    literal = rmsdsl.load(EXAMPLES / "crms_modules.rms")
    size, counted = literal.check().size, rmsdsl.load(EXAMPLES / "crms_modules_compact.rms").solve()
    solution = literal.solve() if run.whole else counted
    flows = {(a, b): round(count) for a, b, count in counted["flows"].iter_rows()}
    pairs = [(a, b) for a in range(5) for b in range(5) if a != b]
    same = sum(flows["ABCDE"[a], "ABCDE"[b]] == TABLE_3[a][b] for a, b in pairs)

    def load(name: str) -> str:
        return listed((counted[name].filter(m=machine)["value"].mean() for machine in "CD"), 0)

    rows = [
        ("Variables", "125,280", f"{size['variables']:,}"),
        ("Constraints", "329,894", f"{size['constraints']:,}"),
        ("Installation, minutes", "521.25", f"{solution['installation']:.2f}"),
        ("Disassembly", "390.94", f"{solution['disassembly']:.2f}"),
        ("Part travel", "3108, from Table 3", f"{solution['part_travel']:.0f}"),
        ("Module travel, of the total", "4.47%", f"{solution['module_travel'] / solution.objective:.2%}"),
        ("Total", "not given", f"{solution.objective:.4f}"),
        ("Flows between cells (Table 3)", len(pairs), f"{same} the same"),
        ("Mean parts on machines C and D (Figure 2)", "13, 16", load("parts_on")),
        ("Mean modules on them (Figure 3)", "6, 6", load("modules_on")),
    ]
    return table(("Base case", "Published", "Obtained"), rows)


def _table_5(clusters: list[pl.DataFrame]) -> str:
    rows = []
    for number, (cluster, count, means) in enumerate(zip(clusters, TABLE_4, TABLE_5, strict=True), 1):
        proved = (cluster["status"] == "optimal").sum()
        cells = (f"{mean:.2f} / {cluster[term].mean():.2f}" for term, mean in zip(TERMS, means, strict=True))
        rows.append((number, f"{count} / {proved}", *cells))
    return table(("Cluster", "Scenarios", *TERMS.values()), rows)


def _misprint(fifth: pl.Series, sixth: pl.Series) -> str:
    """The scenario of cluster 6 that, counted in cluster 5, comes nearest to both printed means."""

    def means(moved: float) -> tuple[float, float]:
        return (fifth.sum() + moved) / (len(fifth) + 1), (sixth.sum() - moved) / (len(sixth) - 1)

    printed = TABLE_5[4][-1], TABLE_5[5][-1]
    moved = min(sixth, key=lambda total: sum(abs(a - b) for a, b in zip(means(total), printed, strict=True)))
    rows = [
        ("Table 5", *(f"{mean:.2f}" for mean in printed)),
        (f"Obtained, with a scenario of {moved:.2f} moved", *(f"{mean:.2f}" for mean in means(moved))),
    ]
    return table(("Mean total", "Cluster 5, of 211", "Cluster 6, of 251"), rows)


def _draw_figure_4(clusters: list[pl.DataFrame]) -> None:
    numbers = range(1, len(clusters) + 1)
    with figure("module-clusters.svg", (8, 5.5)) as drawn:
        panels = drawn.subplots(2, 2, sharex=True).flat
        for axes, (term, title), published in zip(
            panels, TERMS.items(), zip(*TABLE_5, strict=True), strict=True
        ):
            values = [cluster[term] for cluster in clusters]
            ends = [v.min() for v in values], [v.max() for v in values]
            axes.vlines(numbers, *ends, color=OUR_COLOUR, alpha=0.3, linewidth=4, label="rmsdsl, range")
            axes.plot(numbers, [v.mean() for v in values], ".-", color=OUR_COLOUR, label="rmsdsl, mean")
            axes.scatter(
                numbers, published, s=70, facecolors="none", edgecolors=PUBLISHED_COLOUR, label="Table 5"
            )
            axes.set(title=title, xticks=numbers, ylabel="minutes")
        axes.legend(frameon=False)
        drawn.supxlabel("cluster: 15 modules in the first, and one more in each", fontsize="medium")
