"""Points at one entry of a constraint or variable, in the terms of the user's model."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from rmsdsl.dsl import ir
from rmsdsl.dsl.cells import Atom, show
from rmsdsl.results.values import json_index


@dataclass(frozen=True)
class Citation:
    """`index` holds a value for each index of the declaration."""

    _declaration: ir.Declaration = field(repr=False)
    index: tuple[Atom, ...]

    @property
    def name(self) -> str:
        return self._declaration.name

    @property
    def number(self) -> str | None:
        """The equation number: `7` for a description that starts with `(7)`."""
        return self._declaration.number or None

    @property
    def description(self) -> str:
        return self._declaration.prose

    @property
    def file(self) -> str:
        return self._declaration.span.source.name

    @property
    def line(self) -> int:
        return self._declaration.span.line

    @property
    def label(self) -> str:
        """Such as `room[t = 3]`."""
        pairs = zip(self._declaration.domain.names, self.index, strict=True)
        subscripts = ", ".join(f"{letter} = {show(value)}" for letter, value in pairs)
        return f"{self.name}[{subscripts}]" if subscripts else self.name

    @property
    def heading(self) -> str:
        return f"{self.file}:{self.line}: {self.label}  {self._declaration.description}".rstrip()

    def to_dict(self) -> dict[str, Any]:
        place = {key: getattr(self, key) for key in ("number", "description", "file", "line")}
        return {"name": self.name, "index": json_index(self.index), **place}
