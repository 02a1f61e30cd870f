"""The Jinja environment of the writers."""

from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemBytecodeCache, FileSystemLoader, StrictUndefined, Template

from rmsdsl.dsl.files import cache_folder


@cache
def template(name: str) -> Template:
    """A template from `templates/`. Nothing is escaped here: each format has its own rules."""
    folder = cache_folder()
    environment = Environment(
        bytecode_cache=FileSystemBytecodeCache(str(folder)) if folder else None,
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    return environment.get_template(name)
