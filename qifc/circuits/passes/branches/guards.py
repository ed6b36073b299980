"""Conditions that hold on some paths and not on others, each as the value of a single wire."""

from collections.abc import Sequence, Set

import numpy as np

from qifc.circuits import thresholds
from qifc.circuits.forms.ops import Control, Op, X, ry
from qifc.circuits.passes.branches.paths import Path, selects_of, truth_table
from qifc.circuits.synthesis.multiplexor import rotations
from qifc.circuits.target import Target

Values = tuple[int, ...]  # of the flag, on each path


def separating(paths: Sequence[Path], on: Set[int], off: Set[int]) -> Control | None:
    """A control that already tells the two sets of paths apart."""
    for wire, value in paths[min(on)].cube.items():
        if all(paths[i].cube.get(wire) == value for i in on) and all(paths[i].cube.get(wire) == 1 - value for i in off):
            return wire, value
    return None


class Transitions:
    """Gates that change a flag from one function of the path to another. The flag is on wire `FLAG`."""

    FLAG = -2

    def __init__(self, paths: Sequence[Path], target: Target) -> None:
        self._target = target
        self._paths = paths
        self._selects = selects_of(paths)
        self._table = truth_table(paths, self._selects) if len(self._selects) <= thresholds.FLAG_SELECTS else None
        self._known: dict[tuple[Values, Values], list[Op]] = {}

    def between(self, old: Values, new: Values) -> list[Op]:
        if (old, new) not in self._known:
            flipped = tuple([1 - value for value in old])
            options = self._options(old, new) + [[Op(self.FLAG, X), *ops] for ops in self._options(flipped, new)]
            self._known[old, new] = self._target.cheapest(options)
        return self._known[old, new]

    def _options(self, old: Values, new: Values) -> list[list[Op]]:
        """The old value is known on each path, so a half turn in the right direction flips it without a phase."""
        turns = [np.pi * (after - before) for before, after in zip(old, new, strict=True)]
        options = [self._by_cubes(list(range(len(old))), turns, ())]
        if self._table is not None and self._target.cost(options[0]) > 1:
            before, after = np.array(old)[self._table], np.array(new)[self._table]
            rows = np.arange(len(self._table))
            singles = [1 << bit for bit in range(len(self._selects))]
            affine = sum([mask for mask in singles if before[mask] ^ after[mask]])
            for leave in dict.fromkeys([0, affine, *singles]):
                angles = np.pi * ((after ^ (np.bitwise_count(rows & leave) & 1)) - before)
                options.append(rotations(ry, angles, self._selects, self.FLAG, leave=leave))
        return options

    def _by_cubes(self, group: list[int], turns: list[float], cube: tuple[Control, ...]) -> list[Op]:
        if len({turns[index] for index in group}) == 1:
            turn = turns[group[0]]
            return [Op(self.FLAG, X if len(cube) <= 1 else ry(turn), cube)] if turn else []
        wire = list(self._paths[group[0]].cube)[len(cube)]
        halves = [[index for index in group if self._paths[index].cube[wire] == value] for value in (0, 1)]
        return [op for value in (0, 1) for op in self._by_cubes(halves[value], turns, (*cube, (wire, value)))]

    def towards(self, old: Values, on: Set[int], off: Set[int]) -> Values:
        """The cheapest new flag that has one value on `on` and the other on `off`."""
        options = [
            tuple([value if i in on else 1 - value if i in off else rest[i] for i in range(len(old))])
            for value in (1, 0)
            for rest in (old, [0] * len(old), [1] * len(old))
        ]
        return min(dict.fromkeys(options), key=lambda new: self._target.cost(self.between(old, new)))
