"""The 24 one-qubit Clifford gates, and any one-qubit gate as the fewest rotations and one of those."""

import math
from functools import cache, lru_cache

from qifc.circuits.forms.ops import IDENTITY, X, Z, adjoint, euler, rx, ry, rz, scaled, small, times
from qifc.language.core.gates import ONE_QUBIT, Entries

PAULIS: tuple[Entries, ...] = (IDENTITY, X, Z, ONE_QUBIT["Y"]())
ROTATIONS = {1: rx, 2: rz, 3: ry}
Image = tuple[int, int]  # a Pauli, and its sign
Turn = tuple[int, float]  # a Pauli, and an angle


def image(gate: Entries, pauli: int) -> Image | None:
    """G P G†, if that is a Pauli."""
    return _as_pauli(conjugated(gate, pauli))


def conjugated(gate: Entries, pauli: int) -> Entries:
    return times(gate, times(PAULIS[pauli], adjoint(gate)))


def _as_pauli(m: Entries) -> Image | None:
    parts = {1: m[2].real, 2: m[0].real, 3: m[2].imag}
    present = [(axis, 1 if part > 0 else -1) for axis, part in parts.items() if not small(part / 4)]
    return present[0] if len(present) == 1 else None


@lru_cache(maxsize=4096)
def action(gate: Entries) -> tuple[Image, Image] | None:
    """What a Clifford gate makes of X and of Z, which names it up to a phase. None for any other gate."""
    of_x = image(gate, 1)
    of_z = of_x and image(gate, 2)
    return (of_x, of_z) if of_x and of_z else None


@cache
def cliffords() -> dict[tuple[Image, Image] | None, tuple[Entries, tuple[str, ...]]]:
    """By their action, each with a word in H and S."""
    pending: list[tuple[Entries, tuple[str, ...]]] = [(IDENTITY, ())]
    found = {action(IDENTITY): pending[0]}
    for matrix, word in pending:
        for name in "HS":
            product = times(ONE_QUBIT[name](), matrix)
            if action(product) not in found:
                pending.append(found.setdefault(action(product), (product, (*word, name.lower()))))
    return found


def clifford_word(matrix: Entries) -> tuple[str, ...] | None:
    return None if action(matrix) is None else cliffords()[action(matrix)][1]


@cache
def taking(source: int, target: int) -> Entries:
    """A Clifford gate that takes one Pauli to another."""
    return next(matrix for matrix, _ in cliffords().values() if image(matrix, source) == (target, 1))


@lru_cache(maxsize=4096)
def split(gate: Entries) -> tuple[tuple[Turn, ...], Entries]:
    """The gate is these rotations, in order, and then this Clifford gate, which has its phase.

    Euler's angles about the right axes are multiples of π/2 wherever the gate lets them be.
    """
    if action(gate) is not None:
        return (), gate
    _, later, earlier = min(
        (-plainness, later, earlier) for earlier in ROTATIONS for later, plainness in _plainness(gate, earlier).items()
    )
    into, out = taking(earlier, 2), taking(later, 2)
    _, phi, theta, lam = euler(times(out, times(gate, adjoint(into))))
    steps = [(2, lam), (3, theta), (2, phi)]
    if small(math.sin(theta) / 4):
        steps = [(2, lam + phi * round(math.cos(theta))), (3, theta)]
    turns, clifford, undone = [], into, IDENTITY
    for axis, angle in steps:
        quarters = round(angle / (math.pi / 2))
        rest = angle - quarters * math.pi / 2
        if not small(rest / 8):
            pauli, sign = image(adjoint(clifford), axis) or (0, 0)
            turns.append((pauli, sign * rest))
            undone = times(undone, ROTATIONS[pauli](-sign * rest))
        clifford = times(ROTATIONS[axis](quarters * math.pi / 2), clifford)
    clifford, remainder = times(adjoint(out), clifford), times(gate, undone)
    overlap = sum([mine.conjugate() * theirs for mine, theirs in zip(clifford, remainder, strict=True)])
    return tuple(turns), scaled(overlap / abs(overlap), clifford)


def _plainness(gate: Entries, earlier: int) -> dict[int, int]:
    """For each axis: 2 if the gate takes `earlier` to it, 1 if to a perpendicular one, and otherwise 0."""
    a, b, c, d = moved = conjugated(gate, earlier)
    traces = {1: c + b, 2: a - d, 3: b - c}  # of its product with each Pauli, up to a phase
    reached, _ = _as_pauli(moved) or (0, 0)
    return {axis: 2 if axis == reached else int(small(trace / 8)) for axis, trace in traces.items()}
