"""The language server: keeps the open files analysed, and passes requests on to `Features`."""

from __future__ import annotations

import asyncio
import os
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version

from lsprotocol import types as lsp
from pygls.lsp.server import LanguageServer
from pygls.uris import to_fs_path

from rmsdsl.dsl.diagnostics import Source
from rmsdsl.dsl.text import with_plain_line_ends
from rmsdsl.editor.analysis import Analysis, analyse
from rmsdsl.editor.features import Features

# Seconds without a keystroke before the diagnostics are worked out.
_PAUSE = 0.15


class Server(LanguageServer):
    """A file is analysed once for each state of the buffers, in a thread, so that typing never waits."""

    def __init__(self) -> None:
        super().__init__("rmsdsl", version("rmsdsl"), lsp.TextDocumentSyncKind.Full)
        self._worker = ThreadPoolExecutor(1)
        self._analyses: dict[str, asyncio.Future[Analysis]] = {}
        self._publishing: asyncio.Task[None] | None = None

    async def features(self, uri: str) -> Features:
        if uri not in self._analyses:
            buffers = {
                os.path.realpath(s.name): s.text for s in map(self._source, self.workspace.text_documents)
            }
            loop = asyncio.get_running_loop()
            self._analyses[uri] = loop.run_in_executor(self._worker, analyse, self._source(uri), buffers)
        return Features(await asyncio.shield(self._analyses[uri]), uri, self.workspace.position_codec)

    def refresh(self, changed: str | None = None) -> None:
        """Any open file may include the one that changed, so all are looked at again, that one first."""
        self._analyses = {}
        if self._publishing:
            self._publishing.cancel()
        self._publishing = asyncio.create_task(self._publish(changed))

    async def _publish(self, first: str | None) -> None:
        await asyncio.sleep(_PAUSE)
        for document in sorted(self.workspace.text_documents.values(), key=lambda other: other.uri != first):
            found = (await self.features(document.uri)).diagnostics()
            self.text_document_publish_diagnostics(
                lsp.PublishDiagnosticsParams(document.uri, found, document.version)
            )

    def _source(self, uri: str) -> Source:
        document = self.workspace.get_text_document(uri)
        text = with_plain_line_ends(document.source)
        return Source(to_fs_path(document.uri) or document.uri, text)


def create_server() -> Server:
    server = Server()

    @server.feature(lsp.TEXT_DOCUMENT_DID_OPEN)
    def opened(params: lsp.DidOpenTextDocumentParams) -> None:
        server.refresh(params.text_document.uri)

    @server.feature(lsp.TEXT_DOCUMENT_DID_CHANGE)
    def changed(params: lsp.DidChangeTextDocumentParams) -> None:
        server.refresh(params.text_document.uri)

    @server.feature(lsp.TEXT_DOCUMENT_DID_SAVE)
    def saved(params: lsp.DidSaveTextDocumentParams) -> None:
        server.refresh(params.text_document.uri)

    @server.feature(lsp.TEXT_DOCUMENT_DID_CLOSE)
    def closed(params: lsp.DidCloseTextDocumentParams) -> None:
        server.text_document_publish_diagnostics(lsp.PublishDiagnosticsParams(params.text_document.uri, []))
        server.refresh()

    @server.feature(lsp.WORKSPACE_DID_CHANGE_WATCHED_FILES)
    def changed_on_disk(params: lsp.DidChangeWatchedFilesParams) -> None:
        server.refresh()

    @server.feature(lsp.TEXT_DOCUMENT_HOVER)
    async def hover(params: lsp.HoverParams) -> lsp.Hover | None:
        return (await server.features(params.text_document.uri)).hover(params.position)

    @server.feature(lsp.TEXT_DOCUMENT_DEFINITION)
    async def definition(params: lsp.DefinitionParams) -> lsp.Location | None:
        return (await server.features(params.text_document.uri)).definition(params.position)

    @server.feature(lsp.TEXT_DOCUMENT_COMPLETION)
    async def completion(params: lsp.CompletionParams) -> list[lsp.CompletionItem]:
        return (await server.features(params.text_document.uri)).completions(params.position)

    @server.feature(lsp.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
    async def outline(params: lsp.DocumentSymbolParams) -> list[lsp.DocumentSymbol]:
        return (await server.features(params.text_document.uri)).outline()

    return server
