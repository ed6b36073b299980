"""Figures of merit. Each but `success` is conditioned on success: a matrix is divided by its trace first."""

from typing import Any

import numpy as np

from qifc.semantics.denotation.tensor import Array
from qifc.semantics.meaning import Meaning
from qifc.support.diagnostics.error import QifError

Row = dict[str, float]


def figures(metric: str, meaning: Meaning) -> Row:
    if metric == "success":
        return {metric: meaning.success}
    if meaning.success == 0:
        raise QifError("metric", f"every run aborts, so `{metric}` is not defined")
    if metric == "probabilities":
        return {f"P({outcome})": value for outcome, value in meaning.probabilities.items()}
    return {metric: round(float(_figure(metric, meaning.kraus / np.linalg.norm(meaning.kraus))), 14)}


def _figure(metric: str, kraus: Array) -> Any:
    """`kraus` is scaled so that its Choi matrix is a state."""
    from qiskit.quantum_info import entropy, purity

    rank, outputs, inputs = kraus.shape
    whole, by_output = kraus.reshape(rank, -1), kraus.transpose(1, 0, 2).reshape(outputs, -1)
    if metric == "purity":
        return purity(_state(whole), validate=False).real
    if metric == "entropy":
        return entropy(_state(whole))
    if metric == "coherent-information":
        return entropy(_state(by_output)) - entropy(_state(whole))
    if metric == "holevo":
        weights = np.square(np.abs(kraus)).sum(axis=(0, 1))
        members = [weight * entropy(_state(kraus[:, :, x])) for x, weight in enumerate(weights) if weight > 1e-20]
        return entropy(_state(by_output)) - sum(members)
    if inputs != outputs:
        raise QifError("metric", "`fidelity` compares with the identity, so it needs as many outputs as inputs")
    return np.square(np.abs(np.trace(kraus, axis1=1, axis2=2))).sum() / inputs


def _state(factor: Array) -> Array:
    """A state with the spectrum of AA†, on the smaller side of A, and of a size that Qiskit takes for qubits."""
    small = factor if factor.shape[0] <= factor.shape[1] else factor.T
    small = np.pad(small, ((0, max(2, 1 << (len(small) - 1).bit_length()) - len(small)), (0, 0)))
    return np.asarray(small @ small.conj().T / np.vdot(small, small).real)
