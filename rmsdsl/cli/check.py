"""`rmsdsl check`."""

import sys

import click

from rmsdsl.cli.common import MODEL_ERROR, Inputs, json_option, model_inputs, print_json, show_diagnostics


@click.command("check")
@model_inputs
@json_option
def command(inputs: Inputs, as_json: bool) -> None:
    """Find all errors and warnings, and give the size.

    Without data, it checks all that needs none.
    """
    from rmsdsl.activity import showing_activity
    from rmsdsl.checking import check_files
    from rmsdsl.dsl.diagnostics import plural

    with showing_activity():
        result = check_files(inputs.model, inputs.data, inputs.settings, inputs.max_size)
    if as_json:
        print_json(result.to_dict())
    else:
        show_diagnostics(result.diagnostics)
        if not result.ok:
            errors = sum(diagnostic.is_error for diagnostic in result.diagnostics)
            click.echo(f"{inputs.model}: {plural(errors, 'error')}; `rmsdsl explain CODE` says more")
        elif result.size is None:
            click.echo(f"{inputs.model}: no errors; give its data to check that too and to see the size")
        else:
            counts = map(plural, result.size.values(), ("variable", "constraint", "non-zero"))
            click.echo(f"{inputs.model}: no errors; {result.problem_class} with {', '.join(counts)}")
    sys.exit(0 if result.ok else MODEL_ERROR)
