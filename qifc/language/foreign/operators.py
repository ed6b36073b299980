"""Qiskit's operators, states and channels as arrays, with their first qubit most significant."""

from typing import Any

import numpy as np
from qiskit.quantum_info import Choi, Kraus, Operator, Statevector

from qifc.support.arguments import refused

NOISE = 1e-13  # of the largest eigenvalue of a Choi matrix


def as_numbers(value: Any, name: str) -> Any:
    """A matrix, a list of amplitudes, or a list of Kraus operators."""
    if isinstance(value, Operator | Statevector):
        return value.reverse_qargs().data
    channel = value.to_quantumchannel() if hasattr(value, "to_quantumchannel") else value
    if not hasattr(channel, "is_cptp"):
        if hasattr(value, "to_operator") and not hasattr(value, "data"):
            return Operator(value).reverse_qargs().data
        raise refused(
            name, "an Operator, a Statevector, a channel or a QuantumError; a circuit goes in `circuits`", value
        )
    if not channel.is_cp():
        raise refused(name, "a completely positive map", value)
    shape = (*channel.output_dims()[::-1], *channel.input_dims()[::-1])
    outputs = len(channel.output_dims())
    axes = [*reversed(range(outputs)), *reversed(range(outputs, len(shape)))]
    return np.array([operator.reshape(shape).transpose(axes).reshape(operator.shape) for operator in _kraus(channel)])


def _kraus(channel: Any) -> list[Any]:
    """Qiskit's own conversion drops operators whose weight is below 1e-8."""
    if isinstance(channel, Kraus):
        return list(channel.data)
    weights, vectors = np.linalg.eigh(Choi(channel).data)
    kept = np.flatnonzero(weights > NOISE * weights[-1])[::-1]
    return [np.sqrt(weights[index]) * vectors[:, index].reshape(channel.dim).T for index in kept]
