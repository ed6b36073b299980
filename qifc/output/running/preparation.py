"""Prepares the input of a run."""

from collections.abc import Sequence

import numpy as np

from qifc.circuits.forms.ops import NOWHERE, Op, X, preparing
from qifc.circuits.forms.tree import Fresh, Node, Qif, Retire, Tree, Unitary, relabelled
from qifc.circuits.synthesis.isometry import synthesise
from qifc.language.core.gates import Gate, builtin
from qifc.support.linalg import Array, qubits_for


def preparation(given: Sequence[Array]) -> list[Op]:
    """Each state is a column, on the next few qubits."""
    ops, start = list[Op](), 0
    for column in given:
        wires = range(start, start := start + qubits_for(len(column)))
        if np.count_nonzero(column) == 1:
            ops += [Op(wire, X) for shift, wire in enumerate(wires[::-1]) if int(np.argmax(abs(column))) >> shift & 1]
        elif len(wires) == 1:
            ops.append(Op(wires[0], preparing(*column[:, 0].tolist())))
        else:
            ops += synthesise(column[None], [], wires)
    return ops


def is_product(given: Sequence[Array]) -> bool:
    """Whether one-qubit gates prepare it."""
    return all(state.shape == (2, 1) or np.count_nonzero(state) == 1 for state in given)


def prepared(tree: Tree, given: Sequence[Array]) -> Tree:
    """With the preparation as part of the program, so that a device routes it too. A mixed state is purified."""
    rank = given[0].shape[1]
    spare = range(tree.width, tree.width + qubits_for(rank))
    wires = [*tree.inputs, *spare]
    if spare:
        [state] = given
        given = [np.pad(state, ((0, 0), (0, 2 ** len(spare) - rank))).reshape(-1, 1)]
    zeros = [node for wire in wires for node in (Fresh(wire), Unitary(builtin("X"), (wire,)))]
    gates = relabelled(tuple([_node(op) for op in preparation(given) if op.target != NOWHERE]), wires.__getitem__)
    discards = [Retire(wire, channel, test=False) for channel, wire in enumerate(spare)]
    body = (*zeros, *gates, *discards, *relabelled(tree.body, int, len(spare)))
    return tree._replace(body=body, width=spare.stop, inputs=())


def _node(op: Op) -> Node:
    node: Node = Unitary(Gate("input", 1, custom=np.array(op.matrix, dtype=complex).reshape(2, 2)), (op.target,))
    for wire, value in op.controls:
        node = Qif(wire, (node,) * value, (node,) * (1 - value), ())
    return node
