"""Gates, the prelude's channels, Kraus channels and the SWITCH, each against its formula."""

import numpy as np
import pytest
from generators.choices import channel_text, matrix_text, random_isometry, random_kraus
from oracle import assert_close, choi, circuit_choi, compiled_choi, layout_of
from qiskit import qasm2, qasm3
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Choi, Operator
from qiskit_aer import noise

import qifc
from qifc.language.core.gates import ANGLES, QUBITS

ID, X, Y, Z = np.eye(2), np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])
ZERO, ONE = np.diag([1, 0]), np.diag([0, 1])
LOWER = np.array([[0, 1], [0, 0]])


def paulis(*weights):
    return [np.sqrt(max(0, p)) * pauli for p, pauli in zip((1 - sum(weights), *weights), (ID, X, Y, Z), strict=True)]


def pauli_error(*weights):
    return noise.pauli_error(list(zip("IXYZ", (max(0, 1 - sum(weights)), *weights), strict=True)))


CHANNELS = {
    "bit_flip": (lambda p: paulis(p, 0, 0), lambda p: pauli_error(p, 0, 0)),
    "phase_flip": (lambda p: paulis(0, 0, p), lambda p: pauli_error(0, 0, p)),
    "depolarize": (lambda p: paulis(p / 4, p / 4, p / 4), lambda p: noise.depolarizing_error(p, 1)),
    "amplitude_damp": (lambda g: [np.diag([1, np.sqrt(1 - g)]), np.sqrt(g) * LOWER], noise.amplitude_damping_error),
    "phase_damp": (lambda g: [np.diag([1, np.sqrt(1 - g)]), np.sqrt(g) * ONE], noise.phase_damping_error),
    "thermalize": (
        lambda p: [np.sqrt(1 - p) * ZERO, np.sqrt(1 - p) * LOWER, np.sqrt(p) * ONE, np.sqrt(p) * LOWER.T],
        lambda p: noise.reset_error(1 - p, p),
    ),
}


def assert_channel(source, kraus):
    program = qifc.loads(source)
    for found in (program.meaning().matrix, compiled_choi(program, optimise=False), compiled_choi(program)):
        assert_close(found, choi(kraus))
    return program


@pytest.mark.parametrize("name", QUBITS)
def test_gate_is_qiskits_with_its_phase(name):
    angles = (0.3, -1.1, 2.5)[: ANGLES[name]]
    model = get_standard_gate_name_mapping()[{"I": "id", "phase": "global_phase"}.get(name, name.lower())]
    matrix = Operator(model.base_class(*angles)).reverse_qargs().data
    gate = f"{name}{list(angles) or ''}"
    kraus = np.kron(ONE, matrix) + np.kron(ZERO, matrix.conj().T)
    assert_channel(f"def main(c, q) = qif c {{ {gate} q }} else {{ adjoint {gate} q }}", [kraus])
    circuit = qifc.loads(f"def main = {gate}").compile(measure=False, optimise=False).circuit
    assert_close(Operator(circuit).reverse_qargs().data, matrix)


@pytest.mark.parametrize("p", [0, 1e-9, 0.3, 1])
@pytest.mark.parametrize("name", CHANNELS)
def test_noise_channel(name, p):
    kraus, error = CHANNELS[name]
    program = assert_channel(f"def main = {name}[{p}]", kraus(p))
    assert_close(program.meaning().to_choi().data, Choi(error(p).to_quantumchannel()).data, 2e-9)
    assert program.compile().stats()["two_qubit"] <= 3


@pytest.mark.parametrize("weights", [(0.3, 0.2, 0.1), (0.5, 0.5, 0), (0, 0, 1), (0, 1, 0), (0.1, 0.2, 0.7), (0, 0, 0)])
def test_pauli(weights):
    program = assert_channel(f"def main = pauli{list(weights)}", paulis(*weights))
    assert_close(program.meaning().to_choi().data, Choi(pauli_error(*weights).to_quantumchannel()).data)


@pytest.mark.parametrize(
    ("name", "kraus"),
    [
        ("reset", [ZERO, LOWER]),
        ("meas", [ZERO, ONE]),
        ("postselect0", [[[1, 0]]]),
        ("postselect1", [[[0, 1]]]),
        ("bell", [np.array([[1], [0], [0], [1]]) / np.sqrt(2)]),
        ("coin[0.25]", [[[np.sqrt(0.75)], [0]], [[0], [0.5]]]),
        ("abort", [[[0]]]),
    ],
)
def test_other_prelude_names(name, kraus):
    assert_channel(f"def main = {name}", kraus)


@pytest.mark.parametrize(
    ("inputs", "outputs", "rank", "qubits"),
    [(1, 1, 1, 1), (1, 1, 3, 3), (2, 1, 2, 2), (1, 2, 2, 3), (0, 1, 2, 2), (1, 0, 2, 1), (2, 2, 5, 5)],
)
def test_kraus_channel_takes_the_fewest_qubits(inputs, outputs, rank, qubits):
    rng = np.random.default_rng(rank)
    kraus = random_kraus(rng, rank, outputs, inputs)
    dependent = np.tensordot(random_isometry(rng, 2 * rank + 1, rank), kraus, 1)
    program = assert_channel(channel_text("main", dependent), kraus)
    assert program.compile(optimise=False).stats()["qubits"] == qubits


@pytest.mark.parametrize("seed", range(12))
def test_switch_is_the_kraus_formula(seed):
    rng = np.random.default_rng(seed)
    size = 1 + (seed % 4 == 0)
    f, g = (random_kraus(rng, rng.integers(1, 5), size, size) for _ in range(2))
    source = channel_text("f", f) + channel_text("g", g) + "def main(c, y) = switch(c, y, f, g)"
    assert_channel(source, [np.kron(ONE, a @ b) + np.kron(ZERO, b @ a) for a in f for b in g])


@pytest.mark.parametrize("optimise", [False, True])
@pytest.mark.parametrize("qubits", [0, 1, 2, 3])
def test_matrix_gate_keeps_its_phase_through_export(qubits, optimise):
    matrix = random_isometry(np.random.default_rng(qubits), 2**qubits, 2**qubits)
    program = qifc.loads(f"gate V = {matrix_text(matrix)} def main(c, q) = qif c {{ V q }} else {{ q }}")
    compiled, expected = (
        program.compile(optimise=optimise),
        choi([np.kron(ONE, matrix) + np.kron(ZERO, np.eye(len(matrix)))]),
    )
    for version, reader in ((3, qasm3), (2, qasm2)):
        text = compiled.qasm(version)
        assert_close(circuit_choi(reader.loads(text), layout_of(text), ["qbit"] * (2 * qubits + 2)), expected)
