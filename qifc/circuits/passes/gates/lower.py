"""lower leaves CX as the only controlled gate. For Clifford+T, toffolis goes first, and leaves what lowers exactly."""

from collections.abc import Callable, Sequence

from qifc.circuits.forms.circuit import Circuit
from qifc.circuits.forms.ops import Op
from qifc.circuits.passes.context import Context
from qifc.circuits.synthesis import lower as synthesis
from qifc.circuits.synthesis.clifford_t.toffolis import with_toffolis
from qifc.circuits.synthesis.cost import Prices
from qifc.circuits.target import Target


def lower(circuit: Circuit, context: Context) -> Circuit:
    target = context.target
    return _by(synthesis.lower, circuit, target._replace(ancillas=False) if target.discrete else target)


def toffolis(circuit: Circuit, context: Context) -> Circuit:
    return _by(with_toffolis, circuit, context.target)


def _by(method: Callable[[Sequence[Op], int | None, Prices], list[Op]], circuit: Circuit, target: Target) -> Circuit:
    if synthesis.is_lowered(circuit.ops):
        return circuit
    top = circuit.qubits
    lowered = circuit.but(body=method(circuit.ops, top if target.ancillas else None, target.prices))
    return lowered.but(clean=(*circuit.clean, *range(top, lowered.qubits)))
