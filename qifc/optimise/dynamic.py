"""Measures a wire as soon as it is only read, turns its controls into conditions, and reuses finished qubits."""

import heapq
from collections.abc import Collection, Sequence

from qifc.circuit.circuit import Circuit, Instruction, Measure, Reset, When
from qifc.circuit.classical import classical_from, last_uses
from qifc.circuit.ops import NOWHERE, Control, Op, X, is_diagonal, moved, phase, small


def make_dynamic(circuit: Circuit, bools: Collection[int], measure: bool = True) -> Circuit:
    """`bools` are the positions of the outputs that are classical. Without `measure`, it only reuses qubits."""
    ops = [op for op in circuit.instructions if isinstance(op, Op)]
    quantum = [wire for position, wire in enumerate(circuit.outputs) if position not in bools]
    since = classical_from(ops, quantum) if measure else dict.fromkeys(range(circuit.qubits), len(ops) + 1)
    kept = set(circuit.outputs if measure else circuit.outputs + circuit.postselect)
    allocator = _Allocator(circuit, since, kept)
    ends: dict[int, list[int]] = {}
    for wire, end in (dict.fromkeys(range(circuit.qubits), -1) | last_uses(ops)).items():
        if wire not in kept:
            ends.setdefault(end, []).append(wire)
    for position in range(-1, len(ops)):
        if position >= 0:
            allocator.run(ops[position], position)
        for wire in ends.get(position, ()):
            allocator.finish(wire)
    outputs = tuple([allocator.qubit(wire) for wire in circuit.outputs])
    tests = tuple([allocator.qubit(wire) for wire in circuit.postselect if wire in kept])
    tested = tuple(dict.fromkeys(allocator.tested))
    return Circuit(allocator.instructions, allocator.qubits, circuit.inputs, outputs, tests, allocator.bits, tested)


class _Allocator:
    """A wire is a constant, or on a qubit, or the same as a bit; an output may be both of the last two.

    Every measurement gets a bit of its own, so none overwrites what a later condition reads.
    """

    def __init__(self, circuit: Circuit, since: dict[int, int], kept: set[int]) -> None:
        self.instructions: list[Instruction] = []
        self.qubits = len(circuit.inputs)
        self.bits = 0
        self.tested: list[int] = []
        self._since = since
        self._kept = kept
        self._tests = set(circuit.postselect)
        self._on = {wire: wire for wire in circuit.inputs}
        self._constant = dict.fromkeys(range(self.qubits, circuit.qubits), 0)
        self._bit: dict[int, Control] = {}  # the wire is 1 exactly where the bit has this value
        self._free: list[int] = []

    def qubit(self, wire: int) -> int:
        if wire not in self._on:
            qubit = self._on[wire] = heapq.heappop(self._free) if self._free else self.qubits
            if qubit < self.qubits:
                self.instructions.append(Reset(qubit))
            self.qubits = max(self.qubits, qubit + 1)
            if wire in self._bit:
                self._emit(Op(wire, X), (self._bit[wire],))
            elif self._constant.pop(wire):
                self._emit(Op(wire, X), ())
        return self._on[wire]

    def _measure(self, wire: int) -> Control:
        self.instructions.append(Measure(self.qubit(wire), self.bits))
        self.bits += 1
        return self.bits - 1, 1

    def _release(self, wire: int) -> None:
        if wire in self._on and wire not in self._kept:
            heapq.heappush(self._free, self._on.pop(wire))

    def finish(self, wire: int) -> None:
        if wire in self._tests and self._constant.get(wire) != 0:
            bit, value = self._bit.get(wire, (0, 0))
            self.tested.append(bit if value else self._measure(wire)[0])
        self._release(wire)

    def _emit(self, op: Op, conditions: tuple[Control, ...]) -> None:
        [op] = moved([op], {wire: self.qubit(wire) for wire in op.wires})
        last = self.instructions[-1] if self.instructions else None
        if isinstance(last, When) and last.conditions == conditions and len(last.ops) < 1000:
            self.instructions[-1] = When(conditions, (*last.ops, op))
        else:
            self.instructions.append(When(conditions, (op,)) if conditions else op)

    def _is_classical(self, wire: int, position: int) -> bool:
        return self._since.get(wire, 0) <= position

    def _split(self, controls: Sequence[Control], position: int) -> tuple[list[Control], tuple[Control, ...]] | None:
        """The quantum controls and the conditions on bits, or None if they never hold."""
        if any(self._constant.get(wire, value) != value for wire, value in controls):
            return None
        quantum, conditions = [], dict[int, int]()
        for wire, value in controls:
            if wire in self._constant:
                continue
            if wire not in self._bit and self._is_classical(wire, position):
                self._bit[wire] = self._measure(wire)
                self._release(wire)
            if wire not in self._bit:
                quantum.append((wire, value))
                continue
            bit, wanted = self._bit[wire][0], int(self._bit[wire][1] == value)
            if conditions.setdefault(bit, wanted) != wanted:
                return None
        return quantum, tuple(conditions.items())

    def run(self, op: Op, position: int) -> None:
        target, m = op.target, op.matrix
        if target == NOWHERE:
            self.instructions.append(op)
            return
        if is_diagonal(m) and (target in self._constant or target in self._bit or self._is_classical(target, position)):
            for value, factor in enumerate((m[0], m[3])):
                self._phase(factor, (*op.controls, (target, value)), position)
            return
        split = self._split(op.controls, position)
        if split is None:
            return
        quantum, conditions = split
        copied = target in self._constant and m == X and len(quantum) + len(conditions) == 1
        if m == X and not quantum and not conditions and target in self._constant:
            self._constant[target] ^= 1
        elif m == X and not quantum and not conditions and target in self._bit and target not in self._on:
            self._bit[target] = self._bit[target][0], 1 - self._bit[target][1]
        elif copied and (conditions or self._is_classical(target, position + 1)):
            # Copying a qubit to a wire that is only read is measuring it, which needs no second qubit.
            bit, value = conditions[0] if conditions else (self._measure(quantum[0][0])[0], quantum[0][1])
            self._bit[target] = bit, value ^ self._constant.pop(target)
        else:
            self._emit(Op(target, m, tuple(quantum)), conditions)
            self._bit.pop(target, None)

    def _phase(self, factor: complex, controls: tuple[Control, ...], position: int) -> None:
        if small(factor - 1):
            return
        if all(wire in self._constant for wire, _ in controls):
            if all(self._constant[wire] == value for wire, value in controls):
                self.instructions.append(phase(factor))
        elif not all(self._is_classical(wire, position) for wire, _ in controls):
            split = self._split(controls, position)
            if split is not None and split[0]:
                self._emit(phase(factor, tuple(split[0])), split[1])
