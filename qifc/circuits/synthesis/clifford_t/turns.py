"""A one-qubit gate as turns about the Pauli axes and a Clifford gate. It is exact if every turn is by π/4."""

import math
from functools import lru_cache

import numpy as np

from qifc.circuits.forms.ops import small, times
from qifc.circuits.synthesis.pauli.one_qubit import ROTATIONS, Turn, action, conjugated, split
from qifc.language.core.gates import Entries
from qifc.support.linalg import NEGLIGIBLE, Array

EIGHTH = math.pi / 4  # of a full turn, which is one T
DEEPEST = 24  # T in one matrix. Much deeper ones lie too densely for a float to tell which one is meant.
ROOT_2 = math.sqrt(2)
AXES = (1, 2, 3)


def eighths(angle: float) -> int | None:
    """The angle as a multiple of π/4, from 0 to 7, if it is one."""
    count = round(angle / EIGHTH)
    return count % 8 if small((angle - count * EIGHTH) / 8) else None


@lru_cache(maxsize=4096)
def turns_of(gate: Entries) -> tuple[tuple[Turn, ...], Entries]:
    """The gate is these turns, in order, and then this Clifford gate, which has its phase."""
    turns, clifford = split(gate)
    if all(eighths(angle) is not None for _, angle in turns) or (axes := _exact_axes(gate)) is None:
        return turns, clifford
    rest = gate
    for axis in axes:
        rest = times(rest, ROTATIONS[axis](-EIGHTH))
    return (turns, clifford) if action(rest) is None else (tuple([(axis, EIGHTH) for axis in axes]), rest)


def _bloch(gate: Entries) -> Array:
    images = [conjugated(gate, axis) for axis in AXES]
    return np.array([[m[2].real, m[0].real, m[2].imag] for m in images]).T


def _exact_axes(gate: Entries) -> list[int] | None:
    """The rotation of the Bloch sphere is (A + B√2) / √2^k, for whole A and B. Each T that is taken off lowers k.

    That is the method of Gosset, Kliuchnikov, Mosca and Russo (2014).
    """
    whole, roots = np.zeros((2, 3, 3), dtype=int)
    for index, entry in np.ndenumerate(_bloch(gate)):
        if (found := _in_ring(float(entry))) is None:
            return None
        whole[index], roots[index] = found
    level, whole, roots = _reduced(DEEPEST, whole, roots)
    axes: list[int] = []
    while level:
        options = {axis: _undone(axis, level, whole, roots) for axis in AXES}
        axes.append(min(options, key=lambda axis: options[axis][0]))
        if options[axes[-1]][0] >= level:
            return None
        level, whole, roots = options[axes[-1]]
    return axes


def _in_ring(entry: float) -> tuple[int, int] | None:
    """With -√2 for √2 the matrix is a rotation too, which bounds the search."""
    scale = 2 ** (DEEPEST // 2)
    roots = np.arange(math.floor((entry - 1) * scale / 2 / ROOT_2), math.ceil((entry + 1) * scale / 2 / ROOT_2) + 1)
    wholes = entry * scale - roots * ROOT_2
    best = int(np.argmin(misses := np.abs(wholes - np.round(wholes))))
    return (round(wholes[best]), int(roots[best])) if misses[best] <= scale * NEGLIGIBLE else None


def _undone(axis: int, level: int, whole: Array, roots: Array) -> tuple[int, Array, Array]:
    back = _bloch(ROTATIONS[axis](-EIGHTH))
    along = np.diag(np.array(AXES) == axis).astype(int)
    across = np.round((back - along) * ROOT_2).astype(int)  # so √2 times the turn is across + along √2
    return _reduced(level + 1, whole @ across + 2 * roots @ along, whole @ along + roots @ across)


def _reduced(level: int, whole: Array, roots: Array) -> tuple[int, Array, Array]:
    while level and not (whole % 2).any():
        level, whole, roots = level - 1, roots, whole // 2
    return level, whole, roots
