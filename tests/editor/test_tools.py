"""Quick fixes, highlighting and notebooks."""

import json

import nbformat
import pytest
from nbclient import NotebookClient
from oracle import PROGRAMS, ROOT
from pygments.lexers import get_lexer_for_filename
from pygments.token import Token

import qifc
from qifc.cli.commands import lsp
from qifc.editor.fixes import RULES, fix_for
from qifc.editor.words import BUILT_IN, KEYWORDS, TYPES
from qifc.language.core.gates import QUBITS

FIXED = {
    "def main = rz[1] |0>": "def main = RZ[1] |0>",
    "def main = SXdg |0>": "def main = adjoint SX |0>",
    "def main(q: qudit[3]) = meas q": "def main(q: qudit[3]) = measure[3] q",
    "def main(q) = { let q = H q // c\n let q = X q; q }": "def main(q) = { let q = H q; // c\n let q = X q; q }",
    "def f = H (X |0> // c\ndef main = f": "def f = H (X |0>) // c\ndef main = f",
    "def main = qft[2]": "import std.algorithms\ndef main = qft[2]",
    "def main(q) = { H q; q }": "def main(q) = { let q = H q; q }",
    "def main(q) = if H q { |0> } else { |1> }": "def main(q) = if meas (H q) { |0> } else { |1> }",
    "def main(q) = { q = H q; q }": "def main(q) = { let q = H q; q }",
    "def main(q) = { for i in 0..2 { let q = H q; }; q }": "def main(q) = { for i in 0..2 { let q = H q; } q }",
    "def main(q) = { return H q; }": "def main(q) = { H q }",
    "# c\ndef main = H": "// c\ndef main = H",
    "def main = RZ[2 · pi]": "def main = RZ[2 * pi]",
    "def main(c, y) = qif c { X y }": "def main(c, y) = qif c { X y } else { y }",
}


@pytest.mark.parametrize("text", FIXED)
def test_a_quick_fix_mends_its_fault(text):
    with pytest.raises(qifc.QifError) as caught:
        qifc.loads(text)
    start, end, new = fix_for(caught.value)
    assert text[:start] + new + text[end:] == FIXED[text] and len(FIXED) == len(RULES)
    qifc.loads(FIXED[text])


@pytest.mark.parametrize("text", ["def main(q) = { H (X q); q }", "def main(a, b) = { (a,\nb) = CX(a, b); (a, b) }"])
def test_no_fix_is_guessed(text):
    with pytest.raises(qifc.QifError) as caught:
        qifc.loads(text)
    assert fix_for(caught.value) is None


def test_the_server_names_its_extra(cli, monkeypatch):
    monkeypatch.setattr(lsp, "find_spec", lambda _: None)
    assert "qifc[lsp]" in cli("lsp", status=1).stderr


def test_pygments_finds_the_lexer():
    lexer = get_lexer_for_filename("a.qif")
    kinds = {text: kind for kind, text in lexer.get_tokens("def f(iffy: qbit) = qif |+> { H iffy } // if")}
    assert [kinds[text] for text in ("f", "iffy", "qbit", "qif", "|+>", "H", "// if")] == [
        Token.Name.Function,
        Token.Name,
        Token.Keyword.Type,
        Token.Keyword,
        Token.String.Symbol,
        Token.Name.Builtin,
        Token.Comment.Single,
    ]
    for path in [*PROGRAMS.rglob("*.qif"), *(ROOT / "qifc").rglob("*.qif")]:
        assert Token.Error not in dict(lexer.get_tokens(path.read_text("utf-8"))), path


def test_vs_code_knows_every_word():
    rules = json.loads((ROOT / "editors" / "vscode" / "qif.tmLanguage.json").read_text("utf-8"))["patterns"]
    known = {word for rule in rules for word in rule.get("match", "").replace("(", "|").replace(")", "|").split("|")}
    assert {*KEYWORDS, *TYPES, *BUILT_IN, *QUBITS} <= known


def test_the_notebook_runs():
    notebook = nbformat.read(PROGRAMS / "switch.ipynb", 4)
    faulty = ["%%qif bad\ndef f = h\ndef main = H true", "%%qif\ndef main = H"]
    notebook.cells += [nbformat.v4.new_code_cell(text, metadata={"tags": ["raises-exception"]}) for text in faulty]
    *good, bad, unnamed = [
        cell.outputs for cell in NotebookClient(notebook).execute().cells if cell.cell_type == "code"
    ]
    assert "noisy : qbit -o qbit * qbit" in str(good) and "0.048795" in str(good)
    assert "<string>:2:9" in str(bad) and "<string>:3:" in str(bad) and "%%qif program" in str(unnamed)
