"""`rmsdsl lsp`."""

from importlib.util import find_spec

import click


@click.command("lsp")
@click.option("--stdio", is_flag=True, expose_value=False, help="Changes nothing; some editors pass it.")
def command() -> None:
    """Run the language server for an editor, on standard input and output."""
    if find_spec("pygls") is None:
        raise click.ClickException("the language server needs pygls: pip install 'rmsdsl[lsp]'")
    from rmsdsl.editor.server import create_server

    create_server().start_io()
