"""Figures of merit. To add one, write its function and list it in `METRICS`.

The commands read that table as they start, so heavy libraries are imported where they are used.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from qifc.language.core.wires import dimension, outcome
from qifc.support.diagnostics.error import QifError

if TYPE_CHECKING:
    from qifc.semantics.denotation.tensor import Array
    from qifc.semantics.meaning import Meaning


class Metric(NamedTuple):
    compute: Callable[[Meaning], float | dict[str, float]]  # one figure, or several named columns
    of_channel: bool = False  # rather than of the output state
    unit: str | None = None


def _probabilities(meaning: Meaning) -> dict[str, float]:
    """A few outcomes all get a column, also the impossible ones."""
    size = dimension(meaning.wires)
    impossible = {outcome(index, meaning.wires): 0.0 for index in range(size)} if size <= 16 else {}
    return {f"P({name})": value for name, value in (impossible | meaning.probabilities).items()}


def _purity(meaning: Meaning) -> float:
    return float((abs(_state(_whole(meaning))) ** 2).sum())


def _entropy(meaning: Meaning) -> float:
    return _bits(_whole(meaning))


def _holevo(meaning: Meaning) -> float:
    kraus = _scaled(meaning)
    weights = (abs(kraus) ** 2).sum(axis=(0, 1))
    members = [weight * _bits(kraus[:, :, x]) for x, weight in enumerate(weights) if weight > 1e-20]
    return _bits(_output(meaning)) - float(sum(members))


def _coherent_information(meaning: Meaning) -> float:
    return _bits(_output(meaning)) - _bits(_whole(meaning))


def _fidelity(meaning: Meaning) -> float:
    kraus = _scaled(meaning)
    _, outputs, inputs = kraus.shape
    if inputs != outputs:
        raise QifError("metric", "`fidelity` compares with the identity, so it needs as many outputs as inputs")
    return float((abs(kraus.trace(axis1=1, axis2=2)) ** 2).sum() / inputs)


METRICS = {
    "probabilities": Metric(_probabilities),
    "success": Metric(lambda meaning: {"success": meaning.success}),
    "purity": Metric(_purity),
    "entropy": Metric(_entropy, unit="bits"),
    "holevo": Metric(_holevo, of_channel=True, unit="bits"),
    "coherent-information": Metric(_coherent_information, of_channel=True, unit="bits"),
    "fidelity": Metric(_fidelity, of_channel=True),
}


def figures(name: str, meaning: Meaning) -> dict[str, float]:
    """Each metric but `success` is conditioned on success."""
    if name != "success" and meaning.success == 0:
        raise QifError("metric", f"every run aborts, so `{name}` is not defined")
    value = METRICS[name].compute(meaning)
    return value if isinstance(value, dict) else {name: round(value, 14)}


def _scaled(meaning: Meaning) -> Any:
    """The Kraus operators, scaled so that their Choi matrix is a state."""
    return meaning.kraus / (abs(meaning.kraus) ** 2).sum() ** 0.5


def _whole(meaning: Meaning) -> Array:
    return meaning.kraus.reshape(len(meaning.kraus), -1)


def _output(meaning: Meaning) -> Array:
    return meaning.kraus.transpose(1, 0, 2).reshape(meaning.kraus.shape[1], -1)


def _bits(factor: Array) -> float:
    from qiskit.quantum_info import entropy

    return float(entropy(_state(factor)))


def _state(factor: Array) -> Array:
    """A state with the spectrum of AA†, on the smaller side of A, and of a size that Qiskit takes for qubits."""
    import numpy as np

    small = factor if factor.shape[0] <= factor.shape[1] else factor.T
    small = np.pad(small, ((0, max(2, 1 << (len(small) - 1).bit_length()) - len(small)), (0, 0)))
    return np.asarray(small @ small.conj().T / np.vdot(small, small).real)
