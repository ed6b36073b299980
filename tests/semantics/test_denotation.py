"""Exact meanings, equivalence and verification."""

import json

import numpy as np
import pytest
from oracle import PROGRAMS, assert_close, choi, compiled_choi
from qiskit.quantum_info import DensityMatrix, Operator, SuperOp

import qifc
from qifc.api.compiled import Compiled
from qifc.semantics.denotation import contract, network


def equiv(first, second, **options):
    return qifc.loads(f"def main = {first}").equiv(qifc.loads(f"def main = {second}"), **options)


def test_process_matrix_of_the_switch():
    # Wires: c, y, f's input and output, g's input and output, then the results c and y.
    vector = np.zeros((2,) * 8)
    for a, b, c in np.ndindex(2, 2, 2):
        vector[1, a, b, c, a, b, 1, c] = 1
        vector[0, a, a, b, b, c, 0, c] = 1
    meaning = qifc.loads("def main = switch").meaning()
    assert meaning.kind == "process"
    assert_close(meaning.matrix, np.outer(vector, vector))


def test_bool_wires_are_diagonal_at_higher_types():
    meaning = qifc.loads("def main(f: bool -o bool) = not (f true)").meaning()
    assert_close(meaning.matrix, np.diag([0, 0, 0, 0, 0, 1, 1, 0]))


def test_many_measurements_on_one_qubit():
    source = "def main(q) = { for i in 0..1000 { let q = depolarize[0.001] (RZ[0.002] q); } q }"
    coherence = qifc.loads(source).meaning("+").matrix[1, 0]
    assert coherence == pytest.approx(0.5 * 0.999**1000 * np.exp(2j), abs=1e-11)


def test_wide_mixed_state():
    source = """def main = {
      let q[0] = |+>;
      for i in 1..7 { let (q[i - 1], q[i]) = CX(q[i - 1], |0>); }
      for i in 0..7 { let q[i] = depolarize[0.2] q[i]; }
      let q[1] = if meas q[0] { X q[1] } else { q[1] };
      discard q[2..7];
      q[1]
    }"""
    assert qifc.loads(source).meaning().probabilities == pytest.approx({"0": 0.82, "1": 0.18})


def test_qubits_that_are_discarded_late_are_not_kept():
    source = "def main = { let q[0] = |+>; for i in 1..60 { let (q[i - 1], q[i]) = CX(q[i - 1], |0>); } discard q[0..59]; q[59] }"
    assert_close(qifc.loads(source).meaning().matrix, np.eye(2) / 2)


def test_network_agrees_with_carrying_the_kraus_index(monkeypatch):
    source = """def main(c, d) = {
      for i in 0..5 { let f[i] = \\q. amplitude_damp[0.2] (depolarize[0.3] (RX[i + 1] q)); }
      let y = RY[1] |0>;
      qif c { (f[4] d, f[0] (f[1] (f[2] (f[3] y)))) } else { switch(d, f[2] (f[4] (f[0] y)), f[1], f[3]) }
    }"""
    expected, calls, superposed = qifc.loads(source).meaning().matrix, [], network.superposed
    monkeypatch.setattr(contract, "MAX_RANK", 512)
    monkeypatch.setattr(network, "superposed", lambda *arguments: calls.append(1) or superposed(*arguments))
    assert_close(qifc.loads(source).meaning().matrix, expected)
    assert calls


def test_many_measured_qubits_need_no_matrix(cli):
    source = "def main = { let q[0] = RY[1] |0>; for i in 1..18 { let (q[i - 1], q[i]) = CX(q[i - 1], |0>); } for i in 0..18 { let b[i] = meas q[i]; } b[0..18] }"
    expected = {"0" * 18: np.cos(0.5) ** 2, "1" * 18: np.sin(0.5) ** 2}
    assert json.loads(cli("eval", "-", "--json", stdin=source).stdout)["probabilities"] == pytest.approx(expected)
    assert "mixed" in cli("eval", "-", stdin=source).stdout
    assert "(pure)" in cli("eval", "-", stdin=source.replace("RY[1]", "X")).stdout


def test_rare_and_impossible_outcomes():
    rare = qifc.loads("def main = { for i in 0..200 { postselect1 |+>; } RY[1] |0> }").meaning()
    assert rare.success == pytest.approx(2.0**-200, rel=1e-9, abs=0)
    assert rare.probabilities["1"] == pytest.approx(np.sin(0.5) ** 2)
    never = qifc.loads("def main = { postselect1 (RY[-1] (RY[1] (H (H |0>)))); |0> }").meaning()
    assert (never.success, never.probabilities) == (0, {})
    assert "every run aborts" in str(never)


def test_kraus_operators_are_minimal_and_convert_to_qiskit():
    program = qifc.loads("def main(a, b) = CX(amplitude_damp[0.3] (amplitude_damp[0.2] a), T b)")
    meaning = program.meaning()
    assert len(meaning.kraus) == 2
    assert_close(choi(meaning.kraus), compiled_choi(program))
    assert DensityMatrix.from_label("+1").evolve(meaning.to_kraus()) == program.meaning("1+").to_density_matrix()
    pure = qifc.loads("def main(a, b) = CX(H a, T b)")
    assert SuperOp(pure.meaning().to_choi()) == SuperOp(Operator(pure.compile(measure=False).circuit))


def test_switch_differs_from_its_twin():
    switched = qifc.load(PROGRAMS / "switch.qif", entry="switched")
    twin = qifc.load(PROGRAMS / "calculus" / "same_order.qif")
    comparison = switched.equiv(twin)
    gap = switched.meaning(comparison.input).matrix - twin.meaning(comparison.input).matrix
    assert not comparison
    assert comparison.distance == pytest.approx(np.abs(np.linalg.eigvalsh(gap)).sum() / 2)
    assert comparison.distance >= 0.5


def test_teleportation_is_the_identity():
    path = PROGRAMS / "calculus" / "teleport_in_switch.qif"
    assert qifc.load(path, entry="teleport").equiv(qifc.load(path, entry="identity"))


def test_global_phase_counts_for_pure_terms_alone():
    comparison = equiv("RZ[1]", "P[1]")
    assert not comparison
    assert comparison.phase == pytest.approx(0.5)
    assert "qif" in str(comparison)
    assert equiv("RZ[1]", "P[1]", up_to_phase=True)
    assert not equiv("RZ[1]", "P[1.001]", up_to_phase=True)
    assert equiv("\\q. RZ[1] (reset q)", "\\q. P[1] (reset q)")
    assert equiv("\\q. H (Z (H q))", "X")


def test_equivalence_at_higher_types():
    assert equiv("\\(f: qbit -o qbit). \\q. H (H (f q))", "\\(f: qbit -o qbit). f")
    assert not equiv("\\(f, g, q: qbit). H (f (H (g q)))", "\\(f, g, q: qbit). H (g (H (f q)))")
    with pytest.raises(qifc.QifError, match="different types"):
        equiv("H", "meas")


def test_difference_that_only_a_complex_input_shows():
    comparison = equiv("\\q. meas (H (S q))", "\\q. meas (H (Sdg q))")
    assert (comparison.input, comparison.distance) == ("i", pytest.approx(1))


def test_verify_says_which_comparison_it_made():
    assert str(qifc.load(PROGRAMS / "switch.qif").verify()) == "ok (whole channel)"
    assert "random inputs" in str(qifc.load(PROGRAMS / "algorithms" / "qft.qif", {"n": 12}).verify())


@pytest.mark.parametrize(
    ("old", "new"),
    [("s q", "sdg q"), ("c[0] = measure q[0]", "c[0] = measure q[1]"), ('"inputs": [0, 1]', '"inputs": [1, 0]')],
)
def test_verify_notices_a_damaged_export(old, new, monkeypatch, cli, write):
    qasm = Compiled.qasm
    monkeypatch.setattr(Compiled, "qasm", lambda compiled, version=3: qasm(compiled, version).replace(old, new))
    assert "DIFFERS" in cli("verify", write("a.qif", "def main(a, b) = (S a, H b)"), status=3).stdout
