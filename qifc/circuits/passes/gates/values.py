"""Follows each wire's value, on every path through the basis states at once, as an XOR of atoms.

An atom is an input, what a gate that is not classical leaves, or an AND of other values.
"""

from itertools import count
from typing import TypeGuard

from qifc.circuits.forms.circuit import Conditions, Measure, Reset
from qifc.circuits.forms.ops import Control, Op, X, is_diagonal, small

ONE = 1  # a value is a bit mask, whose lowest bit is the constant


def is_toffoli(step: Op | Measure | Reset) -> TypeGuard[Op]:
    return isinstance(step, Op) and len(step.controls) == 2 and step.matrix == X


class Values:
    def __init__(self, inputs: int) -> None:
        self._values: dict[int, int | None] = dict.fromkeys(range(inputs))  # None until it is given an atom
        self._bits: dict[int, int] = {}
        self._products: dict[frozenset[int], int] = {}
        self._atoms = count(1)

    def of(self, wire: int) -> int:
        value = self._values.get(wire, 0)
        if value is None:
            value = self._values[wire] = 1 << next(self._atoms)
        return value

    def holds(self, control: Control) -> int:
        return self.of(control[0]) ^ control[1] ^ ONE

    def fires(self, op: Op, conditions: Conditions) -> int:
        """1 exactly where the gate acts."""
        factors = {self._bits[bit] ^ value ^ ONE for bit, value in conditions}.union(map(self.holds, op.controls))
        if len(factors) != 2:
            return self._product(frozenset(factors))
        # Multiplying the constants out shows that a ∧ b and a ∧ ¬b differ by a.
        first, second = factors
        plain = self._product(frozenset([first & ~ONE, second & ~ONE]))
        return plain ^ (first & ONE) * (second & ~ONE) ^ (second & ONE) * first

    def run(self, step: Op | Measure | Reset, conditions: Conditions = ()) -> None:
        if isinstance(step, Measure):
            self._bits[step.bit] = self.of(step.qubit)
        elif isinstance(step, Reset):
            self._values[step.qubit] = 0
        elif small(step.matrix[0]):
            self._values[step.target] = self.of(step.target) ^ self.fires(step, conditions)
        elif not is_diagonal(step.matrix):
            self._values[step.target] = None

    def _product(self, factors: frozenset[int]) -> int:
        if len(factors) <= 1 or 0 in factors:
            return min(factors, default=ONE)
        if factors not in self._products:
            self._products[factors] = 1 << next(self._atoms)
        return self._products[factors]
