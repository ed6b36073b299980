"""Gates on one target that depend on the value of other wires. In a table, the first select is most significant."""

import cmath
import math
from collections.abc import Callable, Sequence

import numpy as np

from qifc.circuits.forms.ops import IDENTITY, H, Op, X, Z, entries, euler, inverse, phase, ry, rz, times
from qifc.circuits.synthesis.cost import fewest_cx
from qifc.language.core.gates import Entries
from qifc.support.linalg import NEGLIGIBLE, Array, close, dagger


def rotations(
    gate: Callable[[float], Entries],
    angles: Array,
    selects: Sequence[int],
    target: int,
    flip: Entries = X,
    leave: int = 0,
) -> list[Op]:
    """`gate(angles[x])` for select value x, then `flip` for each set bit of `x & leave`, which can save a CX.

    `flip` must reverse the rotation. There is one rotation for each Walsh coefficient, in Gray-code order.
    """
    count = len(selects)
    spectrum = np.asarray(angles, dtype=float).reshape((2,) * count)
    for axis in range(count):
        low, high = np.take(spectrum, 0, axis), np.take(spectrum, 1, axis)
        spectrum = np.stack([low + high, low - high], axis) / 2
    weights = spectrum.ravel().tolist()
    terms = [mask for mask in (step ^ step >> 1 for step in range(2**count)) if abs(weights[mask]) > NEGLIGIBLE]
    ops, parity = [], 0
    for position, mask in enumerate([*terms, leave]):
        changed, parity = parity ^ mask, mask
        ops += [Op(target, flip, ((selects[~bit], 1),)) for bit in range(count) if changed >> bit & 1]
        if position < len(terms):
            ops.append(Op(target, gate(weights[mask])))
    return ops


def diagonal(factors: Array, wires: Sequence[int]) -> list[Op]:
    """A diagonal unitary: as phases on products of wires, or as rotations on their parities."""
    monomials = np.angle(factors).reshape((2,) * len(wires))
    for axis in range(len(wires)):
        monomials = np.diff(monomials, axis=axis, prepend=0)
    monomials = np.angle(np.exp(1j * monomials))
    products = [
        phase(cmath.exp(1j * angle), tuple([(wire, 1) for wire, bit in zip(wires, index, strict=True) if bit]))
        for index, angle in np.ndenumerate(monomials)
        if abs(angle) > NEGLIGIBLE
    ]
    # Summing the reduced phases back up gives angles without stray multiples of 2π.
    angles, parities = monomials, []
    for axis in range(len(wires)):
        angles = np.cumsum(angles, axis=axis)
    for last in reversed(range(len(wires))):
        parities += rotations(rz, angles[..., 1] - angles[..., 0], wires[:last], wires[last])
        angles = angles.mean(axis=-1)
    return fewest_cx([products, [*parities, phase(cmath.exp(1j * float(angles)))]])


def up_to_diagonal(blocks: Array, selects: Sequence[int], target: int) -> tuple[list[Op], Array]:
    """One-qubit `blocks` in 2^k − 1 CZ, short of the diagonal returned, which must come first.

    The method is that of Bergholm, Vartiainen, Möttönen and Salomaa (2005).
    """
    if not selects:
        return [Op(target, entries(blocks[0]))], np.ones((1, 2), dtype=complex)
    zero, one = np.split(blocks, 2)
    ratio = dagger(zero) @ one
    if close(ratio[:, 0, 1], np.zeros(1)):
        ops, first = up_to_diagonal(zero, selects[1:], target)
        return ops, np.concatenate([first, first * np.diagonal(ratio, axis1=1, axis2=2)])
    # A diagonal turns the ratio into a reflection, which is Z in some basis.
    root = np.sqrt(np.linalg.det(ratio))
    corner = ratio[:, 0, 0] / root
    turn = np.where(np.abs(corner) > NEGLIGIBLE, np.exp(-1j * np.angle(corner)), 1j)
    fix = np.stack([turn, -turn.conj()], axis=1) / root[:, None]
    basis = np.linalg.eigh(ratio * fix[:, None, :])[1][:, :, ::-1]
    later, between = up_to_diagonal(zero @ basis, selects[1:], target)
    earlier, first = up_to_diagonal(between[:, :, None] * dagger(basis), selects[1:], target)
    return [*earlier, Op(target, Z, ((selects[0], 1),)), *later], np.concatenate([first, first * fix.conj()])


def by_euler_angles(blocks: Array, selects: Sequence[int], target: int) -> list[Op]:
    """One-qubit `blocks` as three multiplexed rotations, which wins where some of them vanish."""
    options = []
    for frame in (IDENTITY, H, (0.5**0.5, 0.5**0.5 * 1j, 0.5**0.5 * 1j, 0.5**0.5)):
        change = [Op(target, frame)] if frame != IDENTITY else []
        undo = inverse(change)[0].matrix if change else IDENTITY
        matrices = [times(frame, times(entries(block), undo)) for block in blocks]
        for outer in (1, 3):
            alpha, phi, theta, lam = np.array([_tamed(euler(matrix), outer) for matrix in matrices]).T
            middle = rotations(ry, theta, selects, target)
            # A mirrored multiplexor is the same gate, and its first CX cancels the last of its neighbour.
            before, after = rotations(rz, lam, selects, target), rotations(rz, phi, selects, target)[::-1]
            body = _joined(_joined(before, middle[::-1]), after[::-1]) if before else _joined(middle, after)
            options.append([*change, *body, *inverse(change), *diagonal(np.exp(1j * alpha), selects)])
    return fewest_cx(options)


def _tamed(angles: tuple[float, float, float, float], outer: int) -> tuple[float, float, float, float]:
    """The same gate with the angle at position `outer` as near to zero as it gets."""
    alpha, phi, theta, lam = angles
    turns = round(angles[outer] / math.pi) * (1 if outer == 3 else -1)
    return alpha, phi + turns * math.pi, theta * (-1) ** turns, lam - turns * math.pi


def _joined(first: list[Op], second: list[Op]) -> list[Op]:
    if first and second and first[-1].controls and first[-1] == second[0]:
        return first[:-1] + second[1:]
    return first + second
