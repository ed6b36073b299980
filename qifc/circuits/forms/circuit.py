"""The flat form, which every pass takes and gives."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple, cast

from qifc.circuits.forms.ops import NOWHERE, Control, Op, moved

Conditions = tuple[Control, ...]  # bits, each with the value that it must have


class Measure(NamedTuple):
    qubit: int
    bit: int


class Reset(NamedTuple):
    qubit: int


class When(NamedTuple):
    """Gates that run only if these bits have these values."""

    conditions: Conditions
    ops: tuple[Op, ...]


Instruction = Op | Measure | Reset | When
Guarded = tuple[Conditions, Op | Measure | Reset]  # only a gate may have conditions


def one_by_one(body: Iterable[Instruction]) -> Iterator[Guarded]:
    for step in body:
        if isinstance(step, When):
            yield from [(step.conditions, op) for op in step.ops]
        else:
            yield (), step


def gathered(steps: Iterable[Guarded]) -> list[Instruction]:
    """Undoes `one_by_one`."""
    body: list[Instruction] = []
    for conditions, group in groupby(steps, key=lambda step: step[0]):
        run = [step for _, step in group]
        body += [When(conditions, cast(tuple[Op, ...], tuple(run)))] if conditions else run
    return body


@dataclass(frozen=True)
class Circuit:
    """Wires below `inputs` hold the inputs, and all others start in |0>.

    A wire that is neither an output nor clean is garbage: it is discarded, so only the channel matters. Without
    garbage, the isometry matters, phase included.
    """

    body: Sequence[Instruction]
    inputs: int
    outputs: tuple[int, ...]  # the results, and then the tests
    clean: tuple[int, ...] = ()  # wires that end in |0> again
    read: frozenset[int] = frozenset()  # positions in `outputs` that are only ever read in the computational basis
    tests: int = 0  # how many outputs must read 0, or the run has aborted
    postselect_bits: tuple[int, ...] = ()  # bits that must read 0 as well
    output_bits: tuple[int, ...] = ()  # the results, once they have been measured
    pinned: bool = False  # whether every value must end on the wire where it ends now, as within a larger circuit

    def but(self, **changes: Any) -> Circuit:
        return replace(self, **changes)

    @cached_property
    def is_static(self) -> bool:
        """Whether it has nothing but gates."""
        return set(map(type, self.body)) <= {Op}

    @cached_property
    def ops(self) -> Sequence[Op]:
        """The gates in order, conditional ones included."""
        if self.is_static:
            return cast(Sequence[Op], self.body)
        runs = (step.ops if isinstance(step, When) else (step,) for step in self.body)
        return [op for run in runs for op in run if isinstance(op, Op)]

    @cached_property
    def wires(self) -> frozenset[int]:
        touched = {op.target for op in self.ops} | {wire for op in self.ops for wire, _ in op.controls}
        if not self.is_static:
            touched |= {step.qubit for step in self.body if isinstance(step, Measure | Reset)}
        return frozenset(touched - {NOWHERE}).union(range(self.inputs), self.outputs)

    @property
    def qubits(self) -> int:
        """Also the first wire number that is free."""
        return max(self.wires.union(self.clean), default=-1) + 1

    @cached_property
    def bits(self) -> int:
        return max([step.bit for step in self.body if type(step) is Measure], default=-1) + 1

    @cached_property
    def depth(self) -> int:
        """In gates that have a control."""
        level: dict[int, int] = {}
        for op in self.ops:
            if op.controls:
                level.update(dict.fromkeys(op.wires, 1 + max([level.get(wire, 0) for wire in op.wires])))
        return max(level.values(), default=0)

    @property
    def kept(self) -> set[int]:
        return {*self.outputs, *self.clean}

    @property
    def read_wires(self) -> set[int]:
        return {self.outputs[position] for position in self.read}

    @property
    def results(self) -> tuple[int, ...]:
        return self.outputs[: len(self.outputs) - self.tests]

    @property
    def postselect(self) -> tuple[int, ...]:
        return self.outputs[len(self.outputs) - self.tests :]

    @property
    def test_bits(self) -> tuple[int, ...]:
        """In a measured circuit, all the bits that must read 0."""
        return *range(len(self.results), len(self.outputs)), *self.postselect_bits

    def numbered(self) -> Circuit:
        """A static circuit without gaps between its wires: the inputs, the others that end with a value, the clean."""
        clean = sorted(self.wires.intersection(self.clean))
        number = {wire: index for index, wire in enumerate(sorted(self.wires.difference(clean)) + clean)}
        body = self.body if all(old == new for old, new in number.items()) else moved(self.ops, number)
        return self.but(body=body, outputs=tuple(map(number.get, self.outputs)), clean=tuple(map(number.get, clean)))

    def measured(self) -> Circuit:
        """Reads the outputs into the first bits. Earlier measurements move up."""
        offset = len(self.outputs)
        body: list[Instruction] = []
        for step in self.body:
            if isinstance(step, Measure):
                step = Measure(step.qubit, step.bit + offset)
            elif isinstance(step, When):
                step = When(tuple([(bit + offset, value) for bit, value in step.conditions]), step.ops)
            body.append(step)
        body += [Measure(qubit, bit) for bit, qubit in enumerate(self.outputs)]
        tested = tuple([bit + offset for bit in self.postselect_bits])
        return self.but(body=body, postselect_bits=tested, output_bits=tuple(range(len(self.results))))
