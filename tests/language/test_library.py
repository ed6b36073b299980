"""The standard library, against numpy."""

import re
from functools import reduce

import numpy as np
import pytest
from oracle import ROOT, assert_close, choi
from scipy.linalg import expm

import qifc
from qifc.language.expand.modules import libraries, library

PAULIS = np.array([np.eye(2), [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], np.diag([1, -1])])


def meaning(text, input=None):
    return qifc.loads(f"import std.qudits import std.orders import std.algorithms def main = {text}").meaning(input)


@pytest.mark.parametrize("d", [2, 3, 4, 7])
def test_qudits(d):
    assert_close(meaning(f"shift[{d}]").kraus[0], np.roll(np.eye(d), 1, axis=0))
    assert_close(meaning(f"clock[{d}]").kraus[0], np.diag(np.exp(2j * np.pi * np.arange(d) / d)))
    assert_close(meaning(f"fourier[{d}]").kraus[0], np.fft.ifft(np.eye(d), norm="ortho"))
    assert_close(meaning(f"(level[{d}, 1], uniform[{d}])").kraus[0, :, 0], np.kron(np.eye(d)[1], np.ones(d) / d**0.5))
    assert_close(meaning(f"depolarize_qudit[{d}, 0.3]").matrix, 0.7 * choi([np.eye(d)]) + 0.3 * np.eye(d * d) / d)
    assert_close(
        meaning(f"erasure[{d}, 0.3]").matrix,
        0.7 * choi([np.eye(d + 1, d)]) + 0.3 * np.kron(np.eye(d), np.diag(np.eye(d + 1)[d])),
    )


def test_orders():
    gates = [PAULIS[1], np.diag([1, 1j]), (PAULIS[1] + PAULIS[3]) / 2**0.5]
    for name, orders in [
        ("all_orders[3]", "012 021 102 120 201 210"),
        ("cyclic_orders[3]", "012 120 201"),
        ("orders[[[2, 0, 1], [1, 0, 2]]]", "201 102"),
    ]:
        blocks = [reduce(np.matmul, [gates[int(k)] for k in order[::-1]]) for order in orders.split()]
        expected = sum(np.kron(np.diag(row), block) for row, block in zip(np.eye(len(blocks)), blocks, strict=True))
        assert_close(meaning(f"\\(c, y). {name}(c, y, X, S, H)").kraus[0], expected)


@pytest.mark.parametrize("word", [[0], [2], [0, 0], [1, 0, 2], [3, 2, 0], [2, 1, 3]])
def test_pauli_exponential(word):
    assert_close(meaning(f"pauli_exp[0.4, {word}]").kraus[0], expm(-0.4j * reduce(np.kron, PAULIS[word])))


@pytest.mark.parametrize("n", [1, 2, 3, 4])
def test_adder(n):
    images = [a << n | (a + b) % 2**n for a in range(2**n) for b in range(2**n)]
    assert_close(meaning(f"adder[{n}]").kraus[0], np.eye(4**n)[:, images])


def test_combinators():
    assert_close(meaning("controlled[repeat[4, T]]").kraus[0], np.diag([1, 1, 1, -1]))
    assert_close(meaning("map[2, within[H, Z]]").kraus[0], np.kron(PAULIS[1], PAULIS[1]))
    assert meaning("repeat[3, bit_flip[0.1]]", "0").probabilities["1"] == pytest.approx((1 - 0.8**3) / 2)
    assert meaning("phase_estimation[3, clock[8]] level[8, 5]").probabilities == pytest.approx({"101101": 1})
    assert meaning("amplify[1, 1, RY[pi / 3], Z]").probabilities == pytest.approx({"1": 1})


def test_it_is_loaded_only_when_imported_and_may_be_shadowed():
    with pytest.raises(qifc.QifError, match=r"import std\.qudits"):
        qifc.loads("def main = shift[3]")
    assert qifc.loads("import std.algorithms def qft = H def main = map[1, qft]").equiv(qifc.loads("def main = H"))


def test_a_fault_inside_is_shown_at_the_call():
    with pytest.raises(qifc.QifError) as caught:
        qifc.loads("import std.algorithms\ndef main = controlled[reset]")
    assert (caught.value.code, caught.value.file, caught.value.line) == ("classical-in-qif", "<string>", 2)


def test_every_name_is_in_the_manual():
    page = (ROOT / "docs" / "library.md").read_text("utf-8")
    assert all(re.search(rf"`{name}\b", page) for module in libraries() for name in library(module).own)
