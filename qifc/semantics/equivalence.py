"""Decides contextual equivalence. The semantics is fully abstract, so that is equality of meanings."""

from typing import NamedTuple

import numpy as np

from qifc.language.core.kets import KETS
from qifc.language.core.types import Type
from qifc.semantics.denotation.tensor import Array
from qifc.semantics.meaning import Meaning
from qifc.support.diagnostics.error import QifError

TOLERANCE = 1e-9
# The four kets of `--input` do not span the density matrices; with `i`, for (|0> + i|1>)/√2, they do.
PROBES = {**KETS, "i": (0.5**0.5, 0.5**0.5 * 1j)}


class Comparison(NamedTuple):
    """True if no program can tell the two terms apart."""

    equivalent: bool
    distance: float = 0  # the trace distance: of the outputs for `input` if there is one, else of the matrices
    input: str | None = None
    phase: float | None = None  # set if the second term is the first times e^(i phase)

    def __bool__(self) -> bool:
        return self.equivalent

    def __str__(self) -> str:
        if self.phase is not None:
            fact = f"a global phase of {self.phase:.6g} rad ({self.phase / np.pi:.6g} pi)"
            if self.equivalent:
                return f"equivalent up to {fact}"
            return f"not equivalent: they differ only by {fact}, which a qif can see; --up-to-phase accepts that"
        if self.equivalent:
            return "equivalent"
        if not self.input:
            return f"not equivalent: their matrices are at trace distance {self.distance:.6g}"
        legend = ", where |i> is S |+>," if "i" in self.input else ""
        return f"not equivalent: on input |{self.input}>{legend} the outputs are at trace distance {self.distance:.6g}"


def spectrum(first: Array, second: Array) -> Array:
    """The eigenvalues of AA† − BB†, given the columns of A and of B, without forming either."""
    reduced = np.asarray(np.linalg.qr(np.hstack([first, second]), mode="r"))
    signs = np.repeat([1, -1], [first.shape[1], second.shape[1]])
    return np.linalg.eigvalsh((reduced * signs) @ reduced.conj().T)


def gap(first: Array, second: Array, floor: float = 0) -> float:
    """The operator norm of the difference. It is relative for a rare outcome, which is normalised when read.

    Below a weight of `floor` it stops being relative.
    """
    scale = min(1.0, max(float(np.vdot(part, part).real) for part in (first, second)))
    return float(np.abs(spectrum(first, second)).max()) / max(scale, floor) if scale > 1e-20 else 0.0


def require_same_type(first: Type, second: Type) -> None:
    if first is not second:
        message = f"terms of different types cannot be compared: `{first}` and `{second}`"
        raise QifError("type-mismatch", message, help="wrap one in a definition that has the type of the other")


def compare(first: Meaning, second: Meaning, up_to_phase: bool) -> Comparison:
    left, right = (meaning._tensor.as_factor().flat for meaning in (first, second))
    if gap(left, right) > TOLERANCE:
        return _witness(left, right, first.wires[: first._inputs])
    if first._coherent and second._coherent:
        phase = float(np.angle(np.vdot(left, right)))
        if abs(phase) > TOLERANCE:
            return Comparison(up_to_phase, phase=np.pi if phase < TOLERANCE - np.pi else phase)
    return Comparison(equivalent=True)


def _witness(left: Array, right: Array, inputs: list[str]) -> Comparison:
    """Fixes one input wire after another, each time keeping as much of the difference as it can."""
    chosen = ""
    for kind in inputs:
        options = {}
        for name in "01" if kind == "bool" else PROBES:
            fed = [np.tensordot(PROBES[name], part.reshape(2, -1, part.shape[1]), 1) for part in (left, right)]
            options[name] = (float(np.abs(spectrum(*fed)).sum()) * (1e-3 if name == "i" else 1), fed)
        most = max(size for size, _ in options.values())
        chosen += next(name for name, (size, _) in options.items() if size >= most * (1 - 1e-9))
        left, right = options[chosen[-1]][1]
    distance = float(np.abs(spectrum(left, right)).sum()) / 2
    return Comparison(equivalent=False, distance=distance, input=chosen or None)
