"""A fault in one definition neither hides those of the others nor causes any."""

import json
import pickle
import re
from random import Random

import pytest
from generators import KINDS
from oracle import PROGRAMS

import qifc

FAULTS = {
    "syntax": [
        "def {}(q) = {{ let q = H q q; ) }}",
        "def {}(q) = {{ H q",
        "def {}(q) H q",
        "gate {} = [[1, 0], [0 1]",
        "def {}(q) = q $",
    ],
    "unknown-name": ["def {}(q) = h q"],
    "used-twice": ["def {}(q) = CX(q, q)"],
    "type-mismatch": ["def {}(q) = H (meas q)"],
    "static": ["def {}(q) = bit_flip[2] q"],
    "not-unitary": ["gate {} = [[1, 1], [0, 1]]"],
    "import": ['import "absent.qasm" as {}'],
}


def faults(text, **options):
    with pytest.raises(qifc.QifError) as caught:
        qifc.loads(text, **options)
    return [(error.line, error.code) for error in (caught.value, *caught.value.others)]


@pytest.mark.parametrize("seed", range(40))
def test_planted_faults_are_all_found_and_no_more(seed):
    random, lines, expected = Random(seed), [], []
    for number in range(random.randint(2, 5)):
        code = random.choice(list(FAULTS))
        lines.append(random.choice(FAULTS[code]).format(f"bad{number}"))
        expected.append(code)
        users = ["def use{0}(q) = bad{0} (H q)", "def use{0}(c, q) = qif c {{ adjoint bad{0} q }} else {{ q }}"]
        lines.append(random.choice(users).format(number))
    found = faults("\n".join([*lines, KINDS["qif"](random)]))
    assert [code for _, code in found] == expected
    assert all(line in (2 * number + 1, 2 * number + 2) for number, (line, _) in enumerate(found))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("def f(q) = (\ndef main(a, b) = f (CX(a, a))", [(2, "syntax"), (2, "used-twice")]),
        ("def f(b) = not b b\ndef main(b) = (f b, f b)", [(1, "type-mismatch")]),
        ("param p = 1 / 0\nparam t = p\ndef f = RZ[t]\ndef main = g", [(1, "static"), (4, "unknown-name")]),
        ("param p = *\ndef main = RZ[p]", [(1, "syntax")]),
        ("gate G = [[1]\ngate K = kron(G, G)\ndef main = K", [(2, "syntax")]),
        ("def f = H\ndeff g(q) = q\ndef main = g |0>", [(2, "syntax")]),
        ('import "absent.qif"\ndef f = from_there\ndef main = H true', [(1, "import"), (3, "type-mismatch")]),
        ("def a(q) = (q, H q)\ndf f(q) = H q\ndef main = f |0>", [(1, "used-twice"), (2, "syntax")]),
        *[
            (f"{head} = 0.5\ndef a = RZ[p] |0>\ndef main = RX[2 * p] a", [(1, "syntax")])
            for head in ("parm p", "p", "def p", "let p")
        ],
        ("def f(q) = {\n  let impure = H q\n  impure; ) }\ndef g(q) = nope q", [(3, "syntax"), (4, "unknown-name")]),
        ("def f(q) = {\n  param p = 1;\n  RZ[p] q\n}", [(2, "syntax")]),
        (
            "def f(q) = {\nlet q = @;\nH (X q)\n}\ngate G = kron(H, H)\ndef main = h",
            [(2, "syntax"), (6, "unknown-name")],
        ),
        ('import "a\0"\ndef main = H true', [(1, "import"), (2, "type-mismatch")]),
        ("def f = H\ndef f = X\ndef main = H true", [(2, "duplicate"), (3, "type-mismatch")]),
        ("def f[n](q) = CX(q, q)\ndef g = f[1]\ndef main = f[2]", [(1, "used-twice")]),
        ("def f[n](q) = f[n] q\ndef g = f[1]\ndef main = H true", [(1, "limit"), (3, "type-mismatch")]),
        ("// def x\ndef f = /* def g */ ,\ndef main = (f, H true)", [(2, "syntax"), (3, "type-mismatch")]),
    ],
)
def test_what_follows_a_fault(text, expected):
    assert faults(text) == expected


@pytest.mark.parametrize("path", sorted((PROGRAMS / "gallery").glob("*.qif")), ids=lambda path: path.stem)
def test_one_slip_gives_one_error(path, monkeypatch):
    monkeypatch.chdir(path.parent)
    text = re.sub("//.*", "", path.read_text("utf-8"))
    for bracket in Random(0).sample(places := list(re.finditer(r"[][(){}=]", text)), min(6, len(places))):
        try:
            qifc.loads(text[: bracket.start()] + " " + text[bracket.end() :])
        except qifc.QifError as error:
            assert not error.others, bracket


def test_check_reports_imports_in_their_place(cli, write):
    write("lib.qif", "def f(q) = CX(q, q)\ndef g = (")
    path = write("a.qif", 'def e = h\nimport "lib.qif"\ndef main = (f, g, H true)')
    lines = cli("check", path, "--message-format", "json", status=1).stderr.splitlines()
    assert [(entry["file"][-5:], entry["line"]) for entry in map(json.loads, lines)] == [
        ("a.qif", 1),
        ("b.qif", 1),
        ("b.qif", 2),
        ("a.qif", 3),
    ]
    assert "2 files: 0 ok, 2 failed" in (result := cli("check", path.parent, "-j", 2, status=1)).stdout
    assert result.stderr.count("error[") == 6


def test_a_syntax_error_travels_once_dask_has_changed_how_errors_are_pickled():
    import distributed  # noqa: F401

    with pytest.raises(qifc.QifError) as caught:
        qifc.loads("def f = ( def main = )")
    copy = pickle.loads(pickle.dumps(caught.value))
    assert list(map(str, [copy, *copy.others])) == list(map(str, [caught.value, *caught.value.others]))


def test_the_others_travel_between_processes():
    with pytest.raises(qifc.QifError) as caught:
        qifc.loads("def f = h def main = x")
    assert [error.column for error in pickle.loads(pickle.dumps(caught.value)).others] == [22]
