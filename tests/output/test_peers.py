"""`make test-peers`: exports are loaded and run in other tools, and give the program's own results there."""

from collections import Counter

import numpy as np
import pytest
from oracle import WORKLOADS, assert_close, layout_of
from phases import FORMS, PHASES
from qiskit import qasm3
from qiskit.quantum_info import Operator

import qifc
from qifc.output.export.qasm import BRAKET

pytestmark = pytest.mark.peers
SHOTS = 400
MIXED = [
    "def main = { let (c, y) = switch(|+>, RY[1] |0>, amplitude_damp[0.3], \\q. H (phase_damp[0.6] q)); (H c, y) }",
    "def main = { let (a, b) = (meas (RY[1] |0>), meas |+>); (if and(a, not b) { RY[2] |0> } else { |0> }, |0>, xor(a, b)) }",
    "def main = { let (a, b) = CX(RY[2] |0>, H (T |+>)); postselect0 (H a); b }",
    (WORKLOADS / "kraus.qif").read_text().replace("def main", "def other") + "def main = K4(|+>, |1>)",
]
ROUNDS = "def main = {{ let y = |0>; let go = {}; while go {{ let y = RY[0.9] y; let go = meas |+>; {} }} {} }}"
LOOPS = [
    ROUNDS.format("true", "", "y"),
    ROUNDS.format("true", "let y = if go { H y } else { y }; postselect0 (RY[0.6] |0>);", "y"),
    ROUNDS.format(
        "false", "let y = if meas |+> { H y } else { y };", "let (y, t) = CX(RY[1] y, |+>); postselect0 t; y"
    ),
    ROUNDS.format("meas |+>", "let on = go; while on { let y = H y; let on = meas (RY[1] |0>); }", "y"),
]
PURE = "def main(a, b, c) = qif (T a) { CH(RX[1e-4] b, SX c) } else { CP[0.3](Sdg c, U[1, 2, 3] b) }"


@pytest.mark.parametrize("options", FORMS, ids=str)
@pytest.mark.parametrize(("source", "outcome"), PHASES.items())
def test_qdk_and_pyqasm(source, outcome, options):
    import pyqasm
    from qdk import openqasm
    from qiskit import transpile
    from qiskit_aer import AerSimulator

    compiled = qifc.loads(source).compile(**options)
    shots = openqasm.run(compiled.qasm(), shots=20)
    assert Counter("".join(str(int(str(bit) == "One")) for bit in shot[: len(outcome)]) for shot in shots) == {
        outcome: 20
    }

    module = pyqasm.loads(compiled.qasm())
    module.unroll()
    circuit = transpile(qasm3.loads(pyqasm.dumps(module)), AerSimulator(), optimization_level=0)
    assert compiled.results(AerSimulator().run(circuit, shots=20).result().get_counts()).counts == {outcome: 20}


def in_cirq(compiled):
    import cirq
    from cirq.contrib.qasm_import import circuit_from_qasm

    found = cirq.Simulator(seed=1).run(circuit_from_qasm(compiled.qasm(2)), repetitions=SHOTS).measurements
    return [
        {bit_number(*key.split("_")): int(values[shot, 0]) for key, values in found.items()} for shot in range(SHOTS)
    ]


def in_pytket(compiled):
    """It has no simulator for conditions, so what it has read is written out again, and run on Aer."""
    from pytket.qasm import circuit_from_qasm_str, circuit_to_qasm_str
    from qiskit import qasm2, transpile
    from qiskit_aer import AerSimulator

    text = circuit_to_qasm_str(circuit_from_qasm_str(compiled.qasm(2)))
    circuit = transpile(qasm2.loads(text), AerSimulator(), optimization_level=0)
    numbers = [bit_number(register.name, index) for register in circuit.cregs for index in range(register.size)]
    memory = AerSimulator().run(circuit, shots=SHOTS, memory=True, seed_simulator=1).result().get_memory()
    return [dict(zip(numbers, map(int, shot.replace(" ", "")[::-1]), strict=True)) for shot in memory]


def in_braket(compiled):
    from braket.devices import LocalSimulator
    from braket.ir.openqasm import Program

    np.random.seed(1)
    result = LocalSimulator().run(Program(source=compiled.export("braket").decode()), shots=SHOTS).result()
    return [dict(enumerate(map(int, shot))) for shot in result.measurements]


def in_qdk(compiled):
    import qdk
    from qdk import openqasm

    qdk.set_quantum_seed(1)
    shots = openqasm.run(compiled.qasm(), shots=SHOTS)
    return [{bit: int(str(value) == "One") for bit, value in enumerate(shot)} for shot in shots]


def bit_number(register, index):
    return int(register[1:] or index)


@pytest.mark.parametrize("dynamic", [False, True])
@pytest.mark.parametrize("source", [*PHASES, *MIXED], ids=lambda source: source[-40:])
@pytest.mark.parametrize("reader", [in_cirq, in_pytket, in_braket])
def test_counts(reader, source, dynamic):
    assert_counts(reader, qifc.loads(source), dynamic)


@pytest.mark.parametrize("source", LOOPS, ids=["plain", "aborts", "skipped", "nested"])
@pytest.mark.parametrize("reader", [in_cirq, in_pytket, in_braket, in_qdk])
def test_loops(reader, source):
    assert_counts(reader, qifc.loads(source), dynamic=True)


def assert_counts(reader, program, dynamic):
    compiled, meaning = program.compile(dynamic=dynamic), program.meaning()
    if reader in (in_cirq, in_pytket):
        compiled = compiled.for_format("qasm2")
    result = compiled.results(Counter(sum(value << bit for bit, value in shot.items()) for shot in reader(compiled)))
    for outcome in {*result.counts, *meaning.probabilities}:
        mean = SHOTS * meaning.success * meaning.probabilities.get(outcome, 0)
        assert abs(result.counts.get(outcome, 0) - mean) <= 4.5 * (mean * (1 - mean / SHOTS) + 1e-9) ** 0.5


def cirq_unitary(compiled):
    import cirq
    from cirq.contrib.qasm_import import circuit_from_qasm

    return circuit_from_qasm(compiled.qasm(2)).unitary(cirq.NamedQubit.range(compiled.stats()["qubits"], prefix="q_"))


def pytket_unitary(compiled):
    from pytket.qasm import circuit_from_qasm_str

    return circuit_from_qasm_str(compiled.qasm(2)).get_unitary()


def braket_unitary(compiled):
    from braket.circuits import Circuit

    return Circuit.from_ir(compiled.export("braket").decode()).to_unitary()


@pytest.mark.parametrize(
    "basis", [None, "u,cx", "rz,sx,cz", "rx,ry,rzz", "u,rxx", "u,ryy", "p,sxdg,cp", "u,iswap", "u,cy"]
)
@pytest.mark.parametrize("reader", [cirq_unitary, pytket_unitary, braket_unitary])
def test_unitaries(reader, basis):
    program = qifc.loads(PURE)
    compiled = program.compile(measure=False, basis=basis, max_qubits=3)
    found = reader(compiled).reshape(2, 2, 2, 8).transpose([*layout_of(compiled.qasm())["outputs"], 3]).reshape(8, 8)
    [expected] = program.meaning().kraus
    has_phase = reader is braket_unitary and "u" not in (basis or "").split(",")
    assert_close(found, expected * (1 if has_phase else np.vdot(expected, found) / 8))


@pytest.mark.parametrize(("ours", "theirs"), BRAKET.items())
def test_each_of_brakets_names(ours, theirs):
    from braket.circuits import Circuit

    from qifc.output.export.qiskit import standard_gates

    model = standard_gates()[ours]
    angles = [0.3, 0.5, 0.7][: len(model.params)]
    call = theirs.replace("u", "U") + (str(tuple(angles)).replace(",)", ")") if angles else "")
    operands = ", ".join(f"q[{k}]" for k in range(model.num_qubits))
    found = Circuit.from_ir(f"OPENQASM 3.0; qubit[{model.num_qubits}] q; {call} {operands};").to_unitary()
    assert_close(found, Operator(model.base_class(*angles)).reverse_qargs().data)
