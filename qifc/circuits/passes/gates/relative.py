"""relative: writes a Toffoli in 3 CX in place of 6, wherever the wrong sign that this leaves cannot show.

Each wire's value is followed as an XOR of atoms. An atom is an input, what a gate that is not classical leaves, or
an AND of other values. A sign that is the same function of the atoms twice cancels, whatever happens in between.
"""

from itertools import count

from qifc.circuits.forms.circuit import Circuit
from qifc.circuits.forms.classical import Liveness
from qifc.circuits.forms.ops import Control, Op, X, is_diagonal, small
from qifc.circuits.passes.context import Context
from qifc.circuits.synthesis.lower import conjunction

ONE = 1  # a value is a bit mask, whose lowest bit is the constant


def relative(circuit: Circuit, context: Context) -> Circuit:
    # Until a dynamic circuit is made, a Toffoli may yet become a condition, which is free.
    if (context.target.dynamic and not circuit.pinned) or not any(map(_is_toffoli, circuit.ops)):
        return circuit
    cheap = _paired(circuit, _unseen(circuit))
    return circuit.but(body=[new for position, op in enumerate(circuit.ops) for new in cheap.get(position, [op])])


def _is_toffoli(op: Op) -> bool:
    return len(op.controls) == 2 and op.matrix == X


def _unseen(circuit: Circuit) -> set[int]:
    """The Toffolis on wires that are only read from then on."""
    liveness, found = Liveness(circuit.kept - circuit.read_wires), set()
    for position in reversed(range(len(circuit.ops))):
        op = circuit.ops[position]
        if _is_toffoli(op) and liveness.live.isdisjoint(op.wires):
            found.add(position)
        liveness.step_back(op)
    return found


def _paired(circuit: Circuit, unseen: set[int]) -> dict[int, list[Op]]:
    values, cheap = _Values(circuit.inputs), dict[int, list[Op]]()
    waiting: dict[tuple[int, int, int], tuple[int, list[Op]]] = {}
    for position, op in enumerate(circuit.ops):
        if not _is_toffoli(op):
            values.run(op)
            continue
        first, second = sorted(op.controls, key=values.holds)
        before = values.of(op.target)
        values.run(op)
        # The sign is only where the target does not flip, so its value before and after serve alike.
        target = min(before, values.of(op.target))
        flip = [Op(op.target, X)] * (target & ONE)
        gates = [*flip, *conjunction(first, second, op.target), *flip]
        sign = (values.holds(first), values.holds(second), target & ~ONE)
        if not target & ~ONE:
            cheap[position] = gates
        elif sign in waiting:
            cheap.update([waiting.pop(sign), (position, gates)])
        elif position in unseen:
            cheap[position] = gates
        else:
            waiting[sign] = position, gates
    return cheap


class _Values:
    def __init__(self, inputs: int) -> None:
        self._values: dict[int, int | None] = dict.fromkeys(range(inputs))  # None until it is given an atom
        self._products: dict[frozenset[int], int] = {}
        self._atoms = count(1)

    def of(self, wire: int) -> int:
        value = self._values.get(wire, 0)
        if value is None:
            value = self._values[wire] = 1 << next(self._atoms)
        return value

    def holds(self, control: Control) -> int:
        return self.of(control[0]) ^ control[1] ^ ONE

    def run(self, op: Op) -> None:
        if is_diagonal(op.matrix):
            return
        if not small(op.matrix[0]):
            self._values[op.target] = None
            return
        factors = frozenset(map(self.holds, op.controls))
        if len(factors) > 1 and factors not in self._products:
            self._products[factors] = 1 << next(self._atoms)
        self._values[op.target] = self.of(op.target) ^ (self._products.get(factors) or max(factors, default=ONE))
