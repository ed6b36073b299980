"""The language server: it follows the open documents, and puts qifc's answers in the protocol's terms."""

import asyncio
import os
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from lsprotocol import types as lsp
from pygls.lsp.server import LanguageServer
from pygls.uris import to_fs_path

from qifc.api.frontend import LANGUAGES, language_of
from qifc.editor.analysis import Analysis
from qifc.editor.documents import Document, Positions, file_of
from qifc.editor.names import Mention, Names, Outline
from qifc.editor.workers import Workers
from qifc.language.syntax.text import read_file
from qifc.support.diagnostics.error import Diagnostic, Note, QifError
from qifc.support.diagnostics.source import Source, Span
from qifc.support.limits import Limits, guarded
from qifc.version import VERSION

PATIENCE = 0.5  # seconds for which a check of an outdated text may go on
TYPES_WAIT = 3  # seconds for which a question waits for the check
FOLDERS = 2000  # of the workspace that are searched for references


class Server(LanguageServer):
    def __init__(self) -> None:
        super().__init__("qifc", VERSION, text_document_sync_kind=lsp.TextDocumentSyncKind.Full)
        self.workers = Workers()
        self.texts: dict[str, str] = {}  # of the open documents
        self._analyses: dict[str, Analysis] = {}
        self._outdated: set[str] = set()
        self._checks: dict[str, asyncio.Task[None]] = {}
        self._names: dict[str, Names | None] = {}
        self._positions: dict[str, Positions] = {}

    def changed(self, uri: str | None = None) -> None:
        """Checks it again, and whatever may import it."""
        self._names.clear()
        self._positions.clear()
        others = [other for other, text in self.texts.items() if "import" in text or "load" in text]
        for affected in dict.fromkeys([uri, *others] if uri else others):
            self._outdated.add(affected)
            self._analyses.pop(affected, None)
            if affected not in self._checks or self._checks[affected].done():
                self._checks[affected] = asyncio.create_task(self._check(affected))

    async def _check(self, uri: str) -> None:
        while uri in self._outdated and uri in self.texts:
            self._outdated.remove(uri)
            job = asyncio.create_task(self.workers.analyse(self.document(uri)))
            while not job.done() and not (await asyncio.wait([job], timeout=PATIENCE))[0]:
                if uri in self._outdated:
                    job.cancel()
            if uri not in self._outdated:
                self._analyses[uri] = found = job.result()
                self._publish(uri, [self.diagnostic(uri, fault, found) for fault in found.diagnostics])
        if uri not in self.texts:
            self._publish(uri, [])

    def _publish(self, uri: str, diagnostics: list[lsp.Diagnostic]) -> None:
        self.text_document_publish_diagnostics(lsp.PublishDiagnosticsParams(uri=uri, diagnostics=diagnostics))

    async def analysis(self, uri: str) -> Analysis:
        """Of the current text. It is empty if that takes long."""
        if uri in self._checks:
            await asyncio.wait([self._checks[uri]], timeout=TYPES_WAIT)
        return self._analyses.get(uri) or Analysis([], {}, {})

    def document(self, uri: str) -> Document:
        path, stated = _path(uri), self.workspace.get_text_document(uri).language_id
        unsaved = {os.path.realpath(file): text for other, text in self.texts.items() if (file := _path(other))}
        language = stated if stated in LANGUAGES and stated != "qif" else language_of(path)
        return Document(str(path or uri), path, self.texts.get(uri, ""), str(language), unsaved)

    def names(self, uri: str) -> Names | None:
        if uri not in self._names:
            self._names[uri] = _names_of(self.document(uri))
        return self._names[uri]

    def cursor(self, uri: str, position: lsp.Position) -> tuple[Names, Source, int] | None:
        if (names := self.names(uri)) is None:
            return None
        source = names.files.source
        return names, source, self.positions(source).offset(position.line, position.character)

    def mention(self, uri: str, position: lsp.Position) -> Mention | None:
        cursor = self.cursor(uri, position)
        return cursor[0].at(*cursor[1:]) if cursor else None

    def mentioning(self, name: str) -> Iterator[Names]:
        """Of the open documents, and of the workspace's files that have this name in them."""
        yield from filter(None, map(self.names, list(self.texts)))
        unsaved, root = self.document("").unsaved, self.workspace.root_path
        for folder, subfolders, files in islice(os.walk(root), FOLDERS) if root else ():
            subfolders[:] = [subfolder for subfolder in subfolders if subfolder[0] != "."]
            for path in [Path(folder, file) for file in files if file.lower().endswith(".qif")]:
                with suppress(QifError):
                    is_closed = path.is_file() and os.path.realpath(path) not in unsaved
                    if is_closed and name in (text := read_file(path, Limits()).text):
                        yield from filter(None, [_names_of(Document(str(path), path, text, "qif", unsaved))])

    def _uri(self, source: Source) -> str:
        file = file_of(source)
        same = (uri for uri in self.texts if os.path.realpath(_path(uri) or uri) == file)
        return next(same, None) or Path(file).as_uri()

    def positions(self, source: Source) -> Positions:
        if (uri := self._uri(source)) not in self._positions:
            encoding = self.workspace.position_encoding or "utf-16"
            self._positions[uri] = Positions(self.texts.get(uri, source.text), getattr(encoding, "value", encoding))
        return self._positions[uri]

    def range(self, span: Span) -> lsp.Range:
        positions = self.positions(span.source)
        return lsp.Range(lsp.Position(*positions.position(span.start)), lsp.Position(*positions.position(span.end)))

    def location(self, span: Span) -> lsp.Location:
        return lsp.Location(self._uri(span.source), self.range(span))

    def diagnostic(self, uri: str, fault: Diagnostic, analysis: Analysis) -> lsp.Diagnostic:
        """A fault in an import is shown at the import."""
        span, name, message, notes = fault.span, str(_path(uri) or uri), fault.message, list(fault.notes)
        if span is not None and span.source.name != name:
            message, notes = f"in {Path(span.source.name).name}: {message}", [Note(message, span), *notes]
            while span is not None and span.source.name != name:
                span = analysis.imported_at.get(span.source.name)
        lines = [message, *[f"note: {text}" for text, place in notes if place is None]]
        return lsp.Diagnostic(
            range=self.range(span) if span else lsp.Range(lsp.Position(0, 0), lsp.Position(0, 0)),
            message="\n".join(lines + [f"help: {fault.help}"] * bool(fault.help)),
            severity=lsp.DiagnosticSeverity.Error if isinstance(fault, QifError) else lsp.DiagnosticSeverity.Warning,
            code=fault.code,
            source="qifc",
            related_information=[lsp.DiagnosticRelatedInformation(self.location(at), text) for text, at in notes if at],
        )


def _path(uri: str) -> Path | None:
    return Path(path) if uri.startswith("file:") and (path := to_fs_path(uri)) else None


def _names_of(document: Document) -> Names | None:
    with suppress(QifError), guarded(Limits(), document.name):
        return Names(document.files(Outline)) if document.language == "qif" else None
    return None
