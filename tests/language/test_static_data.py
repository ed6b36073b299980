"""Lists, comprehensions, the functions on them, and functions as formals."""

from itertools import permutations

import numpy as np
import pytest
from oracle import assert_close, circuit_isometry
from qiskit.circuit import library
from qiskit.quantum_info import Operator
from scipy.linalg import expm

import qifc
from qifc.language.expand.defines import static_value
from qifc.support.limits import Limits

M = np.array([[1, 2j], [3, 4]])


def value(text):
    return static_value(text.replace("M", "[[1, 2j], [3, 4]]"), "-D x", Limits())


def same(first, second):
    return qifc.loads(first).equiv(qifc.loads(second))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("[5, 6, 7][1]", 6),
        ("(M)[0, 1]", 2j),
        ("(M)[1][0]", 3),
        ("([[1], [2, 3], X])[1][1]", 3),
        ("[2 ^ 70 + 1, 0][0] % 4", 1),
        ("([[2 ^ 70 + 1], [0]])[0, 0] % 4", 1),
        ("[10 * i + j for i in 0..3 for j in i..3 if j != 1]", [0, 2, 12, 22]),
        ("[[i * j for j in 1..3] for i in 1..3] * [1, 1]", [3, 6]),
        ("len([i for i in 3..0]) + len([]) + sum([])", 0),
        ("[len(M), sum(1, 2), sum([1, 2, 4]), min([3, 2]), max(1, 5), min(4)]", [2, 3, 7, 2, 5, 4]),
        (
            "[round(2.6), round(-0.4), real(1 + 2j), imag(1 + 2j), conj(2j), factorial(5), factorial(0)]",
            [3, 0, 1, 2, -2j, 120, 1],
        ),
        ("sum([X, M]) + sum(I, I)", M + np.array([[2, 1], [1, 2]])),
        ("kron([M, Z, eye(3)])", np.kron(np.kron(M, np.diag([1, -1])), np.eye(3))),
        ("kron([1, 2], [3, 4])", [3, 4, 6, 8]),
        ("kron(M)", M),
        ("[dagger(M), transpose(M), conj(M), real(M), imag(M)]", [M.conj().T, M.T, M.conj(), M.real, M.imag]),
        ("trace(M) * diag([1, 2]) + outer(2, 0, 1)", [[5, 1], [0, 10]]),
        ("expm(0.1 * M)", expm(0.1 * M)),
        ("-[1, 2] / 2", [-0.5, -1]),
        ("[permutation(4, k) for k in 0..24]", list(permutations(range(4)))),
        ("permutation(200, 1)[199]", 198),
        ("CRZ[0.3][3, 3]", np.exp(0.15j)),
    ],
)
def test_values(text, expected):
    assert_close(value(text), expected, 1e-14)


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        ("[1, 2][2]", "indices run from 0 to 1"),
        ("[1, 2][-1]", "out of range"),
        ("[1, 2][0.5]", "must be an integer"),
        ("(M)[0, 0, 0]", "2 indices at most"),
        ("len(3)", "takes a list"),
        ("permutation(3, 6)", "from 0 to 5"),
        ("permutation(3, -1)", "no permutation"),
        ("factorial(-1)", "no factorial"),
        ("outer(2, 2, 0)", "from 0 to 1"),
        ("eye(0)", "at least 1"),
        ("diag(M)", "list of numbers"),
        ("min([])", "empty list"),
        ("max([1j, 2])", "real number"),
        ("trace([[1, 2]])", "square"),
        ("exp(X)", "expm"),
        ("[[1], [2, 3]] * 2", "equally long"),
        ("[1] == [1]", "not defined"),
        ("[i for i in 0..2][i]", "no static value `i`"),
    ],
)
def test_meaningless_values(text, phrase):
    with pytest.raises(qifc.QifError, match=phrase):
        value(text)


@pytest.mark.parametrize(
    "text",
    [
        "param x = [i for i in 0..10 ^ 12]",
        "param x = [0 for i in 0..10 ^ 5 for j in 0..10 ^ 5 if 0]",
        "param x = [[[0 for k in 0..999] for j in 0..999] for i in 0..999]",
        "param x = [0 for i in 0..10 ^ 6 for j in 0..i]",
        "param x = [eye(1000) for i in 0..10 ^ 4]",
        "param x = factorial(10 ^ 9)",
        "param x = permutation(10 ^ 9, 0)",
        "param x = eye(10 ^ 6)",
        "def main(q) = { for i in 0..10 ^ 5 { let q = RZ[sum([j for j in 0..10 ^ 4])] q; } q }",
        "def main(c, y) = qif c for k in 0..factorial(15) { y }",
        "def main(c, y) = qif c for k in 0..10 ^ 5 { for i in 0..10 ^ 4 { let y = H y; } y }",
        "def main = ket[[1 for k in 0..5000]]",
        "def f[g](q) = f[f[g]] q def main = f[H]",
    ],
)
def test_a_runaway_is_refused(text):
    with pytest.raises(qifc.QifError) as caught:
        qifc.loads(text, limits={"depth": 500})
    assert caught.value.code == "limit"


TWICE = "def twice[f](q) = f (f q) def undo[f] = adjoint f gate G[t] = RY[t] * T def pure(q) = T (H q)\n"


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("twice[depolarize[0.1]]", "depolarize[0.19]"),
        ("twice[twice[T]]", "Z"),
        ("twice[G[1]]", "\\q. G[1] (G[1] q)"),
        ("twice[H * T]", "\\q. H (T (H (T q)))"),
        ("twice[CCX]", "\\(a: qbit, b: qbit, c: qbit). (a, b, c)"),
        ("twice[not]", "\\(b: bool). b"),
        ("undo[pure]", "\\q. H (Tdg q)"),
        ("undo[H * T]", "\\q. Tdg (H q)"),
        ("\\(c, y). qif c { twice[pure] y } else { y }", "\\(c, y). qif c { pure (pure y) } else { y }"),
    ],
)
def test_a_formal_may_be_a_function(first, second):
    assert same(f"{TWICE} def main = {first}", f"{TWICE} def main = {second}")


def test_a_formal_may_wait_for_its_own_arguments_or_be_a_list_of_gates():
    assert same(
        "def at[f, t] = f[t] def main(q) = at[RZ, 1] (at[bit_flip, 0.2] q)", "def main(q) = RZ[1] (bit_flip[0.2] q)"
    )
    assert same("def pick[gs, k] = gs[k] def main = pick[[X, H], 1]", "def main = H")
    assert same("gate square[g] = g * g def main = square[T]", "def main = S")


def test_each_use_of_a_formal_is_an_instance():
    text = "def both[f](c, y) = switch(c, y, f, f) def main = both[depolarize[1]]"
    assert same(text, "def main(c, y) = switch(c, y, depolarize[1], depolarize[1])")


def test_a_formal_that_holds_a_gate_hides_no_term():
    assert same("def f[T](q) = T (RZ[T] q) def main = f[1]", "def main(q) = T (RZ[1] q)")
    with pytest.warns(qifc.QifWarning, match="not the formal"):
        assert same("def f[S](q) = S q def main = f[H]", "def main = S")
    assert same("def f[U](q) = U q def main = f[H]", "def main = H")


@pytest.mark.parametrize("name", ["RXX", "RYY", "RZZ", "CRX", "CRY", "CRZ", "iSwap"])
def test_the_gates_are_qiskits(name):
    angles = [] if name == "iSwap" else [0.7]
    matrix, gate = (
        Operator(getattr(library, f"{name}Gate")(*angles)).reverse_qargs().data,
        f"{name.upper()}{angles or ''}",
    )
    program = qifc.loads(f"def main(c, t) = qif c {{ {gate} t }} else {{ adjoint {gate} t }}")
    expected = np.kron(np.diag([1, 0]), matrix.conj().T) + np.kron(np.diag([0, 1]), matrix)
    compiled = program.compile(measure=False, optimise=False).circuit
    assert_close(program.meaning().kraus[0], expected)
    assert_close(circuit_isometry(compiled, compiled.metadata["qifc"]), expected)
    assert "c" in str(program.draw(view="boxes"))


def test_the_new_words_are_still_names():
    text = """param len = 2 param sum = 1 gate RXX = X gate ISWAP[load] = RZ[load]
    def measure[qudit](digit) = ISWAP[qudit * len + sum] digit def std(as) = RXX as def ket[n] = |1>
    def main(while) = { let (eye, round) = CX(ket[3], std (measure[3] while)); (eye, round) }"""
    assert same(text, "def main(q) = CX(|1>, X (RZ[7] q))")
    assert qifc.loads("qubits for, in; CX(for, in);", language="vac").equiv(qifc.loads("def main = CX"))
