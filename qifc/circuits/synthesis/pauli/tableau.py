"""A beam search for the moves that take a Clifford's tableau apart, until each output is on a single wire.

An output's X and Z, seen on one wire, are a block of rank 0, 1 or 2. A tableau is scored by the logarithms of its rows'
and columns' sums, which favours finishing what is nearly done.
"""

import numpy as np

from qifc.circuits import thresholds
from qifc.circuits.synthesis.pauli.moves import FIRST, SECOND, Move, best_distinct
from qifc.support.linalg import Array

_X, _Z = np.divmod(np.arange(16), 4)  # a block is 4 * (the Pauli of X) + (the Pauli of Z)
RANK = np.where((_X > 0) & (_Z > 0) & (_X != _Z), 2, (_X > 0) | (_Z > 0))
COST = np.array([0, 1, 1.5], dtype=np.float32)[RANK]  # the moves that it takes to clear a block
ALONE = 1.5  # the cost of a row or column that is finished: one block of rank 2
AWAY = np.array([3, 1, 0], dtype=np.float32)[
    RANK
]  # further moves, by an output's block on its own wire, if it must end there


def _after(table: Array) -> Array:
    """Indexed by 16 * (the first wire's block) + (the second's), and by the kind of move."""
    first, second = np.divmod(np.arange(256), 16)
    return np.asarray(4 * table[:, 4 * _X[first] + _X[second]] + table[:, 4 * _Z[first] + _Z[second]]).T


NEW_FIRST, NEW_SECOND = _after(FIRST), _after(SECOND)
FIRST_COST, SECOND_COST = COST[NEW_FIRST], COST[NEW_SECOND]
CHANGE = FIRST_COST + SECOND_COST - (COST[:, None] + COST).reshape(256, 1)


def take_apart(blocks: Array, beam: int, limit: int, *, pinned: bool) -> list[Move] | None:
    """`blocks` has a row for each wire and a column for each output. None if it takes more than `limit` moves.

    A beam of 0 is a single state that always shortens its lightest output, and so is sure to end.
    """
    tables, paths = blocks[None].copy(), [list[Move]()]
    seen: set[bytes] = set()
    for _ in range(limit + 1):
        outputs = COST[tables].sum(axis=1)
        finished = (outputs == ALONE).all(axis=1)
        if pinned and beam:
            finished &= (RANK[np.diagonal(tables, axis1=1, axis2=2)] == 2).all(axis=1)
        if finished.any():
            return paths[int(np.argmax(finished))]
        states, firsts, seconds, scores = _scored(tables, outputs, sure=not beam, pinned=pinned and beam > 0)
        chosen, kinds = np.divmod(best_distinct(scores.ravel(), max(beam, 1)), 9)
        states, firsts, seconds, every = states[chosen], firsts[chosen], seconds[chosen], np.arange(len(chosen))
        tables = tables[states]
        pairs = 16 * tables[every, firsts] + tables[every, seconds]
        tables[every, firsts], tables[every, seconds] = (new[pairs, kinds[:, None]] for new in (NEW_FIRST, NEW_SECOND))
        moves = map(Move, firsts.tolist(), seconds.tolist(), kinds.tolist())
        paths = [[*paths[state], move] for state, move in zip(states.tolist(), moves, strict=True)]
        fresh = [index for index, table in enumerate(tables) if table.tobytes() not in seen]
        if not fresh:
            return None
        tables, paths = tables[fresh], [paths[index] for index in fresh]
        seen.update([table.tobytes() for table in tables])
    return None


def _scored(tables: Array, outputs: Array, *, sure: bool, pinned: bool) -> tuple[Array, Array, Array, Array]:
    """Pairs of wires in each state, and the score after each kind of move on them."""
    costs = COST[tables]
    support = costs
    if sure:
        lightest = int(np.argmin(np.where(outputs[0] > ALONE, outputs[0], np.inf)))
        ranks = RANK[tables[0, :, lightest]]
        few = [(ranks == rank) & (np.cumsum(ranks == rank) ** 2 <= thresholds.NETWORK_PAIRS) for rank in (1, 2)]
        support = (few[0] | few[1])[None, :, None].astype(np.float32)
    shared = support @ support.transpose(0, 2, 1)
    if pinned:  # a finished output may be on the wrong wire
        shared += costs + costs.transpose(0, 2, 1)
    states, firsts, seconds = np.nonzero(np.triu(shared, 1))
    pairs = 16 * tables[states, firsts] + tables[states, seconds]
    change = CHANGE[pairs]
    after = outputs[states, :, None] + change
    if pinned:
        every, away = np.arange(len(states)), AWAY[np.diagonal(tables, axis1=1, axis2=2)][states]
        after += away[:, :, None]
        for wires, new in ((firsts, NEW_FIRST), (seconds, NEW_SECOND)):
            after[every, wires] += AWAY[new[pairs[every, wires]]] - away[every, wires, None]
    wires = np.log(costs.sum(axis=2))
    scores = (
        np.log(after).sum(axis=1)
        + (wires.sum(axis=1)[states] - wires[states, firsts] - wires[states, seconds])[:, None]
    )
    scores += np.log(FIRST_COST[pairs].sum(axis=1) * SECOND_COST[pairs].sum(axis=1))
    if sure:
        scores[change[:, lightest] >= 0] = np.inf
    return states, firsts, seconds, scores.round(4)
