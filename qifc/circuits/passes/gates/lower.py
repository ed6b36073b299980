"""lower: leaves CX as the only controlled gate."""

from qifc.circuits.forms.circuit import Circuit
from qifc.circuits.passes.context import Context
from qifc.circuits.synthesis import lower as synthesis


def lower(circuit: Circuit, context: Context) -> Circuit:
    if synthesis.is_lowered(circuit.ops):
        return circuit
    top, target = circuit.qubits, context.target
    lowered = circuit.but(body=synthesis.lower(circuit.ops, top if target.ancillas else None, target.prices))
    return lowered.but(clean=(*circuit.clean, *range(top, lowered.qubits)))
