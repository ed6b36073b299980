"""The form of a circuit while its `qif`s are compiled: blocks of steps, which run pieces and regions."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

from qifc.circuits.forms.circuit import Circuit
from qifc.circuits.forms.ops import Op
from qifc.circuits.forms.simulate import isometry
from qifc.support.linalg import Array


class Piece:
    """A compiled circuit, numbered so that it can be laid on any wires. Its clean wires are its scratch."""

    def __init__(self, circuit: Circuit, cost: int) -> None:
        circuit = circuit.numbered()
        self.ops = circuit.ops
        self.inputs = circuit.inputs
        self.scratch = len(circuit.clean)
        self.width = len(circuit.wires) - self.scratch
        self.cost = cost
        self.literal: Piece | None = None
        self.ends = (*circuit.outputs, *sorted(set(range(self.width)).difference(circuit.outputs)))  # garbage last

    def remember(self, circuit: Circuit) -> None:
        """Keeps a plainer circuit with the same isometry, since tidying can hide a pattern such as A B A†."""
        literal = Piece(circuit, 0)
        if literal.ends == self.ends and literal.ops != self.ops:
            self.literal = literal

    @property
    def fresh_first(self) -> list[int]:
        return [*range(self.inputs, self.width), *range(self.inputs)]

    @cached_property
    def matrix(self) -> Array:
        """From the inputs to `fresh_first`."""
        return isometry(self.ops, range(self.inputs), self.fresh_first, range(self.width, self.width + self.scratch))


class Step(NamedTuple):
    """Runs a piece or a region on named values, and names its results."""

    body: Piece | Region
    inputs: tuple[int, ...]
    results: tuple[int, ...]


class Block(NamedTuple):
    """Straight-line code over named values. A name that is neither an input nor a result of a step is |0>."""

    items: tuple[Op | Step, ...]
    inputs: tuple[int, ...]
    results: tuple[int, ...]


class Region:
    """A `qif`. Its control is the first input and the first result of both arms, which leave it alone."""

    def __init__(
        self, arms: tuple[Block, Block], *, free: bool, classical: bool, measured: bool, environment: int
    ) -> None:
        self.arms = arms  # for 0, and for 1
        self.free = free  # it may add garbage: no other qif is around it, and only the channel matters
        self.classical = classical  # the control is discarded, so the arms' garbage need not correspond
        self.measured = measured  # the control can be measured at once, so it will be a condition
        self.inputs = len(arms[0].inputs)
        self.ports = len(arms[0].results)
        self.kept = self.ports - environment * free  # the last ports are the environment, which a free region discards
        inner = [item.body for arm in arms for item in arm.items if isinstance(item, Step)]
        self.depth: int = 1 + max([body.depth for body in inner if isinstance(body, Region)], default=0)
