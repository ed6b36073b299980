"""Contracts a string diagram in the order of its steps, keeping unentangled legs in separate tensors."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from math import prod

import numpy as np

from qifc.denotation.diagram import Biproduct, Box, Cup, Diagram, Discard, hastened, width
from qifc.denotation.tensor import ONE, Tensor, require
from qifc.limits import Limits

# A branch with less than this share of the weight holds only rounding error, in a factor and when doubled.
IMPOSSIBLE = {False: 1e-28, True: 1e-15}
MAX_RANK = 4096  # Kraus operators that a qif carries through its branches before it tries a network


def contract(diagram: Diagram, legs: Sequence[int], limits: Limits) -> Tensor:
    """The state of a closed diagram, whose open legs are `legs`."""
    diagram = hastened(diagram)
    require(2 ** max(len(legs), width(diagram)), limits)
    state = _State([], limits, count(-1, -1))
    state.run(diagram)
    return state.whole().ordered(legs)


class _State:
    def __init__(self, parts: Iterable[Tensor], limits: Limits, hidden: Iterator[int]) -> None:
        self._limits = limits
        self._hidden = hidden  # names for legs that no diagram mentions
        self._scalar = ONE
        self._at: dict[int, Tensor] = {}
        for part in parts:
            self._put(part)

    def _put(self, part: Tensor) -> None:
        if part.legs:
            self._at.update(dict.fromkeys(part.legs, part))
        else:
            self._scalar = self._scalar.joined(part.as_factor(), self._limits)

    def _take(self, legs: Iterable[int]) -> list[Tensor]:
        parts = list({id(self._at[leg]): self._at[leg] for leg in legs}.values())
        for part in parts:
            for leg in part.legs:
                del self._at[leg]
        return parts

    def _join(self, first: Tensor, parts: Iterable[Tensor]) -> Tensor:
        for part in sorted(parts, key=lambda part: part.array.size):
            first = part.joined(first, self._limits)
        return first

    def whole(self) -> Tensor:
        parts = self._take(list(self._at))
        return parts[0] if len(parts) == 1 and self._scalar is ONE else self._join(self._scalar, parts)

    def run(self, diagram: Diagram) -> None:
        for step in diagram:
            if isinstance(step, Box):
                self._box(step)
            elif isinstance(step, Discard):
                for part in self._take(step.inputs):
                    self._put(part.traced([leg for leg in step.inputs if leg in part.legs], self._limits))
            elif isinstance(step, Cup):
                self._cup(step)
            else:
                self._biproduct(step)

    def _box(self, box: Box) -> None:
        names = {next(self._hidden): leg for leg in box.outputs}
        array = box.kraus.transpose(1, 2, 0).reshape((2,) * (len(names) + len(box.inputs)) + (-1,))
        self._put(self._join(Tensor(array, (*names, *box.inputs)), self._take(box.inputs)).renamed(names))

    def _cup(self, cup: Cup) -> None:
        pairs = dict(zip(cup.left, cup.right, strict=True))
        while pairs:
            left, right = next(iter(pairs.items()))
            parts = self._take((left, right))
            if len(parts) == 1:
                self._put(parts[0].looped(left, pairs.pop(left)))
                continue
            across = {a: b for a, b in pairs.items() if a in parts[0].legs and b in parts[1].legs}
            self._put(parts[0].renamed(across).joined(parts[1], self._limits))
            pairs = {a: b for a, b in pairs.items() if a not in across}

    def _biproduct(self, step: Biproduct) -> None:
        head, *others = self._take((step.control, *step.inputs))
        environment: dict[int, int] = {}
        if step.quantum:
            head, *others = (self._purified(part, environment) for part in (head, *others))
        if (rank := prod(environment.values())) > MAX_RANK:
            from qifc.denotation.network import MAX_PATHS, paths_through, superposed

            legs = sum(len(part.legs) for part in (head, *others)) - len(environment) - len(step.inputs)
            dimension = 2 ** (legs + len(step.outputs))
            if rank > 4 * dimension and paths_through([step]) <= MAX_PATHS:
                self._put(superposed(step, (head, *others), list(environment), self._limits))
                return
            require(rank * dimension, self._limits)
        slices = [head.sliced(step.control, value) for value in (0, 1)]
        if not step.quantum:
            weights = [part.weight() for part in slices]
            for value in (0, 1):
                if weights[value] < IMPOSSIBLE[head.doubled] * weights[1 - value]:
                    slices[value] = slices[value]._replace(array=np.zeros_like(slices[value].array))
        states, names = [], []
        for part, summand in zip(slices, step.summands, strict=True):
            states.append(_State([part, *others], self._limits, self._hidden))
            states[-1].run(hastened(summand.diagram))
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
            require(2 * zero.array.size, self._limits)
            results.append(Tensor(np.stack([zero.array, one.ordered(zero.legs).array]), (step.control, *zero.legs)))
        else:
            results.append(zero.plus(one, self._limits))
        for part in results:
            hidden = [leg for leg in part.legs if leg in environment]
            self._put(part.traced(hidden, self._limits) if hidden else part)

    def _purified(self, part: Tensor, environment: dict[int, int]) -> Tensor:
        """Makes the Kraus index a leg. The embedded Hilb term then acts on each Kraus operator alike."""
        part = part.as_factor() if part.doubled else part
        if part.array.shape[-1] == 1:
            return part
        leg = next(self._hidden)
        environment[leg] = part.array.shape[-1]
        return Tensor(part.array[..., None], (*part.legs, leg))
