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
    m = times(gate, times(PAULIS[pauli], adjoint(gate)))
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
        (-_plainness(gate, later, earlier), later, earlier) for later in (2, 1, 3) for earlier in (2, 1, 3)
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


def _plainness(gate: Entries, later: int, earlier: int) -> int:
    """2 if the gate takes one axis to the other, 1 if to a perpendicular one, and otherwise 0."""
    moved = times(gate, times(PAULIS[earlier], adjoint(gate)))
    if (image(gate, earlier) or (0, 0))[0] == later:
        return 2
    product = times(PAULIS[later], moved)
    return int(small((product[0] + product[3]) / 8))
