"""The paper's procedure, literally: every gate under the controls of all the branches around it."""

import cmath
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from qifc.circuits.forms.circuit import Circuit
from qifc.circuits.forms.ops import Control, H, Op, X, controlled, cx, inverse, moved, phase, rz, swap
from qifc.circuits.forms.tree import Call, Node, Qif, Tree, Unitary, swaps
from qifc.circuits.synthesis.isometry import synthesise
from qifc.circuits.synthesis.pauli.one_qubit import PAULIS, taking
from qifc.language.core.gates import CONTROLLED, ONE_QUBIT, PAIR_ROTATIONS, Gate


def gate_ops(gate: Gate, wires: tuple[int, ...]) -> list[Op]:
    if gate.custom is not None:
        matrix = np.asarray(gate.custom[:, : 2 ** (gate.qubits - gate.blank)], dtype=complex)
        return moved(_custom(gate.qubits, matrix.tobytes()), wires)
    if gate.qubits == 1:
        return [Op(wires[0], ONE_QUBIT[gate.name](*gate.angles))]
    if gate.name == "phase":
        return [phase(cmath.exp(1j * gate.angles[0]))]
    if gate.name in PAIR_ROTATIONS:
        pauli = PAULIS.index(ONE_QUBIT[PAIR_ROTATIONS[gate.name]]())
        into = [*[Op(wire, taking(pauli, 2)) for wire in wires if pauli != 2], cx(*wires)]
        return [*into, Op(wires[1], rz(*gate.angles)), *inverse(into)]
    if gate.name == "ISWAP":
        turns = [Op(wire, ONE_QUBIT["S"]()) for wire in wires]
        return [*turns, Op(wires[0], H), cx(*wires), cx(*wires[::-1]), Op(wires[1], H)]
    name = CONTROLLED.get(gate.name, gate.name)
    if name == "SWAP":
        return swap(wires[-2], wires[-1], tuple([(wire, 1) for wire in wires[:-2]]))
    return [Op(wires[-1], ONE_QUBIT[name](*gate.angles), tuple([(wire, 1) for wire in wires[:-1]]))]


@lru_cache(maxsize=64)
def _custom(qubits: int, data: bytes) -> list[Op]:
    matrix = np.frombuffer(data, dtype=complex).reshape(1, 2**qubits, -1)
    return synthesise(matrix, [], range(qubits))


def literal(tree: Tree) -> Circuit:
    return Circuit(list(literal_ops(tree)), len(tree.inputs), tree.outputs + tree.tests, tests=len(tree.tests))


def literal_ops(tree: Tree) -> Iterator[Op]:
    # Input channels start in |1>, and circuits in |0>.
    yield from [Op(wire, X) for wire in range(len(tree.inputs), tree.width)]
    pending: list[tuple[Iterator[Node | Op], tuple[Control, ...]]] = [(iter(tree.body), ())]
    while pending:
        nodes, controls = pending[-1]
        node = next(nodes, None)
        if node is None:
            pending.pop()
        elif type(node) is Unitary:
            plain = gate_ops(node.gate, node.wires)
            yield from controlled(plain, controls) if controls else plain
        elif type(node) is Call:
            pending.append((iter(node.body), controls))
        elif type(node) is Qif:
            chosen, other = (*controls, (node.control, 1)), (*controls, (node.control, 0))
            permutation = [op for pair in swaps(node.moves + node.environment) for op in swap(*pair, chosen)]
            pending += [(iter(permutation), ()), (iter(node.otherwise), other), (iter(node.then), chosen)]
        elif type(node) is Op:
            yield node
