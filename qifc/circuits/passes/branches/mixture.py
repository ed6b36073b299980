"""mixture: a `qif` whose channel is a random Pauli, as a SWITCH of Pauli channels is, needs no control at all."""

from functools import reduce
from itertools import product

import numpy as np

from qifc.circuits import thresholds
from qifc.circuits.forms.circuit import Circuit
from qifc.circuits.forms.ops import Op
from qifc.circuits.forms.simulate import isometry
from qifc.circuits.passes.context import Context
from qifc.circuits.passes.gates.prepare import state_ops
from qifc.circuits.synthesis.pauli.one_qubit import PAULIS
from qifc.support.linalg import NEGLIGIBLE, close

Word = tuple[int, ...]  # a Pauli for each wire


def mixture(circuit: Circuit, context: Context) -> Circuit | None:
    """Draws the Pauli on an environment, one qubit for each generator of those that occur."""
    size, garbage = circuit.inputs, sorted(circuit.wires - circuit.kept)
    entries = 2 ** (len(circuit.wires) + size)
    too_large = size > thresholds.MIXTURE_WIRES or entries > thresholds.PATH_ENTRIES
    if too_large or not garbage or len(circuit.outputs) != size or entries * len(circuit.ops) > thresholds.PATH_WORK:
        return None
    clean = sorted(circuit.wires.intersection(circuit.clean))
    kraus = isometry(circuit.ops, range(size), [*garbage, *circuit.outputs], clean).reshape(-1, 4**size)
    words = list(product(range(4), repeat=size))
    singles = np.array(PAULIS).reshape(4, 2, 2)
    weights = kraus @ np.array([reduce(np.kron, singles[list(word)]).ravel() for word in words]).conj().T / 2**size
    chi = weights.T @ weights.conj()
    if not close(chi, np.diag(np.diag(chi))):
        return None
    amplitudes = np.linalg.norm(weights, axis=0)
    generators, span = _generators([words[index] for index in np.flatnonzero(amplitudes > NEGLIGIBLE)], size)
    environment = range(size, size + len(generators))
    ops = state_ops(amplitudes[[words.index(word) for word in span]], environment, context)
    for control, word in zip(environment, generators, strict=True):
        ops += [Op(wire, PAULIS[pauli], ((control, 1),)) for wire, pauli in enumerate(word) if pauli]
    return Circuit(ops, size, tuple(range(size)))


def _generators(present: list[Word], size: int) -> tuple[list[Word], list[Word]]:
    """The lightest that span these, and what each value of their qubits gives."""
    generators, span = list[Word](), [(0,) * size]
    for word in sorted(present, key=np.count_nonzero):
        if word not in span:
            generators.append(word)
            span = [new for old in span for new in (old, tuple([a ^ b for a, b in zip(old, word, strict=True)]))]
    return generators, span
