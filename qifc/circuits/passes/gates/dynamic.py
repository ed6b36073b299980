"""dynamic: measures a wire as soon as it is only read, makes its controls conditions, and reuses finished qubits."""

from collections.abc import Collection, Sequence

from qifc.circuits.forms.circuit import Circuit
from qifc.circuits.forms.classical import classical_from, last_uses
from qifc.circuits.forms.logic import FALSE, TRUE, Formula
from qifc.circuits.forms.ops import NOWHERE, Control, Op, X, is_diagonal, moved, phase, small
from qifc.circuits.passes.context import Context
from qifc.circuits.passes.gates.compact import compact
from qifc.circuits.passes.gates.recorder import Recorder


def dynamic(circuit: Circuit, context: Context) -> Circuit:
    if not (context.target.dynamic and circuit.is_static):
        return circuit
    circuit = compact(circuit, context)
    if context.target.black_box:  # it reuses qubits, and changes no gate
        return _Literal(circuit, {}, circuit.results).allocate()
    return allocated(circuit)


def allocated(circuit: Circuit) -> Circuit:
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
    """A wire is on a qubit, or its value is a formula of the bits, or both."""

    def __init__(self, circuit: Circuit, since: dict[int, int], kept: Collection[int]) -> None:
        """`since` says from which gate each wire is classical. The `kept` wires end on qubits."""
        self._circuit = circuit
        self._since = since
        self._kept = set(kept)
        self._recorder = Recorder(circuit.inputs)
        self._logic = self._recorder.logic
        self._on = {wire: wire for wire in range(circuit.inputs)}
        self._value = dict.fromkeys(range(circuit.inputs, circuit.qubits), FALSE)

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
                value = self._read(wire) if wire in wanted else None
                self._release(wire)
                if value is not None and not (value == FALSE and wire in circuit.postselect):
                    results[wire] = self._recorder.bit_of(value)
        roles = circuit.results, circuit.postselect
        outputs, tests = (tuple([self._qubit(wire) for wire in wires if wire in self._kept]) for wires in roles)
        read, tested = (tuple([results[wire] for wire in wires if wire in results]) for wires in roles)
        body, tested = self._recorder.finish(), tuple(dict.fromkeys(tested))
        bools = frozenset([position for position in circuit.read if position < len(outputs)])
        return Circuit(body, circuit.inputs, outputs + tests, (), bools, len(tests), tested, read)

    def _qubit(self, wire: int) -> int:
        if wire not in self._on:
            self._on[wire] = self._recorder.take()
            self._recorder.run(Op(self._on[wire], X), self._value[wire])
        return self._on[wire]

    def _read(self, wire: int) -> Formula:
        if wire not in self._value:
            self._value[wire] = self._recorder.measure(self._on[wire])
        return self._value[wire]

    def _release(self, wire: int) -> None:
        if wire in self._on and wire not in self._kept:
            self._recorder.give_back(self._on.pop(wire))

    def _emit(self, op: Op, condition: Formula) -> None:
        [op] = moved([op], {wire: self._qubit(wire) for wire in op.wires})
        self._recorder.run(op, condition)

    def _is_classical(self, wire: int, position: int) -> bool:
        return wire in self._value or self._since.get(wire, 0) <= position

    def _holds(self, control: Control) -> Formula:
        return self._logic.differ(self._read(control[0]), 1 - control[1])

    def _split(self, controls: Sequence[Control], position: int) -> tuple[tuple[Control, ...], Formula]:
        """The quantum controls, and the condition on bits."""
        if any(self._value.get(wire) == 1 - value for wire, value in controls):
            return (), FALSE
        quantum, condition = [], TRUE
        for wire, value in controls:
            if self._is_classical(wire, position):
                holds = self._holds((wire, value))
                if self._since.get(wire, 0) <= position:
                    self._release(wire)
                condition = self._recorder.bounded(self._logic.both(condition, holds))
            else:
                quantum.append((wire, value))
        return tuple(quantum), condition

    def _run(self, op: Op, position: int) -> None:
        target, m = op.target, op.matrix
        if target == NOWHERE:
            self._recorder.run(op, TRUE)
            return
        if is_diagonal(m) and self._is_classical(target, position):
            for value, factor in enumerate((m[0], m[3])):
                self._phase(factor, (*op.controls, (target, value)), position)
            return
        quantum, condition = self._split(op.controls, position)
        if condition == FALSE:
            return
        is_read, is_flip = self._since.get(target, 0) <= position + 1, m == X and not quantum
        if m == X and len(quantum) == 1 and condition == TRUE and target in self._value and is_read:
            # Copying a qubit to a wire that is only read is measuring it, which needs no second qubit.
            self._flip(target, self._holds(quantum[0]))
        elif is_flip and (target in self._value or (target not in self._kept and self._is_classical(target, position))):
            self._flip(target, condition)
        else:
            self._emit(Op(target, m, quantum), condition)
            if not is_diagonal(m):
                self._value.pop(target, None)

    def _flip(self, wire: int, condition: Formula) -> None:
        value = self._logic.differ(self._read(wire), condition)
        self._release(wire)
        if wire in self._on:
            self._emit(Op(wire, X), condition)
        self._value[wire] = self._recorder.bounded(value)

    def _phase(self, factor: complex, controls: tuple[Control, ...], position: int) -> None:
        is_known = all(self._value.get(wire) in (FALSE, TRUE) for wire, _ in controls)
        if small(factor - 1) or (not is_known and all(self._is_classical(wire, position) for wire, _ in controls)):
            return  # a phase that depends on outcomes alone cannot be seen
        quantum, condition = self._split(controls, position)
        if condition != FALSE:
            self._emit(phase(factor, quantum), condition)


class _Literal(_Allocator):
    """Knows no wire's value, so it folds nothing."""

    def _run(self, op: Op, position: int) -> None:
        self._emit(op, TRUE)
        for wire in op.wires:
            self._value.pop(wire, None)
