"""Circuits for a device: mapping, layout, conditions, noise, black boxes, and device files."""

import json
import sys
from functools import cache
from itertools import pairwise

import pytest
import qiskit
from faults import plant
from oracle import BENCHMARKS, PROGRAMS, WORKLOADS, assert_close, circuit_choi, layout_of
from qiskit import qasm3
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime import fake_provider

import qifc
from qifc.api import devices
from qifc.circuits.mapping import lay

LINE = {"version": 1, "qubits": 6, "basis": ["rz", "sx", "x", "cz"], "couplers": list(pairwise(range(6)))}
AND = "def main(a, b, y) = if and(meas a, meas b) { X y } else { y }"
CHAIN = "def main = { let q[0] = |1>; for i in 1..8 { let (q[i - 1], q[i]) = CX(q[i - 1], |0>); } q[0..8] }"


@cache
def torino():
    return fake_provider.FakeTorino().target


@pytest.fixture
def device(write):
    return lambda **fields: write("device.json", json.dumps({**LINE, **fields}))


def assert_runs_on(circuit, target):
    for step in circuit.data:
        qubits = tuple(circuit.find_bit(qubit).index for qubit in step.qubits)
        if step.name != "if_else":
            assert target.instruction_supported(step.name, qubits)
            continue
        for inner in (body := step.operation.params[0]).data:
            assert inner.name != "if_else"
            assert target.instruction_supported(inner.name, tuple(qubits[body.find_bit(q).index] for q in inner.qubits))


def mapped(program, backend, **options):
    compiled, meaning = program.compile(backend=backend, measure=False, **options), program.meaning()
    assert_runs_on(compiled.circuit, compiled._target.device.target)
    assert_close(
        circuit_choi(compiled.circuit, compiled.circuit.metadata["qifc"], meaning.wires, False), meaning.matrix
    )
    return compiled


@pytest.mark.parametrize(("name", "most"), [("switch_depolarize", 25), ("switch_decay", 14), ("cyclic_orders", 113)])
@pytest.mark.full_search
def test_fewer_cz_than_after_qiskits_routing(name, most):
    compiled = qifc.load(BENCHMARKS / f"{name}.qif").compile(backend="fake_torino")
    assert_runs_on(compiled.circuit, torino())
    assert compiled.stats()["two_qubit"] == compiled.circuit.count_ops()["cz"] <= most
    assert compiled.stats()["checked"] == "yes"


def test_dead_couplers_are_avoided():
    program = qifc.loads(CHAIN.replace("|1>", "|+>"))
    stats = program.compile(backend="fake_sherbrooke").stats()
    assert (stats["two_qubit"], stats["used_qubits"], stats["qubits"]) == (7, 8, 127)
    counts = program.run(1000, 1, backend="fake_sherbrooke").counts
    assert abs((counts["0" * 8] + counts["1" * 8]) / 1000 - stats["error_free"]) < 0.04


@pytest.mark.skipif(qiskit.__version__.startswith("2.1."), reason="its Sabre leads to another layout, a point worse")
def test_the_chain_is_right_as_often_as_after_transpile():
    counts = qifc.loads(CHAIN.replace("|1>", "|+>")).run(1000, 1, backend="fake_sherbrooke").counts
    assert 869 < counts["0" * 8] + counts["1" * 8] < 990


def test_readout_counts_once_and_a_coupler_for_each_gate(device):
    errors = {"one_qubit": 0, "two_qubit": [0.02, 0.001], "readout": [0.01, 0.01, 0.03, 0.03]}
    program = qifc.loads("def main(a, b) = RXX[1](RYY[2](RZZ[0.5](T (H a), b)))")
    compiled = program.compile(backend=device(qubits=4, couplers=[[0, 1], [2, 3]], errors=errors))
    assert compiled.stats()["error_free"] == pytest.approx(0.999**3 * 0.97**2)


def test_the_best_qubits_are_chosen_and_their_errors_multiply(device):
    path = device(errors={"two_qubit": [0.1, 0.2, 0.01, 0.03, 1], "readout": [0.5, 0, 0.02, 0.04, 0.3, 0]})
    compiled = qifc.loads("def main = CX").compile(backend=path)
    assert sorted(compiled.inputs) == [2, 3]
    assert compiled.stats()["error_free"] == pytest.approx(0.99 * 0.98 * 0.96)


def test_the_gates_inside_an_if_count():
    program = qifc.loads("def main(a, q, r, s) = if meas a { CCX(q, r, s) } else { (q, r, s) }")
    compiled = program.compile(backend="fake_torino", dynamic=True)
    assert_runs_on(compiled.circuit, torino())
    assert compiled.stats()["gates"]["cz"] <= 12


def test_a_tree_of_measurements_pays_for_no_swap_of_another_run(device):
    assert mapped(qifc.load(WORKLOADS / "kraus.qif", {"rank": 4}), device(), dynamic=True).stats()["two_qubit"] <= 19


@pytest.mark.parametrize("format_", ["qasm3", "qpy"])
def test_one_if_tests_several_bits(format_, device):
    program = qifc.loads(AND)
    assert mapped(program, device(), dynamic=True).stats()["gates"] == {"measure": 2, "if": 1, "x": 1}
    assert program.verify(backend=device(), dynamic=True, format=format_)
    assert program.run(50, input="110", backend=device(), dynamic=True).counts == {"1": 50}


def test_openqasm_names_physical_qubits(device):
    program = qifc.loads("def main(a, b, y) = CCX(a, b, RX[1e-8] y)")
    text = program.compile(backend=device()).qasm()
    assert "qubit[" not in text and "measure $" in text
    assert_close(circuit_choi(qasm3.loads(text), layout_of(text), ["qbit"] * 6), program.meaning().matrix, 1e-11)
    assert program.verify(backend=device(), format="qasm2")


@pytest.mark.parametrize("measure", [False, True])
@pytest.mark.parametrize("body", ["(a, b, c)", "(H a, b, c)", "{ discard b; discard c; a }"])
def test_openqasm_has_the_physical_qubits_that_no_gate_touches(body, measure, device):
    program = qifc.loads(f"def main(a: qbit, b: qbit, c: qbit) = {body}")
    options = {"backend": device(qubits=3, couplers=LINE["couplers"][:2]), "measure": measure}
    text, meaning = program.compile(**options).qasm(), program.meaning()
    circuit = qasm3.loads(text)
    assert circuit.num_qubits == 3
    assert_close(circuit_choi(circuit, layout_of(text), meaning.wires, measure), meaning.matrix)
    assert program.verify(**options)


@pytest.mark.parametrize("optimise", [False, True])
def test_an_uncoupled_qubit_is_no_ancilla(optimise, device):
    program = qifc.loads("def main(c, a, b, y) = qif c { CCX(a, b, y) } else { (a, b, y) }")
    compiled = mapped(program, device(qubits=5, couplers=LINE["couplers"][:3]), optimise=optimise)
    assert compiled.stats()["used_qubits"] == 4


def test_a_device_in_two_parts(device):
    path = device(couplers=[[0, 1], [1, 2], [3, 4], [4, 5]])
    mapped(qifc.loads("def main(a, b) = (CCX a, CSWAP(b, |+>, |0>))"), path)
    with pytest.raises(qifc.QifError, match="too few of the backend's are coupled"):
        qifc.loads("def main(c, t) = qif c { CCX t } else { t }").compile(backend=path)
    with_spares = device(qubits=8, couplers=[[0, 1], [1, 2], [2, 3], [5, 6], [6, 7]])
    mapped(qifc.loads("def main(a, b) = (CCX a, CSWAP(b, |+>, |0>))"), with_spares)


@pytest.mark.parametrize(
    "fields",
    [
        {"basis": ["rz", "sx", "ecr"], "directed": True},
        {"basis": ["u", "cx"], "directed": True},
        {"basis": ["h", "s", "t", "cx"]},
    ],
)
def test_other_gates(fields, device):
    mapped(qifc.loads("def main(c, a, y) = qif c { CX(T a, y) } else { (a, H y) }"), device(**fields))


@pytest.mark.parametrize("text", ["def main = ()", "def main = |1>", "def main(a, b) = { discard b; a }"])
def test_circuits_with_next_to_nothing(text, device):
    mapped(qifc.loads(text), device())
    assert qifc.loads(text).run(5, backend=device()).shots == 5


def test_a_backend_without_couplers():
    assert qifc.loads("def main = CCX").verify(backend=AerSimulator())


def test_a_fault_in_mapping_is_caught(monkeypatch):
    plant(monkeypatch, lay, "_reaching", lambda ops: ops * 2)
    line = GenericBackendV2(3, coupling_map=[[0, 1], [1, 2]], seed=1)
    with pytest.raises(qifc.QifError, match="self-check"):
        qifc.loads("def main = CCX").compile(backend=line)


def test_noise_follows_the_file(device):
    result = qifc.loads("def main(a, b) = CX(a, b)").run(4000, 1, input="10", backend=device(errors={"readout": 0.1}))
    assert result.counts["11"] / 4000 == pytest.approx(0.81, abs=0.025)


def test_a_black_box_keeps_the_switch():
    program = qifc.load(PROGRAMS / "switch.qif")
    folded, boxed, literal = (
        program.compile(**options).stats()["two_qubit"] for options in ({}, {"black_box": True}, {"optimise": False})
    )
    assert folded == 0 < boxed < literal
    assert program.verify(black_box=True) and program.verify(black_box=True, dynamic=True)


@pytest.mark.parametrize("dynamic", [False, True])
@pytest.mark.parametrize("control", ["|+>", "|1>"])
def test_a_black_box_runs_as_written_whatever_is_known(control, dynamic):
    def cx(repeats, state):
        box = f"def box(q) = {{ let e = |0>; for i in 0..{repeats} {{ let (q, e) = CX(q, e); }} discard e; q }}"
        program = qifc.loads(f"{box} def main = switch({control}, {state}, box, \\q. box (H q))")
        assert program.verify(black_box=True, dynamic=dynamic, format="qpy")
        return program.compile(black_box=True, dynamic=dynamic).stats()["two_qubit"]

    assert cx(20, "|0>") == cx(20, "RY[1] |0>") == cx(10, "|0>") + 3 * 10


def test_the_commands_take_a_backend(cli, write, device):
    source, path = write("a.qif", AND), device()
    assert "chance of no error: 1\n" in cli("compile", source, "--backend", path, "--stats").stderr
    assert "y @ " in cli("draw", source, "--backend", path, "--dynamic").stdout
    cli("verify", source, "--backend", path, "--black-box")
    assert "is an input" in cli("compile", source, "--backend", path, "-o", path, status=1).stderr
    cli("compile", source, "--backend", path, "--basis", "u,cx", status=2)
    cli("run", source, "--backend", path, "--noise", "0,0,0", status=2)
    assert "`fake_torino`" in cli("run", source, "--backend", "ibm_torino", status=1).stderr
    assert "error[io]" in cli("run", source, "--backend", "none.json", status=1).stderr
    assert "no `if_else`" in cli("run", source, "--backend", device(dynamic=False), "--dynamic", status=1).stderr


def test_the_extra_is_named_if_it_is_missing(monkeypatch):
    monkeypatch.setitem(sys.modules, "qiskit_ibm_runtime", None)
    with pytest.raises(qifc.QifError, match="extra `ibm`"):
        devices._offline.__wrapped__("fake_torino")


@pytest.mark.parametrize(
    ("fields", "phrase"),
    [
        ({"version": 2}, "upgrade qifc"),
        ({"version": None}, "`version` must be 1"),
        ({"qubits": 1e400}, "`qubits` must be"),
        ({"qubits": True}, "`qubits` must be"),
        ({"coupler": []}, "`couplers`"),
        ({"couplers": [[0, 6]]}, r"couplers\[0\]"),
        ({"couplers": [[1, 1]]}, "two different"),
        ({"basis": ["rz", "cnot"]}, "no gate `cnot`"),
        ({"basis": ["rz", "sx"]}, "two qubits"),
        ({"basis": ["rz", "cz"]}, "cannot run"),
        ({"errors": {"readout": [0.1]}}, "list of 6"),
        ({"errors": {"two_qubit": float("nan")}}, "from 0 to 1"),
        ({"errors": []}, "JSON object"),
        ({"dynamic": "no"}, "true or false"),
    ],
)
def test_a_faulty_device_file(fields, phrase, device):
    with pytest.raises(qifc.QifError, match=phrase) as caught:
        qifc.loads("def main = CH").compile(backend=device(**fields))
    assert caught.value.code == "backend"
