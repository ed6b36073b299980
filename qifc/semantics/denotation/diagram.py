"""String diagrams. A leg is a number, and stands for one `qbit` or `bool`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from qifc.semantics.denotation.tensor import Array

State = Array  # of some input bits, as a factor of its density matrix: a column for each vector
IDENTITY = np.eye(2, dtype=complex)[None]
MEASURE = np.array([[[1, 0], [0, 0]], [[0, 0], [0, 1]]], dtype=complex)
COPY = np.array([[[1, 0], [0, 0], [0, 0], [0, 1]]], dtype=complex)


class Box(NamedTuple):
    """A morphism, by its Kraus operators. An output may take the name of an input."""

    kraus: Array  # axes: operator, outputs, inputs
    inputs: tuple[int, ...]
    outputs: tuple[int, ...]


class Unitary(NamedTuple):
    """A box that leaves its legs where they are. It acts only where each control leg has its value."""

    matrix: Array
    legs: tuple[int, ...]
    controls: tuple[tuple[int, int], ...] = ()  # only a circuit's gates have them


class Discard(NamedTuple):
    inputs: tuple[int, ...]


class Cup(NamedTuple):
    """The counit, on each pair of legs."""

    left: tuple[int, ...]
    right: tuple[int, ...]


class Summand(NamedTuple):
    diagram: Diagram
    results: tuple[int, ...]


class Biproduct(NamedTuple):
    """A conditional: the biproduct of Hilb, which hands the control back, or that of CPM, which does not."""

    quantum: bool
    control: int
    inputs: tuple[int, ...]
    summands: tuple[Summand, Summand]  # for 0, and for 1
    outputs: tuple[int, ...]


Step = Box | Unitary | Discard | Cup | Biproduct
Diagram = Sequence[Step]


class Channel(NamedTuple):
    """An open diagram, from some legs to others."""

    steps: Diagram
    inputs: tuple[int, ...]
    outputs: tuple[int, ...]
    clean: tuple[int, ...] = ()  # a circuit's ancillas, which must end in |0>


def ket(vector: Sequence[complex] | Array, leg: int) -> Box:
    return Box(np.array(vector, dtype=complex).reshape(1, 2, 1), (), (leg,))


def fed(given: Sequence[State], legs: Sequence[int]) -> list[Box]:
    """Each state takes as many of the legs as it has bits."""
    rest = iter(legs)
    return [Box(state.T[:, :, None], (), tuple(islice(rest, len(state).bit_length() - 1))) for state in given]


def cap(first: int, second: int, classical: bool) -> Box:
    """The unit of the compact closed structure."""
    pairs = MEASURE.reshape(2, 4, 1)
    return Box(pairs if classical else pairs.sum(axis=0, keepdims=True), (), (first, second))


def dagger(diagram: Diagram) -> Diagram:
    """The adjoint of a diagram of Hilb."""
    steps: list[Step] = []
    for step in reversed(diagram):
        if isinstance(step, Box):
            steps.append(Box(step.kraus.conj().transpose(0, 2, 1), step.outputs, step.inputs))
        elif isinstance(step, Unitary):
            steps.append(step._replace(matrix=step.matrix.conj().T))
        elif isinstance(step, Cup):
            steps += [cap(left, right, classical=False) for left, right in zip(step.left, step.right, strict=True)]
        else:
            assert isinstance(step, Biproduct)
            undone = [
                Summand([*renaming(step.outputs, summand.results), *dagger(summand.diagram)], step.inputs)
                for summand in step.summands
            ]
            steps.append(step._replace(inputs=step.outputs, summands=(undone[0], undone[1]), outputs=step.inputs))
    return steps


def renaming(old: Sequence[int], new: Sequence[int]) -> list[Box]:
    return [Box(IDENTITY, (source,), (target,)) for source, target in zip(old, new, strict=True)]


def touched(step: Step) -> tuple[int, ...]:
    if isinstance(step, Unitary):
        return (*[leg for leg, _ in step.controls], *step.legs) if step.controls else step.legs
    if isinstance(step, Cup):
        return step.left + step.right
    if isinstance(step, Biproduct):
        return step.control, *step.inputs, *step.outputs
    return step.inputs if isinstance(step, Discard) else step.inputs + step.outputs


def hastened(diagram: Diagram) -> Diagram:
    """Moves each step on a single leg up to the last one that touched that leg, so that wires end early."""
    groups: list[list[Step]] = []
    last: dict[int, list[Step]] = {}
    for step in diagram:
        legs = touched(step)
        if len(set(legs)) != 1 or legs[0] not in last:
            groups.append([])
            last.update(dict.fromkeys(legs, groups[-1]))
        (last[legs[0]] if legs else groups[-1]).append(step)
    return [step for group in groups for step in group]


def unmeasured(diagram: Diagram, legs: Iterable[int]) -> Diagram:
    """Leaves out the measurements that end these legs. They square the size, and change no probability."""
    pending, steps = set(legs), []
    for step in reversed(diagram):
        if not (isinstance(step, Box) and step.kraus is MEASURE and step.outputs[0] in pending):
            steps.append(step)
            pending.difference_update(touched(step))
    return steps[::-1]


def width(diagram: Diagram) -> int:
    """The most legs that are entangled at once. It needs no arithmetic, so it tells early what cannot fit."""
    return max(widths(diagram), default=0)


def widths(diagram: Diagram) -> list[int]:
    """For each step, the legs that are entangled with its own after it."""
    islands: dict[int, set[int]] = {}

    def merge(legs: Iterable[int], gone: Iterable[int]) -> int:
        parts = [islands.setdefault(leg, {leg}) for leg in legs]
        whole = max(parts, key=len, default=set())
        for part in parts:
            if part is not whole and not part <= whole:
                whole |= part
                islands.update(dict.fromkeys(part, whole))
        for leg in gone:
            whole.discard(leg)
            islands.pop(leg, None)
        return len(whole)

    sizes = []
    for step in diagram:
        if isinstance(step, Biproduct):
            active = {leg for summand in step.summands for inner in summand.diagram for leg in touched(inner)}
            pairs = list(zip(step.summands[0].results, step.summands[1].results, step.outputs, strict=True))
            idle = {zero: output for zero, one, output in pairs if zero == one and zero not in active}
            for old, new in idle.items():
                merge((old, new), (old,))
            inputs = [leg for leg in step.inputs if leg not in idle]
            outputs = [output for zero, _, output in pairs if zero not in idle]
            size = merge([step.control, *inputs, *outputs], inputs if step.quantum else [step.control, *inputs])
            size = max(size, *[width(summand.diagram) for summand in step.summands])
        elif isinstance(step, Box):
            size = merge(touched(step), set(step.inputs) - set(step.outputs))
        else:
            size = merge(touched(step), () if isinstance(step, Unitary) else touched(step))
        sizes.append(size)
    return sizes
