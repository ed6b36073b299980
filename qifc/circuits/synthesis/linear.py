"""Networks of CX, which are linear maps of the wires' values."""

from collections.abc import Sequence

from qifc.circuits import thresholds
from qifc.circuits.forms.ops import Op, X, cx, inverse


def is_cx(op: Op) -> bool:
    return op.matrix == X and len(op.controls) == 1 and op.controls[0][1] == 1


def undone(flips: Sequence[Op]) -> list[Op]:
    """CX that undo these, by Gaussian elimination. A row says of which wires a wire holds the parity."""
    rows = {wire: 1 << wire for op in flips for wire in op.wires}
    if len(rows) > thresholds.ELIMINATED_WIRES:
        return inverse(flips)
    for op in flips:
        rows[op.target] ^= rows[op.controls[0][0]]
    ops, wires = [], list(rows)
    for position, pivot in enumerate(wires):
        if not rows[pivot] >> pivot & 1:
            donor = next(wire for wire in wires[position:] if rows[wire] >> pivot & 1)
            rows[pivot] ^= rows[donor]
            ops.append(cx(donor, pivot))
        for wire in wires:
            if wire != pivot and rows[wire] >> pivot & 1:
                rows[wire] ^= rows[pivot]
                ops.append(cx(pivot, wire))
    return min(ops, inverse(flips), key=len)
