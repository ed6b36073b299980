"""Two-qubit unitaries in the fewest CX, by the KAK decomposition."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np

from qifc.circuits.forms.ops import Op, X, Z, cx, entries, rx, rz, times
from qifc.circuits.forms.simulate import isometry
from qifc.support.linalg import NEGLIGIBLE, Array, nearest_isometry

MAGIC = np.array([[1, 0, 0, 1j], [0, 1j, 1, 0], [0, 1j, -1, 0], [1, 0, 0, -1j]]) / np.sqrt(2)
# The eigenvalues of XX, YY and ZZ on the columns of MAGIC.
SIGNS = np.array([[1, 1, -1, -1], [-1, 1, -1, 1], [1, -1, -1, 1]])
YY = np.fliplr(np.diag([-1.0, 1, 1, -1]))
ZZ = np.array([1, -1, -1, 1])


def two_qubit(unitary: Array, wires: Sequence[int]) -> list[Op]:
    """unitary = (local) · exp(i(a XX + b YY + c ZZ)) · (local), and each of a, b, c that vanishes saves a CX."""
    first, second = wires
    magic = MAGIC.conj().T @ _special(unitary) @ MAGIC
    basis, angles = _real_eigenbasis(magic.T @ magic)
    angles[0] -= angles.sum()
    for order in permutations(range(4)):
        a, b, c = ((SIGNS @ angles[list(order)] / 4 + np.pi / 4) % (np.pi / 2) - np.pi / 4).tolist()
        if abs(b) <= abs(a) + 1e-15 and abs(a) <= abs(c) + 1e-15:
            break
    basis = basis[:, list(order)]
    basis[:, 0] *= np.sign(np.linalg.det(basis))
    ops = _local(MAGIC @ basis.T @ MAGIC.conj().T, wires)
    control, turns = ((first, 1),), [Op(first, rx(-2 * a)), Op(second, rz(-2 * c)), cx(first, second)]
    if abs(b) > NEGLIGIBLE:
        ops += [Op(second, times(Z, X), control), Op(first, rx(2 * b)), Op(second, Z, control), *turns]
    elif abs(a) <= NEGLIGIBLE and abs(abs(c) - np.pi / 4) <= NEGLIGIBLE:
        ops.append(Op(second, Z, control))
    elif abs(c) > NEGLIGIBLE:
        ops += [cx(first, second), *turns]
    return ops + _local(unitary @ isometry(ops, wires, wires).conj().T, wires)


def two_qubit_up_to_diagonal(unitary: Array, wires: Sequence[int]) -> tuple[list[Op], Array]:
    """Two CX, short of the diagonal returned, which must come first (Shende, Markov and Bullock 2004)."""
    special = _special(unitary)
    plain, twisted = (np.trace((special * signs) @ YY @ special.T @ YY) for signs in (1, ZZ))
    angle = 0 if abs(plain.imag) <= NEGLIGIBLE else np.arctan2(-plain.imag, twisted.real)
    factors = np.exp(0.5j * angle * ZZ)
    return two_qubit(unitary * factors, wires), factors.conj()


def _special(unitary: Array) -> Array:
    return np.asarray(unitary / complex(np.linalg.det(unitary)) ** 0.25)


def _real_eigenbasis(symmetric: Array) -> tuple[Array, Array]:
    """The real and imaginary parts commute, so a mixture that splits the eigenvalues diagonalises both."""
    attempts = []
    for mixture in (0.6180339887, 2.1415926, 1.3247179, 2.7182818, 0.2360679):
        basis = np.linalg.eigh(np.cos(mixture) * symmetric.real + np.sin(mixture) * symmetric.imag)[1]
        reduced = basis.T @ symmetric @ basis
        attempts.append((np.abs(reduced - np.diag(np.diag(reduced))).max(), basis, np.angle(np.diag(reduced)) / 2))
        if attempts[-1][0] < 1e-14:
            break
    _, basis, angles = min(attempts, key=lambda attempt: attempt[0])
    return basis, angles


def _local(product: Array, wires: Sequence[int]) -> list[Op]:
    blocks = product.reshape(2, 2, 2, 2).transpose(0, 2, 1, 3).reshape(4, 4)
    second = nearest_isometry(blocks[np.argmax(np.abs(blocks).sum(axis=1))].reshape(2, 2))
    first = nearest_isometry((blocks @ second.conj().ravel()).reshape(2, 2))
    return [Op(wires[0], entries(first)), Op(wires[1], entries(second))]
