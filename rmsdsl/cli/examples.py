"""`rmsdsl examples`."""

from pathlib import Path

import click

from rmsdsl.cli.common import json_option, reporting_mistakes, show_copied, show_shipped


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
        show_shipped(
            "examples", "summary", summaries, "Copy one out with `rmsdsl examples NAME [FOLDER]`.", as_json
        )
        return
    with reporting_mistakes(as_json):
        files = example(name).copy_to(folder)
    show_copied(files, as_json)
