"""The matrix of a few wires' gates."""

from collections.abc import Iterable, Sequence

import numpy as np

from qifc.circuits.forms.ops import NOWHERE, Op, X
from qifc.support.linalg import Array


def apply(op: Op, state: Array, wires: Sequence[int]) -> Array:
    """Applies a gate to a contiguous array whose leading axes are `wires`. The array may be overwritten."""
    m = op.matrix
    if op.target == NOWHERE:
        return state * m[0]
    axis = wires.index(op.target)
    if not op.controls:
        product: Array = np.array(m).reshape(2, 2) @ state.reshape(2**axis, 2, -1)
        return product.reshape(state.shape)
    index: list[int | slice] = [slice(None)] * len(wires)
    for wire, value in op.controls:
        index[wires.index(wire)] = value
    zero, one = (*index[:axis], 0, *index[axis + 1 :]), (*index[:axis], 1, *index[axis + 1 :])
    low, high = state[zero].copy(), state[one]
    if m == X:
        state[zero], state[one] = high, low
    else:
        state[zero], state[one] = m[0] * low + m[1] * high, m[2] * low + m[3] * high
    return state


def isometry(ops: Iterable[Op], inputs: Sequence[int], outputs: Sequence[int], clean: Sequence[int] = ()) -> Array:
    """Wires that are not inputs start in |0>; the `clean` ones also end there."""
    wires = [*[wire for wire in (*clean, *outputs) if wire not in inputs], *inputs]
    state = np.eye(2 ** len(wires), 2 ** len(inputs), dtype=complex).reshape((2,) * len(wires) + (-1,))
    for op in ops:
        state = apply(op, state, wires)
    state = state.transpose([*[wires.index(wire) for wire in (*clean, *outputs)], len(wires)])
    return state.reshape(-1, 2 ** len(inputs))[: 2 ** len(outputs)]
