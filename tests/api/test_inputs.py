"""`--input FILE.npy`, and states given from Python."""

import numpy as np
import pytest
from oracle import assert_close
from qiskit.quantum_info import Statevector, random_density_matrix
from soak.trial import line

import qifc

SAME = "def main(x: qbit * qudit[3]) = x"


@pytest.mark.parametrize("rank", [1, 3])
@pytest.mark.parametrize("options", [{}, {"dynamic": True}, {"backend": line(6)}], ids=["static", "dynamic", "device"])
def test_a_whole_state_is_evaluated_and_run(tmp_path, rank, options):
    state = random_density_matrix(6, rank, seed=rank).data
    np.save(path := tmp_path / "state.npy", state)
    program = qifc.loads("def main(c, x: qudit[3]) = { postselect0 |+>; (H c, x) }")
    turn = np.kron([[1, 1], [1, -1]], np.eye(3))
    assert_close(program.meaning(path).matrix, expected := turn @ state @ turn / 4)
    result = program.run(3000, 1, input=str(path), **options)
    found = [result.counts.get(f"{c}{x}", 0) / 3000 for c in range(2) for x in range(3)]
    assert found == pytest.approx(np.diag(expected).real, abs=0.03)


def test_qiskits_qubit_k_is_wire_k():
    assert qifc.loads("def main(a, b) = (I a, I b)").meaning(Statevector.from_label("01")).probabilities == {"10": 1}


@pytest.mark.parametrize(
    ("array", "words"),
    [
        (np.ones(4) / 2, "6 amplitudes"),
        (np.ones(6), "trace is 6"),
        (np.zeros((6, 6)), "trace is 0"),
        (np.full(6, np.nan), "NaN"),
        (np.triu(np.ones((6, 6))) / 6, "not Hermitian"),
        (np.diag([2, -1, 0, 0, 0, 0]), "eigenvalue -1"),
        (np.ones(6) / 6**0.5, "superposition"),
    ],
)
def test_what_is_no_state(cli, write, array, words):
    np.save("s.npy", array)
    assert words in cli("eval", write("a.qif", "def main(x: bool * qudit[3]) = x"), "--input", "s.npy", status=2).stderr


def test_the_file_is_an_input(cli, write):
    np.save("s.npy", np.eye(6)[1])
    path = write("a.qif", f"param p = 0 {SAME}")
    assert "is an input" in cli("eval", path, "--input", "s.npy", "-o", "s.npy", status=1).stderr
    assert "cannot read" in cli("run", path, "--input", "t.npy", status=1).stderr
    assert "not a .npy" in cli("run", path, "--input", write("t.npy", "01"), status=1).stderr
    assert cli("sweep", path, "--over", "p=1,2", "-j", 2, "--input", "s.npy", "-o", "-").stdout.endswith(
        "2,0,1,0,0,0,0\n"
    )
