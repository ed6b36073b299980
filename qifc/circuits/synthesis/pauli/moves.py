"""The nine entangling Clifford gates on a pair of wires, each one CX between changes of basis.

The gate (P, Q) applies Q to the second wire where P is -1 on the first. Tables are indexed by a gate and by
`4 * a + b`, for a string that has the Paulis a and b on the pair.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from qifc.circuits.forms.ops import IDENTITY, Op, cx, inverse
from qifc.circuits.synthesis.pauli.one_qubit import PAULIS, taking
from qifc.support.linalg import Array

KINDS = list(product((1, 2, 3), repeat=2))


class Move(NamedTuple):
    first: int
    second: int
    kind: int  # a position in KINDS

    def ops(self) -> list[Op]:
        p, q = KINDS[self.kind]
        change = [Op(self.first, taking(p, 2)), Op(self.second, taking(q, 1))]
        change = [op for op in change if op.matrix != IDENTITY]
        return [*change, cx(self.first, self.second), *inverse(change)]


def _tables() -> tuple[Array, Array, Array]:
    singles = np.array(PAULIS, dtype=complex).reshape(4, 2, 2)
    pairs = np.array([np.kron(a, b) for a in singles for b in singles])
    gates = np.array([np.eye(4) - np.kron(np.eye(2) - singles[p], np.eye(2) - singles[q]) / 2 for p, q in KINDS])
    overlaps = np.einsum("gsij,tji->gst", gates[:, None] @ pairs @ gates[:, None], pairs).real
    images = np.abs(overlaps).argmax(axis=2).astype(np.uint8)
    return images >> 2, images & 3, np.sign(overlaps.sum(axis=2)).astype(np.int8)


FIRST, SECOND, SIGN = _tables()  # what the pair becomes, and the sign that the string gains
_PAIRS = np.arange(16)
GROWTH = (FIRST > 0).astype(int) + (SECOND > 0) - (_PAIRS >= 4) - (_PAIRS % 4 > 0)  # of the string's weight


def best_distinct(scores: Array, count: int) -> Array:
    """Positions of the lowest finite scores. Equal scores nearly always mean states that are the same but for names."""
    some = np.argpartition(scores, 8 * count)[: 8 * count] if len(scores) > 8 * count else np.arange(len(scores))
    some = np.sort(some[np.isfinite(scores[some])])
    return np.asarray(some[np.unique(scores[some].astype(np.float32), return_index=True)[1][:count]])
