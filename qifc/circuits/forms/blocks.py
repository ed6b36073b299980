"""Circuits in the making."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from qifc.circuits.forms.ops import Op, moved
from qifc.circuits.forms.simulate import isometry
from qifc.support.linalg import Array


class Netlist(NamedTuple):
    """Wires below `inputs` hold the inputs, and all others start in |0>.

    A wire that is neither an output nor clean is garbage: it is discarded, so only the channel matters. Without
    garbage, the isometry matters, phase included.
    """

    ops: Sequence[Op]
    inputs: int
    outputs: tuple[int, ...]
    clean: tuple[int, ...] = ()  # these end in |0> again
    read: frozenset[int] = frozenset()  # positions in `outputs` that are only ever read in the computational basis

    def wires(self) -> set[int]:
        touched = {op.target for op in self.ops} | {wire for op in self.ops for wire, _ in op.controls}
        return (touched - {-1}).union(range(self.inputs), self.outputs)

    def top(self) -> int:
        """The first wire number that is free."""
        return max(self.wires().union(self.clean), default=-1) + 1

    def kept(self) -> set[int]:
        return {*self.outputs, *self.clean}

    def read_wires(self) -> set[int]:
        return {self.outputs[position] for position in self.read}


class Option(NamedTuple):
    """One way to compile a `qif`, and the pass that proposes it."""

    name: str
    netlist: Netlist


class Rewrite(NamedTuple):
    """What a pass made of a netlist, kept for the self-check."""

    name: str
    before: Netlist
    after: Netlist


class Piece:
    """A netlist numbered for reuse: the inputs, then the other wires that end with a value, then the scratch."""

    def __init__(self, netlist: Netlist, cost: int) -> None:
        wires = netlist.wires()
        scratch = sorted(wires.intersection(netlist.clean))
        number = {wire: index for index, wire in enumerate(sorted(wires.difference(scratch)) + scratch)}
        self.ops = netlist.ops if all(old == new for old, new in number.items()) else moved(netlist.ops, number)
        self.inputs = netlist.inputs
        self.width = len(number) - len(scratch)
        self.scratch = len(scratch)
        self.cost = cost
        self.literal: Piece | None = None
        outputs = [number[wire] for wire in netlist.outputs]
        self.ends = (*outputs, *sorted(set(range(self.width)).difference(outputs)))  # outputs, then garbage

    def remember(self, netlist: Netlist) -> None:
        """Keeps a plainer netlist with the same isometry, since tidying can hide a pattern such as A B A†."""
        literal = Piece(netlist, 0)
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

    def __init__(self, arms: tuple[Block, Block], free: bool, classical: bool) -> None:
        self.arms = arms  # for 0, and for 1
        self.free = free  # it may add garbage: no other qif is around it, and only the channel matters
        self.classical = classical  # the control is discarded, so the arms' garbage need not correspond
        self.inputs = len(arms[0].inputs)
        self.ports = len(arms[0].results)
        inner = [item.body for arm in arms for item in arm.items if isinstance(item, Step)]
        self.depth: int = 1 + max([body.depth for body in inner if isinstance(body, Region)], default=0)
