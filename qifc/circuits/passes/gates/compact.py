"""compact: drops tests that cannot fail, and numbers the wires without gaps."""

from qifc.circuits.forms.circuit import Circuit
from qifc.circuits.passes.context import Context


def compact(circuit: Circuit, _: Context) -> Circuit:
    if not circuit.is_static:
        return circuit  # `dynamic` has allocated its qubits
    touched = circuit.but(outputs=()).wires if circuit.tests else ()
    outputs = (*circuit.results, *[wire for wire in circuit.postselect if wire in touched])
    read = frozenset([position for position in circuit.read if position < len(outputs)])
    return circuit.but(outputs=outputs, read=read, tests=len(outputs) - len(circuit.results)).numbered()
