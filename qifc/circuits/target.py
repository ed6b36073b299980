"""A target: what a circuit may contain, and what it costs. Passes know no more of a machine than this."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from qifc.circuits.device import Device
from qifc.circuits.forms.circuit import Circuit, one_by_one
from qifc.circuits.forms.ops import Op, swap
from qifc.circuits.forms.runs import dearest
from qifc.circuits.synthesis.clifford_t.controlled import EXACTLY, Counting, t_prices
from qifc.circuits.synthesis.cost import CX, Prices
from qifc.circuits.synthesis.isometry import worst_cost


class Target(NamedTuple):
    """The defaults are CX between any two qubits, with free one-qubit gates and free ancillas."""

    prices: Prices = CX
    # What a matrix without structure costs, given its selects, inputs and outputs. It spares hopeless attempts.
    generic: Callable[[int, int, int], int] = worst_cost
    narrow: bool = False  # whether fewer wires count for more than cheaper gates

    discrete: bool = False  # whether it is Clifford+T, so that no gate may be rebuilt from a matrix, with new angles
    epsilon: float | None = None  # how far from exact a discrete circuit may be, in operator norm
    ancillas: bool = True  # whether clean wires may be added
    exact: bool = False  # whether the circuit must be the program's isometry, and so may leave no garbage
    dynamic: bool = False  # whether it may measure, reset and branch before its end
    black_box: bool = False  # whether what a `qif` controls must run as it is written
    measured: bool = False  # whether it ends by measuring its outputs
    max_qubits: int | None = None
    basis: Sequence[str] | None = None  # the gates of the export, by Qiskit's names
    device: Device | None = None
    in_line: bool = False  # whether fitted gates should join only neighbours, as a device's couplers do

    @property
    def runs_loops(self) -> bool:
        """No device has `while`, and the error of an approximation would grow with the rounds."""
        return self.dynamic and self.device is None and not (self.discrete and self.epsilon)

    def priced(self) -> "Target":
        """With the prices that go with its other fields."""
        if not self.discrete:
            return self
        counting = EXACTLY if self.epsilon is None else Counting(15 + round(3 * max(0, -math.log2(self.epsilon))))
        # An AND that a measurement erases takes its 4 T only once.
        return self._replace(prices=t_prices(counting._replace(conjunction=2, toffoli=4) if self.dynamic else counting))

    def cost(self, ops: Sequence[Op]) -> int:
        return self.prices.of(ops, scratch=self.ancillas)

    def run_cost(self, circuit: Circuit) -> int:
        """Of its dearest run."""
        if circuit.is_static:
            return self.cost(circuit.ops)
        runs = groupby(one_by_one(circuit.body), key=lambda step: step[0])
        gates = [(conditions, [op for _, op in run if isinstance(op, Op)]) for conditions, run in runs]
        return round(dearest([(conditions, self.cost(ops)) for conditions, ops in gates]))

    def cheapest(self, options: Iterable[list[Op]]) -> list[Op]:
        return min(options, key=lambda ops: (self.cost(ops), len(ops)))

    def rank(self, circuit: Circuit) -> tuple[int, ...]:
        """The lower the better."""
        width = len(circuit.wires)
        ties = (width, circuit.bits, circuit.depth) if self.dynamic else (circuit.depth, width)
        return width * self.narrow, self.run_cost(circuit), *ties

    def fits(self, circuit: Circuit) -> bool:
        return self.max_qubits is None or circuit.qubits <= self.max_qubits

    @property
    def controlled_swap(self) -> int:
        """One CX of its Toffoli merges with a neighbour."""
        return self.cost(swap(0, 1, ((2, 1),))) - self.prices.flip
