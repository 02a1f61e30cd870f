"""`rmsdsl grade`."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from rmsdsl.cli.common import (
    FILE,
    MODEL_ERROR,
    OUTPUT,
    Amount,
    csv_file,
    jobs_option,
    json_option,
    print_json,
    reporting_mistakes,
    show_diagnostics,
)

if TYPE_CHECKING:
    from rmsdsl.grading import Mark


@click.command("grade")
@click.argument("exercise")
@click.argument("submissions", metavar="SUBMISSION...", type=FILE, nargs=-1, required=True)
@click.option(
    "-o", "--output", type=OUTPUT, metavar="FILE", callback=csv_file, help="Write the marks as CSV."
)
@click.option(
    "--time-limit",
    type=Amount(zero_allowed=False),
    default=60,
    metavar="S",
    help="Give each submission S seconds. [default: 60]",
)
@click.option(
    "--memory-limit",
    type=click.IntRange(min=1),
    default=2048,
    metavar="MIB",
    help="Give each submission this many MiB. [default: 2048]",
)
@jobs_option("Grade")
@json_option
def command(
    exercise: str,
    submissions: tuple[Path, ...],
    output: Path | None,
    time_limit: float,
    memory_limit: int,
    jobs: int | None,
    as_json: bool,
) -> None:
    """Grade models by what they mean: any correct formulation passes.

    EXERCISE is an exercise's folder or a shipped one's name. A SUBMISSION is a .rms file, or a class's
    folder of them. The exit status is 0 if all pass, and otherwise 1.
    """
    from rmsdsl.grading import grade
    from rmsdsl.grading.exercise import find_exercise

    with reporting_mistakes(as_json):
        if output and output.resolve() in map(Path.resolve, find_exercise(exercise).data_files):
            raise click.BadParameter(f"{output} is data of the exercise.", param_hint="--output")
        marks = grade(
            exercise,
            *submissions,
            time_limit=time_limit,
            memory_limit=memory_limit,
            jobs=jobs,
            on_mark=None if as_json else _show,
        )
        show_diagnostics(marks.diagnostics)
        if output:
            marks.write_csv(output)
    if as_json:
        print_json(marks.to_dict())
    else:
        if len(marks) > 1:
            click.echo(f"{sum(mark.passed for mark in marks)} of {len(marks)} submissions passed")
        if output:
            click.echo(f"wrote {output}")
    sys.exit(0 if marks.passed else MODEL_ERROR)


def _show(mark: Mark) -> None:
    from rmsdsl.dsl.diagnostics import printable

    name = printable(mark.submission)
    status = click.style(mark.status.replace("_", " "), fg="green" if mark.passed else "red", bold=True)
    sampled = ", partly by sampling" if mark.exhaustive is False else ""
    click.echo(
        f"{name}: {status} ({sum(mark.data_sets.values())} of {len(mark.data_sets)} data sets{sampled})"
    )
    for diagnostic in mark.feedback:
        click.echo(f"{diagnostic}\n")
