"""erase: computes each AND once, in 4 T, and uncomputes it by a measurement, in none (Gidney 2018).

A Toffoli on a wire that already holds a value takes its AND from an ancilla, as do all others with the same controls.
"""

from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import count
from typing import NamedTuple

from qifc.circuits.forms.circuit import Circuit, Conditions, Guarded, Measure, Reset, gathered, one_by_one
from qifc.circuits.forms.ops import H, Op, X, cx, phase
from qifc.circuits.passes.context import Context
from qifc.circuits.passes.gates.values import ONE, Values, is_toffoli
from qifc.circuits.synthesis.lower import conjunction


class _Toffoli(NamedTuple):
    product: Hashable  # equal for those that fire on the same paths
    before: int  # the value of its target
    after: int


def erase(circuit: Circuit, context: Context) -> Circuit:
    if not (context.target.dynamic and any(map(is_toffoli, circuit.ops))):
        return circuit
    steps = list(one_by_one(circuit.body))
    toffolis = _toffolis(steps, circuit.inputs)
    uses = Counter([product for product, before, after in toffolis.values() if min(before, after) > ONE])
    bits, ancillas, free = count(circuit.bits), count(circuit.qubits), list[int]()
    holders: dict[Hashable, int] = {}
    result: list[Guarded] = []
    for position, (when, op) in enumerate(steps):
        if not is_toffoli(op):
            result.append((when, op))
            continue
        product, before, after = toffolis[position]
        if min(before, after) <= ONE:
            flip = [((), Op(op.target, X))] * min(before, after)
            result += [*flip, *(_computed(op, when) if before <= ONE else _erased(op, when, next(bits))), *flip]
        elif not context.target.ancillas:
            result.append((when, op))
        else:
            if product not in holders:
                holders[product] = free.pop() if free else next(ancillas)
                result += _computed(op._replace(target=holders[product]), when)
            result.append((when, cx(holders[product], op.target)))
            uses[product] -= 1
            if not uses[product]:
                free.append(holders.pop(product))
                result += _erased(op._replace(target=free[-1]), when, next(bits))
    return circuit.but(body=gathered(result))


def _toffolis(steps: Sequence[Guarded], inputs: int) -> dict[int, _Toffoli]:
    values, found = Values(inputs), {}
    for position, (when, op) in enumerate(steps):
        if is_toffoli(op):
            before, fires = values.of(op.target), values.fires(op, when)
            found[position] = _Toffoli((when, frozenset(map(values.holds, op.controls))), before, before ^ fires)
        values.run(op, when)
    return found


def _computed(op: Op, when: Conditions) -> list[Guarded]:
    return [(when, gate) for gate in conjunction(op.controls[0], op.controls[1], op.target)]


def _erased(op: Op, when: Conditions, bit: int) -> list[Guarded]:
    """Reading the AND in the X basis leaves, half of the time, a sign where it held."""
    fix = phase(-1, op.controls)
    return [(when, Op(op.target, H)), ((), Measure(op.target, bit)), (((bit, 1),), fix), ((), Reset(op.target))]
