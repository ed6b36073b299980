"""The flat form, which every pass takes and gives."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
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


class Nested(NamedTuple):
    """A `while` on a bit, or an `if` that holds more than gates. No pass sees one: the parts are compiled apart."""

    bit: int
    value: int
    body: tuple[Instruction, ...]
    repeats: bool


Instruction = Op | Measure | Reset | When | Nested
Guarded = tuple[Conditions, Op | Measure | Reset]


def one_by_one(body: Iterable[Instruction]) -> Iterator[Guarded]:
    """A loop counts as one round."""
    for step in body:
        if isinstance(step, When):
            yield from [(step.conditions, op) for op in step.ops]
        elif isinstance(step, Nested):
            yield from [(((step.bit, step.value), *when), inner) for when, inner in one_by_one(step.body)]
        else:
            yield (), step


def relocated(body: Iterable[Instruction], qubit: Sequence[int], bits: int) -> list[Instruction]:
    """On other qubits, and with so much added to the number of each bit."""
    steps: list[Instruction] = []
    for step in body:
        if isinstance(step, Op):
            steps += moved([step], qubit)
        elif isinstance(step, When):
            steps.append(
                When(tuple([(bit + bits, value) for bit, value in step.conditions]), tuple(moved(step.ops, qubit)))
            )
        elif isinstance(step, Nested):
            steps.append(step._replace(bit=step.bit + bits, body=tuple(relocated(step.body, qubit, bits))))
        else:
            steps.append(
                Measure(qubit[step.qubit], step.bit + bits) if isinstance(step, Measure) else Reset(qubit[step.qubit])
            )
    return steps


def with_gates(body: Iterable[Instruction], rewrite: Callable[[Op], list[Op]]) -> list[Instruction]:
    """With each gate replaced."""
    steps: list[Instruction] = []
    for step in body:
        if isinstance(step, When):
            steps.append(When(step.conditions, tuple([new for op in step.ops for new in rewrite(op)])))
        elif isinstance(step, Nested):
            steps.append(step._replace(body=tuple(with_gates(step.body, rewrite))))
        else:
            steps += rewrite(step) if isinstance(step, Op) else [step]
    return steps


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
        return [step for _, step in one_by_one(self.body) if isinstance(step, Op)]

    @cached_property
    def wires(self) -> frozenset[int]:
        touched = {op.target for op in self.ops} | {wire for op in self.ops for wire, _ in op.controls}
        if not self.is_static:
            touched |= {step.qubit for _, step in one_by_one(self.body) if isinstance(step, Measure | Reset)}
        return frozenset(touched - {NOWHERE}).union(range(self.inputs), self.outputs)

    @property
    def qubits(self) -> int:
        """Also the first wire number that is free."""
        return max(self.wires.union(self.clean), default=-1) + 1

    @cached_property
    def bits(self) -> int:
        return (
            max(
                [step.bit for _, step in one_by_one(() if self.is_static else self.body) if type(step) is Measure],
                default=-1,
            )
            + 1
        )

    @cached_property
    def depth(self) -> int:
        """In gates that have a control."""
        level: dict[int, int] = {}
        for op in self.ops:
            if op.controls:
                level.update(dict.fromkeys(op.wires, 1 + max([level.get(wire, 0) for wire in op.wires])))
        return max(level.values(), default=0)

    @property
    def has_loops(self) -> bool:
        return Nested in map(type, self.body)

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
        body = list(self.body) if self.is_static else relocated(self.body, range(self.qubits), offset)
        body += [Measure(qubit, bit) for bit, qubit in enumerate(self.outputs)]
        tested = tuple([bit + offset for bit in self.postselect_bits])
        return self.but(body=body, postselect_bits=tested, output_bits=tuple(range(len(self.results))))
