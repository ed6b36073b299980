"""fold: adds up turns about the same Pauli string, wherever all the turns between them commute with it.

The gates stay where they are. Two T become a Clifford gate, or nothing.
"""

from typing import NamedTuple

from qifc.circuits import thresholds
from qifc.circuits.forms.circuit import Circuit
from qifc.circuits.forms.ops import Op
from qifc.circuits.passes.context import Context
from qifc.circuits.synthesis.clifford_t.turns import turns_of
from qifc.circuits.synthesis.pauli.one_qubit import ROTATIONS, action
from qifc.circuits.synthesis.pauli.rotations import Rotations
from qifc.circuits.synthesis.pauli.strings import String


class _Turn(NamedTuple):
    string: String  # its axis, seen from the start of the circuit
    angle: float  # about that string, with a sign of +1
    position: int


def fold(circuit: Circuit, _: Context) -> Circuit:
    """The circuit is lowered."""
    frame, ops = Rotations(circuit.qubits), list[Op | None]()
    turns: list[_Turn | None] = []
    latest: dict[tuple[int, int], int] = {}
    for op in circuit.ops:
        own, clifford = ((), op.matrix) if op.controls else turns_of(op.matrix)
        for axis, angle in own:
            string = frame.before(op.target, (axis, 1))
            if (earlier := _taken(string, latest.pop(string[:2], None), turns)) is not None:
                ops[earlier.position], angle = None, angle + string.sign * earlier.angle
            ops.append(turn := Op(op.target, ROTATIONS[axis](angle)))
            if action(turn.matrix) is not None:
                frame.add(turn)
            else:
                latest[string[:2]] = len(turns)
                turns.append(_Turn(string, string.sign * angle, len(ops) - 1))
        ops.append(rest := op._replace(matrix=clifford))
        frame.add(rest)
    return circuit.but(body=[op for op in ops if op is not None]) if None in turns else circuit


def _taken(string: String, index: int | None, turns: list[_Turn | None]) -> _Turn | None:
    """Removes that turn from the list, if it can be moved to its end."""
    if index is None or len(turns) - index > thresholds.FOLD_REACH:
        return None
    if not all(turn is None or string.commutes(turn.string) for turn in turns[index + 1 :]):
        return None
    taken, turns[index] = turns[index], None
    return taken
