"""Matrices as static values."""

from collections.abc import Callable, Sequence
from functools import reduce
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qifc.language.expand.arithmetic import StaticFault, integer, real
from qifc.language.expand.values import Value, is_list, plain
from qifc.support.limits import Limits

Array = NDArray[np.complex128]
SINGULAR = 1e-6  # of the largest singular value


def shape_of(matrix: Array) -> str:
    return " × ".join(map(str, matrix.shape))


def bounded(rows: int, limits: Limits) -> int:
    if rows > limits.matrix:
        raise limits.exceeded("matrix", f"this matrix would have {rows:,} rows or columns")
    return rows


def as_array(value: Value, role: str, limits: Limits) -> Array:
    """A list of numbers, a matrix or a list of matrices."""
    if isinstance(value, np.ndarray):
        return value
    if not isinstance(value, tuple):
        raise StaticFault(f"{role} must be a matrix", "write it row by row, as in `[[0, 1], [1, 0]]`")
    parts = [as_array(entry, role, limits) if is_list(entry) else entry for entry in value]
    shapes = {np.shape(part) for part in parts}
    if len(shapes) > 1:
        are_matrices = all(len(shape) == 2 for shape in shapes)
        raise StaticFault(
            "the matrices of a list must have one shape"
            if are_matrices
            else "the rows of a matrix must be equally long"
        )
    if len(shape := shapes.pop() if shapes else ()) > 2:
        raise StaticFault("the entries of a matrix must be numbers", "build a larger matrix with `kron(A, B)`")
    if len(shape) == 1:
        bounded(max(len(parts), *shape), limits)
    return np.array(parts, dtype=complex)


def require_matrix(value: Value, role: str, limits: Limits) -> Array:
    if (matrix := as_array(value, role, limits)).ndim != 2 or not matrix.size:
        raise StaticFault(f"{role} must be a matrix", "write it row by row, as in `[[0, 1], [1, 0]]`")
    return matrix


def _square(value: Value, name: str, limits: Limits) -> Array:
    matrix = require_matrix(value, f"the argument of `{name}`", limits)
    if matrix.shape[0] != matrix.shape[1]:
        raise StaticFault(f"`{name}` takes a square matrix, but this is {shape_of(matrix)}")
    return matrix


def matrices_of(values: Sequence[Value]) -> Sequence[Value]:
    """Several matrices, or one list of them. A single matrix is not taken for a list of its rows."""
    [first, *others] = values
    is_many = (
        is_list(first) and not others and all(isinstance(entry, np.ndarray) and entry.ndim == 2 for entry in first)
    )
    return list(first) if is_many else values


def operators_of(values: Sequence[Value], limits: Limits) -> Array:
    operators = [require_matrix(value, "a Kraus operator", limits) for value in matrices_of(values)]
    if not operators:
        raise StaticFault("a channel needs at least one Kraus operator")
    for other in operators:
        if other.shape != operators[0].shape:
            raise StaticFault(f"the Kraus operators differ in shape: {shape_of(operators[0])} and {shape_of(other)}")
    return np.array(operators)


def kron(values: Sequence[Value], limits: Limits) -> Array:
    factors = [as_array(factor, "an argument of `kron`", limits) for factor in matrices_of(values)]
    if {factor.ndim for factor in factors} - {2} and {factor.ndim for factor in factors} != {1}:
        raise StaticFault("the arguments of `kron` must be all matrices, or all lists of numbers")
    for axis in (0, -1):
        bounded(prod(factor.shape[axis] for factor in factors), limits)
    with np.errstate(all="ignore"):
        return reduce(lambda left, right: _finite(np.kron(left, right)), factors or [np.ones((1, 1), dtype=complex)])


def combine(symbol: str, left: Any, right: Any, limits: Limits) -> Array:
    """A binary operator with a list or a matrix on at least one side."""
    left, right = (as_array(side, "an operand", limits) if is_list(side) else side for side in (left, right))
    both = isinstance(left, np.ndarray) and isinstance(right, np.ndarray)
    with np.errstate(all="ignore"):
        if symbol in "+-" and both:
            if left.shape != right.shape:
                raise StaticFault(f"cannot combine a {shape_of(left)} and a {shape_of(right)} matrix with `{symbol}`")
            return _finite(left + right if symbol == "+" else left - right)
        if symbol == "*" and both:
            if left.ndim != 2 or right.ndim > 2 or left.shape[1] != right.shape[0]:
                raise StaticFault(f"cannot multiply a {shape_of(left)} by a {shape_of(right)} matrix")
            return _finite(left @ right)
        if symbol == "*":
            return _finite(left * complex(right) if isinstance(left, np.ndarray) else complex(left) * right)
        if symbol == "/" and not isinstance(right, np.ndarray):
            return _finite(left * (1 / right))
        if symbol == "^" and np.ndim(left) == 2 and left.shape[0] == left.shape[1]:
            if real(right, "the exponent of a matrix") < 0:
                raise StaticFault("the exponent of a matrix cannot be negative", "the inverse of a gate is `dagger(S)`")
            if isinstance(right, float) and not right.is_integer():
                root = "a root of a gate is a rotation by part of its angle, as `SX` and `RX[pi / 4]` are of `X`"
                raise StaticFault(f"the exponent of a matrix must be an integer, but it is {right!r}", root)
            exponent = integer(right, "the exponent of a matrix")
            if 0 <= exponent < 2**32:
                return _finite(np.linalg.matrix_power(left, exponent))
    advice = "for a multiple of the identity, write `x * I`" if symbol in "+-" else None
    raise StaticFault(f"`{symbol}` is not defined on these operands, as one is a matrix", advice)


def _finite(matrix: Any) -> Array:
    if not np.isfinite(matrix).all():
        raise OverflowError
    return np.asarray(matrix, dtype=complex)


def nearest_isometry(matrix: Array) -> Array:
    """In Frobenius norm: the isometry of the polar decomposition."""
    left, sizes, right = np.linalg.svd(matrix, full_matrices=False)
    if len(sizes) < matrix.shape[1] or sizes[-1] <= SINGULAR * sizes[0]:
        raise StaticFault(
            "some input is taken to 0, so no one exact value is nearest", "is a row or an operator missing?"
        )
    return np.asarray(left @ right)


def _nearest_channel(values: Sequence[Value], limits: Limits) -> Array:
    operators = operators_of(values, limits)
    return nearest_isometry(np.concatenate(operators)).reshape(operators.shape)


def _size(value: Value, name: str, limits: Limits) -> int:
    if (size := integer(value, f"the size given to `{name}`")) < 1:
        raise StaticFault(f"the size given to `{name}` must be at least 1, but it is {size}")
    return bounded(size, limits)


def _outer(values: Sequence[Value], limits: Limits) -> Array:
    size, (row, column) = _size(values[0], "outer", limits), [integer(value, "a level") for value in values[1:]]
    if not (0 <= row < size and 0 <= column < size):
        raise StaticFault(f"|{row}><{column}| is out of range", f"the levels run from 0 to {size - 1}")
    matrix = np.zeros((size, size), dtype=complex)
    matrix[row, column] = 1
    return matrix


def _diag(values: Sequence[Value], limits: Limits) -> Array:
    entries = as_array(values[0] if len(values) == 1 else tuple(values), "the argument of `diag`", limits)
    if entries.ndim != 1 or not len(entries):
        raise StaticFault("`diag` takes a list of numbers", "write `diag([1, -1])`")
    bounded(len(entries), limits)
    return np.diag(entries)


def _expm(values: Sequence[Value], limits: Limits) -> Array:
    from scipy.linalg import expm

    matrix = _square(values[0], "expm", limits)
    if np.abs(matrix).max() > 2**30:
        raise OverflowError
    with np.errstate(all="ignore"):
        return _finite(expm(matrix))


def _transposed(values: Sequence[Value], limits: Limits) -> Array:
    return require_matrix(values[0], "the argument of `dagger` or `transpose`", limits).T


# Each with its number of arguments, or None for any.
FUNCTIONS: dict[str, tuple[int | None, Callable[[Sequence[Value], Limits], Value]]] = {
    "kron": (None, kron),
    "dagger": (1, lambda values, limits: _transposed(values, limits).conj()),
    "transpose": (1, _transposed),
    "trace": (1, lambda values, limits: plain(_finite(np.trace(_square(values[0], "trace", limits))))),
    "expm": (1, _expm),
    "eye": (1, lambda values, limits: np.eye(_size(values[0], "eye", limits), dtype=complex)),
    "diag": (None, _diag),
    "outer": (3, _outer),
    "nearest_unitary": (1, lambda values, limits: nearest_isometry(_square(values[0], "nearest_unitary", limits))),
    "nearest_channel": (None, _nearest_channel),
}
