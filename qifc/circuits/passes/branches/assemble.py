"""Compiles blocks and regions from the inside out."""

from collections.abc import Collection
from itertools import count

from qifc.circuits.forms.blocks import Block, Netlist, Piece, Region
from qifc.circuits.forms.circuit import Circuit
from qifc.circuits.forms.ops import NOWHERE, Op, moved
from qifc.circuits.forms.tree import Tree
from qifc.circuits.passes.branches.choose import Chooser
from qifc.circuits.passes.branches.read import Reader
from qifc.circuits.passes.settings import Settings
from qifc.circuits.passes.tidy import Tidier


def optimise(tree: Tree, settings: Settings, read: Collection[int] = (), lower: bool = True) -> Circuit:
    """`read` are the positions of outputs whose phase nobody will look at. With `lower`, the only control is CX."""
    optimiser = _Optimiser(settings)
    block = Reader(optimiser.piece, "shrink" in settings.passes).root(tree, free=not settings.exact)
    outputs = len(tree.outputs)
    netlist = optimiser.lay(block, reuse=not settings.dynamic)
    netlist = netlist._replace(read=frozenset([*read, *range(outputs, len(block.results))]))
    # Rebuilding a stretch would turn conditions that a dynamic circuit gets free into CX.
    netlist = optimiser.tidier.simplify(netlist) if settings.dynamic else optimiser.tidier.tidy(netlist)
    if lower:
        netlist = optimiser.tidier.finished(netlist)
    touched = netlist._replace(outputs=()).wires()
    passing = [wire for wire in netlist.outputs[outputs:] if wire not in touched]
    piece = Piece(netlist._replace(outputs=tuple([w for w in netlist.outputs if w not in passing])), 0)
    tests = piece.ends[outputs : len(netlist.outputs) - len(passing)]
    return Circuit(piece.ops, piece.width + piece.scratch, tree.inputs, piece.ends[:outputs], tests)


class _Optimiser:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.tidier = Tidier(settings)
        self._chooser = Chooser(self, self.tidier)
        self._pieces: dict[tuple[Block, int, bool], Piece] = {}
        self._regions: dict[Region, Piece] = {}

    def piece(self, block: Block, tests: int, discards: bool) -> Piece:
        key = (block, tests, discards)
        piece = self._pieces.get(key)
        if piece is None:
            results = len(block.results)
            given = self.lay(block, reuse=True)._replace(read=frozenset(range(results - tests, results)))
            netlist = self.tidier.refit(self.tidier.tidy(given))
            if discards:  # every call of the instance gets this piece, so its phase is global
                netlist = netlist._replace(ops=[op for op in netlist.ops if op.target != NOWHERE])
            piece = self._pieces[key] = Piece(netlist, self.tidier.cost(netlist))
            if not discards and netlist.ops != given.ops:
                piece.remember(given)
        return piece

    def region(self, region: Region) -> Piece:
        if region not in self._regions:
            netlist, plain = self._chooser.choose(region)
            self._regions[region] = Piece(netlist, self.tidier.cost(netlist))
            if plain is not None and plain is not netlist and not region.free:
                self._regions[region].remember(plain)
        return self._regions[region]

    def lay(self, block: Block, reuse: bool) -> Netlist:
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
        return Netlist(ops, len(block.inputs), tuple([place[name] for name in block.results]), tuple(scratch))


class _Places(dict[int, int]):
    """A name that is new gets a new wire."""

    def __init__(self, wires: "count[int]", known: dict[int, int]) -> None:
        super().__init__(known)
        self._wires = wires

    def __missing__(self, name: int) -> int:
        return self.setdefault(name, next(self._wires))
