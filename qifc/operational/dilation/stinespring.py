"""Dilates a channel that is given by Kraus operators."""

import numpy as np
from numpy.typing import NDArray

from qifc.language.core.gates import Gate
from qifc.operational.dilation.supply import Supply
from qifc.operational.dilation.terms import Apply, Lambda, Term, block, group, tensor
from qifc.support.linalg import complete, independent_kraus, qubits_for


def dilate_channel(kraus: NDArray[np.complex128], supply: Supply) -> Term:
    """A unitary from (ancillas, inputs) to (environment, outputs), on as few qubits as the Kraus rank allows."""
    operators = independent_kraus(kraus)
    rank, rows, columns = operators.shape
    inputs, outputs, environment = qubits_for(columns), qubits_for(rows), qubits_for(rank)
    isometry = np.zeros((rows << environment, columns), dtype=complex)
    isometry[: rank * rows] = operators.reshape(-1, columns)
    gate = Gate("stinespring", environment + outputs, (), complete(isometry))

    arguments = [supply.variable() for _ in range(inputs)]
    results = [supply.variable() for _ in range(gate.qubits)]
    ancillas = [supply.zero() for _ in range(gate.qubits - inputs)]
    statements = [(group(results), Apply(gate, tensor([*ancillas, *arguments])))]
    discards = [supply.discard(wire) for wire in results[:environment]]
    return Lambda(group(arguments), block([*statements, *discards], tensor([*results[environment:]])))
