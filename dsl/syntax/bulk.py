"""Long lists of plain values in `data name = {...}`, which may hold a million entries.

The parser sees only the first entry of such a list, which settles whether its shape fits the declaration. The
others are read here, column by column, with no token or tree for each. All else is left to the grammar.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Set
from itertools import islice
from typing import NamedTuple
from unicodedata import normalize

from rmsdsl.dsl.diagnostics import Source, Span, error
from rmsdsl.dsl.limits import MAX_CELLS, MAX_INDICES, MAX_NAME_LENGTH
from rmsdsl.dsl.records import record
from rmsdsl.dsl.text import span_at

# A shorter list gains little, and keeps the warnings that need its tree.
_MIN_CHARACTERS = 2_000
_GAP = r"[ \t\n]*+(?:\#[^\n]*+[ \t\n]*+)*+"
# No number of this form overflows, and no text of this form has an escape.
_ATOM = (
    rf'-?[0-9]{{1,30}}+(?:\.[0-9]{{1,30}}+)?+(?:[eE][-+]?[0-9]{{1,2}}+)?+|"[^"\\\n]{{0,{MAX_NAME_LENGTH}}}+"'
)
_START = re.compile(r"^[ \t]*+data[ \t]++\w++'*+\s*+=\s*+\{", re.MULTILINE)
_FIRST = re.compile(rf"{_GAP}(?:{_ATOM}|(?P<tuple>\((?:\s*+(?:{_ATOM})\s*+[,)])++)){_GAP}(?P<colon>:)?")
_FOLLOWING = re.compile(rf"{_GAP}(\w*+)(.?)", re.DOTALL)


class Extent(NamedTuple):
    """Offsets in the text: after the opening brace, after the first entry, and after the closing brace."""

    start: int
    first_stop: int
    stop: int


def find_lists(text: str, keywords: Set[str]) -> Iterator[Extent]:
    """The long lists of alike entries that are a whole value: one of the `keywords` follows, or nothing."""
    position = 0
    while len(text) - position >= _MIN_CHARACTERS and (opening := _START.search(text, position)):
        position = opening.end()
        if (entry := _entry_pattern(text, position, f"(?:{_ATOM})")) is None:
            continue
        whole = re.compile(rf"{_GAP}({entry})(?:{_GAP},{_GAP}{entry})*+{_GAP},?{_GAP}\}}").match(
            text, position
        )
        if whole and whole.end() - position >= _MIN_CHARACTERS:
            following = _FOLLOWING.match(text, whole.end())
            if following and (following[1] in keywords or not any(following.groups())):
                yield Extent(position, whole.end(1), whole.end())
                position = whole.end()


@record
class BulkList:
    """A list that `find_lists` gave, by its `start`. It also serves as the places of a table."""

    source: Source
    start: int

    def columns(self) -> list[list[float | str]]:
        """The components of the keys or members, and then the values if there are any."""
        self._require_few_cells()
        rows = [entry.groups() for entry in self._entries()]
        return [[_atom(row[field]) for row in rows] for field in range(1, len(rows[0]))]

    def at(self, row: int, field: int) -> Span:
        start, stop = next(islice(self._entries(), row, None)).span(1)
        return span_at(self.source, start, len(self.source.text[start:stop].partition("\n")[0]))

    def _require_few_cells(self) -> None:
        # A cell takes two characters, so only a very long text needs counting.
        if len(self.source.text) - self.start > 2 * MAX_CELLS:
            width = len(next(self._entries()).groups()) - 1
            if next(islice(self._entries(), MAX_CELLS // width, None), None):
                message = f"this list has more than {MAX_CELLS:,} cells"
                raise error(
                    "E201", message, span_at(self.source, self.start - 1), "leave out what a `default` gives"
                )

    def _entries(self) -> Iterator[re.Match[str]]:
        text, position = self.source.text, self.start
        pattern = re.compile(rf"{_GAP}({_entry_pattern(text, position, f'({_ATOM})')}){_GAP},?")
        while entry := pattern.match(text, position):
            yield entry
            position = entry.end()


def _entry_pattern(text: str, start: int, atom: str) -> str | None:
    """The pattern of all entries that have the shape of the one at `start`."""
    if (first := _FIRST.match(text, start)) is None:
        return None
    key = atom
    if first["tuple"]:
        if not 2 <= (width := len(re.findall(_ATOM, first["tuple"]))) <= MAX_INDICES:
            return None
        key = r"\([ \t\n]*+" + r"[ \t\n]*+,[ \t\n]*+".join([atom] * width) + r"[ \t\n]*+\)"
    return key + (rf"{_GAP}:{_GAP}{atom}" if first["colon"] else "")


def _atom(text: str) -> float | str:
    return normalize("NFC", text[1:-1]) if text[0] == '"' else float(text) + 0.0
