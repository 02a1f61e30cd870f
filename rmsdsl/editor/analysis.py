"""What the editor knows of a file: its diagnostics and the names it can use. It reads no data."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from unicodedata import normalize

from rmsdsl.dsl.diagnostics import Diagnostic, Source, Span
from rmsdsl.dsl.lint import unused_declarations
from rmsdsl.dsl.resolve import Resolution, read_model_file, resolve
from rmsdsl.dsl.resolve.statements import declared_names
from rmsdsl.dsl.syntax import Syntax, parse

# An included file is parsed again only when its text changes.
_remembering_parse = lru_cache(maxsize=16)(parse)


@dataclass(frozen=True)
class Symbol:
    """A declared name, or an index with the binder that binds it."""

    name: Syntax
    declaration: Syntax

    @property
    def keyword(self) -> str:
        if self.declaration.kind == "objective":
            return self.declaration[0].text
        return self.declaration.text if self.declaration.kind == "broken" else self.declaration.kind

    @property
    def description(self) -> str:
        parts, place = (
            self.declaration.parts,
            {"constraint": 2, "objective": 2}.get(self.declaration.kind, -1),
        )
        part = parts[place] if self.declaration.kind != "binder" else None
        return part.text if part and part.kind == "STRING" else ""


@dataclass(frozen=True)
class Analysis:
    source: Source
    resolution: Resolution

    @cached_property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """With an error, a name may only seem unused."""
        model = self.resolution.model
        is_sound = not any(found.is_error for found in model.diagnostics)
        return model.diagnostics + (unused_declarations(model) if is_sound else ())

    @cached_property
    def symbols(self) -> dict[str, Symbol]:
        """Those of included files too. A statement with a mistake still declares its name."""
        found: dict[str, Symbol] = {}
        for statement in self.resolution.statements:
            for name in declared_names(statement):
                # The parser makes up a name for a constraint that has none.
                if name.text == normalize("NFKC", name.span.text) and (
                    statement.kind != "broken" or statement.text
                ):
                    found.setdefault(name.text, Symbol(name, statement))
        return found

    def indices_at(self, line: int, column: int) -> dict[str, Symbol]:
        """The indices that binders bind at a place."""
        bound: dict[str, Symbol] = {}
        own = (s for s in self.resolution.statements if s.span.source.name == self.source.name)
        node = next((statement for statement in own if _holds(statement.span, line, column)), None)
        while node:
            for binders in (part for part in node.present if part.kind == "binders"):
                for binder in (part for part in binders.present if part.kind == "binder"):
                    for letter in binder[0].present or (binder[0],):
                        if binder.parts[1]:
                            bound[letter.text] = Symbol(letter, binder)
            node = next((part for part in node.present if _holds(part.span, line, column)), None)
        return bound

    def symbol(self, name: str, line: int, column: int) -> Symbol | None:
        return self.indices_at(line, column).get(name) or self.symbols.get(name)


def analyse(source: Source, buffers: Mapping[str, str]) -> Analysis:
    """`buffers` holds the texts of the open files by their real paths; they win over what is saved."""

    def read(path: Path, asked_at: Span | None) -> Source:
        text = buffers.get(os.path.realpath(path)) if "\0" not in str(path) else None
        return read_model_file(path, asked_at) if text is None else Source(str(path), text)

    return Analysis(source, resolve(source, (), read, _remembering_parse))


def _holds(span: Span, line: int, column: int) -> bool:
    return (span.line, span.column) <= (line, column) <= (span.end_line, span.end_column)
