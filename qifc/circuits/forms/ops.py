"""The one kind of gate in a flat circuit: a 2 × 2 matrix under any number of controls.

Matrices are tuples of Python numbers, which at this size are several times faster than arrays.
"""

import cmath
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from qifc.language.core.gates import ONE_QUBIT, Entries
from qifc.support.linalg import NEGLIGIBLE, Array

Control = tuple[int, int]  # a wire, and the value that it must have
NOWHERE = -1  # the target of a global phase
IDENTITY, X, Z, H = (ONE_QUBIT[name]() for name in "IXZH")
rx, ry, rz, shift = (ONE_QUBIT[name] for name in ("RX", "RY", "RZ", "P"))


class Op(NamedTuple):
    target: int
    matrix: Entries
    controls: tuple[Control, ...] = ()  # the outermost first

    @property
    def wires(self) -> list[int]:
        return [] if self.target == NOWHERE else [*[wire for wire, _ in self.controls], self.target]


def cx(control: int, target: int) -> Op:
    return Op(target, X, ((control, 1),))


def phase(factor: complex, controls: tuple[Control, ...] = ()) -> Op:
    if not controls:
        return Op(NOWHERE, (factor, 0, 0, factor))
    wire, value = controls[-1]
    return Op(wire, (1, 0, 0, factor) if value else (factor, 0, 0, 1), controls[:-1])


def controlled(ops: Iterable[Op], controls: tuple[Control, ...]) -> list[Op]:
    return [
        phase(op.matrix[0], controls) if op.target == NOWHERE else Op(op.target, op.matrix, controls + op.controls)
        for op in ops
    ]


def moved(ops: Iterable[Op], wire: Mapping[int, int] | Sequence[int]) -> list[Op]:
    return [
        Op(
            target if target == NOWHERE else wire[target],
            matrix,
            controls and tuple([(wire[control], value) for control, value in controls]),
        )
        for target, matrix, controls in ops
    ]


def on_first_wires(ops: Sequence[Op]) -> tuple[list[Op], list[int]]:
    """The gates on wires 0, 1, …, and the wires that those stand for."""
    wires = sorted({wire for op in ops for wire in op.wires})
    return moved(ops, {wire: index for index, wire in enumerate(wires)}), wires


def inverse(ops: Sequence[Op]) -> list[Op]:
    return [Op(op.target, adjoint(op.matrix), op.controls) for op in reversed(ops)]


def swap(first: int, second: int, controls: tuple[Control, ...] = ()) -> list[Op]:
    return [cx(second, first), Op(second, X, (*controls, (first, 1))), cx(second, first)]


def entries(matrix: Array) -> Entries:
    a, b, c, d = matrix.ravel().tolist()
    return a, b, c, d


def times(m: Entries, n: Entries) -> Entries:
    return (
        m[0] * n[0] + m[1] * n[2],
        m[0] * n[1] + m[1] * n[3],
        m[2] * n[0] + m[3] * n[2],
        m[2] * n[1] + m[3] * n[3],
    )


def adjoint(m: Entries) -> Entries:
    return m[0].conjugate(), m[2].conjugate(), m[1].conjugate(), m[3].conjugate()


def scaled(factor: complex, m: Entries) -> Entries:
    return factor * m[0], factor * m[1], factor * m[2], factor * m[3]


def small(value: complex) -> bool:
    return abs(value) <= NEGLIGIBLE


def same(m: Entries, n: Entries) -> bool:
    return abs(m[0] - n[0]) <= NEGLIGIBLE and small(m[1] - n[1]) and small(m[2] - n[2]) and small(m[3] - n[3])


def is_diagonal(m: Entries) -> bool:
    return abs(m[1]) <= NEGLIGIBLE


def is_scalar(m: Entries) -> bool:
    return abs(m[1]) <= NEGLIGIBLE and abs(m[0] - m[3]) <= NEGLIGIBLE


def is_traceless(m: Entries) -> bool:
    return abs(m[0] + m[3]) <= NEGLIGIBLE


def preparing(zero: complex, one: complex) -> Entries:
    """A unitary that takes |0> to this state: a reflection where it can be, so |1> comes from X and |+> from H."""
    if small(one):
        return zero, 0, 0, zero
    turn = 1 if small(zero) else zero / zero.conjugate()
    return zero, one.conjugate() * turn, one, -zero


def spectral(m: Entries) -> tuple[Entries, float, float]:
    """V, α and θ with m = e^(iα) V RZ(θ) V†, and α as small as it can be."""
    alpha = cmath.phase(m[0] * m[3] - m[1] * m[2]) / 2
    a, _, c, _ = scaled(cmath.exp(-1j * alpha), m)
    if is_diagonal(m):
        return IDENTITY, alpha, -2 * cmath.phase(a)
    x, y, z = -c.imag, c.real, -a.imag  # the axis, times sin(θ/2)
    polar, azimuth = math.atan2(math.hypot(x, y), z), math.atan2(y, x)
    return times(rz(azimuth), ry(polar)), alpha, 2 * math.atan2(math.hypot(x, y, z), a.real)


def euler(m: Entries) -> tuple[float, float, float, float]:
    """α, φ, θ and λ with m = e^(iα) RZ(φ) RY(θ) RZ(λ)."""
    alpha = cmath.phase(m[0] * m[3] - m[1] * m[2]) / 2
    a, _, c, _ = scaled(cmath.exp(-1j * alpha), m)
    total, difference = -cmath.phase(a), cmath.phase(c)
    if small(a) or small(c):
        total = difference = difference if small(a) else total
    return alpha, total + difference, 2 * math.atan2(abs(c), abs(a)), total - difference
