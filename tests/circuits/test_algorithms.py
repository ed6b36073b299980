"""Ordinary algorithms: what they cost beside the best peer, and that the passes for them keep whole matrices."""

import json
from random import Random
from statistics import geometric_mean

import numpy as np
import pytest
from oracle import PROGRAMS, WORKLOADS, assert_close, circuit_isometry
from qiskit.quantum_info import Clifford
from scipy.stats import unitary_group

import qifc
from qifc.circuits import thresholds
from qifc.circuits.forms.circuit import Circuit
from qifc.circuits.forms.ops import H, Op, Z, cx, scaled, swap, times
from qifc.circuits.forms.simulate import isometry
from qifc.circuits.passes.context import Context, Settings
from qifc.circuits.passes.gates.network import network
from qifc.circuits.passes.order import EVERYTHING
from qifc.circuits.synthesis.pauli.one_qubit import ROTATIONS, cliffords, split
from qifc.circuits.target import Target

BEST = json.loads((WORKLOADS / "best.json").read_text())


def compiled(row):
    file, *defines = row.split(" -D ")
    return qifc.load(WORKLOADS / file, dict(define.split("=") for define in defines)).compile(measure=False)


def cx_count(row):
    return compiled(row).stats()["two_qubit"]


@pytest.mark.slow
@pytest.mark.full_search
def test_every_workload_beside_its_best_peer():
    stats = {row: compiled(row).stats() for row in BEST}
    ratios = [stats[row]["two_qubit"] / BEST[row]["cx"] for row in BEST]
    assert geometric_mean(ratios) <= 0.85 and max(ratios) <= 1.15
    assert stats["mcx.qif -D n=30"]["depth"] <= 70
    assert all(found["checked"] == "yes" for found in stats.values() if found["qubits"] <= 16)


def test_a_long_evolution_is_split_and_not_abandoned():
    assert cx_count("heisenberg.qif -D steps=40") <= 11 * cx_count("heisenberg.qif -D steps=4")


@pytest.mark.parametrize("file", ["adder.qif", "cadder.qif"])
def test_an_adder_adds(file):
    circuit = compiled(f"{file} -D n=2").circuit
    matrix = circuit_isometry(circuit, circuit.metadata["qifc"])
    expected = np.zeros_like(matrix)
    for column in range(len(matrix)):
        *control, carry, a0, a1, b0, b1, z = map(int, format(column, f"0{len(matrix).bit_length() - 1}b"))
        total = b0 + 2 * b1 + 4 * z + all(control) * (carry + a0 + 2 * a1)
        expected[column & ~7 | (total & 1) << 2 | total & 2 | total >> 2 & 1, column] = 1
    assert_close(matrix, expected)


def test_a_wide_clifford_keeps_its_tableau():
    program = qifc.load(WORKLOADS / "clifford.qif", {"n": 24, "gates": 700})
    cheap, literal = program.compile(measure=False), program.compile(measure=False, optimise=False)
    assert cheap.stats()["two_qubit"] < 250
    found, expected = (Clifford(side.circuit.decompose(["u"])) for side in (cheap, literal))
    for part in ("x", "z"):
        assert (getattr(found, part)[:, cheap.outputs] == getattr(expected, part)[:, literal.outputs]).all()
    assert (found.phase == expected.phase).all()


def test_a_circuit_too_large_for_one_search_is_cut_into_segments(monkeypatch):
    monkeypatch.setattr(thresholds, "NETWORK_GATES", 150)
    monkeypatch.setattr(thresholds, "NETWORK_WINDOW", 6)
    found = compiled("uccsd.qif -D n=6").stats()
    assert found["checked"] == "yes" and found["two_qubit"] < 300


def test_a_clean_wire_never_ends_where_an_input_was():
    random = Random(1)
    moved_one = False
    for _ in range(10):
        mixing = [op for _ in range(25) for op in (cx(*random.sample(range(3), 2)), Op(random.randrange(3), H))]
        circuit = Circuit(
            [*mixing, cx(3, 0), Op(1, Z, ((3, 1),)), *swap(0, 3), *swap(1, 3), *swap(0, 3)], 3, (0, 1, 2), (3,)
        )
        after = network(circuit, Context(Target(), EVERYTHING))
        assert len(after.ops) < len(circuit.ops) and after.clean == (3,)
        assert_close(isometry(after.ops, range(3), after.outputs, [3]), isometry(circuit.ops, range(3), range(3), [3]))
        moved_one |= after.outputs != circuit.outputs
    assert moved_one


@pytest.mark.parametrize(
    "angles", [(), (0.3,), (1e-9,), (np.pi / 2 + 1e-7,), (0.3, -1.1), (1e-6, 2.0), (0.3, 1.1, 2.5)]
)
def test_a_gate_splits_into_its_fewest_rotations(angles):
    random, group = Random(0), [matrix for matrix, _ in cliffords().values()]
    for _ in range(40):
        gate = scaled(np.exp(1j * random.random()), random.choice(group))
        for axis, angle in zip(random.sample([1, 2, 3], 3), angles, strict=False):
            gate = times(ROTATIONS[axis](angle), gate)
        turns, rebuilt = split(gate := times(random.choice(group), gate))
        for axis, angle in reversed(turns):
            rebuilt = times(rebuilt, ROTATIONS[axis](angle))
        assert len(turns) == len(angles)
        assert_close(rebuilt, gate, 1e-12)


@pytest.mark.parametrize(("qubits", "most"), [(4, 7), (7, 90)])
def test_a_dense_state_from_its_amplitudes(qubits, most):
    state = unitary_group.rvs(2**qubits, random_state=1)[0]
    found = qifc.loads(f"def main = ket[{state.tolist()}]").compile(measure=False)
    assert found.stats()["two_qubit"] <= most
    assert_close(circuit_isometry(found.circuit, found.circuit.metadata["qifc"]).ravel(), state)


def test_toffolis_whose_wires_are_all_measured_need_no_partner():
    program = qifc.loads("def main(q: qbit ^ 3) = { let (a, b, c) = CCX q; (meas a, meas b, meas c) }")
    for passes, expected in ((["prune"], 6), (["prune", "relative"], 3)):
        assert program._compile(Target(measured=True), Settings(frozenset(passes))).stats()["two_qubit"] == expected


def test_a_switch_of_pauli_channels_is_a_random_pauli():
    program = qifc.loads("def main(c, y) = switch(c, y, pauli[0.1, 0.2, 0.3], depolarize[0.4])")
    assert program.compile().stats()["two_qubit"] <= 6


def test_a_table_of_phases_alone():
    text = "def main(a, b) = qif a { qif b { phase[1] () } else { phase[2] () } } else { qif b { () } else { phase[3] () } }"
    circuit = qifc.loads(text).compile(measure=False).circuit
    assert_close(circuit_isometry(circuit, circuit.metadata["qifc"]), np.diag(np.exp([3j, 0, 2j, 1j])))


def test_a_state_that_is_only_sampled_needs_no_environment():
    stats = qifc.load(PROGRAMS / "gallery" / "refrigeration.qif").compile().stats()
    assert (stats["two_qubit"], stats["qubits"], stats["checked"]) == (1, 2, "yes")
