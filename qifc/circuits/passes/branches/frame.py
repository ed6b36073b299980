"""frame: controls only the rotations of a branch. Its Clifford gates always run, and their product is undone."""

from collections.abc import Sequence

from qifc.circuits import thresholds
from qifc.circuits.forms.ops import NOWHERE, Control, Op, controlled, inverse, moved, on_first_wires
from qifc.circuits.passes.branches.sparing import front_matches
from qifc.circuits.passes.gates.cancel import cancelled
from qifc.circuits.synthesis.lower import lower
from qifc.circuits.synthesis.pauli.network import Network
from qifc.circuits.synthesis.pauli.one_qubit import PAULIS, ROTATIONS, split
from qifc.circuits.synthesis.pauli.rotations import Rotations
from qifc.circuits.target import Target


def framed(ops: Sequence[Op], literal: Control, _: Target) -> list[Op]:
    last = len(ops) - 1
    mirrored = dict(front_matches(ops, inverse(ops), mirrored=True))
    closing = sorted([last - index for index in mirrored.values()])
    outer = {*mirrored, *closing}
    middle, cliffords = list[Op](), list[Op]()
    for op in [op for index, op in enumerate(ops) if index not in outer]:
        if op.target == NOWHERE or (op.controls and (len(op.controls) > 1 or op.matrix not in PAULIS)):
            middle += controlled([op], (literal,))
            continue
        turns, matrix = split(op.matrix)
        middle += [Op(op.target, ROTATIONS[pauli](angle), (literal,)) for pauli, angle in turns]
        middle += (free := lower([op._replace(matrix=matrix)]))
        cliffords += free
    middle += controlled(_undoing(cliffords), ((literal[0], 1 - literal[1]),))
    return [*[ops[index] for index in sorted(mirrored)], *middle, *[ops[index] for index in closing]]


def rotations_in(ops: Sequence[Op]) -> int:
    return sum([len(split(op.matrix)[0]) for op in ops if not op.controls])


def _undoing(cliffords: list[Op]) -> list[Op]:
    local, wires = on_first_wires(inverse(cliffords))
    if not 0 < len(wires) <= thresholds.NETWORK_WIDTH:
        return inverse(cliffords)
    network = Network(Rotations(len(wires), local))
    found = network.finish(thresholds.TABLEAU_EFFORT, sum([bool(op.controls) for op in cliffords]), pinned=True)
    return cancelled(moved(network.ops(), wires) if found else inverse(cliffords))
