"""relative: writes a Toffoli in 3 CX or 4 T, in place of 6 or 7, wherever the wrong sign that this leaves cannot show.

A sign that is the same function of the wires' values twice cancels, whatever happens in between.
"""

from collections.abc import Sequence

from qifc.circuits.forms.circuit import Circuit, Conditions, Guarded, gathered, one_by_one
from qifc.circuits.forms.classical import Liveness
from qifc.circuits.forms.ops import Op, X
from qifc.circuits.passes.context import Context
from qifc.circuits.passes.gates.values import ONE, Values, is_toffoli
from qifc.circuits.synthesis.lower import conjunction


def relative(circuit: Circuit, _: Context) -> Circuit:
    if not any(map(is_toffoli, circuit.ops)):
        return circuit
    steps = list(one_by_one(circuit.body))
    cheap = _paired(steps, circuit.inputs, _unseen(circuit) if circuit.is_static else set())
    new = [(when, gate) for position, (when, step) in enumerate(steps) for gate in cheap.get(position, [step])]
    return circuit.but(body=gathered(new))


def _unseen(circuit: Circuit) -> set[int]:
    """The Toffolis on wires that are only read from then on."""
    liveness, found = Liveness(circuit.kept - circuit.read_wires), set()
    for position in reversed(range(len(circuit.ops))):
        op = circuit.ops[position]
        if is_toffoli(op) and liveness.live.isdisjoint(op.wires):
            found.add(position)
        liveness.step_back(op)
    return found


def _paired(steps: Sequence[Guarded], inputs: int, unseen: set[int]) -> dict[int, list[Op]]:
    values, cheap = Values(inputs), dict[int, list[Op]]()
    waiting: dict[tuple[Conditions, int, int, int], tuple[int, list[Op]]] = {}
    for position, (conditions, op) in enumerate(steps):
        if not is_toffoli(op):
            values.run(op, conditions)
            continue
        first, second = sorted(op.controls, key=values.holds)
        before = values.of(op.target)
        values.run(op, conditions)
        # The sign is only where the target does not flip, so its value before and after serve alike.
        target = min(before, values.of(op.target))
        flip = [Op(op.target, X)] * (target & ONE)
        gates = [*flip, *conjunction(first, second, op.target), *flip]
        sign = (conditions, values.holds(first), values.holds(second), target & ~ONE)
        if not target & ~ONE:
            cheap[position] = gates
        elif sign in waiting:
            cheap.update([waiting.pop(sign), (position, gates)])
        elif position in unseen:
            cheap[position] = gates
        else:
            waiting[sign] = position, gates
    return cheap
