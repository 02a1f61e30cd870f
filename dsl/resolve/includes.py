"""Puts a model together from its files."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from rmsdsl.dsl import ir
from rmsdsl.dsl.diagnostics import Diagnostic, ModelError, Source, Span, collecting, error
from rmsdsl.dsl.limits import MAX_DIAGNOSTICS, MAX_INCLUDE_DEPTH, MAX_MODEL_BYTES
from rmsdsl.dsl.records import record
from rmsdsl.dsl.resolve.chains import require_bounded_expansion
from rmsdsl.dsl.resolve.data import data_target, resolve_data
from rmsdsl.dsl.resolve.misreadings import misreadings
from rmsdsl.dsl.resolve.ordering import capped, in_reading_order
from rmsdsl.dsl.resolve.scope import Names
from rmsdsl.dsl.resolve.statements import declared_names, resolve_statement
from rmsdsl.dsl.syntax import Parsed, Syntax, parse
from rmsdsl.dsl.text import encoding_warnings, read_source

# Gives the text of a file that the statement at the span asks for. It may refuse, or read an editor's buffer.
Reader = Callable[[Path, Span | None], Source]

_DATA_SUFFIXES = (".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".dat", ".alb", ".in2")


def read_model_file(path: Path, asked_at: Span | None) -> Source:
    if path.suffix.lower() in _DATA_SUFFIXES:
        hint = 'write `data from "..."`' if asked_at else "name the .rms model first, and its data after it"
        raise error("E204", f"{path} is a data file, not a model", asked_at or Span.of_file(path), hint)
    return read_source(path, MAX_MODEL_BYTES, asked_at)


def load_model(source: Source, more: Sequence[Path] = (), read: Reader = read_model_file) -> ir.Model:
    """The model in `source`, followed by the `.rms` files in `more`. Raises all the errors found."""
    model = resolve(source, more, read).model
    if errors := [found for found in model.diagnostics if found.is_error]:
        raise ModelError(*errors)
    return model


@record
class Resolution:
    """The sound part of a model, with the syntax of all statements and of those that were left out.

    `included_at` gives the statement that brought in each file, by its name. It is not `complete` if a file
    could not be read, or a limit stopped the work.
    """

    model: ir.Model
    statements: tuple[Syntax, ...]
    left_out: tuple[Syntax, ...]
    included_at: Mapping[str, Span | None]
    complete: bool


def resolve(
    source: Source,
    more: Sequence[Path] = (),
    read: Reader = read_model_file,
    parser: Callable[[Source], Parsed] = parse,
) -> Resolution:
    """An editor passes a `parser` that remembers the files it has seen."""
    files = _Files(read, parser)
    files.add(source, ())
    for path in more:
        files.include(path, None, ())
    names, found = files.names, files.errors
    try:
        require_bounded_expansion(files.statements)
    except ModelError as failure:
        found += failure.diagnostics
        files.complete = False
    for syntax in reversed(files.statements):
        names.ahead |= {name.text: name.span for name in declared_names(syntax)}

    statements: list[ir.Statement] = []
    sound: list[Syntax] = []
    for syntax in files.statements:
        if syntax.kind not in ("title", "data", "data_file", "broken") and files.is_worth_resolving:
            with collecting(found):
                statements += resolve_statement(syntax, names)
                sound.append(syntax)
        names.broken |= {name.text for name in declared_names(syntax) if name.text not in names.declared}

    model = ir.Model(_title(files.statements, source, found), tuple(statements), sources=tuple(files.sources))
    data: list[ir.InlineData | ir.DataFile] = []
    for syntax in files.statements:
        name = syntax.parts[0] if syntax.kind in ("data", "data_file") else syntax
        if name is not syntax and files.is_worth_resolving and not (name and name.text in names.broken):
            with collecting(found):
                data.append(
                    resolve_data(syntax, model) if syntax.kind == "data" else _data_file(syntax, model)
                )
                sound.append(syntax)

    complete = files.is_worth_resolving and all(mistake.code != "E003" for mistake in found)
    warnings = [*names.warnings, *(warning for syntax in sound for warning in misreadings(syntax, names))]
    warnings += (warning for file in files.sources for warning in encoding_warnings(file))
    diagnostics = capped(in_reading_order(found + warnings, files.sources))
    kept = {id(syntax) for syntax in sound}
    left_out = (syntax for syntax in files.statements if id(syntax) not in kept and syntax.kind != "title")
    model = replace(model, data=tuple(data), diagnostics=diagnostics)
    return Resolution(model, tuple(files.statements), tuple(left_out), files.included_at, complete)


@dataclass
class _Files:
    """The statements of all files in order. A file that is included twice counts once.

    If one cannot be read the model is not `complete`, and its names are not checked: most would be missing.
    """

    read: Reader
    parser: Callable[[Source], Parsed]
    statements: list[Syntax] = field(default_factory=list)
    sources: list[Source] = field(default_factory=list)
    errors: list[Diagnostic] = field(default_factory=list)
    names: Names = field(default_factory=Names)
    seen: set[str] = field(default_factory=set)
    included_at: dict[str, Span | None] = field(default_factory=dict)
    complete: bool = True

    @property
    def is_worth_resolving(self) -> bool:
        return self.complete and len(self.errors) <= MAX_DIAGNOSTICS

    def add(self, source: Source, including: tuple[str, ...]) -> None:
        parsed = self.parser(source)
        self.complete &= parsed.complete
        self.sources.append(source)
        self.seen.add(_identity(source.name))
        self.errors += parsed.errors
        self.names.written |= parsed.names
        for syntax in parsed.statements:
            if len(self.errors) > MAX_DIAGNOSTICS:
                return
            if syntax.kind == "broken" and syntax.text == "include":
                self.complete = False
            is_model_file = syntax.kind == "data_file" and syntax[1].text.lower().endswith(".rms")
            if syntax.kind == "include" or (is_model_file and not syntax.parts[0]):
                self.include(_beside(syntax.present[-1]), syntax.span, (*including, source.name))
            else:
                self.statements.append(syntax)

    def include(self, path: Path, asked_at: Span | None, including: tuple[str, ...]) -> None:
        identities = [_identity(name) for name in including]
        if _identity(path) in identities:
            circle = " -> ".join([*including[identities.index(_identity(path)) :], str(path)])
            hint = "move what the files share into another one, and include that from each"
            self.errors.append(Diagnostic("E004", f"the includes form a circle: {circle}", asked_at, hint))
        elif _identity(path) not in self.seen:
            try:
                if len(including) > MAX_INCLUDE_DEPTH:
                    message = f"the includes are nested more than {MAX_INCLUDE_DEPTH} deep"
                    raise error("E005", message, asked_at, "include the files side by side from the main one")
                source = self.read(path, asked_at)
                self.included_at[source.name] = asked_at
                self.add(source, including)
            except ModelError as failure:
                self.errors += failure.diagnostics
                self.complete = False


def _identity(path: str | Path) -> str:
    return os.path.realpath(str(path).replace("\0", ""))


def _beside(name: Syntax) -> Path:
    """A path as the file that names it means it. A backslash parts folders on every system."""
    path = Path(name.span.source.name).parent / name.text.replace("\\", "/")
    # Messages read better without `examples/../`, but past a link that would be another file.
    short = Path(os.path.normpath(path))
    return short if _identity(short) == _identity(path) else path


def _data_file(syntax: Syntax, model: ir.Model) -> ir.DataFile:
    name = data_target(model, syntax[0].text, syntax[0].span).name if syntax.parts[0] else None
    return ir.DataFile(_beside(syntax[1]), name, syntax.span)


def _title(statements: Sequence[Syntax], main: Source, found: list[Diagnostic]) -> str:
    """The main file's title, or else the first included one."""
    titles: dict[str, str] = {}
    for syntax in statements:
        if syntax.kind == "title":
            if syntax.span.source.name in titles:
                found.append(
                    Diagnostic("E036", "the file has two titles", syntax.span, "keep one `model` line")
                )
            titles[syntax.span.source.name] = syntax[0].text
    return titles.get(main.name) or next(iter(titles.values()), Path(main.name).stem)
