"""The circuit tree."""

from __future__ import annotations

from collections.abc import Callable, Iterator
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
    takes_functions: bool = False


class Qif(NamedTuple):
    """After `then`, each move takes a qubit to the wire on which `otherwise` leaves its counterpart."""

    control: int
    then: Body
    otherwise: Body
    moves: Moves  # of the results
    environment: Moves = ()  # of the wires that go to output and test channels


class Loop(NamedTuple):
    """Only in a tree for a machine that can run loops. It leaves its state on the same wires."""

    wires: tuple[int, ...]
    bools: frozenset[int]  # positions in `wires`
    test: Tree  # from the state to the condition, and the state again
    round: Tree
    flag: int | None  # the position of the condition, if it is in the state as it stands


Node = Unitary | Fresh | Retire | Call | Qif | Loop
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


def every_node(body: Body) -> Iterator[Node]:
    """At any depth, except inside a loop."""
    pending = list(reversed(body))
    while pending:
        yield (node := pending.pop())
        inner = node.body if isinstance(node, Call) else node.then + node.otherwise if isinstance(node, Qif) else ()
        pending += reversed(inner)


def has_loop(body: Body) -> bool:
    return any(isinstance(node, Loop) for node in every_node(body))


def relabelled(body: Body, wire: Callable[[int], int], channels: int = 0) -> Body:
    """On other wires, and with so much added to the number of each channel."""

    def pairs(moves: Moves) -> Moves:
        return tuple([(wire(source), wire(target)) for source, target in moves])

    nodes: list[Node] = []
    for node in body:
        if isinstance(node, Unitary | Loop):
            nodes.append(node._replace(wires=tuple(map(wire, node.wires))))
        elif isinstance(node, Fresh):
            nodes.append(Fresh(wire(node.wire)))
        elif isinstance(node, Retire):
            nodes.append(Retire(wire(node.wire), node.channel + channels, node.test))
        elif isinstance(node, Call):
            nodes.append(node._replace(body=relabelled(node.body, wire, channels)))
        else:
            then, otherwise = relabelled(node.then, wire, channels), relabelled(node.otherwise, wire, channels)
            nodes.append(Qif(wire(node.control), then, otherwise, pairs(node.moves), pairs(node.environment)))
    return tuple(nodes)


def effects(body: Body) -> tuple[list[int], dict[int, bool]]:
    """The wires that it makes, and those that it retires, each with whether to a test."""
    made, retired, pending = list[int](), dict[int, bool](), list(reversed(body))
    while pending:
        if isinstance(node := pending.pop(), Fresh):
            made.append(node.wire)
        elif isinstance(node, Retire):
            retired[node.wire] = node.test
        elif isinstance(node, Call | Qif):
            pending += reversed(node.body if isinstance(node, Call) else node.otherwise)
    return made, retired
