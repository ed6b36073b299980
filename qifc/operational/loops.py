"""Dilates a loop from its exact channel, which is found from the circuits of its test and its round.

The denotation finds the same channel from the typed term, with code of its own, and so can judge this.
"""

import numpy as np

from qifc.circuits.forms.classical import last_uses
from qifc.circuits.forms.simulate import apply
from qifc.circuits.forms.tree import Tree
from qifc.circuits.synthesis.literal import literal
from qifc.language.core import types, wires
from qifc.operational.dilation.stinespring import dilate_channel
from qifc.operational.dilation.supply import Supply
from qifc.operational.dilation.terms import Apply, Lambda, Program, Term, block, group, tensor
from qifc.operational.machine.reduce import synthesise
from qifc.support.diagnostics.error import QifError
from qifc.support.limits import Limits
from qifc.support.linalg import Array, dagger, independent_kraus, nearest_isometry, qubits_for

STATE_BITS, DILATION_BITS = 5, 9  # beyond these, solving takes minutes, and the circuit tens of thousands of CX
ENTRIES = 2**24  # of the state of a round, as it is simulated
ROUNDS = 1e8  # on average; each adds its rounding error
WAYS_OUT = (
    "`--unroll N` bounds its rounds; `--dynamic` makes it a real `while`, "
    "but not under a `qif`, nor for a device, `--epsilon` or OpenQASM 2"
)
FAINT = 1e-7  # an amplitude whose square is rounding error
CERTAIN = 3e-9  # a smaller chance of never ending is what rounding leaves of a long sum


def dilate_loop(test: Program, round_: Program, supply: Supply, *, limits: Limits) -> Term:
    """A function on the bits of the state. Never ending sets a test qubit."""
    assert isinstance(round_.type, types.Arrow)
    kinds = types.wires(round_.type.left)
    if (bits := len(wires.bits(kinds))) > STATE_BITS:
        raise _too_large()
    used = np.isin(np.arange(2**bits), wires.codes(kinds))
    leave, stay = np.split(_operators(synthesise(test, limits)) * used, 2, axis=1)
    kraus = _summed(stay, leave, _operators(synthesise(round_, limits)) * used[:, None])
    chances, vectors = np.linalg.eigh(np.diag(used * 1.0) - (dagger(kraus) @ kraus).sum(axis=0))
    if can_fail := chances[-1] > CERTAIN:
        kraus = np.concatenate([kraus, np.zeros_like(kraus)], axis=1)
        kraus[0, 2**bits :] = vectors * np.sqrt(chances * (chances > 1e-14)) @ dagger(vectors)
    kraus[..., used] = nearest_isometry(np.concatenate(kraus)[:, used]).reshape(*kraus.shape[:2], -1)
    if qubits_for(len(kraus)) + bits > DILATION_BITS:
        raise _too_large()
    channel = dilate_channel(kraus, wires.codes(kinds), supply)
    if not can_fail:
        return channel
    given, failed, state = supply.variable(), supply.variable(), [supply.variable() for _ in range(bits)]
    return Lambda(
        given, block([(group([failed, *state]), Apply(channel, given)), supply.test(failed)], tensor([*state]))
    )


def _too_large() -> QifError:
    return QifError("limit", "the state of this loop is too large to compile its exact channel", help=WAYS_OUT)


def _operators(tree: Tree) -> Array:
    """Kraus operators for the runs that do not abort. A wire is held only from its first gate to its last."""
    ops = literal(tree).ops[tree.width - len(tree.inputs) :]  # without the gates that set the others to |1>
    alive, columns, last = list(tree.inputs), 2 ** len(tree.inputs), last_uses(ops)
    state = np.eye(columns, dtype=complex).reshape((2,) * len(alive) + (-1,))
    for position, op in enumerate([*ops, None]):
        for wire in [wire for wire in (op.wires if op else tree.outputs) if wire not in alive]:
            if state.size > ENTRIES:
                raise _too_large()
            alive, state = [wire, *alive], np.stack([np.zeros_like(state), state])
        state = state if op is None else apply(op, state, alive)
        for wire in [wire for wire in alive if wire not in tree.outputs and last.get(wire, -1) <= position]:
            halves = np.moveaxis(state, alive.index(wire), 0)[: 1 if wire in tree.tests else 2]
            alive.remove(wire)
            kraus = halves.reshape(len(halves), 2 ** len(alive), -1, columns).transpose(0, 2, 1, 3)
            kraus = _fewest(kraus.reshape(-1, 2 ** len(alive), columns))
            state = np.ascontiguousarray(kraus.transpose(1, 0, 2)).reshape((2,) * len(alive) + (-1,))
    state = state.transpose([*map(alive.index, tree.outputs), len(alive)]).reshape(2 ** len(alive), -1, columns)
    can_pass = all(wire in last or wire in tree.inputs for wire in tree.tests)  # an untouched test is |1>
    return state.transpose(1, 0, 2) * can_pass


def _fewest(kraus: Array) -> Array:
    fewer = independent_kraus(kraus)
    return fewer if len(fewer) else 0 * kraus[:1]


def _summed(stay: Array, leave: Array, round_: Array) -> Array:
    """Leaving after any number of rounds. States that never leave are projected out, so that the series converges."""
    size = round_.shape[1]
    onward = _fewest(np.einsum("aij,bjk->abik", round_, stay).reshape(-1, size, size))
    rows = _row_space(np.concatenate(leave))
    for _ in range(size):
        rows = _row_space(np.concatenate([rows, *(rows @ onward)]))
    onward, leave = rows @ onward @ dagger(rows), leave @ dagger(rows)
    step, exit_, enter = (sum(np.kron(k, k.conj()) for k in part) for part in (onward, leave, [rows]))
    visits = np.linalg.solve(np.eye(len(rows) ** 2) - step, enter)
    if np.abs(visits).max(initial=0) > ROUNDS:
        message = f"this loop can take over {ROUNDS:,.0f} rounds on average, so rounding would spoil its channel"
        raise QifError("limit", message, help=WAYS_OUT)
    total = exit_ @ visits
    weights, vectors = np.linalg.eigh(total.reshape((size,) * 4).transpose(0, 2, 1, 3).reshape(size**2, -1))
    rank = max(1, int(np.count_nonzero(weights > max(1e-13, -4 * weights[0]))))
    return np.asarray(
        (vectors * np.sqrt(np.maximum(weights, 0))).T[::-1][:rank].reshape(rank, size, size), dtype=complex
    )


def _row_space(matrix: Array) -> Array:
    if not len(matrix):
        return matrix
    _, sizes, rows = np.linalg.svd(matrix, full_matrices=False)
    return np.asarray(rows[sizes > FAINT])
