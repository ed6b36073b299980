"""A finished circuit, with its layout."""

from collections.abc import Sequence
from typing import NamedTuple

from qifc.circuits.forms.ops import Control, Op


class Measure(NamedTuple):
    qubit: int
    bit: int


class Reset(NamedTuple):
    qubit: int


class When(NamedTuple):
    """Gates that run only if these bits have these values."""

    conditions: tuple[Control, ...]
    ops: tuple[Op, ...]


Instruction = Op | Measure | Reset | When


class Circuit(NamedTuple):
    instructions: Sequence[Instruction]
    qubits: int
    inputs: tuple[int, ...]
    outputs: tuple[int, ...]
    postselect: tuple[int, ...]
    bits: int = 0
    postselect_bits: tuple[int, ...] = ()
    output_bits: tuple[int, ...] = ()  # once the outputs have been measured

    def gates(self) -> list[Op]:
        """In order, conditional ones included."""
        runs = (step.ops if isinstance(step, When) else (step,) for step in self.instructions)
        return [op for run in runs for op in run if isinstance(op, Op)]

    def measured(self) -> "Circuit":
        """Reads the outputs and then the test qubits into the first bits. Earlier measurements move up."""
        final = self.outputs + self.postselect
        offset = len(final)
        instructions: list[Instruction] = []
        for step in self.instructions:
            if isinstance(step, Measure):
                step = Measure(step.qubit, step.bit + offset)
            elif isinstance(step, When):
                step = When(tuple([(bit + offset, value) for bit, value in step.conditions]), step.ops)
            instructions.append(step)
        instructions += [Measure(qubit, bit) for bit, qubit in enumerate(final)]
        tested = tuple([bit + offset for bit in self.postselect_bits])
        read = tuple(range(len(self.outputs)))
        return self._replace(
            instructions=instructions, bits=self.bits + offset, postselect_bits=tested, output_bits=read
        )

    @property
    def test_bits(self) -> tuple[int, ...]:
        """In a measured circuit, all the bits that must read 0."""
        return *range(len(self.outputs), len(self.outputs) + len(self.postselect)), *self.postselect_bits
