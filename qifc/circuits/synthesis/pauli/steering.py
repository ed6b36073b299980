"""A beam search for the moves that bring each rotation in turn onto a single wire, where it is free."""

from typing import NamedTuple

import numpy as np

from qifc.circuits import thresholds
from qifc.circuits.synthesis.pauli.moves import FIRST, GROWTH, SECOND, Move, best_distinct
from qifc.support.linalg import Array


class Taste(NamedTuple):
    """How a state of the search is scored: the sum of each string's weight to a power, the later ones counting less."""

    discount: float  # for each layer of rotations that must come first
    power: float
    tableau: float  # the share of the final Clifford's strings, beside the last layer


Event = tuple[Move | None, Array]  # a move, and the rotations that can be done after it


def steer(paulis: Array, rotations: int, goal: int, taste: Taste, beam: int, limit: int) -> list[Event] | None:
    """`paulis` has a row for each wire, and a column for each rotation and then for each string of the tableau.

    It goes on until `goal` rotations are done, and gives None if that takes more than `limit` moves.
    """
    blocks = _blocking(paulis[:, :rotations])
    shares = _shares(blocks, paulis.shape[1], taste)
    worth = np.maximum(np.arange(len(paulis) + 2) ** taste.power - 1, 0)
    tables, waiting = paulis[None].copy(), np.ones((1, rotations), dtype=bool)
    weights = np.count_nonzero(tables, axis=1)
    history: list[tuple[Array, Array, Array]] = []
    parents, moves = np.zeros(1, dtype=int), np.full((1, 3), -1)
    for _ in range(limit + 1):
        ready, done = _finish_what_can_be(waiting, weights[:, :rotations], blocks)
        history.append((parents, moves, done))
        left = np.count_nonzero(waiting, axis=1)
        if not left.all() or left[0] <= rotations - goal:
            return _traced(history, int(np.argmin(left > 0)))
        share = np.repeat(shares[None], len(tables), axis=0)
        share[:, :rotations] *= waiting
        lightest = np.where(ready, weights[:, :rotations], len(worth))
        lightest = lightest == lightest.min(axis=1, keepdims=True)
        parents, moves = _best_moves(tables, weights, share, worth, lightest, beam)
        tables, waiting, weights = tables[parents], waiting[parents], weights[parents]
        (first, second, kind), states = moves.T, np.arange(len(parents))
        pairs, kind = 4 * tables[states, first] + tables[states, second], kind[:, None]
        tables[states, first], tables[states, second] = FIRST[kind, pairs], SECOND[kind, pairs]
        weights += GROWTH[kind, pairs]
    return None


def _blocking(paulis: Array) -> Array:
    """1 where the row's rotation comes before the column's, and does not commute with it."""
    crossings = (paulis & 1).T.astype(np.float32) @ (paulis >> 1).astype(np.float32)
    return np.triu((crossings + crossings.T) % 2)


def _shares(blocks: Array, strings: int, taste: Taste) -> Array:
    layers = np.zeros(len(blocks))
    for index in range(1, len(blocks)):
        layers[index] = ((layers[:index] + 1) * blocks[:index, index]).max()
    last = np.full(strings - len(blocks), taste.tableau * taste.discount ** layers.max())
    return np.concatenate([taste.discount**layers, last])


def _finish_what_can_be(waiting: Array, weights: Array, blocks: Array) -> tuple[Array, Array]:
    """Takes out of `waiting` what is on one wire and has nothing before it. Gives what is then ready, and what went."""
    before = waiting.copy()
    while True:
        ready = waiting & (waiting.astype(np.float32) @ blocks == 0)
        free = ready & (weights <= 1)
        if not free.any():
            return ready, before & ~waiting
        waiting &= ~free


def _best_moves(
    tables: Array, weights: Array, share: Array, worth: Array, lightest: Array, beam: int
) -> tuple[Array, Array]:
    """Only moves that shorten one of the `lightest` rotations are tried, so every state makes progress."""
    support = ((tables[:, :, : lightest.shape[1]] > 0) & lightest[:, None]).astype(np.float32)
    states, firsts, seconds = np.nonzero(np.triu(support @ support.transpose(0, 2, 1), 1))
    stride = 1 + len(states) // (thresholds.NETWORK_PAIRS * len(tables))
    states, firsts, seconds = states[::stride], firsts[::stride], seconds[::stride]
    pairs = 4 * tables[states, firsts] + tables[states, seconds] + 16 * np.arange(len(states))[:, None]

    def by_pair(values: Array) -> Array:
        chosen = pairs[:, : values.shape[1]].ravel()
        return np.bincount(chosen, values[states].ravel(), 16 * len(states)).reshape(-1, 16)

    now = worth[weights]
    scores = (share * now).sum(axis=1)[states, None] + by_pair(share * (worth[weights + 1] - now)) @ (GROWTH > 0).T
    scores += by_pair(share * (worth[weights - 1] - now)) @ (GROWTH < 0).T
    scores[by_pair(lightest) @ (GROWTH < 0).T == 0] = np.inf
    chosen, kinds = np.divmod(best_distinct(scores.ravel(), beam), 9)
    return states[chosen], np.stack([firsts[chosen], seconds[chosen], kinds], axis=1)


def _traced(history: list[tuple[Array, Array, Array]], state: int) -> list[Event]:
    events: list[Event] = []
    for parents, moves, done in reversed(history):
        events.append((Move(*moves[state].tolist()) if moves[state, 0] >= 0 else None, np.flatnonzero(done[state])))
        state = parents[state]
    return events[::-1]
