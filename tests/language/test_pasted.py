"""Numbers as people have them: from numpy, from a paper, and from `qifc eval`."""

import re

import numpy as np
import pytest
from oracle import assert_close, choi, circuit_isometry, compiled_choi
from scipy.linalg import polar
from scipy.stats import ortho_group, unitary_group

import qifc

MATRICES = {
    "rotation": np.array([[np.cos(0.1), -np.sin(0.1)], [np.sin(0.1), np.cos(0.1)]]),
    "real": ortho_group.rvs(8, random_state=1),
    "complex": unitary_group.rvs(4, random_state=1),
    "sparse": np.array([[0, -1j], [1j, 0]]),
    "tiny": np.array([[np.cos(1e-5), -1j * np.sin(1e-5)], [-1j * np.sin(1e-5), np.cos(1e-5)]]),
    "integers": np.array([[0, -1], [1, 0]]),
}


def unitary_of(matrix_text):
    return qifc.loads(f"gate G = {matrix_text}\ndef main = G").meaning().kraus[0]


@pytest.mark.filterwarnings("ignore::qifc.QifWarning")
@pytest.mark.parametrize("show", [str, repr, lambda matrix: matrix.round(6).tolist()])
@pytest.mark.parametrize("name", MATRICES)
def test_a_matrix_as_numpy_prints_it(name, show):
    found = unitary_of(show(MATRICES[name]))
    assert_close(found, MATRICES[name], 2e-6)
    assert_close(found.conj().T @ found, np.eye(len(found)), 1e-14)


@pytest.mark.parametrize("separator", [", ", " "])
def test_kraus_operators_as_eval_prints_them(separator):
    program = qifc.loads("def main(q) = U[1, 2, 3] (amplitude_damp[0.3] (T (H q)))")
    tables = [table.splitlines()[1:] for table in re.split(r"K\d:\n", str(program.meaning()))[1:]]
    rows = [[f"[{separator.join(row.split()[1:])}]" for row in table] for table in tables]
    operators = ", ".join(f"[{separator.join(table)}]" for table in rows)
    assert "i" in operators
    with pytest.warns(qifc.QifWarning, match=r"warning\[rounded\]"):
        pasted = qifc.loads(f"channel N = kraus({operators}) def main = N")
    assert_close(compiled_choi(pasted), program.meaning().matrix, 1e-5)


def test_the_three_tolerances():
    assert_close(unitary_of("(1 + 4e-9) * X"), [[0, 1], [1, 0]], 1e-15)
    for factor in (6e-9, 4.9e-6):
        with pytest.warns(qifc.QifWarning, match="rounded"):
            assert_close(unitary_of(f"(1 + {factor}) * X"), [[0, 1], [1, 0]], 1e-15)
    with pytest.raises(qifc.QifError, match="nearest_unitary"):
        unitary_of("(1 + 5.1e-6) * X")


def test_the_nearest_is_the_polar_factor():
    rough = MATRICES["complex"].round(2)
    assert_close(unitary_of(f"nearest_unitary({rough})"), polar(rough)[0])
    first, second = np.array([[1, 0], [0, 0.84]]), np.array([[0.01, 0.55], [0, 0]])
    expected = choi(polar(np.vstack([first, second]))[0].reshape(2, 2, 2))
    for operators in (f"[{first}, {second}]", f"{first}, {second}"):
        assert_close(
            qifc.loads(f"channel N = kraus(nearest_channel({operators})) def main = N").meaning().matrix, expected
        )
    assert_close(unitary_of("dagger(U[1, 2, 3]) * U[1, 2, 3]"), np.eye(2))


@pytest.mark.parametrize(
    "value",
    ["nearest_unitary([[1, 1], [1, 1]])", "nearest_unitary([[1, 0]])", "nearest_channel([[1, 0]])", "dagger(1)", "dagger(X, X)", "[X, X]", "[X, CX]", "[[1 0] [0]]", "[[1 ... 0] [0 ... 1]]", "[[1e999 0] [0 1]]"],
)  # fmt: skip
def test_what_has_no_meaning_is_a_diagnostic(value):
    with pytest.raises(qifc.QifError):
        unitary_of(value)


def test_commas_keep_their_meaning():
    assert_close(unitary_of("[[2 -1]]"), [[1]])


@pytest.mark.parametrize(
    "amplitudes", [[1j], [0.6, 0.8j], [0, -1], [1, 0], unitary_group.rvs(8, random_state=2)[0].tolist()]
)
def test_a_ket_has_its_amplitudes_and_its_phase(amplitudes):
    program = qifc.loads(f"def main = ket[{amplitudes}]")
    circuit = program.compile(measure=False).circuit
    assert_close(circuit_isometry(circuit, circuit.metadata["qifc"]).ravel(), amplitudes)
    assert qifc.loads(program.emit("core")).equiv(program)


def test_new_names_are_not_reserved():
    assert qifc.loads("def ket[t] = RY[t] def dagger(array) = ket[1] array def main = dagger").equiv(
        qifc.loads("def main = RY[1]")
    )


def test_one_warning_for_one_place(cli, write):
    text = "param t = 0 gate G[k] = 1.000001 * RY[k + t] def main = G[1] (G[2] |0>)"
    for command in (["check"], ["run"], ["sweep", "--over", "t=0:1:4", "-j", "2"]):
        assert cli(*command, write("a.qif", text), warns=True).stderr.count("warning[rounded]") == 1
        assert "error[rounded]" in cli(*command, "a.qif", "--strict", status=1).stderr


def test_rounded_coefficients():
    with pytest.warns(qifc.QifWarning, match="rounded"):
        rounded = qifc.loads("qubits c, q; qif c { meas q; } with [0.707107, 0.707107]", language="qgcl")
    assert rounded.equiv(qifc.loads("qubits c, q; qif c { meas q; } with [sqrt(0.5), sqrt(0.5)]", language="qgcl"))


@pytest.mark.filterwarnings("ignore::qifc.QifWarning")
@pytest.mark.parametrize(
    "state", [[0.6, -0.8], [0.6, 0.8], [0.6, 0.8j], [0.6 + 0j, -0.8], MATRICES["real"][0], MATRICES["complex"][0]]
)
def test_a_state_as_numpy_prints_it(state):
    assert_close(qifc.loads(f"def main = ket[{np.array(state)}]").meaning().kraus.ravel(), state, 1e-7)


@pytest.mark.filterwarnings("ignore::qifc.QifWarning")
def test_a_stack_of_kraus_operators_as_numpy_prints_it():
    kraus = MATRICES["complex"][:, :2].reshape(2, 2, 2)
    assert_close(qifc.loads(f"channel N = kraus({kraus}) def main = N").meaning().matrix, choi(kraus), 1e-7)
