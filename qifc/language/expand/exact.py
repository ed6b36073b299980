"""Makes a static matrix a gate, a channel or a state, which must be exact but for rounded digits."""

from typing import Any

import numpy as np

from qifc.language.expand.arithmetic import EXACT, ROUNDED, StaticFault
from qifc.language.expand.matrices import Array, nearest_isometry, operators_of, require_matrix, shape_of
from qifc.support.diagnostics.error import QifWarning
from qifc.support.diagnostics.source import Span

FEW_DIGITS = 0.03  # a miss below this looks like digits copied from a paper
Exact = tuple[Array, QifWarning | None]


def as_unitary(value: Any, name: str, span: Span) -> Exact:
    matrix = require_matrix(value, f"the gate `{name}`")
    rows, columns = matrix.shape
    if rows != columns or rows.bit_count() != 1:
        advice = "a gate on n qubits has 2^n rows and as many columns"
        raise StaticFault(f"`{name}` is a {shape_of(matrix)} matrix, so it is no gate", advice, "not-unitary")
    message = f"`{name}` is not unitary: U†U misses the identity by"
    rule = "its columns must be orthogonal unit vectors"
    return _isometry(matrix, span, "not-unitary", message, rule, "nearest_unitary(…)")


def as_kraus(values: list[Any], name: str, span: Span) -> Exact:
    operators = operators_of(values)
    _, rows, columns = operators.shape
    if rows.bit_count() != 1 or columns.bit_count() != 1:
        advice = "from n qubits to m qubits they have 2^m rows and 2^n columns"
        raise StaticFault(f"the Kraus operators of `{name}` are {rows} × {columns}", advice)
    message = f"`{name}` does not preserve the trace: the sum of K†K misses the identity by"
    rule = "an operator that acts with probability p has the weight `sqrt(p)`"
    stacked = np.concatenate(operators)
    exact, warning = _isometry(stacked, span, "not-trace-preserving", message, rule, "kraus(nearest_channel([…]))")
    return exact.reshape(operators.shape), warning


def as_preparation(value: Any, span: Span) -> Exact:
    """A reflection, times a phase, that takes |0…0> to the state with these amplitudes."""
    if np.ndim(value) != 1 or len(value).bit_count() != 1:
        advice = "give one for each of the 2^n basis states of n qubits, as in `ket[[0.6, 0.8]]`"
        raise StaticFault("`ket` takes a list of 2^n amplitudes", advice)
    if not np.any(value):
        raise StaticFault("every amplitude of this state is 0", "the squared magnitudes must sum to 1")
    message = "this state is not normalised: its squared norm misses 1 by"
    with np.errstate(all="ignore"):
        norm = np.linalg.norm(value)
    rule = "the squared magnitudes must sum to 1"
    column, warning = _isometry(value[:, None], span, "static", message, rule, f"ket[[…] / {norm:.12g}]")
    turn = -np.exp(1j * np.angle(column[0, 0]))
    mirror = np.eye(len(column), 1) - column / turn
    return turn * (np.eye(len(column)) - mirror @ mirror.conj().T / mirror[0, 0].real), warning


def _isometry(matrix: Array, span: Span, code: str, message: str, rule: str, repair: str) -> Exact:
    with np.errstate(all="ignore"):
        defect = matrix.conj().T @ matrix - np.eye(matrix.shape[1])
    miss = float(np.abs(np.nan_to_num(defect, nan=np.inf)).max())
    if miss <= EXACT:
        # A Newton step to the nearest isometry, so that a miss within the tolerance cannot grow with use.
        return matrix if miss < 1e-14 else np.asarray(matrix - matrix @ defect / 2, dtype=complex), None
    if miss <= ROUNDED:
        advice = f"write exact values, such as `1 / sqrt(2)`, or say that this is meant, with `{repair}`"
        message = f"{message} {miss:.3g}, so the nearest exact one takes its place"
        return nearest_isometry(matrix), QifWarning("rounded", message, span, help=advice)
    if miss < FEW_DIGITS:
        rule = "these look like rounded digits: write exact values, such as `1 / sqrt(2)` for 0.707"
    raise StaticFault(f"{message} {miss:.3g}", f"{rule}; for the nearest exact one, write `{repair}`", code)
