"""`rmsdsl compile`."""

from pathlib import Path

import click

from rmsdsl.cli.common import Inputs, model_inputs, objective_option, show_warnings


@click.command("compile")
@model_inputs
@click.option(
    "--to",
    type=click.Choice(["ampl", "mps", "lp", "latex"]),
    help="The format. [default: as the suffix of -o says, or ampl]",
)
@click.option(
    "-o",
    "--output",
    metavar="PATH",
    help="The file; for AMPL, PATH.mod, PATH.dat and PATH.run. [default: the model's name, here]",
)
@objective_option
@click.option("--objsense", is_flag=True, help="In MPS, write OBJSENSE MAX in place of a negated objective.")
def command(
    inputs: Inputs, to: str | None, output: str | None, objective: str | None, objsense: bool
) -> None:
    """Write the model as AMPL, MPS, LP or LaTeX."""
    from rmsdsl.activity import showing_activity
    from rmsdsl.compiling import SUFFIXES

    path = None if output is None else Path(output)
    if output and output.endswith(("/", "\\")):
        path = Path(output, inputs.model.stem + SUFFIXES[to or "ampl"])
    with showing_activity():
        result = inputs.load().compile(path, to=to, objective=objective, objsense=objsense)
    show_warnings(result.diagnostics)
    # Standard output may be the file itself, as with `-o /dev/stdout`.
    click.echo("wrote " + ", ".join(map(str, result.files)), err=not result.files[0].is_file())
