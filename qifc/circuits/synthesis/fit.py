"""Fits the one-qubit gates around a fixed pattern of CZ to an isometry, by Levenberg and Marquardt's method."""

from collections.abc import Sequence
from functools import cache, reduce
from itertools import product

import numpy as np

from qifc.circuits.forms.ops import Op, Z, entries, phase
from qifc.support.linalg import Array, dagger, nearest_isometry

Pattern = Sequence[tuple[int, int]]
PAULIS = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
EXACT = 1e-13  # in every entry
PATIENCE = 6  # steps in which the error must fall by a good share
MAX_STEPS = 120


@cache
def _pauli(width: int, *factors: tuple[int, int]) -> Array:
    """The product of the given Paulis, each a wire and an index into PAULIS."""
    return reduce(np.kron, [PAULIS[dict(factors).get(wire, 0)] for wire in range(width)])


class Fit:
    """Rows of `target` are on wires 0, 1, …, the inputs last. A unitary on the `free` wires may follow it.

    The circuit is a gate on every wire, then for each pair of the pattern a CZ and a gate on both of its wires.
    `gates[layer, wire]` holds them, and is the identity where there is none.
    """

    def __init__(self, target: Array, free: Sequence[int]) -> None:
        self.width = len(target).bit_length() - 1
        self.entries = target.size
        self.steps = 0
        order = [*free, *[wire for wire in range(self.width) if wire not in free]]
        self._rows = np.arange(len(target)).reshape((2,) * self.width).transpose(order).reshape(2 ** len(free), -1)
        self._target = target
        words = product(range(4), repeat=len(free))
        self._freedom = np.array([_pauli(self.width, *zip(free, word, strict=True)) for word in words])
        self._exact = not free

    def random_gates(self, pattern: Pattern, random: np.random.Generator, spread: float = 1) -> Array:
        angles = np.zeros((len(pattern) + 1, self.width, 3))
        angles[0] = random.normal(size=(self.width, 3))
        for layer, pair in enumerate(pattern, 1):
            angles[layer, list(pair)] = random.normal(size=(2, 3))
        return _exponential(spread * angles)

    def solve(self, pattern: Pattern, gates: Array) -> Array | None:
        """Gates that make the target exactly, if the descent from `gates` finds any."""
        columns = self._target.shape[1]
        signs = self._signs(pattern)
        knobs = [(0, wire, axis) for wire in range(self.width) for axis in range(3)]
        # A turn about Z passes back through the CZ, so the earlier gates already cover it.
        knobs += [(layer, wire, axis) for layer, pair in enumerate(pattern, 1) for wire in pair for axis in range(2)]
        layers, wires, axes = np.array(knobs).T
        generators = np.array([_pauli(self.width, (wire, axis + 1)) for _, wire, axis in knobs])
        frames, total, miss = self._evaluate(gates, signs)
        errors, damping = [float(np.vdot(miss, miss).real)], 0.1
        while np.abs(miss).max() > EXACT:
            stalled = len(errors) > PATIENCE and errors[-1] > 0.75 * errors[-1 - PATIENCE]
            if stalled or len(errors) > MAX_STEPS:
                return None
            self.steps += 1
            at = frames[layers]
            moves = [
                dagger(at) @ (generators @ at[:, :, :columns]),
                dagger(total) @ (self._freedom @ total[:, :columns]),
            ]
            jacobian = (1j * np.concatenate(moves)).reshape(len(knobs) + len(self._freedom), -1).view(float)
            normal, pull = jacobian @ jacobian.T, jacobian @ miss.ravel().view(float)
            for _ in range(4):
                shift = max(damping * errors[-1] ** 0.5, 1e-11) * columns
                angles = np.zeros((len(gates), self.width, 3))
                angles[layers, wires, axes] = np.linalg.solve(normal + shift * np.eye(len(normal)), pull)[: len(knobs)]
                trial = gates @ _exponential(angles)
                outcome = self._evaluate(trial, signs)
                error = float(np.vdot(outcome[2], outcome[2]).real)
                if error < errors[-1]:
                    break
                damping *= 5
            else:
                return None
            gates, (frames, total, miss), damping = trial, outcome, damping / 2
            errors.append(error)
        return gates

    def ops(self, pattern: Pattern, gates: Array) -> list[Op]:
        gates = nearest_isometry(gates)
        ops = [Op(wire, entries(gate)) for wire, gate in enumerate(gates[0])]
        for layer, (first, second) in enumerate(pattern, 1):
            ops += [Op(second, Z, ((first, 1),)), *[Op(w, entries(gates[layer, w])) for w in (first, second)]]
        if self._exact:
            total = self._evaluate(gates, self._signs(pattern))[1]
            ops.append(phase(complex(np.exp(1j * np.angle(np.vdot(total[:, : self._target.shape[1]], self._target))))))
        return ops

    def _signs(self, pattern: Pattern) -> Array:
        bits = np.arange(2**self.width) >> np.arange(self.width)[::-1, None] & 1
        return np.array([np.ones(2**self.width), *[1 - 2 * (bits[a] & bits[b]) for a, b in pattern]])

    def _evaluate(self, gates: Array, signs: Array) -> tuple[Array, Array, Array]:
        """The circuit up to each layer's gates, the whole of it, and its miss as seen from the inputs."""
        layers = gates[:, 0]
        for wire in range(1, self.width):
            size = 2 << wire
            layers = (layers[:, :, None, :, None] * gates[:, wire, None, :, None, :]).reshape(-1, size, size)
        frames, total = np.empty_like(layers), np.eye(len(self._target), dtype=complex)
        for index, layer in enumerate(layers):
            total = layer @ np.multiply(signs[index, :, None], total, out=frames[index])
        rows, columns = self._rows, self._target.shape[1]
        found, wanted = total[rows, :columns].reshape(len(rows), -1), self._target[rows].reshape(len(rows), -1)
        aligned = np.empty_like(self._target)
        aligned[rows] = (nearest_isometry(found @ dagger(wanted)) @ wanted).reshape(*rows.shape, columns)
        return frames, total, dagger(total) @ aligned - np.eye(*aligned.shape)


def _exponential(angles: Array) -> Array:
    """exp(i a·σ) for each vector a on the last axis."""
    length = np.linalg.norm(angles, axis=-1, keepdims=True)
    weights = np.concatenate([np.cos(length), 1j * np.sinc(length / np.pi) * angles], axis=-1)
    return np.asarray(weights @ PAULIS.reshape(4, 4)).reshape(*angles.shape[:-1], 2, 2)
