"""Files as people save them, and terminals as they come."""

import codecs

import pytest
from oracle import PROGRAMS

import qifc

CLEAN = "// café\ndef main = λq.\n  let q' = RY[-0.5] q in\n  CX(q', |->) /* naïve */\n"
PASTED = "def\u00a0main\u2009= 𝜆𝑞.\n 𝐥𝐞𝐭 𝑞′ = RY[−0.5] 𝑞\u200b in CX（𝑞’, ∣−\u232a)"
VARIANTS = {
    "mark": codecs.BOM_UTF8 + CLEAN.encode(),
    "utf16": CLEAN.encode("utf-16"),
    "utf16 big-endian": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "utf16 unmarked": CLEAN.encode("utf-16-le"),
    "utf32": CLEAN.encode("utf-32"),
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr": CLEAN.replace("\n", "\r").encode(),
    "tabs, no newline": CLEAN.replace(" ", "\t").strip().encode(),
    "legacy comments": CLEAN.replace("λ", "\\").encode("cp1252"),
    "pasted": PASTED.encode(),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_same_result_as_a_clean_file(write, name):
    path = write(f"mes données/{name} é.QIF", VARIANTS[name])
    assert qifc.load(path).compile().qasm() == qifc.loads(CLEAN).compile().qasm()


def test_curly_quotes_around_a_path_that_keeps_its_own_characters(write):
    write("l’été–2.qif", "def f = H")
    assert str(qifc.load(write("a.qif", "import “l’été–2.qif” def main = f")).type) == "qbit -o qbit"


def test_composed_and_decomposed_names_are_the_same():
    assert str(qifc.loads("def main(e\u0301tat) = H \u00e9tat").type) == "qbit -o qbit"


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"def main(caf\xe9) = H caf\xe9", "byte 0xE9"),
        ("def main(q) = H\u200bq".encode(), "ZERO WIDTH SPACE"),
        ("def main = RZ[1—2]".encode(), "EM DASH"),
        ("def main = |0>".encode("utf-16")[:-1], "UTF-16"),
        (b"\x00\x01\x02", "error["),
        (b"", "no `main`"),
    ],
)
def test_ambiguous_bytes_are_named(write, data, words):
    with pytest.raises(qifc.QifError) as caught:
        qifc.load(write("a.qif", data))
    assert words in str(caught.value)


def test_positions_count_lines_of_any_ending(write):
    with pytest.raises(qifc.QifError) as caught:
        qifc.load(write("a.qif", b"\xef\xbb\xbf// a\r// b\r\ndef main = h"))
    assert (caught.value.line, caught.value.column) == (3, 12)


def test_ascii_terminal(process, write):
    environment = {"PYTHONIOENCODING": "ascii"}
    _, error = process("check", write("a.qif", "def main = λ量. (h 量)"), env=environment).communicate()
    source, carets = error.decode("ascii").splitlines()[3:5]
    assert source[carets.index("^")] == "h"
    drawing, error = process("draw", PROGRAMS / "switch.qif", env=environment).communicate()
    assert b"+---+" in drawing
    assert error == b""


@pytest.mark.parametrize("arguments", [["compile", "-Dn=60"], ["eval", "--json"], ["check"]])
def test_closed_pipe(process, arguments):
    run = process(*arguments, PROGRAMS / "algorithms" / "qft.qif")
    run.stdout.close()
    assert run.stderr.read() == b""
    assert run.wait() == 1
