"""A `qif` over many channels, as a sum of tensor networks.

Carrying every channel's Kraus index through the branches costs their product. Instead, each pair of paths, one for
the ket and one for the bra, is a network in which those indices are summed as early as the paths allow.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement, count
from typing import Any, NamedTuple

import numpy as np
import opt_einsum

from qifc.semantics.denotation.allowance import PER_ENTRY, Allowance
from qifc.semantics.denotation.diagram import IDENTITY, Biproduct, Box, Cup, Diagram, Unitary
from qifc.semantics.denotation.tensor import Array, Tensor

MAX_PATHS = 64
PLANNING = 60  # the work of finding an order, for each operand


class _Path(NamedTuple):
    operands: tuple[tuple[Array, tuple[int, ...]], ...]
    open: dict[int, int]  # the index of each open leg


def paths_through(diagram: Diagram) -> int:
    total = 1
    for step in diagram:
        if isinstance(step, Biproduct):
            total = min(total * sum([paths_through(summand.diagram) for summand in step.summands]), MAX_PATHS + 1)
    return total


def superposed(step: Biproduct, parts: Sequence[Tensor], environment: Sequence[int], allowance: Allowance) -> Tensor:
    """The `qif` applied to purified `parts`, with the `environment` legs traced out."""
    fresh = count()
    start = _Path((), {})
    for part in parts:
        start = _attach(start, part.array[..., 0], part.legs, (), fresh)
    paths = _follow([step], start, fresh)
    legs = [leg for leg in paths[0].open if leg not in environment]
    allowance.require(4 ** len(legs))
    summed = {start.open[leg] for leg in environment}
    half = np.zeros((2 ** len(legs),) * 2, dtype=complex)
    for ket, bra in combinations_with_replacement(paths, 2):
        operands: list[Any] = [item for operand in ket.operands for item in operand]
        for array, indices in bra.operands:
            operands += [array.conj(), [index if index in summed else ~index for index in indices]]
        operands.append([ket.open[leg] for leg in legs] + [~bra.open[leg] for leg in legs])
        order, plan = opt_einsum.contract_path(*operands, optimize="greedy")
        allowance.require(int(plan.largest_intermediate))
        allowance.spend(PLANNING * len(operands) + PER_ENTRY * float(plan.opt_cost))
        half += opt_einsum.contract(*operands, optimize=order).reshape(half.shape) / (2 if ket is bra else 1)
    return Tensor((half + half.conj().T).reshape((2,) * 2 * len(legs)), tuple(legs), doubled=True)


def _attach(path: _Path, array: Array, outputs: Sequence[int], inputs: Sequence[int], fresh: Iterator[int]) -> _Path:
    index = dict(path.open)
    taken = [index.pop(leg) for leg in inputs]
    index.update(zip(outputs, fresh, strict=False))
    return _Path((*path.operands, (array, (*[index[leg] for leg in outputs], *taken))), index)


def _follow(diagram: Diagram, start: _Path, fresh: Iterator[int]) -> list[_Path]:
    paths = [start]
    for step in diagram:
        if isinstance(step, Box):
            array = step.kraus.reshape((2,) * (len(step.outputs) + len(step.inputs)))
            paths = [_attach(path, array, step.outputs, step.inputs, fresh) for path in paths]
        elif isinstance(step, Unitary):
            array = step.matrix.reshape((2,) * 2 * len(step.legs))
            paths = [_attach(path, array, step.legs, step.legs, fresh) for path in paths]
        elif isinstance(step, Cup):
            for pair in zip(step.left, step.right, strict=True):
                paths = [_attach(path, IDENTITY[0], (), pair, fresh) for path in paths]
        else:
            assert isinstance(step, Biproduct)
            paths = [end for path in paths for value in (0, 1) for end in _branch(step, value, path, fresh)]
    return paths


def _branch(step: Biproduct, value: int, path: _Path, fresh: Iterator[int]) -> list[_Path]:
    basis, (diagram, results) = IDENTITY[0, value], step.summands[value]
    path = _attach(_attach(path, basis, (), (step.control,), fresh), basis, (step.control,), (), fresh)
    names = dict(zip(results, step.outputs, strict=True))
    return [
        _Path(operands, {names.get(leg, leg): index for leg, index in indices.items()})
        for operands, indices in _follow(diagram, path, fresh)
    ]
