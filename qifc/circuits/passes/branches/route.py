"""route: lays a schedule out on wires, steering each path's qubits to the calls with controlled swaps."""

from collections import Counter
from collections.abc import Callable, Collection, Hashable, Sequence, Set
from itertools import count

import numpy as np

from qifc.circuits import thresholds
from qifc.circuits.forms.blocks import Piece, Region
from qifc.circuits.forms.circuit import Circuit
from qifc.circuits.forms.ops import Control, Op, X, cx, moved
from qifc.circuits.passes.branches.control import CONTROL
from qifc.circuits.passes.branches.guards import Transitions, separating
from qifc.circuits.passes.branches.paths import Path, Use, selects_of, truth_table
from qifc.circuits.passes.branches.schedule import Slot
from qifc.circuits.passes.branches.swaps import cheapest_swap
from qifc.circuits.synthesis.isometry import synthesise

Pair = tuple[int, int]


class Infeasible(Exception):
    """The schedule cannot be laid out this way."""


class Router:
    """Knows, for each path, which thread is on which wire. A wire without a thread is |0> on that path."""

    def __init__(
        self,
        region: Region,
        paths: Sequence[Path],
        transitions: Transitions | None,
        controlled: Callable[..., list[Op]],
    ) -> None:
        self._region = region
        self._paths = paths
        self._transitions = transitions  # None if there may be no flag
        self._controlled = controlled
        self._all = frozenset(range(len(paths)))
        self._place = [{wire: wire for wire in range(region.inputs)} for _ in paths]
        self._holder = [dict(place) for place in self._place]
        self._ports: list[dict[int, Hashable]] = [{t: port for port, t in enumerate(path.ends)} for path in paths]
        self._home: dict[Hashable, int] = {}
        self._parking: dict[int, list[int]] = {}
        self._wires = count(region.inputs)
        self._junk = count(-1, -1)
        self._blank_runs = [Counter[Piece]() for _ in paths]
        self._flag_wire = next(self._wires)
        self._flag = (0,) * len(paths)
        self._scratch: list[int] = []
        self._ops: list[Op] = []

    def run(self, slots: Sequence[Slot], uncontrolled: Collection[Piece]) -> Circuit:
        """A piece in `uncontrolled` runs on every path: on blank wires where the path has no use for it."""
        for slot in slots:
            piece = next(iter(slot.values())).piece
            if piece in uncontrolled:
                slot = {index: slot.get(index) or self._blank_run(index, piece) for index in sorted(self._all)}
            self._slot(slot, piece)
        return self._finish()

    def _blank_run(self, index: int, piece: Piece) -> Use:
        """Every path makes the same junk, so it tells nothing of the path once it is on the same wires."""
        threads = tuple([next(self._junk) for _ in range(piece.width)])
        if not self._region.classical:
            run = self._blank_runs[index][piece]
            self._ports[index].update({thread: (piece, run, wire) for wire, thread in enumerate(threads)})
            self._blank_runs[index][piece] += 1
        return Use(piece, threads)

    def _slot(self, slot: Slot, piece: Piece) -> None:
        wires = self._gather([{i: use.threads[k] for i, use in slot.items()} for k in range(piece.width)])
        idle = self._all.difference(slot)
        if any(use.piece is not piece for use in slot.values()):
            selects = selects_of(self._paths)
            if len(selects) + piece.width > thresholds.SLOT_WIDTH or set(selects) & set(wires):
                raise Infeasible
            blocks = np.array([slot[index].piece.matrix for index in truth_table(self._paths, selects)])
            self._ops += synthesise(blocks, selects, [wires[wire] for wire in piece.fresh_first])
        elif not idle:
            self._lay(piece.ops, wires, None)
        else:
            clean = not any(wire in self._holder[index] for index in idle for wire in wires[piece.inputs :])
            self._lay(self._controlled(piece, clean=clean), wires, self._guard(set(slot), idle))

    def _lay(self, ops: Sequence[Op], wires: list[int], guard: Control | None) -> None:
        needed = max([wire for op in ops for wire in op.wires], default=-1) + 1 - len(wires)
        self._scratch += [next(self._wires) for _ in range(len(self._scratch), needed)]
        place = dict(enumerate(wires + self._scratch))
        flip = []
        if guard is not None:
            place[CONTROL], flip = guard[0], [] if guard[1] else [Op(guard[0], X)]
        self._ops += flip + moved(ops, place) + flip

    def _guard(self, on: Set[int], off: Set[int]) -> Control:
        literal = separating(self._paths, on, off)
        if literal is not None:
            return literal
        if self._transitions is None:
            raise Infeasible
        self._set_flag(self._transitions.towards(self._flag, on, off))
        return self._flag_wire, self._flag[min(on)]

    def _set_flag(self, values: tuple[int, ...]) -> None:
        if values != self._flag and self._transitions is not None:
            place = {wire: wire for wire in range(self._region.inputs)} | {Transitions.FLAG: self._flag_wire}
            self._ops += moved(self._transitions.between(self._flag, values), place)
            self._flag = values

    def _gather(self, operands: list[dict[int, int]]) -> list[int]:
        """Brings each operand, which is a thread for each of some paths, to one wire."""
        place, holder = [dict(part) for part in self._place], [dict(part) for part in self._holder]
        queues: dict[int, list[Pair]] = {}
        chosen: dict[int, int] = {}

        def urgency(position: int) -> tuple[bool, int]:
            threads = operands[position].items()
            return all(t not in self._paths[i].cube for i, t in threads), len({place[i].get(t) for i, t in threads})

        for position in sorted(range(len(operands)), key=urgency):
            taken = set(chosen.values())
            wire = chosen[position] = self._choose(operands[position], taken, place, holder)
            for index, thread in operands[position].items():
                source = place[index].get(thread)
                if source is None and wire in holder[index]:
                    source = self._vacancy(wire, holder[index], taken)
                if source is not None and source != wire:
                    queues.setdefault(index, []).append((min(source, wire), max(source, wire)))
                    _exchange(place[index], holder[index], (source, wire))
                place[index][thread], holder[index][wire] = wire, thread
        self._drain(queues)
        self._place, self._holder = place, holder
        return [chosen[position] for position in range(len(operands))]

    def _choose(
        self,
        threads: dict[int, int],
        taken: set[int],
        place: list[dict[int, int]],
        holder: list[dict[int, int]],
    ) -> int:
        pinned = {wire for index, thread in threads.items() for wire in self._paths[index].cube if wire != thread}
        votes = Counter([place[index].get(thread) for index, thread in threads.items()])
        controls = {thread for index, thread in threads.items() if thread in self._paths[index].cube}
        options = [wire for wire in controls or votes if wire is not None and wire not in taken | pinned]
        if options:
            return max(options, key=lambda wire: (votes[wire], -wire))
        if controls:
            raise Infeasible
        ports = [self._ports[index].get(thread) for index, thread in threads.items() if thread >= 0]
        homes = [self._home[port] for port in ports if port in self._home]
        vacant = [wire for wire in homes if wire not in taken and all(wire not in holder[index] for index in threads)]
        wire = vacant[0] if vacant else next(self._wires)
        for port in ports:
            self._home.setdefault(port, wire)
        return wire

    def _vacancy(self, wire: int, holder: dict[int, int], taken: set[int]) -> int:
        places = self._parking.setdefault(wire, [])
        if all(place in holder or place in taken for place in places):
            places.append(next(self._wires))
        return next(place for place in places if place not in holder and place not in taken)

    def _drain(self, queues: dict[int, list[Pair]]) -> None:
        """Emits the swaps that the paths wait for, keeping one guard for as long as it serves."""
        previous: set[int] = set()
        while any(queues.values()):
            waiting: dict[Pair, set[int]] = {}
            for index, queue in queues.items():
                if queue:
                    waiting.setdefault(queue[0], set()).add(index)
            pair, previous = max(waiting.items(), key=lambda entry: (entry[1] == previous, len(entry[1])))
            self._swap(pair, previous)
            for index in previous:
                _exchange(self._place[index], self._holder[index], queues[index].pop(0))

    def _swap(self, pair: Pair, on: set[int]) -> None:
        off = {index for index in self._all - on if any(wire in self._holder[index] for wire in pair)}
        empty_on, empty_off = ({w for w in pair if all(w not in self._holder[i] for i in side)} for side in (on, off))
        if off:
            self._ops += cheapest_swap(pair, self._guard(on, off), empty_on, empty_off)
        else:
            self._ops += [cx(*pair), cx(*pair[::-1]), cx(*pair)]

    def _finish(self) -> Circuit:
        threads = [{port: thread for thread, port in ports.items()} for ports in self._ports]
        if any(row.keys() != threads[0].keys() for row in threads):
            raise Infeasible  # the paths made different junk
        wires = self._gather([{index: row[port] for index, row in enumerate(threads)} for port in threads[0]])
        self._set_flag((0,) * len(self._paths))
        used = {wire for holder in self._holder for wire in holder}
        for wire in range(self._region.inputs):
            if wire not in used and not self._region.classical:  # a piece cannot hand an input back as scratch
                position = next(k for k, other in enumerate(wires) if other >= self._region.inputs)
                self._ops += [cx(wires[position], wire), cx(wire, wires[position])]
                used.remove(wires[position])
                wires[position] = wire
        clean = [wire for wire in range(self._region.inputs, next(self._wires)) if wire not in used]
        return Circuit(self._ops, self._region.inputs, tuple(wires[: self._region.ports]), tuple(clean))


def _exchange(place: dict[int, int], holder: dict[int, int], pair: Pair) -> None:
    threads = [holder.pop(wire, None) for wire in pair]
    for thread, wire in zip(threads, reversed(pair), strict=True):
        if thread is not None:
            place[thread], holder[wire] = wire, thread
