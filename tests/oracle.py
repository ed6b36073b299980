"""The Choi matrix of a Qiskit circuit, by plain linear algebra that shares nothing with qifc."""

import json
from pathlib import Path

import numpy as np
from qiskit.circuit import ControlledGate
from qiskit.circuit.classical import expr
from qiskit.quantum_info import Operator

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text())
ACCEPTED = sorted(EXPECTED)
BENCHMARKS = ROOT / "benchmarks" / "programs"
WORKLOADS = ROOT / "benchmarks" / "workloads"
PROGRAMS = ROOT / "programs"


def expected_matrix(name):
    matrix = np.zeros((2 ** len(EXPECTED[name]["wires"]),) * 2, dtype=complex)
    for row, column, real, imaginary in EXPECTED[name]["entries"]:
        matrix[column, row] = real - 1j * imaginary
        matrix[row, column] = real + 1j * imaginary
    return matrix


def layout_of(qasm):
    [line] = [line for line in qasm.splitlines()[:5] if line.startswith("// qifc: ")]
    return json.loads(line.removeprefix("// qifc: "))


def choi(kraus):
    vectors = np.array([np.asarray(operator).T.ravel() for operator in kraus])
    return vectors.T @ vectors.conj()


def _gate(state, gate, qubits):
    if isinstance(gate, ControlledGate):
        controls = qubits[: gate.num_ctrl_qubits]
        index = [slice(None)] * state.ndim
        for position, qubit in enumerate(controls):
            value = gate.ctrl_state >> position & 1
            index[qubit] = slice(value, value + 1)
        state = state.copy()
        state[tuple(index)] = _gate(state[tuple(index)], gate.base_gate, qubits[len(controls) :])
        return state
    size, axes = len(qubits), qubits[::-1]
    matrix = Operator(gate).data.reshape((2,) * 2 * size)
    return np.moveaxis(np.tensordot(matrix, state, (range(size, 2 * size), axes)), range(size), axes)


def _project(state, qubit, value):
    return state * (np.arange(2) == value).reshape([2 if axis == qubit else 1 for axis in range(state.ndim)])


def holds(condition, values):
    if isinstance(condition, expr.Binary):
        assert condition.op is expr.Binary.Op.LOGIC_AND
        return holds(condition.left, values) and holds(condition.right, values)
    if isinstance(condition, expr.Expr):
        return not holds(condition.operand, values) if isinstance(condition, expr.Unary) else values[condition.var] == 1
    bits, wanted = condition
    return sum(values[bit] << k for k, bit in enumerate([bits] if bits in values else bits)) == wanted


def _run(circuit, qubits, bits, branches, skip=()):
    """A branch is a record of bits and an unnormalised state."""
    for position, step in enumerate(circuit.data):
        on = [qubits[circuit.find_bit(qubit).index] for qubit in step.qubits]
        into = [bits[circuit.find_bit(bit).index] for bit in step.clbits]
        following = []
        for record, state in branches:
            if position in skip:
                following.append((record, state))
            elif step.name == "measure":
                following += [({**record, into[0]: v}, _project(state, on[0], v)) for v in (0, 1)]
            elif step.name == "reset":
                following += [(record, _project(state, on[0], 0)), (record, np.flip(_project(state, on[0], 1), on[0]))]
            elif step.name == "if_else":
                values = {bit: record.get(index, 0) for bit, index in zip(circuit.clbits, bits, strict=True)}
                body = step.operation.params[not holds(step.operation.condition, values)]
                following += _run(body, on, into, [(record, state)]) if body is not None else [(record, state)]
            else:
                following.append((record, _gate(state, step.operation, on)))
        branches = [(record, state) for record, state in following if np.abs(state).max() > 1e-14]
    return branches


def _basis_inputs(inputs, size):
    state = np.zeros((2,) * size + (2 ** len(inputs),), dtype=complex)
    for column in range(2 ** len(inputs)):
        values = dict(zip(inputs, map(int, format(column, f"0{len(inputs)}b")), strict=False))
        state[(*[values.get(qubit, 0) for qubit in range(size)], column)] = 1
    return state


def circuit_choi(circuit, layout, wires, measured=True):
    """The channel up to the final measurements, which are checked against the layout and then left out."""
    inputs, outputs, tests = layout["inputs"], layout["outputs"], layout["postselect"]
    size, finals = circuit.num_qubits, {}
    for position, step in enumerate(circuit.data):
        on = [circuit.find_bit(qubit).index for qubit in step.qubits]
        for qubit in on:
            finals.pop(qubit, None)
        if step.name == "measure" and (outputs + tests)[circuit.find_bit(step.clbits[0]).index :][:1] == on:
            finals[on[0]] = position
    skip = set(finals.values()) if measured and len(finals) == len(outputs + tests) else ()
    state = _basis_inputs(inputs, size)
    matrix = np.zeros((2 ** len(wires),) * 2, dtype=complex)
    rest = [qubit for qubit in range(size) if qubit not in outputs + tests]
    for record, end in _run(circuit, range(size), range(circuit.num_clbits), [({}, state)], skip):
        if not any(record.get(bit) for bit in layout["postselect_bits"]):
            factor = end.transpose([*tests, size, *outputs, *rest]).reshape(2 ** len(tests), len(matrix), -1)[0]
            matrix += factor @ factor.conj().T
    index = np.arange(len(matrix))
    bools = sum(1 << shift for shift, wire in enumerate(reversed(wires)) if wire == "bool")
    return matrix * ((index[:, None] ^ index) & bools == 0)


def on_levels(matrix, levels):
    """The part of a matrix on bits that spells levels of these wires."""
    sizes = [2 ** (count - 1).bit_length() for count in levels]
    return matrix.reshape(sizes * 2)[tuple(slice(count) for count in levels * 2)].reshape(int(np.prod(levels)), -1)


def compiled_choi(program, **options):
    circuit = program.compile(**options).circuit
    return circuit_choi(circuit, circuit.metadata["qifc"], program.meaning().wires, options.get("measure", True))


def assert_close(found, expected, tolerance=1e-9):
    np.testing.assert_allclose(found, expected, rtol=0, atol=tolerance)


def circuit_isometry(circuit, layout):
    """From the inputs to the outputs, with the global phase, where every other qubit starts and ends in |0>."""
    inputs, outputs, size = layout["inputs"], layout["outputs"], circuit.num_qubits
    [(_, end)] = _run(circuit, range(size), [], [({}, _basis_inputs(inputs, size))])
    rest = [qubit for qubit in range(size) if qubit not in outputs]
    matrix = end.transpose([*rest, *outputs, size]).reshape(-1, 2 ** len(outputs), 2 ** len(inputs))[0]
    return np.exp(1j * float(circuit.global_phase)) * matrix
