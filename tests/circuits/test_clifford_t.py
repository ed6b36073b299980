"""Clifford+T: few T, exact wherever that is possible, and otherwise within the error allowed."""

from functools import reduce
from random import Random

import numpy as np
import pytest
import qiskit.synthesis
from generators import KINDS
from oracle import BENCHMARKS, WORKLOADS, assert_close, circuit_choi, circuit_isometry

import qifc
from qifc.circuits.forms.ops import rz, times
from qifc.circuits.synthesis.clifford_t.turns import DEEPEST, EIGHTH, eighths, turns_of
from qifc.circuits.synthesis.clifford_t.words import GATES

NINE = "h,s,sdg,t,tdg,x,y,z,cx"
needs_gridsynth = pytest.mark.skipif(
    not hasattr(qiskit.synthesis, "gridsynth_rz"), reason="this Qiskit has no gridsynth"
)


def exact(program, basis="clifford+t", **options):
    compiled, meaning = program.compile(basis=basis, measure=False, **options), program.meaning()
    circuit, stats = compiled.circuit, compiled.stats()
    assert stats["gates"].keys() <= {*basis.replace("clifford+t", NINE).split(","), "measure", "reset", "if"}
    if compiled._promise.exact:
        assert_close(circuit_isometry(circuit, circuit.metadata["qifc"]), meaning.kraus[0])
    else:
        assert_close(circuit_choi(circuit, circuit.metadata["qifc"], meaning.wires, False), meaning.matrix)
    return stats


def under(controls, body):
    for index in range(controls):
        body = (
            f"qif c[{index}] {{ {body} }} else {{ {reduce(lambda rest, k: f'(c[{k}], {rest})', range(index), 'y')} }}"
        )
    return qifc.loads(f"def main(c[0..{controls}], y: qbit) = {body}")


@pytest.mark.parametrize(
    ("name", "static", "dynamic"),
    [("adder", 64, 32), ("cadder", 119, 68), ("mcx", 31, 16), ("grover", 84, 48), ("qrom", 148, 140)],
)
def test_t_counts(name, static, dynamic):
    program = qifc.load(WORKLOADS / f"{name}.qif")
    for is_dynamic, most in ((False, static), (True, dynamic)):
        stats = program.compile(basis="clifford+t", measure=False, dynamic=is_dynamic).stats()
        assert stats["t_count"] == stats["gates"].get("t", 0) + stats["gates"].get("tdg", 0) <= most


@pytest.mark.parametrize("dynamic", [False, True])
@pytest.mark.parametrize(
    ("name", "defines"), [("adder", {"n": 2}), ("cadder", {"n": 1}), ("mcx", {"n": 4}), ("qrom", {"m": 3, "w": 2})]
)
def test_small_workloads_are_exact(name, defines, dynamic):
    exact(qifc.load(WORKLOADS / f"{name}.qif", defines), dynamic=dynamic)


def test_switches():
    assert exact(qifc.load(BENCHMARKS / "switch_depolarize.qif"))["t_count"] <= 8
    assert exact(qifc.loads("def main(c, y) = switch(c, y, H, Z)"), "h,s,sdg,t,tdg,x,z,cx")["t_count"] == 0


@pytest.mark.parametrize("optimise", [False, True])
@pytest.mark.parametrize("controls", [1, 2, 3])
@pytest.mark.parametrize("body", ["T y", "H y", "SX y", "S (H y)", "T (H (T y))", "phase[pi / 4] (); y"])
def test_any_gate_under_any_controls(body, controls, optimise):
    exact(under(controls, body), optimise=optimise)


@pytest.mark.parametrize("seed", range(12))
def test_generated_programs_are_exact(seed):
    exact(qifc.loads(KINDS["exact"](Random(seed))))


def test_a_long_word_stays_exact():
    assert exact(qifc.loads("def main(y) = { for i in 0..200 { let y = T (H y); } y }"))["t_count"] == 200


def test_an_exact_matrix_is_recognised_with_its_fewest_t():
    random = Random(0)
    for count in range(DEEPEST + 1):
        word = [name for _ in range(count) for name in ("t", "h", *["s"] * random.randrange(2))]
        turns, _ = turns_of(reduce(times, [GATES[name] for name in ["x", *word]]))
        assert [abs(angle) for _, angle in turns] == pytest.approx([EIGHTH] * count)
    assert exact(qifc.loads("gate G = T * H * T * H * T * H * T def main = G"))["t_count"] == 4


@pytest.mark.parametrize("miss", [1e-10, 1e-6, 0.3])
def test_a_matrix_near_an_exact_one_is_not_taken_for_it(miss):
    turns, _ = turns_of(reduce(times, [rz(miss), *[GATES[name] for name in "ht" * 6]]))
    assert any(eighths(angle) is None for _, angle in turns)


def test_the_list_is_the_same_target():
    program = qifc.load(WORKLOADS / "mcx.qif")
    assert program.compile(basis="cx,z,y,x,tdg,t,sdg,s,h").qasm() == program.compile(basis="Clifford+T").qasm()


@pytest.mark.parametrize("basis", ["h,t,cx", "h,s,tdg,cz", "h,t,tdg,cx,ccx"])
def test_a_part_of_the_set(basis):
    exact(under(2, "Y (T (H y))"), basis)


def test_without_an_ancilla_a_wire_is_borrowed():
    text = "def main(a, b, c, y, z) = { let (a, r) = qif a { CCX(b, c, y) } else { (b, c, y) }; (a, r, T z) }"
    assert exact(qifc.loads(text), max_qubits=5)["qubits"] == 5


@pytest.mark.parametrize(
    ("program", "options"),
    [(under(0, "RZ[0.3] y"), {}), (under(1, "RZ[pi / 4] y"), {}), (under(1, "T y"), {"max_qubits": 2})],
)
def test_what_cannot_be_exact_names_epsilon(program, options):
    with pytest.raises(qifc.QifError, match="--epsilon") as caught:
        program.compile(basis="clifford+t", **options)
    assert caught.value.code == "basis"


ANGLES = "def main(a, b) = { let (a, b) = CP[0.7](RY[0.3] a, U[1, 2, 3] b); qif (RZ[1e-9] a) { RX[2] b } else { T b } }"


@needs_gridsynth
@pytest.mark.parametrize("epsilon", [5, 0.3, 1e-3, 1e-9])
def test_the_whole_circuit_is_within_epsilon(epsilon):
    program, options = qifc.loads(ANGLES), {"basis": "clifford+t", "epsilon": epsilon, "measure": False}
    circuit = program.compile(**options).circuit
    error = np.linalg.norm(circuit_isometry(circuit, circuit.metadata["qifc"]) - program.meaning().kraus[0], 2)
    assert epsilon / 100 < error <= epsilon and circuit.count_ops().keys() <= set(NINE.split(","))
    verdict = program.verify(format="qpy", **options)
    assert verdict and verdict.difference >= error * 0.999


@needs_gridsynth
def test_verify_holds_a_channel_to_the_same_bound(monkeypatch, cli, write):
    source = write("a.qif", "def main(c, y) = switch(c, y, amplitude_damp[0.3], bit_flip[0.2])")
    options = ["--basis", "clifford+t", "--epsilon", "1e-3", "--format", "qpy"]
    assert "of the 0.001 allowed" in cli("verify", source, *options).stdout
    assert "T count: " in cli("compile", source, *options, "--stats", "-o", "a.qpy").stderr
    monkeypatch.setattr("qifc.circuits.synthesis.clifford_t.words._share", lambda *_: 0.05)
    assert "DIFFERS" in cli("verify", source, *options, status=3).stdout


@pytest.mark.parametrize("epsilon", ["0", "-1", "nan", "inf", "x"])
def test_a_meaningless_epsilon(epsilon, cli, write):
    cli("compile", write("a.qif", ANGLES), "--epsilon", epsilon, status=2)


def test_an_epsilon_below_rounding():
    with pytest.raises(qifc.QifError, match="allow at least"):
        qifc.loads(ANGLES).compile(basis="clifford+t", epsilon=1e-14)


@needs_gridsynth
def test_an_approximate_circuit_starts_from_few_angles():
    program = qifc.loads(
        "def main(c, y) = switch(c, y, \\q. bit_flip[0.1] (bit_flip[0.2] (bit_flip[0.3] q)), amplitude_damp[0.6])"
    )
    compiled = program.compile(basis="clifford+t", epsilon=1e-3)
    assert compiled.stats()["two_qubit"] <= program.compile().stats()["two_qubit"] + 12
    assert program.verify(basis="clifford+t", epsilon=1e-3, format="qpy")
    loop = qifc.loads("def main(y) = { let a = true; while a { let a = meas (RY[1] y); let y = |+>; } y }")
    assert loop.compile(basis="clifford+t", epsilon=1e-3).stats()["t_count"] < 200
