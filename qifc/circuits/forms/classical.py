"""Finds where a wire stops being quantum."""

from collections.abc import Collection, Sequence

from qifc.circuits.forms.ops import Op, is_diagonal, small


class Liveness:
    """Walks a circuit backwards. A wire is live while something later can still see its phase.

    Measuring a wire that is not live changes nothing: it is only read, until it is discarded or measured anyway.
    """

    def __init__(self, live: Collection[int]) -> None:
        self.live = set(live)

    def controlled_by_live(self, op: Op) -> bool:
        return any(wire in self.live for wire, _ in op.controls)

    def step_back(self, op: Op) -> None:
        if not is_diagonal(op.matrix) and (not small(op.matrix[0]) or self.controlled_by_live(op)):
            self.live.add(op.target)


def classical_from(ops: Sequence[Op], live: Collection[int]) -> dict[int, int]:
    """For each wire that is ever live, the position from which it no longer is."""
    liveness, since = Liveness(live), dict.fromkeys(live, len(ops) + 1)
    for position in reversed(range(len(ops))):
        liveness.step_back(ops[position])
        if ops[position].target in liveness.live:
            since.setdefault(ops[position].target, position + 1)
    return since


def last_uses(ops: Sequence[Op]) -> dict[int, int]:
    return {wire: position for position, op in enumerate(ops) for wire in op.wires}
