"""Matrices as static values."""

from collections.abc import Callable
from functools import reduce
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qifc.language.expand.arithmetic import StaticFault, integer, real
from qifc.support.limits import Limits

Array = NDArray[np.complex128]
SINGULAR = 1e-6  # of the largest singular value


def shape_of(matrix: Array) -> str:
    return " × ".join(map(str, matrix.shape))


def _bounded(rows: int, limits: Limits) -> None:
    if rows > limits.matrix:
        raise limits.exceeded("matrix", f"this matrix would have {rows:,} rows or columns")


def require_matrix(value: Any, role: str) -> Array:
    if not isinstance(value, np.ndarray) or value.ndim != 2:
        raise StaticFault(f"{role} must be a matrix", "write it row by row, as in `[[0, 1], [1, 0]]`")
    return value


def stack(entries: list[Any], limits: Limits) -> Array:
    """The value of `[a, b, …]`: a row of numbers, a matrix of such rows, or a list of matrices."""
    _bounded(len(entries), limits)
    shapes = {np.shape(entry) for entry in entries}
    if len(shapes) > 1:
        are_matrices = all(len(shape) == 2 for shape in shapes)
        raise StaticFault(
            "the matrices of a list must have one shape"
            if are_matrices
            else "the rows of a matrix must be equally long"
        )
    if len(shapes.pop()) > 2:
        raise StaticFault("the entries of a matrix must be numbers", "build a larger matrix with `kron(A, B)`")
    return np.array(entries, dtype=complex)


def operators_of(values: list[Any]) -> Array:
    """Several Kraus operators, or one list of them."""
    if len(values) == 1 and np.ndim(values[0]) == 3:
        return np.asarray(values[0])
    first, *others = [require_matrix(value, "a Kraus operator") for value in values]
    for other in others:
        if other.shape != first.shape:
            raise StaticFault(f"the Kraus operators differ in shape: {shape_of(first)} and {shape_of(other)}")
    return np.array([first, *others])


def kron(factors: list[Any], limits: Limits) -> Array:
    matrices = [require_matrix(factor, "an argument of `kron`") for factor in factors]
    for axis in (0, 1):
        _bounded(prod(matrix.shape[axis] for matrix in matrices), limits)
    with np.errstate(all="ignore"):
        return reduce(lambda left, right: _finite(np.kron(left, right)), matrices)


def combine(symbol: str, left: Any, right: Any) -> Array:
    """A binary operator with a matrix on at least one side."""
    both = isinstance(left, np.ndarray) and isinstance(right, np.ndarray)
    with np.errstate(all="ignore"):
        if symbol in "+-" and both:
            if left.shape != right.shape:
                raise StaticFault(f"cannot combine a {shape_of(left)} and a {shape_of(right)} matrix with `{symbol}`")
            return _finite(left + right if symbol == "+" else left - right)
        if symbol == "*" and both:
            if left.ndim != 2 or right.ndim != 2 or left.shape[1] != right.shape[0]:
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


def _only(values: list[Any], name: str) -> Array:
    if len(values) != 1:
        raise StaticFault(f"`{name}` takes 1 argument, but is given {len(values)}")
    return require_matrix(values[0], f"the argument of `{name}`")


def _nearest_unitary(values: list[Any], _: Limits) -> Array:
    matrix = _only(values, "nearest_unitary")
    if matrix.shape[0] != matrix.shape[1]:
        raise StaticFault(f"`nearest_unitary` takes a square matrix, but this is {shape_of(matrix)}")
    return nearest_isometry(matrix)


def _nearest_channel(values: list[Any], _: Limits) -> Array:
    operators = operators_of(values)
    return nearest_isometry(np.concatenate(operators)).reshape(operators.shape)


FUNCTIONS: dict[str, Callable[[list[Any], Limits], Array]] = {
    "kron": kron,
    "dagger": lambda values, _: _only(values, "dagger").conj().T,
    "array": lambda values, _: values[0] if len(values) == 1 else _only(values, "array"),  # numpy's repr has it
    "nearest_unitary": _nearest_unitary,
    "nearest_channel": _nearest_channel,
}
