"""The diamond norm of the difference of two channels (Watrous 2013)."""

from typing import NamedTuple

import numpy as np

from qifc.semantics.denotation.tensor import Array
from qifc.semantics.equivalence import TOLERANCE, spectrum
from qifc.semantics.figures import sdp
from qifc.semantics.figures.sdp import Positive, cp
from qifc.semantics.meaning import Meaning
from qifc.support.diagnostics.error import QifError


class Diamond(NamedTuple):
    norm: float  # from 0 to 2
    chance: float  # of telling which of the two was run, once; an abort is seen

    def __str__(self) -> str:
        return f"diamond norm: {self.norm:.6g}\nbest chance of telling them apart: {self.chance:.6f}"


def diamond(first: Meaning, second: Meaning) -> Diamond:
    if first.kind == "process":
        message = f"the diamond norm is for states and channels, and these have type `{first.type}`"
        raise QifError("entry", message, help="apply both to the same functions, and compare the results")
    sides = first.kraus, second.kraus
    norm = _norm(*sides)
    failures = [np.tensordot(kraus.conj(), kraus, ((0, 1), (0, 1))) for kraus in sides]
    seen = norm if np.abs(failures[0] - failures[1]).max() < TOLERANCE else _norm(*map(_with_abort, sides))
    return Diamond(float(f"{norm:.7g}"), round(0.5 + seen / 4, 7))


def _with_abort(kraus: Array) -> Array:
    """A channel that preserves the trace, with one more output level."""
    _, outputs, inputs = kraus.shape
    chances, vectors = np.linalg.eigh(np.eye(inputs) - np.tensordot(kraus.conj(), kraus, ((0, 1), (0, 1))))
    aborts = np.zeros((inputs, outputs + 1, inputs), dtype=complex)
    aborts[:, -1] = (vectors * np.sqrt(np.maximum(chances, 0))).conj().T
    return np.concatenate([np.pad(kraus, ((0, 0), (0, 1), (0, 0))), aborts])


def _norm(first: Array, second: Array) -> float:
    inputs, outputs = first.shape[2], first.shape[1]
    factors = [kraus.transpose(2, 1, 0).reshape(inputs * outputs, -1) for kraus in (first, second)]
    scale = float(np.abs(spectrum(*factors)).sum())  # the norm is within a factor of `inputs` of this
    if inputs == 1 or scale < TOLERANCE:
        return scale if scale >= TOLERANCE else 0.0
    what, advice = "the Choi matrix", "`equiv` alone gives the distance for one input, which is a lower bound"
    sdp.require_size(inputs * outputs, what, advice, real=True)
    scale = min(1.0, scale / inputs)
    choi = sdp.simplest(factors[0] @ factors[0].conj().T - factors[1] @ factors[1].conj().T) / scale
    sdp.require_size(len(choi), what, advice, real=np.isrealobj(choi))
    cover, most = sdp.hermitian(len(choi), choi), cp.Variable()
    reduced = Positive(most * np.eye(inputs) - cp.partial_trace(cover, (inputs, outputs), axis=1))

    def bounds() -> tuple[float, float]:
        weights, vectors = np.linalg.eigh(reduced.multiplier)
        weights = np.maximum(weights, 0)
        root = np.kron(vectors * np.sqrt(weights / weights.sum()), np.eye(outputs))  # of the best input
        attained = np.abs(np.linalg.eigvalsh(root.conj().T @ choi @ root)).sum()
        traced = np.trace(cover.value.reshape(inputs, outputs, inputs, outputs), axis1=1, axis2=3)
        slack = max(sdp.deficit(cover.value - choi), sdp.deficit(cover.value + choi))
        return float(attained), float(np.linalg.eigvalsh(traced)[-1] + outputs * slack)

    return scale * sdp.bracketed(most, [Positive(cover - choi), Positive(cover + choi), reduced], bounds)[0]
