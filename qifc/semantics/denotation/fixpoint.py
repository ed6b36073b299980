"""The least fixed point of a loop: the sum, over every number of rounds, of the runs that leave after that many."""

import numpy as np

from qifc.semantics.denotation.allowance import BYTES_PER_ENTRY, PER_PRODUCT, Allowance
from qifc.semantics.denotation.tensor import Array, Tensor
from qifc.support.diagnostics.error import QifError

MOST_BITS = 7  # of a state; the sum is a linear system with an unknown for each entry of a density matrix
MOST_LEVELS = 64  # in which a loop goes on
MOST_ROUNDS = 1e8  # on average; each adds its rounding error
UNLINKED = 1e-14  # an entry, relative to the largest, that is rounding error
UNREACHED = 1e-7  # an amplitude; a state that leaves with less in a round never does, to within rounding


def too_large() -> QifError:
    advice = "`--unroll N` bounds its rounds; with `--dynamic`, `compile` and `run` take it as it is"
    return QifError("limit", "the state of this loop is too large for its exact meaning", help=advice)


def too_slow() -> QifError:
    message = f"this loop can take over {MOST_ROUNDS:,.0f} rounds on average, so rounding would spoil its meaning"
    return QifError("limit", message, help="make it likelier to end, or bound its rounds with `--unroll N`")


def least_fixed_point(stay: Array, leave: Array, round_: Array, allowance: Allowance) -> Array:
    """All are Kraus operators on the state. `stay` and `leave` are the test, where it holds and where it fails."""
    size = round_.shape[1]
    allowance.require(size**2 * len(round_) * (len(stay) + len(leave)))
    again, done = ((test[:, None] @ round_).reshape(-1, size, size) for test in (stay, leave))
    inside = _span(np.hstack(list(stay)))
    hopeful = inside @ _can_leave(inside.conj().T @ again @ inside, done @ inside)
    if (levels := hopeful.shape[1]) > MOST_LEVELS:
        raise too_large()
    if size**4 * BYTES_PER_ENTRY > allowance.limits.memory_bytes:
        raise too_large()
    allowance.compute(size**4)
    allowance.spend(PER_PRODUCT * (levels**6 + size**4 * levels**2))
    # Without the states that never leave, no eigenvalue is on the unit circle, and the series has a sum.
    system = np.eye(levels**2) - _doubled(hopeful.conj().T @ again @ hopeful)
    visits = np.linalg.solve(system, _doubled(hopeful.conj().T @ stay))
    if np.abs(visits).max(initial=0) > MOST_ROUNDS:
        raise too_slow()
    total = _doubled(leave) + _doubled(done @ hopeful) @ visits
    choi = total.reshape((size,) * 4).transpose(0, 2, 1, 3).reshape(size**2, -1)
    return factor_of(choi, allowance).T.reshape(-1, size, size)


def factor_of(matrix: Array, allowance: Allowance) -> Array:
    """A with AA† equal to it. Classical wires make it fall into blocks, which are far quicker one by one."""
    linked = np.abs(matrix) > UNLINKED * np.abs(matrix).max()
    left, parts = set(np.flatnonzero(linked.diagonal()).tolist()), []
    while left:
        rows = np.array([min(left)])
        while len(wider := np.union1d(rows, np.flatnonzero(linked[rows].any(axis=0)))) > len(rows):
            rows = wider
        left -= set(rows.tolist())
        factor = Tensor(matrix[np.ix_(rows, rows)], (0,), doubled=True).undoubled(allowance).array
        parts.append(np.zeros((len(matrix), factor.shape[1]), dtype=complex))
        parts[-1][rows] = factor
    return np.hstack(parts) if parts else np.zeros((len(matrix), 1), dtype=complex)


def _doubled(kraus: Array) -> Array:
    """The matrix of a channel on density matrices, which are read row by row."""
    _, rows, columns = kraus.shape
    return np.asarray(np.tensordot(kraus, kraus.conj(), (0, 0)).transpose(0, 2, 1, 3).reshape(rows**2, columns**2))


def _span(columns: Array) -> Array:
    if not columns.size:
        return np.zeros((len(columns), 0))
    basis, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    return np.asarray(basis[:, sizes > UNREACHED])


def _can_leave(again: Array, done: Array) -> Array:
    """A basis of what is orthogonal to every state that stays for ever."""
    found = _span(np.hstack([operator.conj().T for operator in done]))
    while (wider := _span(np.hstack([found, *[operator.conj().T @ found for operator in again]]))).shape != found.shape:
        found = wider
    return found
