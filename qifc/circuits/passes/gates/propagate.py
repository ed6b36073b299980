"""propagate: follows wires whose state is known, or is a copy of another wire, and builds them only when needed."""

from qifc.circuits.forms.circuit import Circuit
from qifc.circuits.forms.ops import (
    NOWHERE,
    Control,
    Op,
    X,
    adjoint,
    is_diagonal,
    is_traceless,
    phase,
    preparing,
    small,
    times,
)
from qifc.circuits.passes.context import Context
from qifc.circuits.synthesis.lower import conjunction
from qifc.circuits.synthesis.pauli.one_qubit import action

State = tuple[complex, complex]


def propagate(circuit: Circuit, context: Context) -> Circuit:
    fresh = [wire for wire in sorted(circuit.wires) if wire >= circuit.inputs]
    if not fresh:
        return circuit
    target = context.target
    tracker = _Tracker(fresh, keeps_toffolis=context.allows("relative") or target.dynamic, discrete=target.discrete)
    for op in circuit.ops:
        if op.target in tracker.known or tracker.copies or op.controls:
            tracker.run(op)
        else:
            tracker.ops.append(op)
    kept, outputs, flips = circuit.kept, list(circuit.outputs), []
    for position in sorted(circuit.read):
        source, value = tracker.copies.get(outputs[position], (None, 1))
        if source is not None and source not in kept:  # reading the original is as good as reading a copy
            del tracker.copies[outputs[position]]
            kept.add(source)
            outputs[position] = source
            flips += [] if value else [Op(source, X)]
    for wire in fresh:
        if wire in kept or wire in tracker.copies:
            tracker.build(wire)
    if not small(tracker.factor - 1):
        tracker.ops.append(phase(tracker.factor))
    return circuit.but(body=tracker.ops + flips, outputs=tuple(outputs))


class _Tracker:
    def __init__(self, fresh: list[int], *, keeps_toffolis: bool, discrete: bool) -> None:
        self._discrete = discrete  # then only stabiliser states are followed, since any other would need new angles
        self._keeps_toffolis = keeps_toffolis  # for `relative`, which then finds where they are undone as well
        self.ops: list[Op] = []
        self.known: dict[int, State] = dict.fromkeys(fresh, (1, 0))
        self.copies: dict[int, Control] = {}  # the wire is 1 exactly where this holds
        self.factor: complex = 1
        self._copies_of: dict[int, list[int]] = {}

    def build(self, wire: int) -> None:
        if wire in self.copies:
            source, value = self.copies.pop(wire)
            self.ops += [Op(wire, X, ((source, 1),)), *([] if value else [Op(wire, X)])]
        elif wire in self.known:
            state = self.known.pop(wire)
            if state != (1, 0):
                self.ops.append(Op(wire, preparing(*state)))

    def _is_copy(self, wire: int, source: int) -> bool:
        return wire in self.copies and self.copies[wire][0] == source

    def _basis(self, wire: int) -> int | None:
        state = self.known.get(wire)
        return None if state is None else 0 if small(state[1]) else 1 if small(state[0]) else None

    def _resolve(self, controls: tuple[Control, ...]) -> tuple[Control, ...] | None:
        """The same condition on wires that exist, or None if it never holds."""
        resolved: dict[int, int] = {}
        for wire, value in controls:
            if wire in self.copies:
                wire, value = self.copies[wire][0], int(self.copies[wire][1] == value)
            bit = self._basis(wire)
            if (resolved.setdefault(wire, value) if bit is None else bit) != value:
                return None
        return tuple(resolved.items())

    def run(self, op: Op) -> None:
        target, m = op.target, op.matrix
        if target == NOWHERE:
            self.factor *= m[0]
            return
        if is_diagonal(m) and (target in self.copies or any(self._is_copy(wire, target) for wire, _ in op.controls)):
            for value, factor in enumerate((m[0], m[3])):
                self._phase(factor, self._resolve((*op.controls, (target, value))))
            return
        if not is_diagonal(m):
            for copy in self._copies_of.pop(target, ()):
                if self._is_copy(copy, target):
                    self.build(copy)
        controls = self._resolve(op.controls)
        if controls is None:
            return
        if target in self.known:
            self._on_known(Op(target, m, controls))
        elif target in self.copies and m == X and not controls:
            source, value = self.copies[target]
            self.copies[target] = (source, 1 - value)
        elif target in self.copies and m == X and [wire for wire, _ in controls] == [self.copies[target][0]]:
            self.known[target] = (1, 0) if self.copies.pop(target) == controls[0] else (0, 1)
        else:
            self._emit(Op(target, m, controls))

    def _on_known(self, op: Op) -> None:
        target, m, controls = op
        zero, one = self.known[target]
        image = m[0] * zero + m[1] * one, m[2] * zero + m[3] * one
        bit = self._basis(target)
        if not controls and not (self._discrete and action(m) is None):
            self.known[target] = self._plain(image)
        elif small(image[0] * one - image[1] * zero):
            self._phase(zero.conjugate() * image[0] + one.conjugate() * image[1], controls)
        elif m == X and bit is not None and len(controls) <= 2:
            self.factor *= self.known.pop(target)[bit]
            for wire, _ in controls:
                self.build(wire)
            if len(controls) == 1:
                self.copies[target] = (controls[0][0], controls[0][1] ^ bit)
                self._copies_of.setdefault(controls[0][0], []).append(target)
            elif self._keeps_toffolis:
                self.ops += [Op(target, X)] * bit + [op]
            else:
                self.ops += conjunction(controls[0], controls[1], target) + [Op(target, X)] * bit
        elif len(controls) == 1 and not is_traceless(m) and not self._discrete:
            # Only one column of the matrix is ever used, so a reflection will do, and that takes one CX.
            frame = preparing(zero, one)
            column = times(adjoint(frame), (image[0], 0, image[1], 0))
            self._emit(Op(target, times(frame, times(preparing(column[0], column[2]), adjoint(frame))), controls))
        else:
            self._emit(op)

    def _plain(self, state: State) -> State:
        """A stabiliser state is prepared by a Clifford gate only if it has no stray phase."""
        if not self._discrete:
            return state
        lead = state[0] if abs(state[0]) > 0.5 else state[1]
        self.factor *= (unit := lead / abs(lead))
        return state[0] / unit, state[1] / unit

    def _phase(self, factor: complex, controls: tuple[Control, ...] | None) -> None:
        if controls is not None and not small(factor - 1):
            self.run(phase(factor, controls))

    def _emit(self, op: Op) -> None:
        for wire in op.wires:
            self.build(wire)
        self.ops.append(op)
