"""Rewrites a listing in a set of gates, by exact identities alone."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cache
from math import pi

from qiskit import QuantumCircuit
from qiskit.circuit import EquivalenceLibrary, Parameter
from qiskit.circuit.equivalence_library import StandardEquivalenceLibrary
from qiskit.circuit.library import UGate
from qiskit.exceptions import QiskitError
from qiskit.transpiler import PassManager
from qiskit.transpiler.passes import BasisTranslator, Optimize1qGatesDecomposition, UnrollCustomDefinitions

from qifc.output.export.listing import Listing, Named
from qifc.output.export.qiskit import gate_of, relisted, standard_gates, to_circuit
from qifc.support.diagnostics.error import QifError, did_you_mean


def _on(*qubits: int) -> Callable[..., Named]:
    return lambda name, *angles: Named(name, angles, qubits)


NOT_GATES = ("barrier", "box", "break_loop", "continue_loop", "for_loop", "if_else", "switch_case", "while_loop")
first, second, both = _on(0), _on(1), _on(0, 1)
# Qiskit's library leads from these entangling gates to CX, but not back. Each identity has its phase.
ENTANGLERS = [
    ("cx", [second("s"), both("cy"), second("sdg")]),
    ("cx", [second("ry", -pi / 4), both("ch"), second("ry", pi / 4)]),
    ("cx", [both("csx"), both("csx")]),
    ("cx", [both("cu", pi, 0, pi, 0)]),
    ("cx", [both("cu3", pi, 0, pi)]),
    ("cz", [both("cs"), both("cs")]),
    ("cz", [both("csdg"), both("csdg")]),
    ("iswap", [first("s"), second("s"), first("h"), both("dcx"), second("h")]),
    ("iswap", [both("xx_plus_yy", -pi, 0)]),
    ("iswap", [first("x"), both("xx_minus_yy", -pi, 0), first("x")]),
]


@cache
def _identities() -> EquivalenceLibrary:
    library = EquivalenceLibrary(base=StandardEquivalenceLibrary)
    for name, lines in ENTANGLERS:
        circuit = QuantumCircuit(2)
        for line in lines:
            circuit.append(gate_of(line), line.qubits)
        library.add_equivalence(standard_gates()[name], circuit)
    # It also lacks this one, for a basis of RY and RZ.
    theta, phi, lam = map(Parameter, "tfl")
    euler = QuantumCircuit(1, global_phase=(phi + lam) / 2)
    euler.rz(lam, 0)
    euler.ry(theta, 0)
    euler.rz(phi, 0)
    library.add_equivalence(UGate(theta, phi, lam), euler)
    return library


def in_basis(listings: Iterable[Listing], basis: Sequence[str]) -> Listing:
    """The first of the listings that exact identities can rewrite. `transpile` would fall back on approximation."""
    for name in basis:
        if name not in standard_gates() and name not in NOT_GATES:
            advice = did_you_mean(name, [*standard_gates(), "clifford+t"]) or "use Qiskit's names, as in `--basis u,cx`"
            raise QifError("basis", f"there is no gate `{name}` to use in a basis", help=advice)
    gates, library = sorted({*basis, "measure", "reset", "if_else", "while_loop"}), _identities()
    passes = [
        UnrollCustomDefinitions(library, gates),
        BasisTranslator(library, gates),
        Optimize1qGatesDecomposition(gates),
    ]
    for listing in listings:
        with suppress(QiskitError):
            return relisted(PassManager(passes).run(to_circuit(listing)), listing)
    advice = (
        "any circuit fits a basis with all one-qubit gates and an entangling one on two, such as `u,cx` or `rz,sx,cz`"
    )
    raise QifError("basis", f"found no exact way to write the circuit in `{','.join(basis)}`", help=advice)
