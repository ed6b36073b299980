"""Figures of merit. To add one, write its function and list it in `METRICS`.

The commands read that table as they start, so heavy libraries are imported where they are used.
"""

from __future__ import annotations

from collections.abc import Callable
from math import prod
from typing import TYPE_CHECKING, Any, NamedTuple

from qifc.language.core.wires import dimension, is_classical, outcome
from qifc.support.diagnostics.error import QifError, did_you_mean, plural

if TYPE_CHECKING:
    from qifc.semantics.denotation.tensor import Array
    from qifc.semantics.figures.fisher import Family
    from qifc.semantics.meaning import Meaning


class Metric(NamedTuple):
    compute: Callable[..., float | dict[str, float]]  # one figure, or the chance of each outcome
    of_channel: bool = False  # rather than of the output state
    unit: str | None = None
    takes: str | None = None  # what follows its colon: K, a whole number; a MATRIX; or a PARAM, given as a `Family`


def _probabilities(meaning: Meaning) -> dict[str, float]:
    """A few outcomes all get a column, also the impossible ones."""
    size = dimension(meaning.wires)
    impossible = {outcome(index, meaning.wires): 0.0 for index in range(size)} if size <= 16 else {}
    return impossible | meaning.probabilities


def _purity(meaning: Meaning) -> float:
    return float((abs(_state(_whole(meaning))) ** 2).sum())


def _entropy(meaning: Meaning) -> float:
    return _bits(_whole(meaning))


def _negativity(meaning: Meaning, cut: int) -> float:
    import numpy as np

    if not 0 < cut < len(meaning.wires):
        message = f"the result has {plural(len(meaning.wires), 'wire')}, so a cut after {cut} leaves one side empty"
        raise QifError("metric", message, help="`negativity:K` sets the first K wires against the rest")
    sides = prod(meaning.levels[:cut]), prod(meaning.levels[cut:])
    if len(meaning.kraus) == 1:
        return float(np.linalg.svd(_scaled(meaning).reshape(sides), compute_uv=False).sum() ** 2 - 1) / 2
    transposed = meaning.matrix.reshape(sides * 2).transpose(2, 1, 0, 3).reshape(meaning.matrix.shape)
    return float(-np.minimum(np.linalg.eigvalsh(transposed), 0).sum() / meaning.success)


def _expect(meaning: Meaning, matrix: Array) -> float:
    vectors = _scaled(meaning)[:, :, 0].T
    return float((vectors.conj() * (_observable(matrix, len(vectors), "the result") @ vectors)).sum().real)


def _ergotropy(meaning: Meaning, hamiltonian: Array) -> float:
    """For each value of the classical wires, the best unitary puts the likeliest eigenvector lowest."""
    import numpy as np

    order = sorted(range(len(meaning.wires)), key=lambda wire: not is_classical(meaning.wires[wire]))
    size = dimension([kind for kind in meaning.wires if not is_classical(kind)])
    energies = np.linalg.eigvalsh(_observable(hamiltonian, size, "the quantum part of the result"))
    vectors = _scaled(meaning)[:, :, 0].T.reshape(*meaning.levels, -1)
    parts = vectors.transpose([*order, -1]).reshape(-1, size, vectors.shape[-1])
    weights = np.linalg.svd(parts, compute_uv=False) ** 2
    energy = (parts.conj() * (hamiltonian @ parts)).sum().real
    return max(0.0, float(energy - (weights @ energies[: weights.shape[1]]).sum()))


def _qfi(meaning: Meaning, family: Family) -> float:
    from qifc.semantics.figures.fisher import fisher_information

    return fisher_information(meaning, family)


def _holevo(meaning: Meaning) -> float:
    kraus = _scaled(meaning)
    weights = (abs(kraus) ** 2).sum(axis=(0, 1))
    members = [weight * _bits(kraus[:, :, x]) for x, weight in enumerate(weights) if weight > 1e-20]
    return _bits(_output(meaning)) - float(sum(members))


def _capacity(meaning: Meaning) -> float:
    from qifc.semantics.figures.capacity import greatest_holevo

    return greatest_holevo(_scaled(meaning))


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
    "success": Metric(lambda meaning: meaning.success),
    "purity": Metric(_purity),
    "entropy": Metric(_entropy, unit="bits"),
    "negativity": Metric(_negativity, takes="K"),
    "expect": Metric(_expect, takes="MATRIX"),
    "ergotropy": Metric(_ergotropy, takes="MATRIX"),
    "qfi": Metric(_qfi, takes="PARAM"),
    "holevo": Metric(_holevo, of_channel=True, unit="bits"),
    "capacity": Metric(_capacity, of_channel=True, unit="bits"),
    "coherent-information": Metric(_coherent_information, of_channel=True, unit="bits"),
    "fidelity": Metric(_fidelity, of_channel=True),
}
SPELLINGS = [f"{name}:{metric.takes}" if metric.takes else name for name, metric in METRICS.items()]


def known_metric(text: object) -> tuple[str, str]:
    """Its name, and what follows the colon. A wrong form raises ValueError."""
    name, colon, argument = text.partition(":") if isinstance(text, str) else ("", "", "")
    if name not in METRICS:
        advice = did_you_mean(name, METRICS) or f"there are {', '.join(SPELLINGS)}"
        raise ValueError(f"{text!r} is not a metric; {advice}")
    if bool(takes := METRICS[name].takes) != bool(argument.strip()) or (colon and not takes):
        raise ValueError(f"write `{name}:{takes}`" if takes else f"`{name}` takes nothing after it")
    return name, argument.strip()


def figure(name: str, meaning: Meaning, *arguments: Any) -> float | dict[str, float]:
    """Each metric but `success` is conditioned on success."""
    if name != "success" and meaning.success == 0:
        raise QifError("metric", f"every run aborts, so `{name}` is not defined")
    value = METRICS[name].compute(meaning, *arguments)
    if isinstance(value, dict) or name in ("success", "qfi"):
        return value
    unit = float(abs(arguments[0]).max()) if METRICS[name].takes == "MATRIX" else 1
    return float(f"{value:.14g}") if abs(value) > 1e-14 * unit else 0.0


def _observable(matrix: Array, size: int, what: str) -> Array:
    if matrix.shape != (size, size):
        message = f"{what} has {plural(size, 'level')}, but the matrix is {matrix.shape[0]} by {matrix.shape[1]}"
        raise QifError("metric", message, help="give it a factor for each wire, as in `kron(X, I)`")
    if abs(matrix - matrix.conj().T).max() > 1e-8 * abs(matrix).max():
        raise QifError("metric", "the matrix is not Hermitian", help="take `(M + dagger(M)) / 2` for its real part")
    return matrix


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
