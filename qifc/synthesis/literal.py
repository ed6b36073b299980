"""The paper's procedure, literally: every gate under the controls of all the branches around it."""

import cmath
from functools import lru_cache

import numpy as np

from qifc.circuit.circuit import Circuit
from qifc.circuit.ops import Control, Op, X, controlled, moved, phase, swap
from qifc.core.gates import CONTROLLED, ONE_QUBIT, Gate
from qifc.machine.tree import Body, Call, Qif, Tree, Unitary, swaps
from qifc.synthesis.isometry import synthesise


def gate_ops(gate: Gate, wires: tuple[int, ...]) -> list[Op]:
    if gate.custom is not None:
        return moved(_custom(gate.qubits, np.asarray(gate.custom, dtype=complex).tobytes()), wires)
    if gate.qubits == 1:
        return [Op(wires[0], ONE_QUBIT[gate.name](*gate.angles))]
    if gate.name == "phase":
        return [phase(cmath.exp(1j * gate.angles[0]))]
    name = CONTROLLED.get(gate.name, gate.name)
    if name == "SWAP":
        return swap(wires[-2], wires[-1], tuple([(wire, 1) for wire in wires[:-2]]))
    return [Op(wires[-1], ONE_QUBIT[name](*gate.angles), tuple([(wire, 1) for wire in wires[:-1]]))]


@lru_cache(maxsize=64)
def _custom(qubits: int, data: bytes) -> list[Op]:
    matrix = np.frombuffer(data, dtype=complex).reshape(1, 2**qubits, 2**qubits)
    return synthesise(matrix, [], range(qubits))


def literal(tree: Tree) -> Circuit:
    # Input channels start in |1>, and circuits in |0>.
    ops = [Op(wire, X) for wire in range(len(tree.inputs), tree.width)]
    _flatten(tree.body, (), ops)
    return Circuit(ops, tree.width, tree.inputs, tree.outputs, tree.tests)


def _flatten(body: Body, controls: tuple[Control, ...], ops: list[Op]) -> None:
    for node in body:
        if type(node) is Unitary:
            plain = gate_ops(node.gate, node.wires)
            ops += controlled(plain, controls) if controls else plain
        elif type(node) is Call:
            _flatten(node.body, controls, ops)
        elif type(node) is Qif:
            chosen = (*controls, (node.control, 1))
            _flatten(node.then, chosen, ops)
            _flatten(node.otherwise, (*controls, (node.control, 0)), ops)
            for first, second in swaps(node.moves + node.environment):
                ops += swap(first, second, chosen)
