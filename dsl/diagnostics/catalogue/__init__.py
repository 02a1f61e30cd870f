"""What each code means. `rmsdsl explain`, docs/errors.md and the tests all read the TOML files here."""

from __future__ import annotations

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

_CHECK = ("check", "model.rms")


@dataclass(frozen=True)
class Entry:
    """With `example` saved as model.rms beside `files`, `rmsdsl COMMAND` reports the code, at `line`."""

    code: str
    title: str
    text: str
    fix: str
    example: str = ""
    line: int | None = None
    command: Sequence[str] = _CHECK
    files: Mapping[str, str] = field(default_factory=dict)

    @property
    def has_example(self) -> bool:
        return bool(self.example) or self.command is not _CHECK

    @property
    def all_files(self) -> dict[str, str]:
        return ({"model.rms": self.example} if self.example else {}) | dict(self.files)


@cache
def entries() -> dict[str, Entry]:
    """All entries, by rising number."""
    found: dict[str, Entry] = {}
    for path in Path(__file__).parent.glob("*.toml"):
        for code, fields in tomllib.loads(path.read_text("utf-8")).items():
            assert code not in found, f"{code} has two entries"
            found[code] = Entry(code, **fields)
    return {code: found[code] for code in sorted(found, key=lambda code: (code[1:], code))}


def nearest(code: str) -> Entry:
    """The entry whose number is closest to the one in `code`; of the same severity, if there is a choice."""
    number = int("".join(c for c in code if c in "0123456789")[:6] or 0)
    return min(entries().values(), key=lambda e: (abs(int(e.code[1:]) - number), e.code[0] != code[:1]))
