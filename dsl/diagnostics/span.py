"""Places in files."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike


@dataclass(frozen=True)
class Source:
    """A file's name and decoded text, with LF line ends. A workbook or a data frame has no text."""

    name: str
    text: str = field(default="", repr=False)

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")


@dataclass(frozen=True)
class Span:
    """A stretch of a source. Lines and columns count from 1; `end_column` is one past the last character.

    Line 0 stands for the source as a whole. `label` words a place in a table: "row 3, column `demand`".
    """

    source: Source
    line: int = 0
    column: int = 0
    end_line: int = 0
    end_column: int = 0
    label: str = ""

    @staticmethod
    def of_file(path: str | PathLike[str]) -> Span:
        """A file as a whole."""
        return Span(Source(str(path)))

    def to(self, last: Span) -> Span:
        """The stretch from the start of this span to the end of `last`."""
        return Span(self.source, self.line, self.column, last.end_line, last.end_column)

    @property
    def text(self) -> str:
        """What the user wrote here, on one line."""
        lines = self.source.lines[max(self.line - 1, 0) : self.end_line]
        if not lines:
            return ""
        lines[-1] = lines[-1][: self.end_column - 1]
        lines[0] = lines[0][self.column - 1 :]
        return " ".join(line.strip() for line in lines)

    def __str__(self) -> str:
        place = self.source.name + "".join(f":{number}" for number in (self.line, self.column) if number)
        return f"{place} ({self.label})" if self.label else place

    def seen_from(self, other: Span) -> str:
        """This place as a message at `other` words it: the file is named only if it is another one."""
        if not self.line:
            return f"in {self.source.name}"
        if self.source.name == other.source.name:
            return f"on line {self.line}"
        return f"on line {self.line} of {self.source.name}"
