"""Cuts a circuit into stretches on few wires, for the passes that rebuild those."""

from __future__ import annotations

from collections.abc import Callable
from itertools import count
from typing import NamedTuple

from qifc.circuits import thresholds
from qifc.circuits.forms.circuit import Circuit
from qifc.circuits.forms.classical import classical_from, last_uses
from qifc.circuits.forms.ops import NOWHERE, Op, moved
from qifc.circuits.passes.context import Context


class Stretch(NamedTuple):
    """Gates on wires numbered by first use. `ends` says after which gate each piece of garbage is done with."""

    ops: tuple[Op, ...]
    width: int
    inputs: tuple[int, ...]
    ends: tuple[tuple[int, int], ...]
    feeds_forward: bool = False  # some wire that leaves it is only read from then on


class Rebuilt(NamedTuple):
    """Replaces the first `length` gates of a stretch. The circuit's outputs are the wires `alive` after them."""

    length: int
    alive: tuple[int, ...]
    circuit: Circuit


def replaced(stretch: Stretch, rebuilt: Rebuilt) -> Circuit:
    """The gates that `rebuilt` stands in for, as a circuit with the same inputs and outputs."""
    order = [*stretch.inputs, *[wire for wire in range(stretch.width) if wire not in stretch.inputs]]
    number = {wire: position for position, wire in enumerate(order)}
    outputs = tuple([number[wire] for wire in rebuilt.alive])
    return Circuit(moved(stretch.ops[: rebuilt.length], number), len(stretch.inputs), outputs)


class _Window:
    def __init__(self) -> None:
        self.positions: list[int] = []
        self.inputs: list[int] = []
        self.alive: set[int] = set()


Rebuild = Callable[[Stretch, Context], Rebuilt | None]


def rewrite(
    circuit: Circuit,
    inputs: int,
    width: int,
    name: str,
    rebuild: Rebuild,
    context: Context,
    *,
    watch_reads: bool = False,
) -> Circuit:
    """Offers `rebuild` each maximal stretch with at most `inputs` inputs and `width` wires alive at once."""

    def recorded(stretch: Stretch) -> Rebuilt | None:
        if (rebuilt := rebuild(stretch, context)) is not None:
            context.record(name, replaced(stretch, rebuilt), rebuilt.circuit)
        return rebuilt

    def remembered(stretch: Stretch) -> Rebuilt | None:
        if len(stretch.ops) > thresholds.LONG:
            return recorded(stretch)
        if (name, stretch) not in context.memory:
            context.memory[name, stretch] = recorded(stretch)
        rebuilt: Rebuilt | None = context.memory[name, stretch]
        return rebuilt

    since = classical_from(circuit.ops, circuit.kept - circuit.read_wires) if watch_reads else None
    return _Rewriter(circuit, remembered, since).run(inputs, width)


class _Rewriter:
    def __init__(
        self, circuit: Circuit, rebuild: Callable[[Stretch], Rebuilt | None], since: dict[int, int] | None
    ) -> None:
        self._circuit = circuit
        self._since = since  # from which gate each wire is classical
        self._rebuild = rebuild
        kept = circuit.kept
        self._ends = {wire: end for wire, end in last_uses(circuit.ops).items() if wire not in kept}
        self._open: dict[int, _Window] = {}
        self._used = set(range(circuit.inputs))
        top = circuit.qubits
        self._place = list(range(top))  # a rebuilt stretch may leave a value on another wire
        self._spare = count(top)
        self._ops: list[Op] = []
        self._changed = False

    def run(self, inputs: int, width: int) -> Circuit:
        circuit = self._circuit
        for position, op in enumerate(circuit.ops):
            if not op.controls and op.target in self._open and op.target not in self._ends:
                self._open[op.target].positions.append(position)
            elif op.target == NOWHERE:
                self._ops.append(op)
            else:
                self._add(position, op.wires, inputs, width)
        for window in list(dict.fromkeys(self._open.values())):
            self._close(window)
        if not self._changed:
            return circuit
        outputs, clean = (tuple([self._place[wire] for wire in wires]) for wires in (circuit.outputs, circuit.clean))
        return circuit.but(body=self._ops, outputs=outputs, clean=clean)

    def _add(self, position: int, wires: list[int], inputs: int, width: int) -> None:
        while True:
            windows = list(dict.fromkeys([self._open[wire] for wire in wires if wire in self._open]))
            entering = [wire for wire in wires if wire not in self._open]
            fed = [wire for wire in entering if wire in self._used]
            fits = len(fed) + sum([len(window.inputs) for window in windows]) <= inputs
            fits = fits and len(entering) + sum([len(window.alive) for window in windows]) <= width
            if fits or not windows:
                break
            self._close(max(windows, key=lambda window: len(window.alive.difference(wires)) + len(window.inputs)))
        self._used.update(wires)
        if not fits:
            self._emit([self._circuit.ops[position]])
            return
        window = max(windows, key=lambda window: len(window.positions)) if windows else _Window()
        for other in windows:
            if other is not window:
                window.positions += other.positions
                window.inputs += other.inputs
                window.alive |= other.alive
        window.positions.append(position)
        window.inputs += fed
        window.alive.update(entering)
        self._open.update(dict.fromkeys(window.alive, window))
        for wire in wires:
            if self._ends.get(wire) == position:
                window.alive.remove(wire)
                del self._open[wire]
        if not window.alive:
            self._close(window)

    def _emit(self, ops: list[Op]) -> None:
        self._ops += moved(ops, self._place) if self._changed else ops

    def _close(self, window: _Window) -> None:
        for wire in window.alive:
            del self._open[wire]
        positions = sorted(window.positions)
        ops = [self._circuit.ops[position] for position in positions]
        if sum([len(op.controls) for op in ops]) < 2:
            self._emit(ops)
            return
        wires = list(dict.fromkeys([wire for op in ops for wire in op.wires]))
        number = {wire: index for index, wire in enumerate(wires)}
        index = {position: index for index, position in enumerate(positions)}
        ends = [(index[self._ends[wire]], number[wire]) for wire in wires if self._ends.get(wire) in index]
        inputs = sorted([number[wire] for wire in window.inputs])
        stretch = Stretch(tuple(moved(ops, number)), len(wires), tuple(inputs), tuple(sorted(ends)))
        if self._since is not None:
            last = last_uses(ops)
            is_read = any(self._since.get(wire, 0) <= positions[last[wire]] + 1 for wire in window.alive)
            stretch = stretch._replace(feeds_forward=is_read)
        rebuilt = self._rebuild(stretch)
        if rebuilt is not None and self._replace(rebuilt, [wires[i] for i in inputs], wires):
            ops = ops[rebuilt.length :]
        self._emit(ops)

    def _replace(self, rebuilt: Rebuilt, inputs: list[int], wires: list[int]) -> bool:
        new, alive = rebuilt.circuit, [wires[wire] for wire in rebuilt.alive]
        if any(
            wire in self._circuit.clean and end < new.inputs and inputs[end] not in self._circuit.clean
            for wire, end in zip(alive, new.outputs, strict=True)
        ):
            return False  # a scratch wire must not become an input's
        place = [self._place[wire] for wire in inputs] + [next(self._spare) for _ in range(new.inputs, new.qubits)]
        self._ops += moved(new.ops, place)
        for wire, end in zip(alive, new.outputs, strict=True):
            self._place[wire] = place[end]
        self._changed = True
        return True
