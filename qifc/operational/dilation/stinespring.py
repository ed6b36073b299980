"""Dilates a channel that is given by Kraus operators, and a state that is given by amplitudes."""

import numpy as np
from numpy.typing import NDArray

from qifc.language.core.gates import Gate
from qifc.operational.dilation.supply import Supply
from qifc.operational.dilation.terms import Apply, Lambda, Term, block, group, tensor
from qifc.support.linalg import complete, independent_kraus, qubits_for


def dilate_channel(kraus: NDArray[np.complex128], used: list[int], supply: Supply) -> Term:
    """A unitary from (ancillas, inputs) to (environment, outputs), on as few qubits as the Kraus rank allows.

    Only the `used` columns spell levels of the inputs, so the others may be anything.
    """
    operators = independent_kraus(kraus)
    rank, rows, columns = operators.shape
    inputs, outputs, environment = qubits_for(columns), qubits_for(rows), qubits_for(rank)
    environment = max(environment, inputs - outputs)
    isometry = np.zeros((rows << environment, columns), dtype=complex)
    isometry[: rank * rows] = operators.reshape(-1, columns)
    order = [*used, *sorted(set(range(len(isometry))).difference(used))]
    unitary = complete(isometry[:, used])[:, np.argsort(order)]
    gate = Gate("stinespring", environment + outputs, (), unitary, blank=environment + outputs - inputs)

    arguments = [supply.variable() for _ in range(inputs)]
    results = [supply.variable() for _ in range(gate.qubits)]
    ancillas = [supply.zero() for _ in range(gate.blank)]
    statements = [(group(results), Apply(gate, tensor([*ancillas, *arguments])))]
    discards = [supply.discard(wire) for wire in results[:environment]]
    return Lambda(group(arguments), block([*statements, *discards], tensor([*results[environment:]])))


def dilate_state(amplitudes: NDArray[np.complex128], supply: Supply) -> Term:
    """A reflection, times a phase, applied to |0…0>."""
    qubits = qubits_for(len(amplitudes))
    column = np.pad(amplitudes, (0, 2**qubits - len(amplitudes)))[:, None]
    turn = -np.exp(1j * np.angle(column[0, 0]))
    mirror = np.eye(len(column), 1) - column / turn
    matrix = turn * (np.eye(len(column)) - mirror @ mirror.conj().T / mirror[0, 0].real)
    return Apply(Gate("ket", qubits, (), matrix, blank=qubits), tensor([supply.zero() for _ in range(qubits)]))
