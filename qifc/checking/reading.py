"""Reads the compiler's own forms of a circuit as string diagrams."""

from collections.abc import Sequence
from functools import lru_cache, partial

import numpy as np

from qifc.checking.wiring import Wiring
from qifc.circuits.forms.circuit import Circuit, Measure, Nested, Reset, When
from qifc.circuits.forms.ops import NOWHERE
from qifc.language.core.gates import ONE_QUBIT
from qifc.output.export.listing import If, Line, Listing, Named, conditioned
from qifc.semantics.denotation.allowance import Allowance
from qifc.semantics.denotation.diagram import Channel
from qifc.semantics.denotation.tensor import Array

PER_GATE = 20  # the work of reading a gate, and of fusing it
GATES = {name.lower(): gate for name, gate in ONE_QUBIT.items()}


def read_listing(listing: Listing, allowance: Allowance) -> Wiring:
    wiring = Wiring(listing.layout["inputs"], wanted=listing.layout["postselect_bits"])
    wiring.phase(np.exp(1j * (listing.phase or 0)))
    _read(listing.lines, allowance, wiring)
    return wiring


def _read(lines: Sequence[Line], allowance: Allowance, wiring: Wiring) -> None:
    allowance.spend(PER_GATE * len(lines))
    for line in lines:
        if isinstance(line, If) and not line.has_only_gates:
            wiring.nested(*line.conditions[0], partial(_read, line.then, allowance), allowance, repeats=line.repeats)
        else:
            _read_plain(line, allowance, wiring)


def _read_plain(outer: Line, allowance: Allowance, wiring: Wiring) -> None:
    for when, line in conditioned([outer]):
        if isinstance(line, Named):
            allowance.spend(PER_GATE * len(when))
            controls = tuple(zip(line.qubits, line.controls, strict=False))
            wiring.gate(_matrix(line.name, line.angles), line.qubits[len(controls) :][::-1], controls, when)
        elif isinstance(line, Measure):
            wiring.measure(line.qubit, line.bit)
        else:
            wiring.reset(line.qubit)


def read_circuit(circuit: Circuit, allowance: Allowance) -> Channel:
    allowance.spend(PER_GATE * len(circuit.ops))
    wiring = Wiring(range(circuit.inputs))
    for step in circuit.body:
        if isinstance(step, Measure):
            wiring.measure(step.qubit, step.bit)
        elif isinstance(step, Reset):
            wiring.reset(step.qubit)
        else:
            assert not isinstance(step, Nested)
            when, ops = step if isinstance(step, When) else ((), (step,))
            for target, matrix, controls in ops:
                if target == NOWHERE:
                    wiring.phase(matrix[0])
                else:
                    wiring.gate(np.array(matrix, dtype=complex).reshape(2, 2), (target,), controls, when)
    return wiring.on_qubits(circuit.results, circuit.postselect, circuit.postselect_bits, circuit.clean)


@lru_cache(maxsize=256)
def _matrix(name: str, angles: tuple[float, ...]) -> Array:
    """In Qiskit's order, with the first qubit least significant. Only a basis or a backend brings other gates."""
    if name in GATES:
        return np.array(GATES[name](*angles), dtype=complex).reshape(2, 2)
    from qifc.output.export.qiskit import standard_gates

    return np.asarray(standard_gates()[name].base_class(*angles).to_matrix())
