"""dynamic: measures a wire as soon as it is only read, makes its controls conditions, and reuses finished qubits."""

import heapq
from collections.abc import Collection, Sequence

from qifc.circuits.forms.circuit import Circuit, Instruction, Measure, Reset, When
from qifc.circuits.forms.classical import classical_from, last_uses
from qifc.circuits.forms.ops import NOWHERE, Control, Op, X, is_diagonal, moved, phase, small
from qifc.circuits.passes.context import Context
from qifc.circuits.passes.gates.compact import compact


def dynamic(circuit: Circuit, context: Context) -> Circuit:
    if not (context.target.dynamic and circuit.is_static):
        return circuit
    circuit = compact(circuit, context)
    quantum = [wire for position, wire in enumerate(circuit.results) if position not in circuit.read]
    return _Allocator(circuit, classical_from(circuit.ops, quantum), circuit.results).allocate()


def measured_early(circuit: Circuit) -> Circuit:
    """For sampling: the outputs too become bits as soon as they can, and give their qubits back."""
    return _Allocator(circuit, classical_from(circuit.ops, ()), ()).allocate()


def recycled(circuit: Circuit) -> Circuit:
    """Reuses discarded qubits but measures nothing, so that a density matrix needs a single run."""
    never = dict.fromkeys(range(circuit.qubits), len(circuit.body) + 1)
    return _Allocator(circuit, never, circuit.outputs).allocate()


class _Allocator:
    """A wire is a constant, or on a qubit, or the same as a bit; an output may be both of the last two.

    Every measurement gets a bit of its own, so none overwrites what a later condition reads.
    """

    def __init__(self, circuit: Circuit, since: dict[int, int], kept: Collection[int]) -> None:
        """`since` says from which gate each wire is classical. The `kept` wires end on qubits."""
        self._circuit = circuit
        self._since = since
        self._kept = set(kept)
        self._instructions: list[Instruction] = []
        self._qubits = circuit.inputs
        self._bits = 0
        self._on = {wire: wire for wire in range(circuit.inputs)}
        self._constant = dict.fromkeys(range(self._qubits, circuit.qubits), 0)
        self._bit: dict[int, Control] = {}  # the wire is 1 exactly where the bit has this value
        self._free: list[int] = []

    def allocate(self) -> Circuit:
        circuit, ops = self._circuit, self._circuit.ops
        ends: dict[int, list[int]] = {}
        for wire, end in (dict.fromkeys(range(circuit.qubits), -1) | last_uses(ops)).items():
            if wire not in self._kept:
                ends.setdefault(end, []).append(wire)
        wanted, results = set(circuit.outputs), dict[int, int]()
        for position in range(-1, len(ops)):
            if position >= 0:
                self._run(ops[position], position)
            for wire in ends.get(position, ()):
                if wire in wanted:
                    bit, value = self._bit.get(wire, (0, 0))
                    results[wire] = bit if value else self._measure(wire)[0]
                self._release(wire)
        roles = circuit.results, circuit.postselect
        outputs, tests = (tuple([self._qubit(wire) for wire in wires if wire in self._kept]) for wires in roles)
        read, tested = (tuple([results[wire] for wire in wires if wire in results]) for wires in roles)
        body, tested = self._instructions, tuple(dict.fromkeys(tested))
        bools = frozenset([position for position in circuit.read if position < len(outputs)])
        return Circuit(body, circuit.inputs, outputs + tests, (), bools, len(tests), tested, read)

    def _qubit(self, wire: int) -> int:
        if wire not in self._on:
            qubit = self._on[wire] = heapq.heappop(self._free) if self._free else self._qubits
            if qubit < self._qubits:
                self._instructions.append(Reset(qubit))
            self._qubits = max(self._qubits, qubit + 1)
            if wire in self._bit:
                self._emit(Op(wire, X), (self._bit[wire],))
            elif self._constant.pop(wire):
                self._emit(Op(wire, X), ())
        return self._on[wire]

    def _measure(self, wire: int) -> Control:
        self._instructions.append(Measure(self._qubit(wire), self._bits))
        self._bits += 1
        return self._bits - 1, 1

    def _release(self, wire: int) -> None:
        if wire in self._on and wire not in self._kept:
            heapq.heappush(self._free, self._on.pop(wire))

    def _emit(self, op: Op, conditions: tuple[Control, ...]) -> None:
        [op] = moved([op], {wire: self._qubit(wire) for wire in op.wires})
        last = self._instructions[-1] if self._instructions else None
        if isinstance(last, When) and last.conditions == conditions and len(last.ops) < 1000:
            self._instructions[-1] = When(conditions, (*last.ops, op))
        else:
            self._instructions.append(When(conditions, (op,)) if conditions else op)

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

    def _run(self, op: Op, position: int) -> None:
        target, m = op.target, op.matrix
        if target == NOWHERE:
            self._instructions.append(op)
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
                self._instructions.append(phase(factor))
        elif not all(self._is_classical(wire, position) for wire, _ in controls):
            split = self._split(controls, position)
            if split is not None and split[0]:
                self._emit(phase(factor, tuple(split[0])), split[1])
