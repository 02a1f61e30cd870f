"""`rmsdsl exercise`."""

from pathlib import Path

import click

from rmsdsl.cli.common import json_option, reporting_mistakes, show_copied, show_shipped


@click.command("exercise")
@click.argument("name", metavar="[NAME_OR_FOLDER]", required=False)
@click.argument("dest", type=click.Path(file_okay=False, path_type=Path), required=False)
@json_option
def command(name: str | None, dest: Path | None, as_json: bool) -> None:
    """List the shipped exercises, or hand one out without its solution.

    Its task, starter and data are copied into DEST, by default a folder of its name. Nothing is overwritten.
    """
    from rmsdsl.grading.exercise import find_exercise, shipped_exercises
    from rmsdsl.grading.reference import Reference

    if name is None:
        titles = {exercise.name: exercise.title for exercise in shipped_exercises()}
        show_shipped("exercises", "title", titles, "Take one with `rmsdsl exercise NAME [DEST]`.", as_json)
        return
    with reporting_mistakes(as_json):
        exercise = find_exercise(name)
        # A faulty exercise is better found now than when the answers are in.
        Reference.of(exercise)
        files = exercise.hand_out(dest or Path(exercise.name))
    show_copied(files, as_json)
