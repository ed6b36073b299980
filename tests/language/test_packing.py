"""Packing the tail of a register changes no type, no meaning and no diagnostic."""

import pytest

import qifc
from qifc.language.expand import body, packing

BODIES = [
    "(H q[0], f[n - 1] q[1..n])",
    "qif q[0] { f[n - 1] q[1..n] } else { q[1..n] }",
    "qif q[0] { (X q[1], q[2..n]) } else { f[n - 1] q[1..n] }",
    "qif q[0] { f[n - 1] q[1..n] } else { (X q[1], q[2..n]) }",
    "{ let r = f[n - 1] q[1..n]; (T q[0], r) }",
    "{ let q[0] = H q[0]; q[0..n] }",
    "{ let q[n - 1] = H q[n - 1]; q[0..n] }",
    "(q[n - 1], f[n - 1] q[0..n - 1])",
    "(\\(q[0..n]). (H q[0], q[1..n])) q[0..n]",
    "(q[0], q[1..n], q[1..n])",
    "(q[0], q[2..n])",
    "q[1..n]",
    "q[0..n + 1]",
    "(q[n], q[0..n])",
    "(q[0], q[1..n])",
    "q",
]
ENTRIES = [
    "f[4]",
    "\\(b: bool ^ 4). f[4] b",
    "\\(a, b: qbit). f[4](a, b, |0>, true)",
    "\\(x: qbit ^ 5). f[4] x",
    "\\(x: qbit ^ 3). f[4] x",
]


def outcome(text):
    try:
        return qifc.loads(text)
    except qifc.QifError as error:
        return str(error)


@pytest.mark.parametrize("text", BODIES)
def test_packed_or_not(text, monkeypatch):
    texts = [
        f"def f[n](q[0..n]) = static if n == 1 {{ q[0] }} else {{ {text} }} def main = {entry}" for entry in ENTRIES
    ]
    plain = [outcome(text) for text in texts]
    for module in (body, packing):
        monkeypatch.setattr(module, "LONG", 2)
    for expected, found in zip(plain, map(outcome, texts), strict=True):
        if isinstance(expected, str):
            assert found == expected
        else:
            assert found.equiv(expected) and qifc.loads(found.emit("core")).equiv(expected)
            assert found.compile().stats()["checked"] == "yes"


def test_recursion_over_a_register_expands_to_linear_size():
    text = f"def f[n](q[0..n]) = static if n == 1 {{ X q[0] }} else {{ {BODIES[1]} }} def main = f[600]"
    assert qifc.loads(text, limits={"size": 30_000}).compile(self_check="never").stats()["two_qubit"] == 6 * 598


def test_a_fault_elsewhere_is_not_hidden_by_the_limit():
    text = f"def f[n](q[0..n]) = static if n == 1 {{ q[0] }} else {{ {BODIES[0]} }} def main = f[300] def other = Hh"
    with pytest.raises(qifc.QifError, match="`Hh`"):
        qifc.loads(text, limits={"size": 20_000})


def test_a_guess_that_is_dropped_does_not_count_against_the_limit():
    text = "def f[n](q[0..n]) = { for i in 0..3000 { } let q[0] = H q[0]; q[0..n] } def main = f[32]"
    assert str(qifc.loads(text, limits={"size": 5000}).type) == "qbit ^ 32 -o qbit ^ 32"
