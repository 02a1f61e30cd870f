"""Answers an editor's questions about one file, in the protocol's terms."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from pathlib import Path

from lsprotocol import types as lsp
from pygls.workspace import PositionCodec

from rmsdsl.dsl.diagnostics import Diagnostic, Source, Span
from rmsdsl.dsl.resolve.functions import USAGE
from rmsdsl.dsl.resolve.precedence import FACTS, ROLES
from rmsdsl.dsl.syntax.lexer import KEYWORDS, SOFT_KEYWORDS, Token, tokenize
from rmsdsl.editor.analysis import Analysis, Symbol

_SEVERITIES = {
    "error": lsp.DiagnosticSeverity.Error,
    "warning": lsp.DiagnosticSeverity.Warning,
    "note": lsp.DiagnosticSeverity.Information,
}
# The nearest kind that the protocol has, under the name that symbols and completions share.
_KINDS = {
    **{"set": "Enum", "index": "EnumMember", "binder": "EnumMember", "param": "Constant", "var": "Variable"},
    **{"let": "Function", "minimize": "Event", "maximize": "Event", "constraint": "Operator"},
}
_LABELS = ("constraint", "minimize", "maximize")
_AT_TYPE = re.compile(r"\s*(param|var)\s+\w+\s*(\[.*\])?\s*:\s*\w*")
_AT_DATA = re.compile(r"\s*data\s+\w*")
_SHOWN_CHARACTERS = 600


@dataclass(frozen=True)
class Features:
    """`codec` counts columns in the units agreed with the editor: UTF-16 unless it asks for others."""

    analysis: Analysis
    uri: str
    codec: PositionCodec

    def diagnostics(self) -> list[lsp.Diagnostic]:
        return [self._diagnostic(found) for found in self.analysis.diagnostics]

    def hover(self, position: lsp.Position) -> lsp.Hover | None:
        line, column = self._place(position)
        if (token := self._token(line, column)) is None or token.kind != "name":
            return None
        if symbol := self.analysis.symbol(token.text, line, column):
            text = symbol.declaration.span.text
        elif not (text := USAGE.get(token.text, "")):
            return None
        text = text if len(text) <= _SHOWN_CHARACTERS else text[:_SHOWN_CHARACTERS] + " ..."
        # The text is on one line, and a fence longer than any in it keeps it from being read as Markdown.
        fence = "`" * max(3, 1 + max(map(len, re.findall("`+", text)), default=0))
        markup = lsp.MarkupContent(lsp.MarkupKind.Markdown, f"{fence}rms\n{text}\n{fence}")
        return lsp.Hover(
            markup,
            self._range(Span(self.analysis.source, line, token.span.column, line, token.span.end_column)),
        )

    def definition(self, position: lsp.Position) -> lsp.Location | None:
        """Of a name, its declaration; of a file's name, the file."""
        line, column = self._place(position)
        if (token := self._token(line, column)) is None:
            return None
        if token.kind == "string":
            path = Path(self.analysis.source.name).parent / token.text.replace("\\", "/")
            return self._location(Span.of_file(path)) if os.path.isfile(path) else None  # noqa: PTH113
        symbol = self.analysis.symbol(token.word, line, column)
        return self._location(symbol.name.span) if symbol else None

    def completions(self, position: lsp.Position) -> list[lsp.CompletionItem]:
        line, column = self._place(position)
        typed = self._line(line)[: column - 1]
        *tokens, _ = tokenize(Source("", typed))
        if "#" in typed[tokens[-1].span.end_column - 1 if tokens else 0 :]:
            return []
        if tokens and tokens[-1].kind == "open_string":
            return []
        if found := _AT_TYPE.fullmatch(typed):
            types = ("real", "int", "binary", "text")[: 4 if found[1] == "param" else 3]
            return [lsp.CompletionItem(name, kind=lsp.CompletionItemKind.TypeParameter) for name in types]
        symbols = (self.analysis.symbols | self.analysis.indices_at(line, column)).values()
        if _AT_DATA.fullmatch(typed):
            inputs = self.analysis.resolution.model.inputs
            return [*(_item(symbol) for symbol in symbols if symbol.name.text in inputs), _keyword("from")]
        words = KEYWORDS | {"inf"}
        if tokens and tokens[0].word == "precedence":
            words |= SOFT_KEYWORDS | ROLES.keys() | FACTS.keys()
        return [
            *(_item(symbol) for symbol in symbols if symbol.keyword not in _LABELS),
            *(
                lsp.CompletionItem(n, kind=lsp.CompletionItemKind.Function, detail=u)
                for n, u in USAGE.items()
            ),
            *map(_keyword, sorted(words)),
        ]

    def outline(self) -> list[lsp.DocumentSymbol]:
        return [
            lsp.DocumentSymbol(
                name=name,
                kind=lsp.SymbolKind[_KINDS.get(symbol.keyword, "Constant")],
                range=self._range(symbol.declaration.span),
                selection_range=self._range(symbol.name.span),
                detail=symbol.description or symbol.keyword,
            )
            for name, symbol in self.analysis.symbols.items()
            if symbol.name.span.source.name == self.analysis.source.name
        ]

    def _diagnostic(self, found: Diagnostic) -> lsp.Diagnostic:
        """One in an included file is shown at the `include` that leads to it, with a link."""
        source = self.analysis.source
        span, message, related = found.span or Span(source), found.message, None
        if span.source.name != source.name:
            related = [lsp.DiagnosticRelatedInformation(self._location(span), message)]
            message = f"{Path(span.source.name).name}:{span.line}: {message}"
            while span.source.name != source.name:
                span = self.analysis.resolution.included_at.get(span.source.name) or Span(source)
        return lsp.Diagnostic(
            range=self._range(span),
            message=message + (f"\nhelp: {found.help}" if found.help else ""),
            severity=_SEVERITIES[found.severity],
            code=found.code,
            source="rmsdsl",
            tags=[lsp.DiagnosticTag.Unnecessary] if found.code == "W001" else None,
            related_information=related,
        )

    def _line(self, line: int) -> str:
        return "".join(self.analysis.source.lines[line - 1 : line])

    def _token(self, line: int, column: int) -> Token | None:
        """The name or text that the cursor is in, or just after."""
        tokens = (
            token for token in tokenize(Source("", self._line(line))) if token.kind in ("name", "string")
        )
        return next((token for token in tokens if token.span.column <= column <= token.span.end_column), None)

    def _place(self, position: lsp.Position) -> tuple[int, int]:
        text, units, column = self._line(position.line + 1), 0, 0
        while column < len(text) and units < position.character:
            units += self.codec.client_num_units(text[column])
            column += 1
        return position.line + 1, column + 1

    def _range(self, span: Span) -> lsp.Range:
        def position(line: int, column: int) -> lsp.Position:
            before = span.source.lines[line - 1][: column - 1] if line else ""
            return lsp.Position(max(line - 1, 0), self.codec.client_num_units(before))

        return lsp.Range(position(span.line, span.column), position(span.end_line, span.end_column))

    def _location(self, span: Span) -> lsp.Location:
        is_own = span.source.name == self.analysis.source.name
        uri = self.uri if is_own else Path(span.source.name).resolve().as_uri()
        return lsp.Location(uri, self._range(span))


def _item(symbol: Symbol) -> lsp.CompletionItem:
    kind = lsp.CompletionItemKind[_KINDS.get(symbol.keyword, "Constant")]
    binders = next((part for part in symbol.declaration.present if part.kind == "binders"), None)
    detail = f"{symbol.keyword} {symbol.name.text}" + (f"[{binders.span.text}]" if binders else "")
    if symbol.keyword in ("binder", "index"):
        detail = symbol.declaration.span.text[:_SHOWN_CHARACTERS]
    return lsp.CompletionItem(
        symbol.name.text, kind=kind, detail=detail, documentation=symbol.description or None
    )


def _keyword(word: str) -> lsp.CompletionItem:
    return lsp.CompletionItem(word, kind=lsp.CompletionItemKind.Keyword)
