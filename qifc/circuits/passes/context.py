"""What a pass is, and what runs a list of them: the one place where passes are switched off, timed and recorded."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from itertools import groupby
from time import perf_counter
from typing import Any, NamedTuple

from qifc.circuits import thresholds
from qifc.circuits.forms.circuit import Circuit, Instruction, When
from qifc.circuits.forms.ops import Op, moved, on_first_wires
from qifc.circuits.target import Target


class Pass(NamedTuple):
    """From a circuit to an equal one. It gives the very same object if it has nothing to change."""

    name: str
    rewrite: Callable[[Circuit, Context], Circuit]
    required: bool = False  # it is no optimisation, so it cannot be switched off
    rebuilds: bool = False  # it works from matrices, which takes long and gives new angles
    whole: bool = False  # it reads measurements; any other pass is given each run of gates between them


class Repeat(NamedTuple):
    """Runs its passes again while they shorten the circuit."""

    passes: Sequence[Pass]
    rounds: int


class Either(NamedTuple):
    """Keeps the better result of two lists. The rival is given up if its first pass changes nothing."""

    usual: Sequence[Step]
    rival: Sequence[Step]


Step = Pass | Repeat | Either


class Rewrite(NamedTuple):
    """What a pass made of a circuit, kept for the self-check."""

    name: str
    before: Circuit
    after: Circuit
    same_rotations: bool = False  # they differ only in their Clifford gates, which can be checked at any width


class Stage(NamedTuple):
    """One line of `--emit passes`."""

    name: str
    circuit: Circuit  # after the pass
    seconds: float | None  # None if it did not run


class Settings(NamedTuple):
    passes: frozenset[str]  # the optimisations that are on
    rewrites: list[Rewrite] | None = None  # where they leave a record of their work
    used: set[str] | None = None  # where they note that they have changed something
    outside: frozenset[str] = frozenset()  # with black boxes, those that are on for the gates outside every `qif`
    traced: bool = False  # whether to keep the circuit after each pass

    def without(self, *passes: str) -> Settings:
        return self._replace(passes=self.passes - set(passes))


class Context:
    """One compilation."""

    def __init__(self, target: Target, settings: Settings) -> None:
        self.target = target
        self.settings = settings
        self.spent = Counter[str]()  # of each pass's budget
        self.memory: dict[Hashable, Any] = {}  # results that a pass may need again
        self._latest: dict[str, Circuit] = {}

    def allows(self, name: str, *, rebuilds: bool = False) -> bool:
        return name in self.settings.passes and not (rebuilds and self.target.discrete)

    def note(self, name: str) -> None:
        if self.settings.used is not None:
            self.settings.used.add(name)

    def record(self, name: str, before: Circuit, after: Circuit, *, same_rotations: bool = False) -> None:
        self.note(name)
        rewrites = self.settings.rewrites
        if rewrites is not None and len(before.body) + len(after.body) <= thresholds.RECORDED_GATES and before != after:
            rewrites.append(Rewrite(name, before, after, same_rotations))

    def run(self, passes: Sequence[Step], circuit: Circuit, trace: list[Stage] | None = None) -> Circuit:
        for step in passes:
            if isinstance(step, Pass):
                circuit = self._pass(step, circuit, trace)
            elif isinstance(step, Repeat):
                circuit = self._repeat(step, circuit, trace)
            else:
                circuit = self._either(step, circuit, trace)
        return circuit

    def _pass(self, step: Pass, circuit: Circuit, trace: list[Stage] | None) -> Circuit:
        start, is_on = perf_counter(), step.required or self.allows(step.name, rebuilds=step.rebuilds)
        runs = is_on and circuit is not self._latest.get(step.name)  # it has just had its say
        if runs:
            circuit = self._latest[step.name] = self._apply(step, circuit)
        if trace is not None:
            trace.append(Stage(step.name, circuit, perf_counter() - start if runs else None))
        return circuit

    def _repeat(self, repeat: Repeat, circuit: Circuit, trace: list[Stage] | None) -> Circuit:
        for _ in range(repeat.rounds):
            length = len(circuit.ops)
            circuit = self.run(repeat.passes, circuit, trace)
            if len(circuit.ops) == length or length > thresholds.LONG:
                break
        return circuit

    def _either(self, either: Either, circuit: Circuit, trace: list[Stage] | None) -> Circuit:
        mine, theirs = (None, None) if trace is None else (list[Stage](), list[Stage]())
        rival = self.run(either.rival[:1], circuit, theirs)
        best = self.run(either.usual, circuit, mine)
        if rival is not circuit:
            rival = self.run(either.rival[1:], rival, theirs)
            if self.target.rank(rival) < self.target.rank(best):
                best, mine = rival, theirs
        if trace is not None and mine is not None:
            trace += mine
        return best

    def _apply(self, step: Pass, circuit: Circuit) -> Circuit:
        if not (step.whole or circuit.is_static):
            return self._between_measurements(step, circuit)
        after = step.rewrite(circuit, self)
        if after == circuit:
            return circuit
        self.record(step.name, circuit, after)
        return after

    def on_their_own(self, passes: Sequence[Step], ops: Sequence[Op], *, top: int) -> Sequence[Op]:
        """Rewrites gates as a unitary on their wires. Any scratch wires are numbered from `top`."""
        local, wires = on_first_wires(ops)
        run = Circuit(local, len(wires), tuple(range(len(wires))), pinned=True)
        after = self.run(passes, run)
        return ops if after is run else moved(after.ops, [*wires, *range(top, top + after.qubits - len(wires))])

    def _between_measurements(self, step: Pass, circuit: Circuit) -> Circuit:
        top = circuit.qubits

        def rewritten(ops: Sequence[Op]) -> Sequence[Op]:
            is_short = step.rebuilds and len(ops) <= thresholds.SHORT_RUN and step.name != "pairs"
            return ops if is_short else self.on_their_own([step], ops, top=top)

        body: list[Instruction] = []
        for is_gate, group in groupby(circuit.body, key=lambda instruction: isinstance(instruction, Op)):
            if is_gate:
                body += rewritten([op for op in group if isinstance(op, Op)])
            else:
                body += [When(s.conditions, tuple(rewritten(s.ops))) if isinstance(s, When) else s for s in group]
        return circuit if body == circuit.body else circuit.but(body=body)
