"""Runs a circuit tree backwards."""

from qifc.circuits.forms.tree import Body, Call, Node, Qif, Unitary
from qifc.language.core.gates import Gate, builtin

INVERSES = {"S": "Sdg", "Sdg": "S", "T": "Tdg", "Tdg": "T"}


def inverse_gate(gate: Gate) -> Gate:
    if gate.custom is not None or gate.name in ("SX", "ISWAP"):
        return Gate(f"{gate.name}†", gate.qubits, (), gate.matrix().conj().T)
    if gate.name == "U":
        theta, phi, lam = gate.angles
        return builtin("U", -theta, -lam, -phi)
    return Gate(INVERSES.get(gate.name, gate.name), gate.qubits, tuple([-angle for angle in gate.angles]))


def inverse(body: Body, wire: dict[int, int]) -> Body:
    """The inverse of a body without channels, moved onto the wires that `wire` gives."""
    return tuple([_inverse_node(node, wire) for node in reversed(body)])


def _inverse_node(node: Node, wire: dict[int, int]) -> Node:
    if isinstance(node, Unitary):
        return Unitary(inverse_gate(node.gate), tuple([wire[operand] for operand in node.wires]))
    if isinstance(node, Call):
        return Call(f"{node.name}†", node.arguments, inverse(node.body, wire))
    assert isinstance(node, Qif)
    # Undoing the moves last rather than first puts the gates of `then` on the wires moved to.
    moved = wire | {source: wire[target] for source, target in node.moves} if node.moves else wire
    back = tuple([(wire[target], wire[source]) for source, target in node.moves])
    return Qif(wire[node.control], inverse(node.then, moved), inverse(node.otherwise, wire), back)
