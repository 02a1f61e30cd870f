"""Holds a front of the ergonomics paper against the published one, and draws the two.

rmsdsl pareto examples/crms_ergonomics_compact.rms --points 150 -o front.csv
python benchmarks/ergonomics_front.py front.csv [picture.svg]
"""

import sys
from pathlib import Path

import numpy as np
import numpy.typing as npt
import polars as pl

Points = npt.NDArray[np.float64]

PUBLISHED = Path(__file__).parent.parent / "examples" / "crms_ergonomics" / "published_front.csv"
# The paper prints two decimals.
ROUNDING = 0.005 + 1e-9


def read(path: Path) -> Points:
    return pl.read_csv(path, columns=["λ", "μ"]).to_numpy().astype(np.float64)


def nearest_to_utopia(points: Points) -> int:
    normalized = (points - points.min(axis=0)) / np.ptp(points, axis=0)
    return int(np.hypot(*normalized.T).argmin())


def compare(ours: Points, published: Points) -> None:
    excess = ours[None, :, :] - published[:, None, :]
    matched = (np.abs(excess) <= ROUNDING).all(axis=2).any(axis=1)
    dominated = (excess <= ROUNDING).all(axis=2).any(axis=1) & ~matched
    beaten = ((excess >= -ROUNDING).all(axis=2) & (excess > ROUNDING).any(axis=2)).any(axis=0)
    print(f"{len(ours)} points, from {ours[0].round(2)} to {ours[-1].round(2)}")
    print(
        f"of {len(published)} published points, {matched.sum()} are matched and {dominated.sum()} dominated"
    )
    print(f"{beaten.sum()} of our points are no better than a published one, and worse in one objective")
    for name, points in (("ours", ours), ("published", published)):
        best = nearest_to_utopia(points)
        print(f"compromise, {name}: point {best + 1}, {points[best].round(2)}")


def draw(ours: Points, published: Points, path: Path) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "front"}):
        figure = Figure(figsize=(7, 4), layout="constrained")
        axes = figure.subplots()
        axes.scatter(*published.T, s=36, facecolors="none", edgecolors="#d55e00", label="published")
        axes.scatter(*ours.T, s=7, color="#0072b2", label="rmsdsl")
        best = ours[nearest_to_utopia(ours)]
        axes.annotate(
            "compromise", tuple(best), (30, 25), textcoords="offset points", arrowprops={"arrowstyle": "->"}
        )
        axes.set(xlabel="λ: minutes of reconfiguration and travel", ylabel="μ: OCRA indices, added up")
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(frameon=False)
        figure.savefig(path, metadata={"Date": None} if path.suffix == ".svg" else None)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    fronts = read(Path(sys.argv[1])), read(PUBLISHED)
    compare(*fronts)
    if len(sys.argv) == 3:
        draw(*fronts, Path(sys.argv[2]))
