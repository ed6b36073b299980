"""Reads a circuit tree as blocks over named values, where a permutation is only a change of names.

shrink happens here: a call that owns its environment becomes a piece, compiled once from its cheapest dilation.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import NamedTuple, Protocol

from qifc.circuits.forms.blocks import Block, Piece, Region, Step
from qifc.circuits.forms.ops import Op, X, controlled
from qifc.circuits.forms.tree import Body, Call, Fresh, Qif, Retire, Tree, Unitary
from qifc.circuits.passes.branches.chains import long_chain, opened
from qifc.circuits.passes.branches.ownership import Ownership
from qifc.circuits.synthesis.literal import gate_ops


class Compile(Protocol):
    def __call__(self, block: Block, tests: int, *, discards: bool, measured: bool) -> Piece:
        """The last `tests` results of the block are tests."""


class Sealed(NamedTuple):
    """A compiled call. Wires are positions in its summary."""

    piece: Piece
    inputs: list[int]
    outputs: list[int]
    tests: list[Hashable]
    garbage: list[Hashable]


class _Scope:
    """One block being read. A wire of the tree that is used before it is made here is an input."""

    def __init__(self, ownership: Ownership | None, *, free: bool, measured: bool = False) -> None:
        self.free = free  # nothing outside depends on how this block dilates its channel
        self.measured = measured  # its garbage can be measured at once
        self.ownership = ownership  # of the outermost qif around it, if calls are to be sealed
        self.items: list[Op | Step] = []
        self.inputs: dict[int, int] = {}
        self.live: dict[int, int] = {}
        self.garbage: dict[Hashable, int] = {}
        self.tests: dict[Hashable, int] = {}
        self.constants: dict[int, int] = {}  # names that are still in a basis state
        self._count = 0

    def new(self) -> int:
        self._count += 1
        return self._count - 1

    def name(self, wire: int) -> int:
        if wire not in self.live:
            self.live[wire] = self.inputs[wire] = self.new()
        return self.live[wire]

    def take(self, wire: int) -> int:
        self.name(wire)
        return self.live.pop(wire)

    def move(self, moves: Iterable[tuple[int, int]]) -> None:
        self.live.update({target: self.take(source) for source, target in moves})

    def step(
        self,
        body: Piece | Region,
        inputs: list[int],
        outputs: list[int],
        tests: list[Hashable],
        garbage: list[Hashable],
    ) -> None:
        given = tuple([self.take(wire) for wire in inputs])
        results = tuple([self.new() for _ in range(len(outputs) + len(tests) + len(garbage))])
        self.items.append(Step(body, given, results))
        names = iter(results)
        self.live.update(zip(outputs, names, strict=False))
        self.tests.update(zip(tests, names, strict=False))
        self.garbage.update(zip(garbage, names, strict=False))


class Reader:
    def __init__(self, compile_: Compile, *, shrink: bool, folds: bool) -> None:
        self._folds = folds  # whether a control in a basis state picks its branch
        self._compile = compile_
        self._shrink = shrink
        self._regions: dict[tuple[Block, Block, bool, bool, bool, int], Region] = {}
        self._sealed: dict[tuple[Ownership, int, bool], Sealed] = {}

    def root(self, tree: Tree, *, free: bool, measured: bool) -> Block:
        """The results are the outputs, and then the tests. Only a `free` circuit may add garbage."""
        scope = _Scope(None, free=free, measured=measured)
        inputs = tuple([scope.name(wire) for wire in tree.inputs])
        self._body(tree.body, scope)
        outputs = [scope.live[wire] for wire in tree.outputs]
        return Block(tuple(scope.items), inputs, (*outputs, *scope.tests.values()))

    def _body(self, body: Body, scope: _Scope) -> None:
        for position, node in enumerate(body):
            if type(node) is Unitary:
                self._gate(node, scope)
            elif type(node) is Call:
                if scope.ownership and _may_seal(node, scope, scope.ownership):
                    self._call(node, scope, scope.ownership)
                else:
                    self._body(node.body, scope)
            elif type(node) is Fresh:
                name = scope.live[node.wire] = scope.new()
                scope.items.append(Op(name, X))
                scope.constants[name] = 1
            elif type(node) is Retire:
                (scope.tests if node.test else scope.garbage)[node.channel] = scope.take(node.wire)
            else:
                assert type(node) is Qif
                following = body[position + 1] if position + 1 < len(body) else None
                self._qif(node, scope, discarded=type(following) is Retire and following.wire == node.control)

    def _gate(self, node: Unitary, scope: _Scope) -> None:
        names = tuple([scope.name(wire) for wire in node.wires])
        if node.gate.name == "SWAP" and node.gate.custom is None:
            scope.live.update(zip(node.wires, reversed(names), strict=True))
            return
        for op in gate_ops(node.gate, names):
            bit = scope.constants.pop(op.target, None)
            if bit is not None and op.matrix == X and not op.controls:
                scope.constants[op.target] = 1 - bit
                if scope.items[-1:] == [op]:  # |0> is X applied to an input channel
                    scope.items.pop()
                    continue
            scope.items.append(op)

    def _call(self, call: Call, scope: _Scope, ownership: Ownership) -> None:
        shape, wires, channels = ownership.summaries[id(call)]
        key = ownership, shape, scope.measured and bool(channels)
        if key not in self._sealed:
            inner = _Scope(None, free=bool(channels))
            self._body(call.body, inner)
            results = (*inner.live.values(), *inner.tests.values())
            block = Block(tuple(inner.items), tuple(inner.inputs.values()), results)
            piece = self._compile(block, len(inner.tests), discards=bool(channels), measured=key[2])
            position = {wire: index for index, wire in enumerate(wires)}
            inputs, outputs = ([position[wire] for wire in part] for part in (inner.inputs, inner.live))
            garbage: list[Hashable] = [(min(channels), index) for index in range(piece.width - len(results))]
            self._sealed[key] = Sealed(piece, inputs, outputs, list(inner.tests), garbage)
        piece, inputs, outputs, tests, garbage = self._sealed[key]
        scope.step(piece, [wires[i] for i in inputs], [wires[i] for i in outputs], tests, garbage)

    def _qif(self, qif: Qif, scope: _Scope, *, discarded: bool) -> None:
        bit = scope.constants.get(scope.name(qif.control))
        if bit is not None and (self._folds or discarded):
            self._body(qif.then if bit else qif.otherwise, scope)
            scope.move(qif.moves if bit else ())
            return
        if (chain := long_chain(qif)) is not None:
            controls = tuple([(scope.name(wire), value) for wire, value in chain[0]])
            for gate, wires in chain[1]:
                for op in controlled(gate_ops(gate, tuple(map(scope.name, wires))), controls):
                    scope.constants.pop(op.target, None)
                    scope.items.append(op)
            return
        ownership = scope.ownership or (Ownership(qif) if self._shrink else None)
        classical = scope.free and discarded
        measured = classical and scope.measured
        arms = [_Scope(ownership, free=classical, measured=measured) for _ in range(2)]
        for arm, body in zip(arms, (qif.otherwise, qif.then), strict=True):
            arm.name(qif.control)
            self._body(body, arm)
        zero, one = arms
        one.move(qif.moves)  # environments are paired by channel instead
        inputs = list(zero.inputs | one.inputs)
        for arm in arms:
            for wire in inputs:
                if wire not in arm.inputs:
                    arm.inputs[wire] = arm.live[wire] = arm.new()
        outputs = list(zero.live)
        tests = list(zero.tests | one.tests)
        garbage = [] if classical else list(zero.garbage)
        blocks = [
            Block(
                tuple(arm.items),
                tuple([arm.inputs[wire] for wire in inputs]),
                (
                    *[arm.live[wire] for wire in outputs],
                    *[arm.tests[test] for test in tests],
                    *[arm.garbage[channel] for channel in garbage],
                ),
            )
            for arm in arms
        ]
        key = (blocks[0], blocks[1], scope.free, classical, measured, len(garbage))
        if key not in self._regions:
            self._regions[key] = Region(
                (blocks[0], blocks[1]),
                free=scope.free,
                classical=classical,
                measured=measured,
                environment=len(garbage),
            )
        scope.step(self._regions[key], inputs, outputs, tests, garbage)


def _may_seal(call: Call, scope: _Scope, ownership: Ownership) -> bool:
    discards = bool(ownership.summaries[id(call)].channels)
    if scope.measured and discards:
        # Compiled on its own, it would lose its classical logic. A `channel` has none.
        is_matrix = any(type(node) is Unitary and node.gate.custom is not None for node in call.body)
        return is_matrix and Qif not in map(type, opened(call.body))
    return ownership.owns(call) or (scope.free and discards)
