"""table: a lookup table or a SELECT, where each path only applies one-qubit gates."""

from collections.abc import Iterator, Sequence
from itertools import count, pairwise

import numpy as np

from qifc.circuits import thresholds
from qifc.circuits.forms.blocks import Region
from qifc.circuits.forms.circuit import Circuit
from qifc.circuits.forms.ops import (
    IDENTITY,
    NOWHERE,
    Control,
    Op,
    X,
    Z,
    cx,
    entries,
    inverse,
    is_scalar,
    phase,
    rx,
    rz,
    small,
    times,
)
from qifc.circuits.passes.branches.paths import Path, selects_of, truth_table
from qifc.circuits.passes.context import Context
from qifc.circuits.synthesis.isometry import synthesise
from qifc.circuits.synthesis.lower import conjunction
from qifc.circuits.synthesis.multiplexor import diagonal, rotations
from qifc.circuits.synthesis.pauli.one_qubit import PAULIS
from qifc.support.linalg import NEGLIGIBLE, Array, dagger


def tables(region: Region, paths: Sequence[Path], context: Context) -> Iterator[Circuit]:
    selects = selects_of(paths)
    if not 2 <= len(selects) <= thresholds.TABLE_SELECTS or 2 ** len(selects) > 4 * len(paths):
        return
    fresh = count(region.inputs)
    outputs = tuple([thread if thread < region.inputs else next(fresh) for thread in paths[0].ends])
    wires, spare = [wire for wire in outputs if wire not in selects], next(fresh)
    rows = [_entry(path, outputs, wires, region.inputs) if wires else None for path in paths]
    if any(row is None for row in rows):
        return
    table = np.array(rows)[truth_table(paths, selects)]
    if not context.target.discrete:
        yield Circuit(_wire_by_wire(table, selects, wires), region.inputs, outputs)
    for low in range(max(1, len(selects) // 2 - 1), (len(selects) + 3) // 2) if context.target.ancillas else ():
        if low < len(selects):
            circuit = Circuit(_Walk(table, selects, low, wires, spare).ops, region.inputs, outputs)
            yield circuit.but(clean=tuple(range(spare, circuit.qubits)))


def _entry(path: Path, outputs: Sequence[int], wires: list[int], inputs: int) -> Array | None:
    """A matrix for each wire, if the path does no more than that, and moves and discards nothing."""
    place = dict(zip(path.ends, outputs, strict=True))
    if any(place.get(thread) != thread for thread in range(inputs)):
        return None
    matrices = dict.fromkeys(wires, IDENTITY)
    for piece, threads in path.uses:
        if piece.scratch or any(op.controls for op in piece.ops) or not set(threads) <= place.keys():
            return None
        for op in piece.ops:
            wire = wires[0] if op.target == NOWHERE else place[threads[op.target]]
            if wire not in matrices:
                return None
            matrices[wire] = times(op.matrix, matrices[wire])
    return np.array(list(matrices.values()), dtype=complex).reshape(-1, 2, 2)


def _wire_by_wire(table: Array, selects: list[int], wires: list[int]) -> list[Op]:
    """A multiplexor on each wire. Those of Paulis are half turns, whose phases make one diagonal."""
    ops, factors = list[Op](), np.ones(len(table), dtype=complex)
    for wire, blocks in zip(wires, table.transpose(1, 0, 2, 3), strict=True):
        overlaps = blocks.reshape(-1, 4) @ np.array(PAULIS).conj().T / 2
        if np.count_nonzero(np.abs(overlaps) > NEGLIGIBLE) > len(table):
            ops += synthesise(blocks, selects, [wire])
            continue
        z, x = np.divmod(np.abs(overlaps).argmax(axis=1), 2)
        ops += rotations(rx, np.pi * x, selects, wire, Z) + rotations(rz, np.pi * z, selects, wire)
        factors *= overlaps.sum(axis=1) * np.where(x | z, 1j, 1)
    return ops + diagonal(factors, selects)


class _Walk:
    """The first selects pick a row, and the last `low` of them a column, which has a wire of its own.

    The first row is applied whatever the row. In each other one, a flag takes in one column after another, and
    controls only the difference from the next entry.
    """

    def __init__(self, table: Array, selects: list[int], low: int, wires: list[int], spare: int) -> None:
        self._table = table.reshape(-1, 2**low, *table.shape[1:])
        self._wires = wires
        self._spare = count(spare)
        self._flag = next(self._spare)
        self._columns, decoding = self._decoded(selects[-low:])
        self.ops = list(decoding)
        for column, entry in zip(self._columns, self._table[0], strict=True):
            self._apply(entry, column)
        first, *rest = selects[:-low]
        guards = [next(self._spare) for _ in rest]
        for value in (0, 1):
            self._rows(value, (first, value), rest, guards)
        self.ops += inverse(decoding)

    def _decoded(self, selects: list[int]) -> tuple[list[Control], list[Op]]:
        first, *rest = selects
        if not rest:
            return [(first, 0), (first, 1)], []
        wires = [next(self._spare), next(self._spare)]
        ops = [cx(first, wires[0]), Op(wires[0], X), cx(first, wires[1])]
        for select in rest:
            halves = [(wire, next(self._spare)) for wire in wires]
            for wire, half in halves:
                ops += [*conjunction((wire, 1), (select, 1), half), cx(half, wire)]
            wires = [wire for pair in halves for wire in pair]
        return [(wire, 1) for wire in wires], ops

    def _rows(self, row: int, guard: Control, selects: list[int], guards: list[int]) -> None:
        if not selects:
            self._row(self._table[row] @ dagger(self._table[0]), guard)
            return
        inner = guards[0]
        self.ops += conjunction(guard, (selects[0], 0), inner)
        self._rows(2 * row, (inner, 1), selects[1:], guards[1:])
        self.ops.append(Op(inner, X, (guard,)))
        self._rows(2 * row + 1, (inner, 1), selects[1:], guards[1:])
        self.ops += conjunction(guard, (selects[0], 1), inner)

    def _row(self, row: Array, guard: Control) -> None:
        """The flag implies the guard, so the sign of Margolus's gate never shows."""
        order = _tour(row) if np.abs(row - row[0]).max() > NEGLIGIBLE else [0]
        for column, following in pairwise(order):
            self.ops += conjunction(self._columns[column], guard, self._flag)
            self._apply(dagger(row[following]) @ row[column], (self._flag, 1))
        if len(order) > 1:
            wire, value = self._columns[order[-1]]
            self.ops += conjunction((wire, 1 - value), guard, self._flag)
        self._apply(row[order[-1]], guard)

    def _apply(self, entry: Array, control: Control) -> None:
        for wire, matrix in zip(self._wires, map(entries, entry), strict=True):
            if not is_scalar(matrix):
                self.ops.append(Op(wire, matrix, (control,)))
            elif not small(matrix[0] - 1):
                self.ops.append(phase(matrix[0], (control,)))


def _tour(row: Array) -> list[int]:
    """An order in which neighbours differ on few wires, and the last differs little from doing nothing."""
    points = np.concatenate([row, np.broadcast_to(np.eye(2), row[:1].shape)])
    overlaps = np.abs(np.einsum("awij,bwij->abw", points.conj(), points))
    apart = np.count_nonzero(overlaps < 2 - 1e-9, axis=2).tolist()

    def nearest_first(last: int) -> list[int]:
        tour, left = [len(row), last], set(range(len(row))) - {last}
        while left:
            tour.append(min(left, key=apart[tour[-1]].__getitem__))
            left.remove(tour[-1])
        return tour

    tours = map(nearest_first, range(len(row)))
    return min(tours, key=lambda tour: sum([apart[a][b] for a, b in pairwise(tour)]))[:0:-1]
