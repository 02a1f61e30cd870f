"""Reading a text file as its author saved it. Every reader of text goes through here."""

from pathlib import Path

from rmsdsl.dsl.diagnostics import Source, Span, error


def read_source(path: Path, limit: int, asked_at: Span | None = None) -> Source:
    """The file's text with LF line ends. `asked_at` is the statement that names the file, if one does."""
    place = asked_at or Span(Source(str(path)))
    try:
        with path.open("rb") as stream:
            raw = stream.read(limit + 1)
    except (OSError, ValueError) as failure:
        raise error("E200", f"cannot read {path}: {getattr(failure, 'strerror', failure)}", place) from None
    if len(raw) > limit:
        raise error("E201", f"{path} is larger than {limit // 2**20} MiB", place)
    return Source(str(path), raw.decode("utf-8-sig").replace("\r\n", "\n"))
