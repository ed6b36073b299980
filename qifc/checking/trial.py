"""Runs two channels on the same input, and says whether they agree."""

from collections.abc import Iterator, Sequence

import numpy as np

from qifc.checking.distance import RARE, TOLERANCE, state_distance, vector_distance
from qifc.checking.promise import Promise
from qifc.semantics.denotation.allowance import PER_ENTRY, PER_STEP, Allowance
from qifc.semantics.denotation.contract import BASIS, factors, prepared
from qifc.semantics.denotation.diagram import Box, Channel, widths
from qifc.semantics.denotation.tensor import Array, Tensor

SEED = 0
State = Array  # of one input wire, as Kraus operators


def generic_input(wires: Sequence[str]) -> list[State]:
    """Product states span all states, so two channels that differ do so on almost every one of them.

    No outcome of a wire is rare, lest a fault under many controls hide behind it. A bool is a biased coin.
    """
    random, states = np.random.default_rng(SEED), []
    for kind in wires:
        angle = random.uniform(0.6, 0.97)
        vector = np.array([np.cos(angle), np.sin(angle) * np.exp(2j * np.pi * random.random())])
        states.append((np.diag(vector) if kind == "bool" else vector).reshape(-1, 2, 1))
    return states


def basis_inputs(wires: int) -> Iterator[list[State]]:
    """All ones come first, since they take the deepest branch of nested controls."""
    random = np.random.default_rng(SEED)
    for ones in (1, 0.5, 0, 0.5)[: 4 if wires else 1]:
        yield [BASIS[int(bit)][None] for bit in random.random(wires) < ones]


def ready(channel: Channel) -> Channel:
    return channel._replace(steps=prepared(channel.steps))


def within(channel: Channel, allowance: Allowance) -> bool:
    """Whether a generic input might be afforded. It counts what a pure state takes, so it errs on the side of yes."""
    sizes = [2 ** min(width, 64) for width in widths(channel.steps)]
    work = PER_STEP * len(sizes) + PER_ENTRY * sum(sizes)
    return max(sizes, default=1) <= allowance.entries and work <= allowance.work


def agree(
    expected: Channel, found: Channel, given: Sequence[State], promise: Promise, allowance: Allowance, *, sparse: bool
) -> bool:
    """Both channels are `ready`. Each side's clean wires must be |0>."""
    outputs, theirs, mine = len(expected.outputs), len(expected.clean), len(found.clean)
    own, others = range(outputs, outputs + mine), range(outputs + mine, outputs + mine + theirs)
    actual = _result(found, given, own, others, allowance, sparse=sparse)
    right = _result(expected, given, others, own, allowance, sparse=sparse)
    bools = {position for position, kind in enumerate(promise.outputs) if kind == "bool"}
    # Both distances may overstate an error: they add those of unentangled groups, and one is a random estimate.
    tolerance = TOLERANCE + 8 * promise.error
    if promise.exact:
        return vector_distance(actual, right, allowance) <= tolerance
    return state_distance(actual, right, bools, allowance, 1 if promise.error else RARE) <= tolerance


def _result(
    channel: Channel, given: Sequence[State], clean: range, blank: range, allowance: Allowance, *, sparse: bool
) -> list[Tensor]:
    """Output k is on leg k, and the clean wires on the legs `clean`. The legs `blank` are added, in |0>."""
    start = [Box(state, (), (leg,)) for state, leg in zip(given, channel.inputs, strict=True)]
    names = dict(zip(channel.outputs + channel.clean, [*range(len(channel.outputs)), *clean], strict=True))
    parts = factors([*start, *channel.steps], allowance, sparse=sparse)
    return [part.renamed(names) for part in parts] + [Tensor(BASIS[0], (leg,)) for leg in blank]
