"""Writes down a dynamic circuit whose gates depend on formulas of the measured bits."""

import heapq

from qifc.circuits import thresholds
from qifc.circuits.forms.circuit import Conditions, Guarded, Instruction, Measure, Reset, gathered
from qifc.circuits.forms.logic import TRUE, Formula, Logic
from qifc.circuits.forms.ops import Op, X, is_traceless


class Recorder:
    """Qubits, bits, and the instructions so far. Each measurement gets a new bit, so none spoils a later condition."""

    def __init__(self, inputs: int) -> None:
        self.logic = Logic()
        self._steps: list[Guarded] = []
        self._qubits, self._bits = inputs, 0
        self._free: list[int] = []
        self._waiting: tuple[Formula, list[Op]] = TRUE, []  # the latest gates, which share their condition
        self._stored: dict[Formula, int] = {}

    def take(self) -> int:
        if not self._free:
            self._qubits += 1
            return self._qubits - 1
        self._append((), Reset(qubit := heapq.heappop(self._free)))
        return qubit

    def give_back(self, qubit: int) -> None:
        heapq.heappush(self._free, qubit)

    def measure(self, qubit: int) -> Formula:
        self._append((), Measure(qubit, self._bits))
        self._bits += 1
        return self.logic.bit(self._bits - 1)

    def bit_of(self, formula: Formula) -> int:
        """A bit that has the formula's value. Unless there is one, it takes a qubit for a moment."""
        if (bit := self.logic.as_bit(formula)) is not None:
            return bit
        if formula not in self._stored:
            self.run(Op(qubit := self.take(), X), formula)
            self._stored[formula] = self.bit_of(self.measure(qubit))
            self.give_back(qubit)
        return self._stored[formula]

    def bounded(self, formula: Formula) -> Formula:
        is_long = len(self.logic.terms(formula)) > thresholds.FORMULA_TERMS
        return self.logic.bit(self.bit_of(formula)) if is_long else formula

    def run(self, op: Op, condition: Formula) -> None:
        cases = self.logic.count_cases(condition)
        if not op.controls and is_traceless(op.matrix) and len(terms := self.logic.terms(condition)) < cases:
            for term in terms:  # doing it twice is doing nothing
                self._append(term, op)
            return
        if cases > thresholds.FORMULA_CASES:
            condition = self.logic.bit(self.bit_of(condition))
        if condition != self._waiting[0]:
            self._flush(condition)
        self._waiting[1].append(op)

    def finish(self) -> list[Instruction]:
        self._flush(TRUE)
        return gathered(self._steps)

    def _append(self, conditions: Conditions, step: Op | Measure | Reset) -> None:
        self._flush(TRUE)
        self._steps.append((conditions, step))

    def _flush(self, following: Formula) -> None:
        (condition, ops), self._waiting = self._waiting, (following, [])
        self._steps += [(case, op) for case in self.logic.cases(condition) for op in ops]
