"""Runs two channels on the same input, and says whether they agree."""

from collections.abc import Iterator, Sequence

import numpy as np

from qifc.checking.distance import RARE, TOLERANCE, state_distance, vector_distance
from qifc.checking.promise import Promise
from qifc.language.core import wires
from qifc.semantics.denotation.allowance import PER_ENTRY, PER_STEP, Allowance
from qifc.semantics.denotation.contract import BASIS, factors, prepared
from qifc.semantics.denotation.diagram import Channel, State, fed, widths
from qifc.semantics.denotation.tensor import Tensor

SEED = 0


def generic_input(kinds: Sequence[str]) -> list[State]:
    """Product states span all states, so two channels that differ do so on almost every one of them.

    No outcome of a wire is rare, lest a fault under many controls hide behind it. A classical wire is a biased die.
    """
    random, states = np.random.default_rng(SEED), []
    for kind in kinds:
        vector = np.zeros(2 ** wires.width(kind), dtype=complex)
        levels = wires.levels(kind)
        vector[:levels] = random.uniform(0.7, 1, levels) * np.exp(2j * np.pi * random.random(levels))
        vector /= np.linalg.norm(vector)
        states.append(np.diag(vector) if wires.is_classical(kind) else vector[:, None])
    return states


def basis_inputs(kinds: Sequence[str]) -> Iterator[list[State]]:
    """The highest levels come first, since they take the deepest branch of nested controls."""
    random = np.random.default_rng(SEED)
    for choice in ("highest", "any", "lowest", "any")[: 4 if kinds else 1]:
        tops = [wires.levels(kind) - 1 for kind in kinds]
        values = [
            top if choice == "highest" else 0 if choice == "lowest" else round(random.random() * top) for top in tops
        ]
        yield [
            BASIS[value >> shift & 1]
            for value, top in zip(values, tops, strict=True)
            for shift in reversed(range(top.bit_length()))
        ]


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
    bools = {position for position, kind in enumerate(wires.bits(promise.outputs)) if kind == "bool"}
    # Both distances may overstate an error: they add those of unentangled groups, and one is a random estimate.
    tolerance = TOLERANCE + 8 * promise.error
    if promise.exact:
        return vector_distance(actual, right, allowance) <= tolerance
    return state_distance(actual, right, bools, allowance, 1 if promise.error else RARE) <= tolerance


def _result(
    channel: Channel, given: Sequence[State], clean: range, blank: range, allowance: Allowance, *, sparse: bool
) -> list[Tensor]:
    """Output k is on leg k, and the clean wires on the legs `clean`. The legs `blank` are added, in |0>."""
    start = fed(given, channel.inputs)
    names = dict(zip(channel.outputs + channel.clean, [*range(len(channel.outputs)), *clean], strict=True))
    parts = factors([*start, *channel.steps], allowance, sparse=sparse)
    return [part.renamed(names) for part in parts] + [Tensor(BASIS[0], (leg,)) for leg in blank]
