"""Matrices as static values, and the checks that make one a gate or a channel."""

from functools import reduce
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qifc.expand.arithmetic import StaticFault, integer
from qifc.limits import Limits

Array = NDArray[np.complex128]
TOLERANCE = 1e-8


def _shape(matrix: Array) -> str:
    return " × ".join(map(str, matrix.shape))


def _bounded(rows: int, limits: Limits) -> None:
    if rows > limits.matrix:
        raise limits.exceeded("matrix", f"this matrix would have {rows:,} rows or columns")


def require_matrix(value: Any, role: str) -> Array:
    if not isinstance(value, np.ndarray) or value.ndim != 2:
        raise StaticFault(f"{role} must be a matrix", "write it row by row, as in `[[0, 1], [1, 0]]`")
    return value


def stack(entries: list[Any], limits: Limits) -> Array:
    """The value of `[a, b, …]`: a row of numbers, or a matrix of such rows."""
    _bounded(len(entries), limits)
    shapes = {np.shape(entry) for entry in entries}
    if len(shapes) > 1:
        raise StaticFault("the rows of a matrix must be equally long")
    if len(shapes.pop()) > 1:
        raise StaticFault("the entries of a matrix must be numbers", "build a larger matrix with `kron(A, B)`")
    return np.array(entries, dtype=complex)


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
                raise StaticFault(f"cannot combine a {_shape(left)} and a {_shape(right)} matrix with `{symbol}`")
            return _finite(left + right if symbol == "+" else left - right)
        if symbol == "*" and both:
            if left.ndim != 2 or right.ndim != 2 or left.shape[1] != right.shape[0]:
                raise StaticFault(f"cannot multiply a {_shape(left)} by a {_shape(right)} matrix")
            return _finite(left @ right)
        if symbol == "*":
            return _finite(left * complex(right) if isinstance(left, np.ndarray) else complex(left) * right)
        if symbol == "/" and not isinstance(right, np.ndarray):
            return _finite(left * (1 / right))
        if symbol == "^" and np.ndim(left) == 2 and left.shape[0] == left.shape[1]:
            exponent = integer(right, "the exponent of a matrix")
            if 0 <= exponent < 2**32:
                return _finite(np.linalg.matrix_power(left, exponent))
    advice = "for a multiple of the identity, write `x * I`" if symbol in "+-" else None
    raise StaticFault(f"`{symbol}` is not defined on these operands, as one is a matrix", advice)


def _finite(matrix: Any) -> Array:
    if not np.isfinite(matrix).all():
        raise OverflowError
    return np.asarray(matrix, dtype=complex)


def qubits(dimension: int) -> int:
    return dimension.bit_length() - 1


def as_unitary(value: Any, name: str) -> Array:
    matrix = require_matrix(value, f"the gate `{name}`")
    rows, columns = matrix.shape
    if rows != columns or rows.bit_count() != 1:
        advice = "a gate on n qubits has 2^n rows and as many columns"
        raise StaticFault(f"`{name}` is a {_shape(matrix)} matrix, so it is no gate", advice, "not-unitary")
    message = f"`{name}` is not unitary: U†U misses the identity by"
    return _isometry(matrix, message, "not-unitary", "its columns must be orthogonal unit vectors")


def as_kraus(values: list[Any], name: str) -> Array:
    operators = [require_matrix(value, "a Kraus operator") for value in values]
    rows, columns = operators[0].shape
    for operator in operators:
        if operator.shape != (rows, columns):
            shapes = f"{_shape(operators[0])} and {_shape(operator)}"
            raise StaticFault(f"the Kraus operators of `{name}` differ in shape: {shapes}")
    if rows.bit_count() != 1 or columns.bit_count() != 1:
        advice = "from n qubits to m qubits they have 2^m rows and 2^n columns"
        raise StaticFault(f"the Kraus operators of `{name}` are {rows} × {columns}", advice)
    message = f"`{name}` does not preserve the trace: the sum of K†K misses the identity by"
    advice = "an operator that acts with probability p has the weight `sqrt(p)`"
    return _isometry(np.concatenate(operators), message, "not-trace-preserving", advice).reshape(-1, rows, columns)


def _isometry(matrix: Array, message: str, code: str, advice: str) -> Array:
    with np.errstate(all="ignore"):
        defect = matrix.conj().T @ matrix - np.eye(matrix.shape[1])
    miss = float(np.abs(np.nan_to_num(defect, nan=np.inf)).max())
    if miss > TOLERANCE:
        if miss < 0.03:
            advice = "these look like rounded digits; write the exact values, such as `1 / sqrt(2)` for 0.707"
        raise StaticFault(f"{message} {miss:.3g}", advice, code)
    # A Newton step to the nearest isometry, so that a miss within the tolerance cannot grow with use.
    return matrix if miss < 1e-14 else np.asarray(matrix - matrix @ defect / 2, dtype=complex)
