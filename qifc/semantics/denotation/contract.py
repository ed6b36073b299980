"""Contracts a string diagram in the order of its steps, keeping unentangled legs in separate tensors."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from math import prod

import numpy as np

from qifc.language.core import wires
from qifc.semantics.denotation.allowance import PER_STEP, Allowance
from qifc.semantics.denotation.diagram import (
    Biproduct,
    Box,
    Channel,
    Cup,
    Diagram,
    Discard,
    State,
    Unitary,
    fed,
    hastened,
    touched,
    width,
)
from qifc.semantics.denotation.fusion import fused
from qifc.semantics.denotation.tensor import ONE, Tensor

# A branch with less than this share of the weight holds only rounding error, in a factor and when doubled.
IMPOSSIBLE = {False: 1e-28, True: 1e-15}
HIDDEN = -(2**32)  # the first name of a leg that no diagram mentions
ABSENT = 1e-12  # an amplitude this far below the largest is rounding error
BASIS = np.eye(2, dtype=complex)[:, :, None]
MAX_RANK = 4096  # Kraus operators that a qif carries through its branches before it tries a network


def contract(diagram: Diagram, legs: Sequence[int], allowance: Allowance) -> Tensor:
    """The state of a closed diagram, whose open legs are `legs`."""
    diagram = prepared(diagram)
    allowance.require(2 ** max(len(legs), width(diagram)))
    state = _State([], allowance, count(HIDDEN, -1), sparse=False)
    state.run(diagram)
    return state.whole().ordered(legs)


def choi(channel: Channel, kinds: Sequence[str], allowance: Allowance) -> Tensor:
    """The state on a copy of the inputs, and then on the outputs. `kinds` are those of the input wires."""
    copies, caps, start = range(-len(channel.inputs), 0), [], 0
    for kind in kinds:
        stop, size = start + wires.width(kind), 2 ** wires.width(kind)
        allowance.require(wires.levels(kind) * size**2)
        basis = np.eye(wires.levels(kind), size, dtype=complex)
        pairs = np.einsum("ki,kj->kij", basis, basis).reshape(len(basis), -1, 1)
        kraus = pairs if wires.is_classical(kind) else pairs.sum(axis=0, keepdims=True)
        caps.append(Box(kraus, (), (*copies[start:stop], *channel.inputs[start:stop])))
        start = stop
    return contract([*caps, *channel.steps], [*copies, *channel.outputs, *channel.clean], allowance)


def image(channel: Channel, given: Sequence[State], allowance: Allowance) -> Tensor:
    """The state of the outputs."""
    return contract([*fed(given, channel.inputs), *channel.steps], channel.outputs + channel.clean, allowance)


def prepared(diagram: Diagram) -> Diagram:
    """The same morphism, in fewer steps that end their legs sooner."""
    return fused(hastened(diagram))


def factors(diagram: Diagram, allowance: Allowance, *, sparse: bool) -> list[Tensor]:
    """The state of a closed, prepared diagram, as tensors on disjoint legs. The first has none.

    If `sparse`, a leg is split off whenever it is in a basis state, so that wide arithmetic stays small.
    """
    state = _State([], allowance, count(HIDDEN, -1), sparse=sparse)
    state.run(diagram)
    return state.factors()


class _State:
    def __init__(self, parts: Iterable[Tensor], allowance: Allowance, hidden: Iterator[int], *, sparse: bool) -> None:
        self._allowance = allowance
        self._hidden = hidden
        self._sparse = sparse
        self._scalar = ONE
        self._at: dict[int, Tensor] = {}
        for part in parts:
            self._put(part)

    def _put(self, part: Tensor) -> None:
        if part.legs:
            self._at.update(dict.fromkeys(part.legs, part))
        else:
            self._scalar = self._scalar.joined(part.as_factor(), self._allowance)

    def _put_apart(self, part: Tensor) -> None:
        if self._sparse and not part.doubled and len(part.legs) > 1:
            self._allowance.compute(part.array.size * len(part.legs))
            present = np.nonzero(np.abs(part.array) > ABSENT * np.abs(part.array).max())
            for leg, values in zip(part.legs, present, strict=False):
                if len(part.legs) > 1 and len(values) and values.min() == values.max():
                    self._put(Tensor(BASIS[values[0]], (leg,)))
                    part = part.sliced(leg, values[0])
        self._put(part)

    def _take(self, legs: Iterable[int]) -> list[Tensor]:
        parts = list({id(self._at[leg]): self._at[leg] for leg in legs}.values())
        for part in parts:
            for leg in part.legs:
                del self._at[leg]
        return parts

    def _join(self, first: Tensor, parts: Iterable[Tensor]) -> Tensor:
        for part in sorted(parts, key=lambda part: part.array.size):
            first = part.joined(first, self._allowance)
        return first

    def whole(self) -> Tensor:
        parts = self._take(list(self._at))
        return parts[0] if len(parts) == 1 and self._scalar is ONE else self._join(self._scalar, parts)

    def factors(self) -> list[Tensor]:
        return [self._scalar, *self._take(list(self._at))]

    def run(self, diagram: Diagram) -> None:
        for step in diagram:
            if isinstance(step, Unitary):
                first, *others = self._take(touched(step))
                part = self._join(first, others)
                self._allowance.compute(part.array.size, len(step.matrix))
                self._put_apart(part.turned(*step))
            elif isinstance(step, Box):
                self._box(step)
            elif isinstance(step, Discard):
                for part in self._take(step.inputs):
                    self._put(part.traced([leg for leg in step.inputs if leg in part.legs], self._allowance))
            elif isinstance(step, Cup):
                self._cup(step)
            elif not (self._sparse and self._decided(step)):
                self._biproduct(step)

    def _box(self, box: Box) -> None:
        names = {next(self._hidden): leg for leg in box.outputs}
        array = box.kraus.transpose(1, 2, 0).reshape((2,) * (len(names) + len(box.inputs)) + (-1,))
        self._put_apart(self._join(Tensor(array, (*names, *box.inputs)), self._take(box.inputs)).renamed(names))

    def _cup(self, cup: Cup) -> None:
        pairs = dict(zip(cup.left, cup.right, strict=True))
        while pairs:
            left, right = next(iter(pairs.items()))
            parts = self._take((left, right))
            if len(parts) == 1:
                self._put(parts[0].looped(left, pairs.pop(left)))
                continue
            across = {a: b for a, b in pairs.items() if a in parts[0].legs and b in parts[1].legs}
            self._put_apart(parts[0].renamed(across).joined(parts[1], self._allowance))
            pairs = {a: b for a, b in pairs.items() if a not in across}

    def _decided(self, step: Biproduct) -> bool:
        """If the control is in a basis state, runs just the branch that it takes."""
        control = self._at[step.control]
        if control.array.shape != (2, 1):
            return False
        zero, one = np.abs(control.array[:, 0])
        if min(zero, one) > ABSENT * max(zero, one):
            return False
        self._allowance.spend(PER_STEP + len(step.inputs))
        summand = step.summands[int(one > zero)]
        self.run(prepared(summand.diagram))
        names = dict(zip(summand.results, step.outputs, strict=True))
        for part in self._take(names):
            self._put(part.renamed(names))
        if not step.quantum:
            self.run([Discard((step.control,))])
        return True

    def _biproduct(self, step: Biproduct) -> None:
        head, *others = self._take((step.control, *step.inputs))
        environment: dict[int, int] = {}
        if step.quantum:
            head, *others = (self._purified(part, environment) for part in (head, *others))
        if (rank := prod(environment.values())) > MAX_RANK:
            from qifc.semantics.denotation.network import MAX_PATHS, paths_through, superposed

            legs = sum(len(part.legs) for part in (head, *others)) - len(environment) - len(step.inputs)
            dimension = 2 ** (legs + len(step.outputs))
            if rank > 4 * dimension and paths_through([step]) <= MAX_PATHS:
                self._put(superposed(step, (head, *others), list(environment), self._allowance))
                return
            self._allowance.require(rank * dimension)
        slices = [head.sliced(step.control, value) for value in (0, 1)]
        if not step.quantum:
            weights = [part.weight() for part in slices]
            for value in (0, 1):
                if weights[value] < IMPOSSIBLE[head.doubled] * weights[1 - value]:
                    slices[value] = slices[value]._replace(array=np.zeros_like(slices[value].array))
        states, names = [], []
        for part, summand in zip(slices, step.summands, strict=True):
            states.append(_State([part, *others], self._allowance, self._hidden, sparse=False))
            states[-1].run(prepared(summand.diagram))
            names.append(dict(zip(summand.results, step.outputs, strict=True)))
        results = []
        for part in others:
            # What neither branch touches or moves stays a tensor of its own.
            leg = part.legs[0]
            if all(s._at.get(leg) is part for s in states) and len({part.renamed(n).legs for n in names}) == 1:
                results.append(part.renamed(names[0]))
                for state in states:
                    state._take([leg])
        zero, one = (state.whole().renamed(name) for state, name in zip(states, names, strict=True))
        if step.quantum:
            self._allowance.compute(2 * zero.array.size)
            results.append(Tensor(np.stack([zero.array, one.ordered(zero.legs).array]), (step.control, *zero.legs)))
        else:
            results.append(zero.plus(one, self._allowance))
        for part in results:
            hidden = [leg for leg in part.legs if leg in environment]
            self._put_apart(part.traced(hidden, self._allowance) if hidden else part)

    def _purified(self, part: Tensor, environment: dict[int, int]) -> Tensor:
        """Makes the Kraus index a leg. The embedded Hilb term then acts on each Kraus operator alike."""
        part = part.undoubled(self._allowance)
        if part.array.shape[-1] == 1:
            return part
        leg = next(self._hidden)
        environment[leg] = part.array.shape[-1]
        return Tensor(part.array[..., None], (*part.legs, leg))
