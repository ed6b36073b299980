"""A `qif`, and those nested in it, as the list of paths through them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import count, product
from typing import NamedTuple, Protocol

from qifc.circuits import thresholds
from qifc.circuits.forms.blocks import Block, Piece, Region, Step
from qifc.circuits.forms.circuit import Circuit
from qifc.circuits.forms.ops import NOWHERE, Op, moved
from qifc.circuits.passes.context import Context


class Compiler(Protocol):
    context: Context

    def piece(self, block: Block) -> Piece: ...

    def region(self, region: Region) -> Piece: ...


class Use(NamedTuple):
    piece: Piece
    threads: tuple[int, ...]  # one for each of its wires


class Path(NamedTuple):
    """What happens for some values of the controls.

    A thread follows one qubit: it starts as that input of the region, or else as |0>, and gates act on it in place.
    """

    cube: dict[int, int]  # the value of each input that is tested on the way
    uses: list[Use]
    ends: list[int]  # the thread that reaches each port


class Option(NamedTuple):
    """One way to compile a `qif`, and the name of that way."""

    name: str
    circuit: Circuit


def paths_of(region: Region, compiler: Compiler, *, nested: bool) -> list[Path] | None:
    """With `nested`, inner regions fork too. That fails if a path changes a control that it tests."""
    if nested and region.depth > thresholds.NESTING:
        return None
    tracer = _Tracer(region, compiler, nested=nested)
    paths = tracer.fork(region, list(range(region.inputs)), Path({}, [], []))
    if len(paths) > thresholds.PATHS:
        return None
    pinned = {
        (wire, path.ends.index(wire)) if wire in path.ends else (wire, ~wire) for path in paths for wire in path.cube
    }
    if not len(pinned) == len(dict(pinned)) == len({port for _, port in pinned}):
        return None
    if any(thread in path.cube for path in paths for use in path.uses for thread in use.threads):
        return None
    return paths


def selects_of(paths: Sequence[Path]) -> list[int]:
    return list(dict.fromkeys([wire for path in paths for wire in path.cube]))


def truth_table(paths: Sequence[Path], selects: Sequence[int]) -> list[int]:
    """For each value of the selects, the path that is taken."""
    table = [0] * 2 ** len(selects)
    for index, path in enumerate(paths):
        for bits in product(*[[path.cube[wire]] if wire in path.cube else [0, 1] for wire in selects]):
            table[sum([bit << shift for shift, bit in enumerate(reversed(bits))])] = index
    return table


def gates_of(path: Path, scratch: int, wire: dict[int, int] | None = None) -> list[Op]:
    """The path's gates, on its threads or on the wires given for them, with scratch wires from `scratch` up."""
    ops = []
    for piece, threads in path.uses:
        wires = threads if wire is None else [wire[thread] for thread in threads]
        ops += moved(piece.ops, [*wires, *range(scratch, scratch + piece.scratch)])
    return ops


class _Tracer:
    def __init__(self, region: Region, compiler: Compiler, *, nested: bool) -> None:
        self._outermost = region
        self._compiler = compiler
        self._nested = nested
        self._fresh = count(region.inputs)
        self._forks = 0

    def fork(self, region: Region, threads: list[int], before: Path) -> list[Path]:
        control, paths = threads[0], []
        self._forks += 1
        for value in (before.cube[control],) if control in before.cube else (0, 1):
            arm = region.arms[value]
            start = Path({**before.cube, control: value}, list(before.uses), [])
            paths += self._block(arm, dict(zip(arm.inputs, threads, strict=True)), start)
        return paths

    def _block(self, block: Block, thread: dict[int, int], start: Path) -> list[Path]:
        states = [(start, thread)]
        for item in self._steps(block):
            following = []
            for path, names in states:
                given = self._threads(item.inputs, names)
                if isinstance(item.body, Region) and self._may_fork(item.body, given[0], path):
                    for branch in self.fork(item.body, given, path):
                        following.append((branch, names | dict(zip(item.results, branch.ends, strict=True))))
                    continue
                piece = self._compiler.region(item.body) if isinstance(item.body, Region) else item.body
                given += [next(self._fresh) for _ in range(piece.inputs, piece.width)]
                path.uses.append(Use(piece, tuple(given)))
                names.update(zip(item.results, [given[end] for end in piece.ends], strict=False))
                following.append((path, names))
            states = following
        return [path._replace(ends=self._threads(block.results, names)) for path, names in states]

    def _may_fork(self, region: Region, control: int, path: Path) -> bool:
        outermost = self._outermost
        if not self._nested or self._forks >= thresholds.PATHS or region.classical != outermost.classical:
            return False
        return control < outermost.inputs and all(control not in use.threads for use in path.uses)

    def _threads(self, names: Iterable[int], thread: dict[int, int]) -> list[int]:
        return [thread[name] if name in thread else thread.setdefault(name, next(self._fresh)) for name in names]

    def _steps(self, block: Block) -> Iterator[Step]:
        """The block's items, with each connected group of loose gates made a piece."""
        defined, loose = set(block.inputs), []
        for item in (*block.items, None):
            if isinstance(item, Op):
                loose.append(item)
                continue
            for group in _connected(loose):
                names = list(dict.fromkeys([wire for op in group for wire in op.wires]))
                names.sort(key=lambda name: name not in defined)
                inputs = tuple([name for name in names if name in defined])
                ops = moved(group, {name: index for index, name in enumerate(names)})
                local = Block(tuple(ops), tuple(range(len(inputs))), tuple(range(len(names))))
                yield Step(self._compiler.piece(local), inputs, tuple(names))
                defined.update(names)
            loose = []
            if item is not None:
                defined.update(item.results)
                yield item


def _connected(ops: list[Op]) -> list[list[Op]]:
    parent: dict[int, int] = {}

    def root(wire: int) -> int:
        while parent.setdefault(wire, wire) != wire:
            parent[wire] = wire = parent[parent[wire]]
        return wire

    for op in ops:
        for wire, _ in op.controls:
            parent[root(wire)] = root(op.target)
    groups: dict[int, list[Op]] = {}
    for op in ops:
        groups.setdefault(NOWHERE if op.target == NOWHERE else root(op.target), []).append(op)
    return list(groups.values())
