"""Isometries, possibly multiplexed, by the cosine-sine decomposition.

Each part is built only up to a diagonal on its inputs, which the part before it absorbs.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from qifc.circuits.forms.ops import Op, Z, ry, rz
from qifc.circuits.synthesis.cost import fewest_cx
from qifc.circuits.synthesis.factor import cosine_sine, eigenbasis
from qifc.circuits.synthesis.multiplexor import by_euler_angles, diagonal, rotations, up_to_diagonal
from qifc.circuits.synthesis.two_qubit import two_qubit, two_qubit_up_to_diagonal
from qifc.support.linalg import Array, close, dagger, qubits_for


def synthesise(blocks: Array, selects: Sequence[int], wires: Sequence[int]) -> list[Op]:
    """Applies `blocks[x]` where the selects spell x. The last of `wires` are its inputs; the others are |0>."""
    blocks, selects = _relevant(np.asarray(blocks, dtype=complex), selects)
    inputs = wires[len(wires) - qubits_for(blocks.shape[2]) :]
    if not selects and blocks.shape[1:] == (4, 4):
        return two_qubit(blocks[0], wires)
    if blocks.shape[1] == blocks.shape[2] and close(blocks, blocks * np.eye(blocks.shape[1])):
        return diagonal(np.diagonal(blocks, axis1=1, axis2=2), [*selects, *wires])
    if not selects and blocks.shape[1] == blocks.shape[2] > 4 and (ops := _in_parts(blocks[0], wires)) is not None:
        return ops
    ops, first = _isometry(blocks, selects, wires)
    options = [diagonal(first, [*selects, *inputs]) + ops]
    if selects and blocks.shape[1:] == (2, 2):
        options.append(by_euler_angles(blocks, selects, wires[0]))
    return fewest_cx(options)


def short_of_diagonal(unitary: Array, wires: Sequence[int]) -> tuple[list[Op], Array]:
    """The gates, and the diagonal that must precede them."""
    ops, first = _isometry(unitary[None], [], wires)
    return ops, first[0]


def worst_cost(selects: int, inputs: int, outputs: int) -> int:
    """About what `synthesise` spends on blocks without any structure."""
    last = 1 if inputs >= 2 else max(0, 2 ** (selects + inputs) - 2)
    return _cost(selects, inputs, outputs) + last


@cache
def _cost(selects: int, inputs: int, outputs: int) -> int:
    prepare = int(2 ** (selects + inputs))
    if outputs > inputs:
        return _cost(selects + 1, inputs, outputs - 1) + prepare - 1 + _cost(selects, inputs, inputs)
    if inputs < 2:
        return inputs * (prepare // 2 - 1)
    if selects:
        return 2 * _cost(selects - 1, inputs, inputs) + prepare // 2
    return 2 if inputs == 2 else 2 * _cost(1, inputs - 1, inputs - 1) + prepare // 2 - 1


def _in_parts(unitary: Array, wires: Sequence[int]) -> list[Op] | None:
    """Gates for a Kronecker product, or for a unitary in which a wire is only a control."""
    size, multiplexed = len(wires), None
    for part in [[wire] for wire in range(size)] + [list(range(length)) for length in range(2, size - 1)]:
        rest = [wire for wire in range(size) if wire not in part]
        axes = [offset + wire for side in (part, rest) for offset in (0, size) for wire in side]
        table = unitary.reshape((2,) * 2 * size).transpose(axes).reshape(4 ** len(part), -1)
        rows, (near, far) = 2 ** len(rest), ([wires[wire] for wire in side] for side in (part, rest))
        longest = table[np.argmax(np.linalg.norm(table, axis=1))]
        second = longest * rows**0.5 / np.linalg.norm(longest)
        first = table @ second.conj() / rows
        if close(table, np.outer(first, second)):
            return synthesise(first.reshape(1, 2 ** len(part), -1), [], near) + synthesise(
                second.reshape(1, rows, rows), [], far
            )
        if len(part) == 1 and close(table[1:3], np.zeros(1)):
            multiplexed = table[::3].reshape(2, rows, rows), near, far
    return None if multiplexed is None else synthesise(*multiplexed)


def _relevant(blocks: Array, selects: Sequence[int]) -> tuple[Array, list[int]]:
    """Leaves out the selects that make no difference."""
    kept: list[int] = []
    for select in selects:
        table = blocks.reshape(2 ** len(kept), 2, -1, *blocks.shape[1:])
        if close(table[:, 0], table[:, 1]):
            blocks = table[:, 0].reshape(-1, *blocks.shape[1:])
        else:
            kept.append(select)
    return blocks, kept


def _isometry(blocks: Array, selects: Sequence[int], wires: Sequence[int]) -> tuple[list[Op], Array]:
    """The gates, and for each block the diagonal that must precede them."""
    count, rows, columns = blocks.shape
    if rows == 1:
        return [], blocks[:, 0]
    if rows > columns:
        return _grow(blocks, selects, wires)
    if rows == 2:
        return up_to_diagonal(blocks, selects, wires[0])
    if selects:
        return _demultiplex(blocks, selects, wires)
    if rows == 4:
        ops, first = two_qubit_up_to_diagonal(blocks[0], wires)
        return ops, first.reshape(count, -1)
    return _shannon(blocks[0], wires)


def _grow(blocks: Array, selects: Sequence[int], wires: Sequence[int]) -> tuple[list[Op], Array]:
    """A unitary on the inputs, then the first wire leaves |0>, then an isometry that the first wire selects."""
    count, rows, columns = blocks.shape
    inputs = wires[len(wires) - qubits_for(columns) :]
    halves, angles, bases = (np.array(part) for part in zip(*map(halved, blocks), strict=True))
    last, between = _isometry(halves.reshape(-1, rows // 2, columns), [*selects, wires[0]], wires[1:])
    between = between.reshape(count, 2, columns)
    zero, one = between[:, 0] * np.cos(angles), between[:, 1] * np.sin(angles)
    turns = np.stack([zero, -one.conj(), one, zero.conj()], axis=-1).reshape(-1, 2, 2)
    middle, between = up_to_diagonal(turns, [*selects, *inputs], wires[0])
    first, needed = _isometry(between[:, 0].reshape(count, columns, 1) * bases, selects, inputs)
    return first + middle + last, needed


def halved(block: Array) -> tuple[Array, Array, Array]:
    """A, θ and B with block = [A₀ cos θ B; A₁ sin θ B]."""
    (top, upper), (bottom, lower) = (np.linalg.qr(half) for half in np.split(block, 2))
    left, right, angles, basis = cosine_sine(upper, lower)
    return np.array([top @ left, bottom @ right]), angles, basis


def _demultiplex(blocks: Array, selects: Sequence[int], wires: Sequence[int]) -> tuple[list[Op], Array]:
    """U₀ ⊕ U₁ = V (D ⊕ D†) W, where the middle is a rotation of the select."""
    zero, one = np.split(blocks, 2)
    if close(zero, one):
        ops, needed = _isometry(zero, selects[1:], wires)
        return ops, np.concatenate([needed, needed])
    angles, later = (np.array(part) for part in zip(*map(eigenbasis, zero @ dagger(one)), strict=True))
    last, between = _isometry(later, selects[1:], wires)
    earlier = (between * np.exp(0.5j * angles))[:, :, None] * (dagger(later) @ one)
    first, needed = _isometry(earlier, selects[1:], wires)
    middle = rotations(rz, -angles, [*selects[1:], *wires], selects[0])
    return first + middle + last, np.concatenate([needed, needed])


def _shannon(unitary: Array, wires: Sequence[int]) -> tuple[list[Op], Array]:
    """The quantum Shannon decomposition (Shende, Bullock and Markov 2006)."""
    half = len(unitary) // 2
    left, right, angles, basis = cosine_sine(unitary[:half, :half], unitary[half:, :half])
    other = np.cos(angles)[:, None] * dagger(right) @ unitary[half:, half:]
    other -= np.sin(angles)[:, None] * dagger(left) @ unitary[:half, half:]
    later, earlier = np.array([left, right]), np.array([basis, other])
    later[1, :, half // 2 :] *= -1  # the CZ that the rotations leave out
    last, between = _demultiplex(later, wires[:1], wires[1:])
    first, needed = _demultiplex(between[:, :, None] * earlier, wires[:1], wires[1:])
    middle = rotations(ry, 2 * angles, wires[1:], wires[0], Z, leave=half // 2)
    return first + middle + last, needed.reshape(1, -1)
