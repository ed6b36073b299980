"""The channel of a stretch, and its minimal dilation."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from qifc.circuits import thresholds
from qifc.circuits.forms.ops import Op
from qifc.circuits.forms.simulate import apply
from qifc.circuits.passes.gates.windows import Stretch
from qifc.support.linalg import Array, independent_kraus, nearest_isometry, qubits_for


class Cut(NamedTuple):
    """The channel of a stretch's first `length` gates."""

    length: int
    cost: int
    alive: tuple[int, ...]
    kraus: Array  # axes: operator, `alive`, the inputs

    def isometry(self, inputs: tuple[int, ...]) -> tuple[Array, list[int], tuple[int, ...]]:
        """A minimal dilation; the wires that its rows are on, inputs last; and where it leaves `alive`.

        The wires are numbered as a circuit's are. A value that came in on a wire stays on it.
        """
        rank, _, columns = self.kraus.shape
        total = len(self.alive) + qubits_for(rank)
        vacant = [slot for slot in range(total) if slot >= len(inputs) or inputs[slot] not in self.alive]
        outputs = tuple([inputs.index(wire) if wire in inputs else vacant.pop(0) for wire in self.alive])
        padded = np.zeros((2 ** len(vacant), *self.kraus.shape[1:]), dtype=complex)
        padded[:rank] = self.kraus
        wires, axes = [*range(len(inputs), total), *range(len(inputs))], [*vacant, *outputs]
        matrix = padded.reshape((2,) * total + (columns,)).transpose([*map(axes.index, wires), total])
        return nearest_isometry(matrix.reshape(-1, columns)), wires, outputs


def cuts(stretch: Stretch, price: Callable[[Op], int]) -> list[Cut]:
    """The channel after each piece of garbage is done with, and at the end."""
    alive, columns = list(stretch.inputs), 2 ** len(stretch.inputs)
    state = np.eye(columns, dtype=complex).reshape((2,) * len(alive) + (-1,))
    ends: dict[int, list[int]] = {len(stretch.ops) - 1: []}
    for position, wire in stretch.ends:
        ends.setdefault(position, []).append(wire)
    found, spent = [], 0
    for position, op in enumerate(stretch.ops):
        for wire in op.wires:
            if wire not in alive:
                alive.insert(0, wire)
                state = np.stack([state, np.zeros_like(state)])
        state = apply(op, state, alive)
        spent += price(op)
        if position in ends:
            remaining = [wire for wire in alive if wire not in ends[position]]
            axes = [
                *map(alive.index, ends[position]),
                len(alive),
                *map(alive.index, remaining),
                len(alive) + 1,
            ]
            kraus = state.reshape(*state.shape[:-1], -1, columns).transpose(axes)
            kraus = kraus.reshape(-1, 2 ** len(remaining), columns)
            kraus, alive = independent_kraus(kraus) if len(kraus) > 1 else kraus, remaining
            if len(kraus) > thresholds.KRAUS_RANK:
                break
            found.append(Cut(position + 1, spent, tuple(alive), kraus.copy()))
            state = np.ascontiguousarray(kraus.transpose(1, 0, 2)).reshape((2,) * len(alive) + (-1,))
    return found
