"""Decides contextual equivalence. The semantics is fully abstract, so that is equality of meanings."""

import re
from itertools import combinations
from typing import NamedTuple

import numpy as np

from qifc.language.core import wires
from qifc.language.core.kets import KETS
from qifc.language.core.types import Type
from qifc.semantics.denotation.tensor import Array
from qifc.semantics.meaning import Meaning
from qifc.support.diagnostics.error import QifError

TOLERANCE = 1e-9
# The four kets of `--input` do not span the density matrices; with `i`, for (|0> + i|1>)/√2, they do.
PROBES = {**KETS, "i": (0.5**0.5, 0.5**0.5 * 1j)}
PAIRED = 8  # levels of a qudit whose superpositions are tried two by two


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
        legend = ", where |i> is S |+>," if re.search(r"(?<!\+)i|i(?![0-9]+\))", self.input) else ""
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


def _probes(kind: str) -> dict[str, Array]:
    """States of one wire, by name. For a qudit of a few levels, and for a qubit, they span its density matrices."""
    if kind == "qbit":
        return {name: np.array(vector) for name, vector in PROBES.items()}
    basis = np.eye(wires.levels(kind))
    probes = {str(level): vector for level, vector in enumerate(basis)}
    if wires.is_classical(kind):
        return probes
    probes["+"] = basis.sum(axis=0) / len(basis) ** 0.5
    for low, high in combinations(range(min(len(basis), PAIRED)), 2):
        probes[f"({low}+{high})"] = (basis[low] + basis[high]) / 2**0.5
        probes[f"({low}+i{high})"] = (basis[low] + 1j * basis[high]) / 2**0.5
    return probes


def _witness(left: Array, right: Array, inputs: list[str]) -> Comparison:
    """Fixes one input wire after another, each time keeping as much of the difference as it can."""
    chosen, pair = [], [left, right]
    for kind in inputs:
        options = {}
        for name, probe in _probes(kind).items():
            fed = [np.tensordot(probe, part.reshape(len(probe), -1, part.shape[1]), 1) for part in pair]
            is_nameable = name.isdigit() or name in KETS
            options[name] = (float(np.abs(spectrum(*fed)).sum()) * (1 if is_nameable else 1e-3), fed)
        most = max(size for size, _ in options.values())
        chosen.append(next(name for name, (size, _) in options.items() if size >= most * (1 - 1e-9)))
        pair = options[chosen[-1]][1]
    distance, whole = (float(np.abs(spectrum(*sides)).sum()) / 2 for sides in (pair, (left, right)))
    if distance < 1e-6 * whole / wires.dimension(inputs) ** 2 and any(wires.levels(kind) > PAIRED for kind in inputs):
        return Comparison(equivalent=False, distance=whole)
    return Comparison(equivalent=False, distance=distance, input=wires.spelt(chosen, inputs) or None)
