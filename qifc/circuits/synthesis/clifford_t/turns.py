"""A one-qubit gate as turns about the Pauli axes and a Clifford gate. It is exact if every turn is by π/4."""

import math
from bisect import bisect
from functools import cache, lru_cache

import numpy as np

from qifc.circuits.forms.ops import small, times
from qifc.circuits.synthesis.pauli.one_qubit import ROTATIONS, Turn, action, conjugated, split
from qifc.language.core.gates import Entries
from qifc.support.linalg import NEGLIGIBLE, Array

EIGHTH = math.pi / 4  # of a full turn, which is one T
DEEPEST = 24  # T in one matrix. Much deeper ones lie too densely for a float to tell which one is meant.
ROOT_2 = math.sqrt(2)
SCALE = 2 ** (DEEPEST // 2)
AXES = (1, 2, 3)
REMEMBERED = 2**15  # gates. Each pass prices a whole circuit in order, so a cache that is too small for it never hits.


def eighths(angle: float) -> int | None:
    """The angle as a multiple of π/4, from 0 to 7, if it is one."""
    count = round(angle / EIGHTH)
    return count % 8 if small((angle - count * EIGHTH) / 8) else None


@lru_cache(maxsize=REMEMBERED)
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
    parts = []
    for entry in _bloch(gate).ravel().tolist():
        if (found := _in_ring(entry)) is None:
            return None
        parts.append(found)
    whole, roots = np.array(parts).T.reshape(2, 3, 3)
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
    """A and B, at the deepest level. A is whole, so the fractional part of the entry tells B."""
    scaled = entry * SCALE
    multiples = _multiples_of_root_2()
    after = bisect(multiples, (scaled % 1, 0)) % len(multiples)
    for _, roots in (multiples[after - 1], multiples[after]):
        whole = round(scaled - roots * ROOT_2)
        is_near = abs(scaled - roots * ROOT_2 - whole) <= SCALE * NEGLIGIBLE
        # With -√2 for √2 the matrix is a rotation too, so that entry is at most 1 as well.
        if is_near and abs(whole - roots * ROOT_2) <= SCALE + 1:
            return whole, roots
    return None


@cache
def _multiples_of_root_2() -> list[tuple[float, int]]:
    """Each B that an entry can have, in order of the fractional part of B√2."""
    most = math.ceil(SCALE / ROOT_2)
    return sorted((roots * ROOT_2 % 1, roots) for roots in range(-most, most + 1))


def _undone(axis: int, level: int, whole: Array, roots: Array) -> tuple[int, Array, Array]:
    back = _bloch(ROTATIONS[axis](-EIGHTH))
    along = np.diag(np.array(AXES) == axis).astype(int)
    across = np.round((back - along) * ROOT_2).astype(int)  # so √2 times the turn is across + along √2
    return _reduced(level + 1, whole @ across + 2 * roots @ along, whole @ along + roots @ across)


def _reduced(level: int, whole: Array, roots: Array) -> tuple[int, Array, Array]:
    while level and not (whole % 2).any():
        level, whole, roots = level - 1, roots, whole // 2
    return level, whole, roots
