"""The circuit tree."""

from __future__ import annotations

from typing import NamedTuple

from qifc.language.core.gates import Gate

Moves = tuple[tuple[int, int], ...]


class Unitary(NamedTuple):
    gate: Gate
    wires: tuple[int, ...]


class Fresh(NamedTuple):
    """An input channel is read: the wire, untouched so far, holds |1>."""

    wire: int


class Retire(NamedTuple):
    """The wire goes to an output channel, or to a test channel."""

    wire: int
    channel: int
    test: bool


class Call(NamedTuple):
    """One run of a function."""

    name: str
    arguments: tuple[object, ...]
    body: Body


class Qif(NamedTuple):
    """After `then`, each move takes a qubit to the wire on which `otherwise` leaves its counterpart."""

    control: int
    then: Body
    otherwise: Body
    moves: Moves  # of the results
    environment: Moves = ()  # of the wires that go to output and test channels


Node = Unitary | Fresh | Retire | Call | Qif
Body = tuple[Node, ...]


class Tree(NamedTuple):
    body: Body
    width: int
    inputs: tuple[int, ...]
    outputs: tuple[int, ...]
    tests: tuple[int, ...]
    names: dict[int, str]  # of the wires that the entry names


def swaps(moves: Moves) -> list[tuple[int, int]]:
    """The fewest swaps that make the moves."""
    goal, found = dict(moves), []
    for start in list(goal):
        wire = goal.pop(start, start)
        while wire != start:
            found.append((start, wire))
            wire = goal.pop(wire)
    return found
