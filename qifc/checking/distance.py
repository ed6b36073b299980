"""How far apart two states are, when each is given as tensors on disjoint legs."""

from collections.abc import Collection, Iterator, Sequence
from functools import reduce

import numpy as np

from qifc.semantics.denotation.allowance import Allowance
from qifc.semantics.denotation.tensor import Array, Tensor

TOLERANCE = 1e-8
RARE = 1e-4  # below this chance of success, the rounding in a circuit would swamp a relative comparison
PROBES = 2


def vector_distance(first: Sequence[Tensor], second: Sequence[Tensor], allowance: Allowance) -> float:
    """A bound on the norm of the difference of two pure states, so that their global phase counts."""
    sizes, turn, apart = np.ones(2), 1 + 0j, 0.0
    for pair in _matched(first, second, allowance):
        left, right = (part.undoubled(allowance).flat for part in pair)
        norms = np.linalg.norm(left), np.linalg.norm(right)
        if left.shape[1] != 1 or right.shape[1] != 1 or not all(norms):
            return float("inf")
        phase = np.exp(1j * np.angle(np.vdot(left, right)))
        apart += float(np.linalg.norm(left * (phase / norms[0]) - right / norms[1]))
        sizes, turn = sizes * norms, turn * phase
    return float(abs(sizes[0] - turn * sizes[1]) + sizes.min() * apart)


def state_distance(
    first: Sequence[Tensor], second: Sequence[Tensor], bools: Collection[int], allowance: Allowance, floor: float
) -> float:
    """Estimates the Frobenius norm of the difference of two density matrices, relative to their weight above `floor`.

    The legs `bools` are dephased. Each matrix is applied to a few random vectors, and so is never formed.
    """
    random, weights, apart = np.random.default_rng(0), np.ones(2), 0.0
    for pair in _matched(first, second, allowance):
        legs = sorted(pair[0].legs, key=lambda leg: leg not in bools)
        outcomes = 2 ** sum([leg in bools for leg in legs])
        allowance.compute(pair[0].array.size + pair[1].array.size, 2 * PROBES)
        probes = np.exp(2j * np.pi * random.random((outcomes, 2 ** len(legs) // outcomes, PROBES))) / PROBES**0.5
        own = [part.weight() for part in pair]
        weights *= own
        if min(own) > 0:
            left, right = (_applied(part.ordered(legs), probes) / w for part, w in zip(pair, own, strict=True))
            apart += float(np.linalg.norm(left - right))
    return float((abs(weights[0] - weights[1]) + weights.min() * apart) / max(weights.max(), floor))


def _applied(state: Tensor, probes: Array) -> Array:
    """Each outcome of the bools has its own block of the matrix, and its own probes."""
    outcomes, size, _ = probes.shape
    if state.doubled:
        blocks = np.einsum("aiaj->aij", state.flat.reshape(outcomes, size, outcomes, size))
        return np.asarray(blocks @ probes)
    blocks = state.flat.reshape(outcomes, size, -1)
    return np.asarray(blocks @ (blocks.conj().transpose(0, 2, 1) @ probes))


def _matched(
    first: Sequence[Tensor], second: Sequence[Tensor], allowance: Allowance
) -> Iterator[tuple[Tensor, Tensor]]:
    """Joins as few tensors as it takes for the two sides to be on the same legs. Each side's first is its scalar."""
    yield first[0], second[0]
    sides = [{leg: part for part in parts for leg in part.legs} for parts in (first, second)]
    while sides[0]:
        groups: tuple[list[Tensor], list[Tensor]] = [], []
        pending = [next(iter(sides[0]))]
        for leg in pending:
            for side, group in zip(sides, groups, strict=True):
                if leg in side:
                    group.append(side[leg])
                    pending += group[-1].legs
                    for other in group[-1].legs:
                        del side[other]
        left, right = (reduce(lambda whole, part: whole.joined(part, allowance), group) for group in groups)
        yield left, right.ordered(left.legs)
