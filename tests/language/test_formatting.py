"""`qifc fmt` keeps comments and meaning, and has nothing to do a second time."""

import re
from random import Random

import pytest
from generators import KINDS, language_of

import qifc
from qifc.language.formatting.layout import formatted
from qifc.language.formatting.words import words_of
from qifc.support.diagnostics.source import Source

MESSY = """import std . qudits;param t=- 1/ sqrt (2) def f [n] (q[0 .. n] :qbit^n)=
{


for i in 0..n{let q [i]=RZ[ -t*2^ -i ]q[i] ;// turn
    // last
}
      q[0..n]}
def main(c,y)=qif c{CX (y,|0>)}else{(\\ x . x)(y , H(|0>))}"""
TIDY = """import std.qudits;
param t = -1 / sqrt(2)
def f[n](q[0..n]: qbit ^ n) = {
  for i in 0..n {
    let q[i] = RZ[-t * 2 ^ -i] q[i];  // turn
    // last
  }
  q[0..n]
}
def main(c, y) = qif c { CX(y, |0>) } else { (\\x. x) (y, H (|0>)) }
"""


def tidied(text, language="qif"):
    return formatted(Source("a", text), language)


def test_the_style():
    assert tidied(MESSY) == TIDY
    script = "param t=1 qubits a,b;qif a{RZ [t] (b);\n}with[1]else{skip;} H (a) ;"
    assert (
        tidied(script, "qgcl") == "param t = 1\nqubits a, b;\nqif a {\n  RZ[t](b);\n} with [1] else { skip; }\nH(a);\n"
    )


@pytest.mark.parametrize(
    "text",
    [
        "",
        "// only this",
        "param x = [i for i in 0. .. .3e1]",
        "param x = [1 -2] param y = [1  2] param z = [[1 0]\n [0 1]]",
        "param o = 1 param x = 1 - o + - o",
        "def f(x: 'a ⊗ qbit) = λ y′ . x ⊗ y′ ⊗ |−⟩ /* a\n b */ /**/",
        "def while = H def f(kraus) = (while kraus)",
    ],
)
def test_awkward_tokens(text):
    once = tidied(text)
    assert tidied(once) == once and "".join(once.split()) == "".join(text.split())


@pytest.mark.parametrize("kind", KINDS)
def test_generated_programs_with_any_layout(kind):
    language = language_of(kind)
    for seed in range(5):
        random = Random(seed)
        original, text, count = KINDS[kind](random), "", 0
        for word in words_of(Source("a", original), language):
            gap = random.choice(
                [" "] * 12 + ["\t ", "\n", "\n\n\n  ", " //c# {\n", "\n//c#\n", " /*c#*/ ", "\n/*c#\n*/"]
            )
            text += word.text + gap.replace("#", str(count := count + 1))
        once = tidied(text, language)
        assert tidied(once, language) == once
        assert re.findall(r"/[/*]c\d+", once) == re.findall(r"/[/*]c\d+", text)
        assert qifc.loads(once, language=language).emit("core") == qifc.loads(original, language=language).emit("core")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "latin-1"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"], ids=repr)
def test_encoding_and_line_endings_stay(cli, write, encoding, ending):
    before, after = (f"// é\n{text}".replace("\n", ending).encode(encoding) for text in (MESSY, TIDY))
    path = write("a.qif", before)
    assert "would format" in cli("fmt", "--check", path, status=1).stdout and path.read_bytes() == before
    cli("fmt", path)
    assert path.read_bytes() == after and not cli("fmt", "--check", path).stdout


def test_a_file_that_does_not_parse_is_left_alone(cli, write, tmp_path):
    broken, untyped = write("a.qif", "def main  = ("), write("b.qif", "def main  = H true")
    assert "error[syntax]" in cli("fmt", tmp_path, "absent.qif", status=1).stderr
    assert (broken.read_text(), untyped.read_text()) == ("def main  = (", "def main = H true\n")
    assert cli("fmt", "-", stdin=MESSY).stdout == TIDY


@pytest.mark.parametrize(
    "amplitudes", ["[ 0.6 -0.8]", "[ 0. -1.]", "[ 0.6+0.j   -0.8+0.j]", "[0.6  0.8]", "[0.6\n -0.8]", "[2-1]"]
)
def test_pasted_amplitudes_keep_their_meaning(amplitudes):
    text = f"def main=ket[{amplitudes}]"
    assert qifc.loads(once := tidied(text)).emit("core") == qifc.loads(text).emit("core") and tidied(once) == once


def test_the_rows_of_a_matrix_line_up():
    assert tidied("gate G=[[0,1],\n[1,0]]") == "gate G = [[0, 1],\n          [1, 0]]\n"
