"""prune: drops gates whose effect is discarded."""

from qifc.circuits.forms.blocks import Netlist
from qifc.circuits.forms.classical import Liveness
from qifc.circuits.forms.ops import NOWHERE, X, is_diagonal


def prune(netlist: Netlist) -> Netlist:
    needed = netlist.kept()
    liveness = Liveness(needed - netlist.read_wires())
    born = {wire: position for position in reversed(range(len(netlist.ops))) for wire in netlist.ops[position].wires}
    kept = []
    for position in reversed(range(len(netlist.ops))):
        op = netlist.ops[position]
        if op.target != NOWHERE and op.target not in liveness.live:
            unseen = op.target not in needed or is_diagonal(op.matrix)
            if unseen and not liveness.controlled_by_live(op):
                continue
            is_copy = op.matrix == X and len(op.controls) == 1 and born[op.target] == position
            if is_copy and op.target >= netlist.inputs:
                # The copy's phase is never seen, so it measures its control, and earlier measurements of it are spare.
                liveness.live.discard(op.controls[0][0])
        liveness.step_back(op)
        needed.update(op.wires)
        kept.append(op)
    return netlist._replace(ops=kept[::-1])
