"""A handler for each message of the protocol."""

from contextlib import suppress
from typing import Any

from lsprotocol import types as lsp

from qifc.editor import features
from qifc.editor.documents import file_of
from qifc.editor.fixes import fix_for
from qifc.editor.server import Server
from qifc.language.formatting.layout import formatted
from qifc.language.syntax.text import encoded_like
from qifc.support.diagnostics.error import QifError
from qifc.support.diagnostics.source import Span

server = Server()


@server.feature(lsp.TEXT_DOCUMENT_DID_OPEN)
@server.feature(lsp.TEXT_DOCUMENT_DID_CHANGE)
def edited(params: Any) -> None:
    uri = params.text_document.uri
    server.texts[uri] = server.workspace.get_text_document(uri).source
    server.changed(uri)


@server.feature(lsp.TEXT_DOCUMENT_DID_CLOSE)
def closed(params: lsp.DidCloseTextDocumentParams) -> None:
    server.texts.pop(params.text_document.uri, None)
    server.changed(params.text_document.uri)


@server.feature(lsp.TEXT_DOCUMENT_DID_SAVE)
@server.feature(lsp.WORKSPACE_DID_CHANGE_WATCHED_FILES)
def changed_on_disk(_: Any) -> None:
    server.changed()


@server.feature(lsp.SHUTDOWN)
def shutdown(_: None) -> None:
    server.workers.close()


@server.feature(lsp.TEXT_DOCUMENT_HOVER)
async def hover(params: lsp.HoverParams) -> lsp.Hover | None:
    facts = (await server.analysis(params.text_document.uri)).facts
    mention = server.mention(params.text_document.uri, params.position)
    if mention is None or (text := features.hover(mention, facts)) is None:
        return None
    return lsp.Hover(lsp.MarkupContent(lsp.MarkupKind.Markdown, text), server.range(mention.span))


@server.feature(lsp.TEXT_DOCUMENT_DEFINITION)
def definition(params: lsp.DefinitionParams) -> lsp.Location | None:
    mention = server.mention(params.text_document.uri, params.position)
    return server.location(mention.target) if mention and mention.target else None


@server.feature(lsp.TEXT_DOCUMENT_REFERENCES)
def references(params: lsp.ReferenceParams) -> list[lsp.Location]:
    def place(span: Span | None) -> tuple[str, int] | None:
        return None if span is None else (file_of(span.source), span.start)

    if (asked := server.mention(params.text_document.uri, params.position)) is None:
        return []
    found = {
        place(mention.span): mention.span
        for names in server.mentioning(asked.name)
        for mention in names.mentions
        if mention.name == asked.name and place(mention.target) == place(asked.target)
    }
    found.pop(place(asked.target), None)
    declaration = [asked.target] if asked.target and params.context.include_declaration else []
    return [server.location(span) for span in (*declaration, *found.values())]


@server.feature(lsp.TEXT_DOCUMENT_COMPLETION)
def completion(params: lsp.CompletionParams) -> list[lsp.CompletionItem]:
    cursor, items = server.cursor(params.text_document.uri, params.position), dict[str, lsp.CompletionItem]()
    for label, kind, detail, comment in features.completions(*cursor) if cursor else ():
        item = lsp.CompletionItem(label, kind=lsp.CompletionItemKind[kind], detail=detail, documentation=comment)
        item.sort_text = f"{len(items):05}"
        items.setdefault(label, item)
    return list(items.values())


@server.feature(lsp.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
def symbols(params: lsp.DocumentSymbolParams) -> list[lsp.DocumentSymbol]:
    if (names := server.names(params.text_document.uri)) is None:
        return []
    found = []
    for item in names.files.items:
        if (span := item.syntax.span).source is names.files.source:
            kind = lsp.SymbolKind.Constant if item.is_param else lsp.SymbolKind.Function
            whole, name = server.range(features.extent(item)), server.range(span)
            found.append(lsp.DocumentSymbol(item.syntax.name, kind, whole, name, features.heading(item)))
    return found


@server.feature(lsp.TEXT_DOCUMENT_FORMATTING)
def formatting(params: lsp.DocumentFormattingParams) -> list[lsp.TextEdit] | None:
    """A document that does not parse is left alone."""
    document = server.document(params.text_document.uri)
    with suppress(QifError, UnicodeError):
        source = document.source()
        text = encoded_like(formatted(source, document.language), document.text.encode()).decode()
        whole = lsp.Range(lsp.Position(0, 0), lsp.Position(*server.positions(source).end()))
        return [lsp.TextEdit(whole, text)] if text != document.text else []
    return None


@server.feature(lsp.TEXT_DOCUMENT_CODE_ACTION, lsp.CodeActionOptions(code_action_kinds=[lsp.CodeActionKind.QuickFix]))
async def quick_fixes(params: lsp.CodeActionParams) -> list[lsp.CodeAction]:
    uri, actions = params.text_document.uri, []
    analysis = await server.analysis(uri)
    for fault in analysis.diagnostics:
        shown, edit = server.diagnostic(uri, fault, analysis), fix_for(fault)
        is_near = shown.range.start.line <= params.range.end.line and params.range.start.line <= shown.range.end.line
        if is_near and edit and fault.span and fault.file == server.document(uri).name:
            change = lsp.TextEdit(server.range(Span(fault.span.source, edit.start, edit.end)), edit.text)
            title = f"Write `{edit.text.strip()}`" if edit.text else "Remove it"
            edits = lsp.WorkspaceEdit(changes={uri: [change]})
            actions.append(lsp.CodeAction(title, lsp.CodeActionKind.QuickFix, [shown], is_preferred=True, edit=edits))
    return actions
