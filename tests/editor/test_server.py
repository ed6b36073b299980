"""The language server, through a real client."""

import asyncio
import sys

import pytest
import pytest_lsp
from lsprotocol import types as lsp
from pytest_lsp import ClientServerConfig, client_capabilities

pytestmark = pytest.mark.asyncio(loop_scope="module")
LIBRARY = "// Measures, and forgets.\n// Twice.\ndef dephase(q) = if meas q { |1> } else { |0> }\n"
PROGRAM = """import "lib.qif"
import std.algorithms
param t = 1
def turn[k](q) = RZ[t * k] q
def main(𝑦) = { let f = λ𝑥. 𝑥 ⊗ |0>; /* 😀 */ let (a, b) = f (dephase 𝑦); qft[2](turn[3] a, b) }
"""


@pytest_lsp.fixture(
    config=ClientServerConfig(server_command=[sys.executable, "-m", "qifc", "lsp"]), scope="module", loop_scope="module"
)
async def client(lsp_client: pytest_lsp.LanguageClient, tmp_path_factory):
    capabilities, root = client_capabilities("visual-studio-code"), tmp_path_factory.mktemp("workspace")
    await lsp_client.initialize_session(lsp.InitializeParams(capabilities=capabilities, root_uri=root.as_uri()))
    lsp_client.root = root
    yield
    await lsp_client.shutdown_session()


class File:
    def __init__(self, client, path):
        self.client, self.uri, self.text = client, path.as_uri(), None
        self.id = lsp.TextDocumentIdentifier(self.uri)

    def send(self, text):
        self.client.diagnostics.pop(self.uri, None)
        if self.text is None:
            item = lsp.TextDocumentItem(self.uri, "qif", 0, text)
            self.client.text_document_did_open(lsp.DidOpenTextDocumentParams(item))
        else:
            version, change = (
                lsp.VersionedTextDocumentIdentifier(1, self.uri),
                lsp.TextDocumentContentChangeWholeDocument(text),
            )
            self.client.text_document_did_change(lsp.DidChangeTextDocumentParams(version, [change]))
        self.text = text

    async def diagnostics(self):
        async with asyncio.timeout(60):
            while self.uri not in self.client.diagnostics:
                await asyncio.sleep(0.01)
        return list(self.client.diagnostics.pop(self.uri))

    async def type(self, text):
        self.send(text)
        return await self.diagnostics()

    def at(self, words):
        lines = self.text[: self.text.index(words)].split("\n")
        return lsp.Position(len(lines) - 1, len(lines[-1].encode("utf-16-le")) // 2)

    async def hover(self, words):
        return (await self.client.text_document_hover_async(lsp.HoverParams(self.id, self.at(words)))).contents.value

    async def definition(self, words):
        return await self.client.text_document_definition_async(lsp.DefinitionParams(self.id, self.at(words)))


@pytest.fixture
async def files(client, request):
    folder, opened = client.root / request.node.name, []
    folder.mkdir()
    (folder / "lib.qif").write_text(LIBRARY)

    def file(name):
        opened.append(File(client, folder / name))
        return opened[-1]

    file.folder = folder
    yield file
    for each in opened:
        client.text_document_did_close(lsp.DidCloseTextDocumentParams(each.id))


async def test_diagnostics_follow_the_typing(files):
    main = files("a.qif")
    for ending in ("\n", "\r\n"):
        text = "\ufeff// a\u2028\n" + PROGRAM.replace("a, b) }", "a, a) }\ndef g = (").replace("t * k", "u * k")
        found = await main.type(text.replace("\n", ending))
        assert [each.code for each in found] == ["unknown-name", "used-twice", "syntax"]
        assert [each.range.start for each in found[:2]] == [main.at("u * k"), main.at("a) }")]
        assert "help: " in found[1].message and found[1].related_information[0].location.range.start == main.at("a, a")
    assert await main.type(PROGRAM) == []
    assert [each.code for each in await files("a.vac").type("qubits q; H(p);")] == ["unknown-name"]


async def test_an_unsaved_import_counts(client, files):
    main, library = files("a.qif"), files("lib.qif")
    assert await main.type(PROGRAM) == []
    assert len(await library.type(LIBRARY.replace("meas", "mes"))) == 1
    [found] = await main.diagnostics()
    assert found.range.start == main.at('"lib') and "in lib.qif: there is no `mes`" in found.message
    client.text_document_did_close(lsp.DidCloseTextDocumentParams(library.id))
    assert await main.diagnostics() == [] == await library.diagnostics()


async def test_hover(files):
    await (main := files("a.qif")).type(PROGRAM + "def broken = (")
    assert "dephase : qbit -o qbit" in (text := await main.hover("dephase"))
    assert "Not pure" in text and "Measures, and forgets.\nTwice." in text
    assert "qft[2] : qbit * qbit -o qbit * qbit" in (text := await main.hover("qft")) and "Pure" in text
    assert "f : qbit -o qbit * qbit" in await main.hover("f (dephase")
    assert "turn[3] : qbit -o qbit" in await main.hover("turn[k]")
    assert "param t = 1" in await main.hover("t * k") and "RZ[theta]" in await main.hover("RZ")


async def test_definitions_and_references(client, files):
    await (main := files("a.qif")).type(PROGRAM)
    for use, binder in (("𝑥 ⊗", "𝑥."), ("𝑦);", "𝑦) ="), ("k] q", "k](q"), ("b) }", "b) ="), ("turn[3]", "turn[k]")):
        assert (await main.definition(use)).range.start == main.at(binder)
    found = await main.definition("dephase")
    assert found.uri.endswith("/lib.qif") and found.range == lsp.Range(lsp.Position(2, 4), lsp.Position(2, 11))
    assert (await main.definition("qft")).uri.endswith("std/algorithms.qif")
    (files.folder / "closed.qif").write_text('import "lib.qif" def f = dephase def g(dephase) = dephase')
    asked = lsp.ReferenceParams(lsp.ReferenceContext(include_declaration=True), main.id, main.at("dephase"))
    uses = await client.text_document_references_async(asked)
    assert [use.uri.rpartition("/")[2] for use in uses] == ["lib.qif", "a.qif", "closed.qif"]


async def test_completion_and_symbols_in_a_broken_file(client, files):
    await (main := files("a.qif")).type(
        PROGRAM + "def next[n](q[0..n]) = { let (left, right) = bell; CX(l#\ndef later = H"
    )
    offered = [
        item.label for item in await client.text_document_completion_async(lsp.CompletionParams(main.id, main.at("#")))
    ]
    assert offered[:2] == ["right", "left"] and {"q", "dephase", "qft", "switch", "CX", "qif"} <= set(offered)
    assert not {"later", "a"} & set(offered)
    symbols = await client.text_document_document_symbol_async(lsp.DocumentSymbolParams(main.id))
    assert [symbol.name for symbol in symbols] == ["t", "turn", "main", "next", "later"]


async def test_formatting_and_quick_fixes(client, files):
    [found] = await (main := files("a.qif")).type("def main(q)=/*😀*/h  q\r\n")
    asked = lsp.DocumentFormattingParams(main.id, lsp.FormattingOptions(tab_size=2, insert_spaces=True))
    [edit] = await client.text_document_formatting_async(asked)
    assert (edit.new_text, edit.range.end) == ("def main(q) = /*😀*/ h q\r\n", lsp.Position(1, 0))
    [action] = await client.text_document_code_action_async(
        lsp.CodeActionParams(main.id, found.range, lsp.CodeActionContext([found]))
    )
    [edit] = action.edit.changes[main.uri]
    assert (edit.new_text, edit.range) == ("H", lsp.Range(main.at("h  q"), main.at("  q")))
    await main.type("def main = (")
    assert await client.text_document_formatting_async(asked) is None


async def test_a_runaway_holds_nothing_up(client, files):
    runaway, other = files("a.qif"), files("b.qif")
    assert await other.type("def main = X") == []
    runaway.send(
        "def f[n] = static if n == 0 { () } else { f[n - 1]; f[n - 1] }\nparam m = [expm(eye(1024) * k)[0, 0] for k in 0..9]\ndef main = { for i in 0..1000 { for j in 0..i { for k in 0..j { (); } } } }"
    )
    assert len(await other.type("def main = H true")) == 1
    assert (await runaway.definition("f[n - 1]")).range.start == runaway.at("f[n]")
    assert runaway.uri not in client.diagnostics
    assert await runaway.type("def main = H") == []
