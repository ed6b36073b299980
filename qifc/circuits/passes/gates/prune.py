"""prune: drops gates whose effect is discarded."""

from qifc.circuits.forms.circuit import Circuit
from qifc.circuits.forms.classical import Liveness
from qifc.circuits.forms.ops import NOWHERE, X, is_diagonal
from qifc.circuits.passes.context import Context


def prune(circuit: Circuit, _: Context) -> Circuit:
    needed = circuit.kept
    if not circuit.read and circuit.wires <= needed:
        return circuit
    liveness = Liveness(needed - circuit.read_wires)
    born = {wire: position for position in reversed(range(len(circuit.ops))) for wire in circuit.ops[position].wires}
    kept = []
    for position in reversed(range(len(circuit.ops))):
        op = circuit.ops[position]
        if op.target != NOWHERE and op.target not in liveness.live:
            unseen = op.target not in needed or is_diagonal(op.matrix)
            if unseen and not liveness.controlled_by_live(op):
                continue
            is_copy = op.matrix == X and len(op.controls) == 1 and born[op.target] == position
            if is_copy and op.target >= circuit.inputs:
                # The copy's phase is never seen, so it measures its control, and earlier measurements of it are spare.
                liveness.live.discard(op.controls[0][0])
        liveness.step_back(op)
        needed.update(op.wires)
        kept.append(op)
    return circuit.but(body=kept[::-1])
