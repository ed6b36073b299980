"""The box view: each run of a function is one box under its controls.

A function that takes functions, or holds a `qif`, is opened up.
With environments hidden, a row follows a value rather than a wire: what a box makes goes on where what it used up was.
"""

from collections.abc import Sequence
from typing import NamedTuple

from qifc.circuits.forms.ops import Control
from qifc.circuits.forms.tree import Body, Call, Fresh, Node, Qif, Retire, Tree, Unitary, effects, every_node, swaps
from qifc.language.core.gates import CONTROLLED
from qifc.language.core.origin import label

SWAP, DISCARD, TEST = "SWAP", "discard", "is 0"


class Box(NamedTuple):
    text: str
    rows: tuple[int, ...]
    controls: tuple[Control, ...]
    is_function: bool = False  # its text then tells its instance from all others
    ends: tuple[int, ...] = ()  # rows that it uses up
    starts: tuple[int, ...] = ()  # rows that it makes


class Boxes:
    def __init__(self, tree: Tree, *, environments: bool) -> None:
        self.boxes: list[Box] = []
        self.names: list[str] = []  # of each row
        self.inputs = len(tree.inputs)
        self._tree = tree
        self._environments = environments
        self._named = Boxes(tree, environments=False)._first_row if environments else tree.names
        self._first_row: dict[int, int] = {}  # of each wire that has started one
        self._instances: dict[str, dict[int, int]] = {}  # numbered by their first channel, for each label
        self._row = {wire: self._new_row(wire) for wire in (range(tree.width) if environments else tree.inputs)}
        self._add(tree.body, ())
        for wire in tree.outputs:
            self.names[self._row[wire]] = self.names[self._row[wire]] or tree.names.get(wire, "out")
        self.names = [name or "env" for name in self.names]

    def _new_row(self, wire: int) -> int:
        if wire not in self._first_row:
            self._first_row[wire] = len(self.names)
            role = "in" if wire < self.inputs else "test" if wire in self._tree.tests else ""
            self.names.append(self._tree.names.get(wire, role) if wire in self._named else role)
        return self._first_row[wire]

    def _add(self, body: Body, controls: tuple[Control, ...]) -> None:
        position = 0
        while position < len(body):
            node, position = body[position], position + 1
            if isinstance(node, Fresh):
                ket, length = _ket(node.wire, body[position : position + 2])
                position += length
                if not self._environments and _retires(node.wire, body[position : position + 1]):
                    position += 1  # it only pads this branch's environment
                    continue
                row = self._row[node.wire] = self._new_row(node.wire)
                self.boxes.append(Box(ket, (row,), controls, starts=(row,)))
            elif isinstance(node, Retire):
                row = self._row[node.wire] if self._environments else self._row.pop(node.wire)
                self.boxes.append(Box(TEST if node.test else DISCARD, (row,), controls, ends=(row,)))
            elif isinstance(node, Unitary):
                self._unitary(node, controls)
            elif isinstance(node, Call):
                self._call(node, controls)
            elif isinstance(node, Qif):
                self._qif(node, controls)

    def _unitary(self, node: Unitary, controls: tuple[Control, ...]) -> None:
        gate, rows = node.gate, tuple([self._row[wire] for wire in node.wires])
        name = gate.name if gate.custom is not None else CONTROLLED.get(gate.name, gate.name)
        own = 0 if name == gate.name else len(rows) - (2 if name == SWAP else 1)
        text, controls = label(name, gate.angles), (*controls, *[(row, 1) for row in rows[:own]])
        if rows:
            self.boxes.append(Box(text, rows[own:], controls))
        elif controls and gate.angles != (0,):  # a phase shows only on its control
            self.boxes.append(Box(f"{text} on {controls[-1][1]}", (controls[-1][0],), controls[:-1]))

    def _qif(self, node: Qif, controls: tuple[Control, ...]) -> None:
        before, control = dict(self._row), self._row[node.control]
        self._add(node.then, (*controls, (control, 1)))
        moves = node.moves + node.environment * self._environments
        after = self._row | {target: self._row[source] for source, target in moves}
        self._row, middle = before, len(self.boxes)
        self._add(node.otherwise, (*controls, (control, 0)))
        # The branches may leave a value on different rows.
        wanted = {after[wire]: row for wire, row in self._row.items() if wire in after}
        spare = zip(sorted({*wanted.values()} - {*wanted}), sorted({*wanted} - {*wanted.values()}), strict=False)
        cycles = tuple([(source, target) for source, target in (*wanted.items(), *spare) if source != target])
        self.boxes[middle:middle] = [Box(SWAP, pair, (*controls, (control, 1))) for pair in swaps(cycles)]

    def _call(self, call: Call, controls: tuple[Control, ...]) -> None:
        nodes = list(every_node(call.body))
        wires = list(dict.fromkeys([wire for node in nodes for wire in _wires(node)]))
        if call.takes_functions or _is_coherent(call.body) or not wires:
            self._add(call.body, controls)
            return
        text = label(call.name, call.arguments)
        if controls and (channels := [node.channel for node in nodes if isinstance(node, Retire)]):
            known = self._instances.setdefault(text, {})
            text += f" #{known.setdefault(min(channels), len(known) + 1)}"
        made, retired = effects(call.body)
        taken = [wire for wire in wires if wire not in made and wire in self._row]
        rows = {self._row[wire] for wire in taken}
        freed = [] if self._environments else [self._row.pop(wire) for wire in taken if wire in retired]
        results, starts = [wire for wire in made if self._environments or wire not in retired], []
        for wire in results:
            if freed:
                self._row[wire] = freed.pop(0)
            else:
                self._row[wire] = self._new_row(wire)
                starts.append(self._row[wire])
        if rows := rows.union(starts):
            self.boxes.append(
                Box(text, tuple(sorted(rows)), controls, is_function=True, ends=tuple(freed), starts=tuple(starts))
            )


def _ket(wire: int, following: Body) -> tuple[str, int]:
    """An input channel holds |1>. Gives the state that the next gates make of that, and how many they are."""
    names = [node.gate.name if isinstance(node, Unitary) and node.wires == (wire,) else None for node in following]
    for gates, ket in ((["X", "H"], "|+>"), (["X"], "|0>"), (["H"], "|->")):
        if names[: len(gates)] == gates:
            return ket, len(gates)
    return "|1>", 0


def _retires(wire: int, nodes: Body) -> bool:
    return any(isinstance(node, Retire) and node.wire == wire for node in nodes)


def _is_coherent(body: Body) -> bool:
    """Whether it holds a `qif`. The control of an `if` is retired at once."""
    pending = [body]
    while pending:
        nodes = pending.pop()
        for node, following in zip(nodes, (*nodes[1:], None), strict=False):
            if isinstance(node, Qif) and not isinstance(following, Retire):
                return True
            pending += (
                [node.body] if isinstance(node, Call) else [node.then, node.otherwise] if isinstance(node, Qif) else []
            )
    return False


def _wires(node: Node) -> Sequence[int]:
    if isinstance(node, Qif):
        return [node.control, *[wire for move in node.moves + node.environment for wire in move]]
    return node.wires if isinstance(node, Unitary) else [node.wire] if isinstance(node, Fresh | Retire) else []
