"""Times the reading of the same values in each data format, at sizes ten times apart.

Each figure is the least CPU time, of all threads, that `rmsdsl.load` takes in some runs; the values read are
checked afterwards. The exit status is 1 if ten times the data takes more than twenty times as long.
"""

from __future__ import annotations

import math
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import click
import xlsxwriter

import rmsdsl

MODEL = "set Parts\nset Periods = 1..100\nindex p in Parts\nindex t in Periods\nparam demand[p, t]\n"
PERIODS = range(1, 101)
WORST_RATIO = 20


def demand(part: int, period: int) -> float:
    return (part * 37 + period) % 1000 + 0.25


def entries(parts: range) -> Iterator[tuple[str, int, float]]:
    return ((f"P{part}", period, demand(part, period)) for part in parts for period in PERIODS)


def long_csv(path: Path, parts: range) -> None:
    path.write_text("p,t,demand\n" + "".join(f"{p},{t},{value}\n" for p, t, value in entries(parts)))


def european_csv(path: Path, parts: range) -> None:
    long_csv(path, parts)
    path.write_text(path.read_text().replace(",", ";").replace(".", ","), "utf-16", newline="\r\n")


def matrix_csv(path: Path, parts: range) -> None:
    rows = [["p", *PERIODS], *([f"P{part}", *(demand(part, t) for t in PERIODS)] for part in parts)]
    path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows))


def workbook(path: Path, parts: range) -> None:
    with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
        sheet = book.add_worksheet("demand")
        sheet.write_row(0, 0, ["p", *PERIODS])
        for part in parts:
            sheet.write_row(part + 1, 0, [f"P{part}", *(demand(part, t) for t in PERIODS)])


def ampl_data(path: Path, parts: range) -> None:
    members = " ".join(f"P{part}" for part in parts)
    rows = "".join(f"{p} {t} {value}\n" for p, t, value in entries(parts))
    path.write_text(f"set Parts := {members};\nparam demand :=\n{rows};\n")


def inline_data(path: Path, parts: range) -> None:
    members = ", ".join(f'"P{part}"' for part in parts)
    rows = ",\n".join(f'("{p}", {t}): {value}' for p, t, value in entries(parts))
    path.write_text(f"data Parts = {{{members}}}\ndata demand = {{\n{rows}}}\n")


FORMATS: dict[str, tuple[str, Callable[[Path, range], None]]] = {
    "csv": (".csv", long_csv),
    "csv-european": (".csv", european_csv),
    "csv-matrix": (".csv", matrix_csv),
    "xlsx": (".xlsx", workbook),
    "dat": (".dat", ampl_data),
    "rms": (".rms", inline_data),
}


def seconds_to_read(name: str, values: int, folder: Path) -> float:
    suffix, write = FORMATS[name]
    path, parts = folder / f"demand{suffix}", range(values // len(PERIODS))
    write(path, parts)
    times: list[float] = []
    while len(times) < 5 and sum(times) < 2:
        start = time.process_time()
        model = rmsdsl.loads(MODEL, path)
        times.append(time.process_time() - start)
    read = model._problem.bind().entries("demand").values
    if read is None or read.numbers.tolist() != [value for *_, value in entries(parts)]:
        raise click.ClickException(f"{name} was misread")
    return min(times)


@click.command(help=__doc__)
@click.option("--format", "names", type=click.Choice(list(FORMATS)), multiple=True, help="By default all.")
@click.option("--values", type=click.IntRange(10_000), default=1_000_000, help="The largest size.")
def main(names: tuple[str, ...], values: int) -> None:
    sizes, worst = [values // 100, values // 10, values], -math.inf
    click.echo(
        f"| Format | {' | '.join(f'{size:,} values' for size in sizes)} | Last step |\n" + "|---" * 5 + "|"
    )
    with tempfile.TemporaryDirectory() as folder:
        for name in names or FORMATS:
            times = [seconds_to_read(name, size, Path(folder)) for size in sizes]
            worst = max(worst, ratio := times[2] / times[1])
            click.echo(f"| {name} | {' | '.join(f'{seconds:.3f} s' for seconds in times)} | {ratio:.1f}x |")
    sys.exit(worst > WORST_RATIO)


if __name__ == "__main__":
    main()
