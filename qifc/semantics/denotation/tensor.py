"""States of CPM on named legs. By compact closure, every morphism is one."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from math import prod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qifc.language.core import wires
from qifc.semantics.denotation.allowance import PER_PRODUCT, Allowance

Array = NDArray[Any]
ROUNDING = 4e-15  # an eigenvalue below this share of the largest is noise
EIGENVECTORS = 10  # finding them takes about as long as this many matrix products


class Tensor(NamedTuple):
    """A positive operator ρ, stored in whichever form is smaller.

    As a factor, the array is A with ρ = AA†: an axis for each leg, then a Kraus index. If that index has one
    value, A is a vector of Hilb and its phase counts. If `doubled`, the array is ρ: each leg has two axes.
    """

    array: Array
    legs: tuple[int, ...]
    doubled: bool = False

    @property
    def dimension(self) -> int:
        return prod(self.array.shape[: len(self.legs)])

    @property
    def flat(self) -> Array:
        return self.array.reshape(self.dimension, -1)

    def weight(self) -> float:
        return float(np.trace(self.flat).real if self.doubled else np.vdot(self.array, self.array).real)

    def renamed(self, names: Mapping[int, int]) -> Tensor:
        return self._replace(legs=tuple([names.get(leg, leg) for leg in self.legs]))

    def _axes(self, legs: Iterable[int]) -> list[int]:
        axes = [self.legs.index(leg) for leg in legs]
        return axes + [axis + len(self.legs) for axis in axes] if self.doubled else axes

    def ordered(self, legs: Sequence[int]) -> Tensor:
        axes = self._axes(legs) if self.doubled else [*self._axes(legs), len(legs)]
        return Tensor(self.array.transpose(axes), tuple(legs), self.doubled)

    def sliced(self, leg: int, value: int) -> Tensor:
        axes = self._axes([leg])
        index = tuple([value if axis in axes else slice(None) for axis in range(self.array.ndim)])
        return Tensor(np.asarray(self.array[index]), self._without(leg), self.doubled)

    def _without(self, *legs: int) -> tuple[int, ...]:
        return tuple([leg for leg in self.legs if leg not in legs])

    def as_doubled(self, allowance: Allowance) -> Tensor:
        if self.doubled:
            return self
        allowance.compute(self.dimension**2, self.array.shape[-1])
        flat = self.flat
        return Tensor((flat @ flat.conj().T).reshape(self.array.shape[:-1] * 2), self.legs, doubled=True)

    def as_factor(self) -> Tensor:
        """With as few Kraus operators as there can be, orthogonal and the largest first."""
        flat = self.flat
        if not self.doubled and flat.shape[1] == 1:
            return self
        if self.doubled and np.count_nonzero(flat) == np.count_nonzero(weights := np.diagonal(flat).real):
            order = np.argsort(-weights, kind="stable")[
                : max(1, int(np.count_nonzero(weights > ROUNDING * weights.max())))
            ]
            factor = np.zeros((len(flat), len(order)), dtype=complex)
            factor[order, np.arange(len(order))] = np.sqrt(np.abs(weights[order]))
            return Tensor(factor.reshape(*self.array.shape[: len(self.legs)], -1), self.legs)
        tall = not self.doubled and flat.shape[0] >= flat.shape[1]
        square = flat if self.doubled else flat.conj().T @ flat if tall else flat @ flat.conj().T
        values, vectors = np.linalg.eigh(square)
        rank = max(1, int(np.count_nonzero(values > ROUNDING * values[-1])))
        values, vectors = values[::-1][:rank], vectors[:, ::-1][:, :rank]
        factor = flat @ vectors if tall else vectors * np.sqrt(np.abs(values))
        return Tensor(factor.reshape(*self.array.shape[: len(self.legs)], rank), self.legs)

    def undoubled(self, allowance: Allowance) -> Tensor:
        if not self.doubled:
            return self
        allowance.spend(EIGENVECTORS * PER_PRODUCT * self.dimension**3)
        return self.as_factor()

    def settled(self, allowance: Allowance) -> Tensor:
        """Keeps the Kraus index from growing with the number of measurements."""
        if self.doubled or self.array.shape[-1] == 1:
            return self
        if min(self.array.shape[-1], self.dimension) > 512:
            return self.as_doubled(allowance)
        side = min(self.array.shape[-1], self.dimension)
        allowance.compute(self.array.size + EIGENVECTORS * side**2, 2 * side)
        smaller = self.as_factor()
        return smaller.as_doubled(allowance) if smaller.array.shape[-1] > max(16, self.dimension // 4) else smaller

    def traced(self, legs: Sequence[int], allowance: Allowance) -> Tensor:
        """The discarding map."""
        kept = self._without(*legs)
        moved = self.ordered([*kept, *legs])
        shape = moved.array.shape[: len(kept)]
        if not self.doubled:
            return Tensor(moved.array.reshape(*shape, -1), kept).settled(allowance)
        blocks = moved.array.reshape((prod(shape), self.dimension // prod(shape)) * 2)
        return Tensor(np.trace(blocks, axis1=1, axis2=3).reshape(shape * 2), kept, doubled=True)

    def dephased(self, kinds: Sequence[str], allowance: Allowance) -> Tensor:
        """With its classical legs measured."""
        result = self
        for position in [position for position, kind in enumerate(kinds) if wires.is_classical(kind)]:
            levels = self.array.shape[position]
            shape = [levels if axis == position else 1 for axis in range(len(self.legs))]
            mask = np.eye(levels).reshape(shape + (shape if result.doubled else [levels, 1]))
            if result.doubled:
                result = result._replace(array=result.array * mask)
            else:
                allowance.require(levels * result.array.size)
                split = (result.array[..., None, :] * mask).reshape(*result.array.shape[:-1], -1)
                result = Tensor(split, self.legs).settled(allowance)
        return result

    def on_levels(self, kinds: Sequence[str]) -> Tensor:
        """With one leg for each wire in place of its bits, and without what spells no level."""
        if len(kinds) == len(self.legs):
            return self
        sides = 2 if self.doubled else 1
        array = self.array.reshape([2 ** wires.width(kind) for kind in kinds] * sides + [-1] * (2 - sides))
        return Tensor(
            array[tuple([slice(wires.levels(kind)) for kind in kinds] * sides)], tuple(range(len(kinds))), self.doubled
        )

    def turned(self, matrix: Array, legs: Sequence[int], controls: Sequence[tuple[int, int]] = ()) -> Tensor:
        """With a unitary applied to `legs`, where each control leg has its value."""
        axes, block = [], 0
        for leg, value in controls:
            axes.append(self.legs.index(leg))
            block = 2 * block + value
        axes += [self.legs.index(leg) for leg in legs]
        array = _turned(self.array, matrix, axes, block)
        if self.doubled:
            array = _turned(array, matrix.conj(), [axis + len(self.legs) for axis in axes], block)
        return Tensor(array, self.legs, self.doubled)

    def looped(self, first: int, second: int) -> Tensor:
        """The counit on two of its own legs."""
        parts = [self.sliced(first, value).sliced(second, value) for value in (0, 1)]
        if not self.doubled:
            return parts[0]._replace(array=parts[0].array + parts[1].array)
        labels = list(range(self.array.ndim))
        for source, target in zip(self._axes([first]), self._axes([second]), strict=True):
            labels[target] = source
        kept = self._without(first, second)
        return Tensor(np.asarray(np.einsum(self.array, labels, self._axes(kept))), kept, doubled=True)

    def joined(self, other: Tensor, allowance: Allowance) -> Tensor:
        """The tensor product, with the counit on each leg that both have."""
        common = [leg for leg in other.legs if leg in self.legs]
        mine, theirs = self._without(*common), other._without(*common)
        dimension = self.dimension * other.dimension // 4 ** len(common)
        left, right = self, other
        ranks = [part.dimension if part.doubled else part.array.shape[-1] for part in (left, right)]
        doubled_size = max(dimension, left.dimension, right.dimension) ** 2
        preference = 16 if left.doubled or right.doubled else 1 / 4
        if doubled_size <= preference * dimension * ranks[0] * ranks[1]:
            left, right = left.as_doubled(allowance), right.as_doubled(allowance)
            allowance.compute(dimension**2, 4 ** len(common))
            array = np.tensordot(left.array, right.array, (left._axes(common), right._axes(common)))
            m, t = len(mine), len(theirs)
            axes = [*range(m), *range(2 * m, 2 * m + t), *range(m, 2 * m), *range(2 * m + t, 2 * m + 2 * t)]
            return Tensor(array.transpose(axes), mine + theirs, doubled=True)
        left, right = left.undoubled(allowance), right.undoubled(allowance)
        allowance.compute(dimension * left.array.shape[-1] * right.array.shape[-1], 2 ** len(common))
        array = np.tensordot(left.array, right.array, (left._axes(common), right._axes(common)))
        array = array.transpose([*range(len(mine)), *range(len(mine) + 1, array.ndim), len(mine)])
        result = Tensor(array.reshape(*array.shape[:-2], -1), mine + theirs)
        return result.settled(allowance) if min(ranks) > 1 else result

    def plus(self, other: Tensor, allowance: Allowance) -> Tensor:
        """The sum in CPM."""
        other = other.ordered(self.legs)
        if self.doubled or other.doubled:
            return Tensor(self.as_doubled(allowance).array + other.as_doubled(allowance).array, self.legs, doubled=True)
        allowance.compute(self.array.size + other.array.size)
        return Tensor(np.concatenate([self.array, other.array], axis=-1), self.legs).settled(allowance)


def _turned(array: Array, matrix: Array, axes: list[int], block: int) -> Array:
    """The matrix acts on the last of `axes`, in one block of the others."""
    order = axes + [axis for axis in range(array.ndim) if axis not in axes]
    moved = array.transpose(order)
    if len(matrix) == 2 ** len(axes):
        result = matrix @ moved.reshape(len(matrix), -1)
    else:
        result = np.array(moved, dtype=complex, order="C").reshape(2 ** len(axes) // len(matrix), len(matrix), -1)
        result[block] = matrix @ result[block]
    return np.asarray(result.reshape(moved.shape).transpose(sorted(range(len(order)), key=order.__getitem__)))


ONE = Tensor(np.ones(1, dtype=complex), ())
