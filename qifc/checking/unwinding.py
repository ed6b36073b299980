"""Checks a Pauli network of any width, up to its global phase.

The new circuit is undone and the old one then run. Every rotation must meet its inverse, and what is left must be the
permutation that the new circuit claims.
"""

import math

from qifc.checking.distance import TOLERANCE
from qifc.circuits.forms.circuit import Circuit
from qifc.circuits.forms.ops import inverse
from qifc.circuits.synthesis.pauli.rotations import Rotations
from qifc.circuits.synthesis.pauli.strings import String
from qifc.semantics.denotation.allowance import Allowance

PER_GATE, PER_STRING = 10, 1  # estimated microseconds
# Angles below one of these are dropped. Where that splits a sum that should cancel, another will not.
NEGLECTED = (TOLERANCE, TOLERANCE / 7, TOLERANCE / 300, TOLERANCE / 5000)


def unwinds(before: Circuit, after: Circuit, allowance: Allowance) -> bool:
    """Both are unitary and lowered, and `after` has the rotations of `before`, in an order that they allow."""
    permutation = [(String(1 << wire, 0), String(0, 1 << wire)) for wire in after.outputs]
    for neglected in NEGLECTED:
        allowance.spend(PER_GATE * (len(before.ops) + len(after.ops)))
        whole = _Unwinding(before.inputs, neglected, allowance)
        for op in [*inverse(after.ops), *before.ops]:
            whole.add(op)
        if sum(map(abs, whole.angles)) <= TOLERANCE and [whole.frame[wire] for wire in before.outputs] == permutation:
            return True
    return False


class _Unwinding(Rotations):
    """Keeps only the rotations that have not yet come to a multiple of π/2."""

    def __init__(self, width: int, neglected: float, allowance: Allowance) -> None:
        super().__init__(width)
        self._neglected = neglected
        self._allowance = allowance

    def rotate(self, string: String, angle: float) -> None:
        angle, position = angle * string.sign, len(self.strings) - 1
        while position >= 0 and self.strings[position][:2] != string[:2] and string.commutes(self.strings[position]):
            position -= 1
        self._allowance.spend(PER_STRING * (len(self.strings) - position))
        if position < 0 or self.strings[position][:2] != string[:2]:
            position = len(self.strings)
            self.strings.append(string)
            self.angles.append(0)
        self.angles[position] += angle
        quarters = round(self.angles[position] / (math.pi / 2))
        if abs(self.angles[position] - quarters * math.pi / 2) <= self._neglected:
            del self.strings[position], self.angles[position]
            turn = string._replace(turns=string.turns + string.sign)  # i times the string, with a sign of +1
            for _ in range(quarters % 4):
                self.frame = [(_turned(x, turn), _turned(z, turn)) for x, z in self.frame]


def _turned(string: String, turn: String) -> String:
    return string if string.commutes(turn) else turn.times(string)
