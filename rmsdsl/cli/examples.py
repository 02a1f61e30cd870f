"""`rmsdsl examples`."""

from pathlib import Path

import click

from rmsdsl.cli.common import json_option, print_json, reporting_mistakes


@click.command("examples")
@click.argument("name", required=False)
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path), default=".")
@json_option
def command(name: str | None, folder: Path, as_json: bool) -> None:
    """List the shipped examples, or copy one out.

    NAME is copied into FOLDER (by default this one) with all it includes, as examples/... and models/...
    """
    from rmsdsl.shipped import example, examples

    if name is None:
        summaries = {found.name: found.summary for found in examples()}
        if as_json:
            print_json({"examples": [{"name": name, "summary": text} for name, text in summaries.items()]})
        else:
            formatter = click.HelpFormatter(max_width=110)
            formatter.write_dl(list(summaries.items()))
            click.echo(formatter.getvalue() + "\nCopy one out with `rmsdsl examples NAME [FOLDER]`.")
        return
    with reporting_mistakes(as_json):
        files = example(name).copy_to(folder)
    if as_json:
        print_json({"files": list(map(str, files))})
    else:
        click.echo("\n".join(f"wrote {path}" for path in files))
