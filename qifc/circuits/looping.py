"""Compiles a tree with loops: each stretch between them on its own, joined by real `while`s.

Between two stretches, every qubit that holds no wire is |0>.
"""

from collections.abc import Callable, Collection, Sequence
from itertools import count

from qifc.circuits.forms.circuit import Circuit, Instruction, Measure, Nested, Reset, When, relocated
from qifc.circuits.forms.ops import Op, X, cx
from qifc.circuits.forms.tree import Body, Call, Loop, Node, Qif, Tree, effects, has_loop, relabelled

Compile = Callable[[Tree, Collection[int]], Circuit]  # given the positions of the classical results
CHANNELS = 2**40  # more than any one tree has


def with_loops(whole: Tree, bools: Collection[int], compile_: Compile) -> Circuit:
    joiner = _Joiner(whole, compile_)
    joiner.add(whole.body)
    joiner.flush({whole.outputs[position] for position in bools}, last=True)
    outputs, tests = tuple([joiner.at[wire] for wire in whole.outputs]), tuple(dict.fromkeys(joiner.tests))
    return Circuit(joiner.body, len(whole.inputs), outputs, (), frozenset(bools), 0, tests)


class _Joiner:
    def __init__(self, whole: Tree, compile_: Compile) -> None:
        self.at = {wire: wire for wire in whole.inputs}  # the qubit of each wire
        self.body: list[Instruction] = []
        self.tests: list[int] = []
        self._compile = compile_
        self._pending: list[Node] = []
        self._wires, self._channels, self._bits = count(whole.width), count(CHANNELS, CHANNELS), 0
        self._depth = 0  # of loops
        self._aborted: int | None = None  # a bit that, unlike a round's own, no later round clears

    def add(self, body: Body) -> None:
        for node in body:
            if not has_loop((node,)):
                self._pending.append(node)
            elif isinstance(node, Call):
                self.add(node.body)
            elif isinstance(node, Loop):
                self._loop(node)
            else:
                assert isinstance(node, Qif)
                self._branches(node)

    def flush(self, bools: Collection[int], *, last: bool = False) -> None:
        number: dict[int, int] = {}
        relabelled(tuple(self._pending), lambda wire: number.setdefault(wire, len(number)))
        inputs = [wire for wire in number if wire in self.at]
        number = {wire: index for index, wire in enumerate(sorted(number, key=lambda wire: wire not in self.at))}
        made, retired = effects(tuple(self._pending))
        outputs = [wire for wire in (*inputs, *made) if wire not in retired]
        parts = (inputs, outputs, [wire for wire, is_test in retired.items() if is_test])
        given, results, tests = (tuple([number[wire] for wire in part]) for part in parts)
        stretch = Tree(relabelled(tuple(self._pending), number.__getitem__), len(number), given, results, tests, {})
        circuit = self._compile(stretch, [position for position, wire in enumerate(outputs) if wire in bools])
        held = set(self.at.values())
        free = (qubit for qubit in count() if qubit not in held)
        qubits = [self.at.pop(wire) for wire in inputs] + [next(free) for _ in range(len(inputs), circuit.qubits)]
        self.body += relocated(circuit.body, qubits, self._bits)
        failed, self._bits = [self._bits + bit for bit in circuit.postselect_bits], self._bits + circuit.bits
        failed += [self._measured(qubits[wire]) for wire in circuit.postselect]
        self.at.update(zip(outputs, [qubits[wire] for wire in circuit.results], strict=True))
        self.body += [Reset(qubit) for qubit in qubits if qubit not in self.at.values() and not last]
        self._pending = []
        for bit in failed:
            self._test(bit)

    def _bit(self) -> int:
        self._bits += 1
        return self._bits - 1

    def _measured(self, qubit: int, bit: int | None = None) -> int:
        self.body.append(Measure(qubit, bit := self._bit() if bit is None else bit))
        return bit

    def _test(self, bit: int) -> None:
        if self._depth:
            self._aborted = self._bit() if self._aborted is None else self._aborted
            self.body.append(_setting(self._aborted, 1, where=bit))
        self.tests.append(self._aborted if self._depth and self._aborted is not None else bit)

    def _inlined(self, part: Tree, state: Sequence[int]) -> list[int]:
        wires = [*state, *[next(self._wires) for _ in range(len(state), part.width)]]
        self.add(relabelled(part.body, wires.__getitem__, next(self._channels)))
        return [wires[wire] for wire in part.outputs]

    def _tested(self, loop: Loop, state: Sequence[int], bit: int) -> list[int]:
        if loop.flag is not None:
            self.flush({state[position] for position in loop.bools})
            self._measured(self.at[state[loop.flag]], bit)
            return list(state)
        flag, *state = self._inlined(loop.test, state)
        self.flush({flag, *[state[position] for position in loop.bools]})
        self._measured(qubit := self.at.pop(flag), bit)
        self.body.append(Reset(qubit))
        return state

    def _loop(self, loop: Loop) -> None:
        state = self._tested(loop, loop.wires, bit := self._bit())
        homes, outer, self.body = [self.at[wire] for wire in state], self.body, []
        self._depth += 1
        state = self._tested(loop, self._inlined(loop.round, state), bit)
        self._depth -= 1
        self._bring(dict(zip(state, homes, strict=True)), {state[position] for position in loop.bools})
        self.body += [] if self._aborted is None else [_setting(bit, 0, where=self._aborted)]
        self.at.update(zip(loop.wires, [self.at.pop(wire) for wire in state], strict=True))
        outer.append(Nested(bit, 1, tuple(self.body), repeats=True))
        self.body = outer

    def _branches(self, node: Qif) -> None:
        """An `if`, since a coherent `qif` keeps no loop."""
        self.flush({node.control})
        bit, outer, before = self._measured(self.at[node.control]), self.body, dict(self.at)
        homes: dict[int, int] = {}
        for value, arm in enumerate((node.otherwise, node.then)):
            self.body, self.at = [], dict(before)
            self.add(arm)
            self.flush(())
            if value:
                self.at.update({target: self.at.pop(source) for source, target in node.moves})
                self._bring(homes, ())
            homes = dict(self.at)
            outer += [Nested(bit, value, tuple(self.body), repeats=False)] if self.body else []
        self.body = outer

    def _bring(self, homes: dict[int, int], bools: Collection[int]) -> None:
        for wire, home in homes.items():
            if (qubit := self.at[wire]) == home:
                continue
            other = next((other for other, place in self.at.items() if place == home), None)
            if other is not None:
                self.body += [cx(qubit, home), cx(home, qubit), cx(qubit, home)]
                self.at[other] = qubit
            elif wire in bools:
                bit = self._measured(qubit)
                self.body += [Reset(qubit), When(((bit, 1),), (Op(home, X),))]
            else:
                self.body += [cx(qubit, home), cx(home, qubit), Reset(qubit)]
            self.at[wire] = home


def _setting(bit: int, value: int, *, where: int) -> Nested:
    """For a run that is lost anyway, so any qubit will do."""
    return Nested(where, 1, (Reset(0), *[Op(0, X)] * value, Measure(0, bit), Reset(0)), repeats=False)
