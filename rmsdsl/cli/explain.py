"""`rmsdsl explain`."""

import click


@click.command("explain")
@click.argument("code", required=False)
@click.option("--markdown", is_flag=True, help="Print all entries as a page of the manual.")
def command(code: str | None, markdown: bool) -> None:
    """Say what a code such as E012 means, and how to mend it.

    Without CODE, it lists all codes.
    """
    from rmsdsl.dsl.diagnostics.catalogue import entries, nearest, pages

    if code is None:
        click.echo(pages.manual_page() if markdown else pages.listing())
    elif markdown:
        raise click.UsageError("--markdown prints all entries, and takes no CODE.")
    elif entry := entries().get(code.upper()):
        click.echo(pages.explanation(entry))
    else:
        near = nearest(code.upper())
        raise click.UsageError(
            f"there is no code {code!r}; the nearest is {near.code} ({near.title}). "
            "`rmsdsl explain` lists them all."
        )
