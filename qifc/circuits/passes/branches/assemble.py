"""Compiles blocks and regions from the inside out."""

from collections.abc import Collection
from itertools import count, groupby
from typing import cast

from qifc.circuits.forms.blocks import Block, Piece, Region, Step
from qifc.circuits.forms.circuit import Circuit
from qifc.circuits.forms.ops import NOWHERE, Op, moved
from qifc.circuits.forms.tree import Tree
from qifc.circuits.passes.branches.choose import Chooser
from qifc.circuits.passes.branches.read import Reader
from qifc.circuits.passes.context import Context
from qifc.circuits.passes.order import CANCEL, MEASURED_PIECE, PIECE, RESYNTHESISE


def branches(tree: Tree, context: Context, bools: Collection[int]) -> Circuit:
    """`bools` are the positions of results whose phase nobody will look at."""
    assembler, results = _Assembler(context), len(tree.outputs)
    target = context.target
    reader = Reader(assembler.piece, shrink=context.allows("shrink"), folds=not target.black_box)
    block = reader.root(tree, free=not target.exact, measured=target.dynamic and not target.black_box)
    circuit = assembler.lay(_tidied_outside(block, context) if target.black_box else block, reuse=not target.dynamic)
    tests = range(results, len(block.results))
    return circuit.but(read=frozenset([*bools, *tests]), tests=len(tests))


def _tidied_outside(block: Block, context: Context) -> Block:
    """No pass will see the whole circuit, so each run of gates between the `qif`s is optimised on its own."""
    outside = Context(
        context.target._replace(ancillas=False), context.settings._replace(passes=context.settings.outside)
    )
    items: list[Op | Step] = []
    for is_gate, group in groupby(block.items, key=lambda item: isinstance(item, Op)):
        run = list(group)
        items += outside.on_their_own([CANCEL, RESYNTHESISE, CANCEL], cast(list[Op], run), top=0) if is_gate else run
    return block._replace(items=tuple(items))


class _Assembler:
    def __init__(self, context: Context) -> None:
        self.context = context
        self._chooser = Chooser(self)
        self._pieces: dict[tuple[Block, int, bool, bool], Piece] = {}
        self._regions: dict[Region, Piece] = {}

    def piece(self, block: Block, tests: int = 0, *, discards: bool = False, measured: bool = False) -> Piece:
        key = (block, tests, discards, measured)
        piece = self._pieces.get(key)
        if piece is None:
            results = len(block.results)
            given = self.lay(block, reuse=True).but(read=frozenset(range(results - tests, results)), pinned=True)
            circuit = self.context.run(MEASURED_PIECE if measured else PIECE, given)
            if discards:  # every call of the instance gets this piece, so its phase is global
                circuit = circuit.but(body=[op for op in circuit.ops if op.target != NOWHERE])
            piece = self._pieces[key] = Piece(circuit, self.context.target.cost(circuit.ops))
            if not discards and circuit.ops != given.ops:
                piece.remember(given)
        return piece

    def region(self, region: Region) -> Piece:
        if region not in self._regions:
            circuit, plain = self._chooser.choose(region)
            self._regions[region] = Piece(circuit, self.context.target.cost(circuit.ops))
            if plain is not None and plain is not circuit and not region.free:
                self._regions[region].remember(plain)
        return self._regions[region]

    def lay(self, block: Block, *, reuse: bool) -> Circuit:
        """Gives each value a wire. With `reuse`, the steps share their scratch wires."""
        wires = count(len(block.inputs))
        place = _Places(wires, {name: wire for wire, name in enumerate(block.inputs)})
        scratch: list[int] = []
        ops: list[Op] = []
        loose: list[Op] = []
        for item in block.items:
            if isinstance(item, Op):
                loose.append(item)
                continue
            ops += moved(loose, place)
            loose = []
            piece = self.region(item.body) if isinstance(item.body, Region) else item.body
            own = [place[name] for name in item.inputs] + [next(wires) for _ in range(piece.inputs, piece.width)]
            start = 0 if reuse else len(scratch)
            scratch += [next(wires) for _ in range(len(scratch), start + piece.scratch)]
            ops += moved(piece.ops, own + scratch[start : start + piece.scratch])
            place.update(zip(item.results, [own[end] for end in piece.ends], strict=False))
        ops += moved(loose, place)
        return Circuit(ops, len(block.inputs), tuple([place[name] for name in block.results]), tuple(scratch))


class _Places(dict[int, int]):
    """A name that is new gets a new wire."""

    def __init__(self, wires: "count[int]", known: dict[int, int]) -> None:
        super().__init__(known)
        self._wires = wires

    def __missing__(self, name: int) -> int:
        return self.setdefault(name, next(self._wires))
