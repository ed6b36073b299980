"""Makes a static matrix a gate, a channel or a state, which must be exact but for rounded digits."""

from math import prod

import numpy as np

from qifc.language.core import terms, types, wires
from qifc.language.core.gates import Gate
from qifc.language.core.types import Type
from qifc.language.expand.arithmetic import EXACT, ROUNDED, StaticFault
from qifc.language.expand.matrices import (
    Array,
    as_array,
    bounded,
    nearest_isometry,
    operators_of,
    require_matrix,
    shape_of,
)
from qifc.language.expand.values import Value, is_list
from qifc.support.diagnostics.error import QifWarning
from qifc.support.diagnostics.source import Span
from qifc.support.limits import Limits

FEW_DIGITS = 0.03  # a miss below this looks like digits copied from a paper
Exact = tuple[terms.Term, QifWarning | None]


def as_unitary(value: Value, name: str, annotation: Type | None, limits: Limits, span: Span) -> Exact:
    matrix = require_matrix(value, f"the gate `{name}`", limits)
    rows, columns = matrix.shape
    if rows != columns:
        advice = "a gate has as many rows as columns; any other matrix goes in `kraus(…)`, in a `channel`"
        raise StaticFault(f"`{name}` is a {shape_of(matrix)} matrix, so it is no gate", advice, "not-unitary")
    type_ = _fitting(annotation, rows, name, "rows")
    if type_.holds & types.BOOLS:
        raise StaticFault(f"a gate cannot act on `{type_}`", "only a `channel` can take or give a classical value")
    message = f"`{name}` is not unitary: U†U misses the identity by"
    rule = "its columns must be orthogonal unit vectors"
    exact, warning = _isometry(matrix, span, "not-unitary", message, rule, "nearest_unitary(…)")
    qubits, used = len(types.bits(type_)), wires.codes(types.wires(type_))
    padded = np.eye(_padded(qubits, limits), dtype=complex)
    padded[np.ix_(used, used)] = exact
    return terms.Unitary(
        Gate(name, qubits, (), padded), span, None if type_ is types.register(qubits) else type_
    ), warning


def as_kraus(values: list[Value], name: str, annotation: Type | None, limits: Limits, span: Span) -> Exact:
    operators = operators_of(values, limits)
    if annotation is not None and not isinstance(annotation, types.Arrow):
        raise StaticFault("the type of a channel is a function's", f"write `{annotation} -o {annotation}`")
    argument = _fitting(annotation and annotation.left, operators.shape[2], name, "columns")
    result = _fitting(annotation and annotation.right, operators.shape[1], name, "rows")
    message = f"`{name}` does not preserve the trace: the sum of K†K misses the identity by"
    rule = "an operator that acts with probability p has the weight `sqrt(p)`"
    stacked = np.concatenate(operators)
    exact, warning = _isometry(stacked, span, "not-trace-preserving", message, rule, "kraus(nearest_channel([…]))")
    operators = _read_out(exact.reshape(operators.shape), types.wires(result))
    shape = (len(operators), *[_padded(len(types.bits(side)), limits) for side in (result, argument)])
    if shape != operators.shape and prod(shape) > 4 * limits.size:
        raise limits.exceeded("size", "on qubits, these Kraus operators would have too many entries", span)
    padded = np.zeros(shape, dtype=complex)
    padded[np.ix_(range(len(padded)), *[wires.codes(types.wires(side)) for side in (result, argument)])] = operators
    return terms.Channel(padded, span, argument, result), warning


def as_state(value: Value, limits: Limits, span: Span) -> Exact:
    amplitudes = as_array(value, "a state", limits) if is_list(value) else np.zeros((), dtype=complex)
    if amplitudes.ndim != 1 or not len(amplitudes):
        advice = "give one for each basis state, as in `ket[[0.6, 0.8]]`"
        raise StaticFault("`ket` takes a list of amplitudes", advice)
    bounded(len(amplitudes), limits)
    if not np.any(amplitudes):
        raise StaticFault("every amplitude of this state is 0", "the squared magnitudes must sum to 1")
    message = "this state is not normalised: its squared norm misses 1 by"
    with np.errstate(all="ignore"):
        norm = np.linalg.norm(amplitudes)
    rule = "the squared magnitudes must sum to 1"
    column, warning = _isometry(amplitudes[:, None], span, "static", message, rule, f"ket[[…] / {norm:.12g}]")
    return terms.State(column[:, 0], span), warning


def _fitting(annotation: Type | None, size: int, name: str, side: str) -> Type:
    if annotation is None:
        return types.qudit(size)
    if annotation.holds & (types.ARROWS | types.VARIABLES):
        advice = "a gate is annotated with the type of its argument, and a channel with `A -o B`"
        raise StaticFault(f"a matrix cannot act on `{annotation}`", advice, "type-mismatch")
    if annotation.size > 64 or (levels := wires.dimension(types.wires(annotation))) != size:
        count = "far more" if annotation.size > 64 else levels
        message = f"`{name}` has {size} {side}, but `{annotation}` has {count} basis states"
        raise StaticFault(message, "the levels of the wires must multiply to the size of the matrix", "type-mismatch")
    return annotation


def _padded(qubits: int, limits: Limits) -> int:
    """Each qudit takes whole qubits, so several may take far more rows than their matrix has."""
    if 2**qubits > 2 * limits.matrix:
        raise limits.exceeded("matrix", f"on its {qubits} qubits, this matrix would have {2**qubits:,} rows")
    return int(2**qubits)


def _read_out(operators: Array, kinds: list[str]) -> Array:
    """A classical result is measured, so each of its values gets operators of its own."""
    if not any(map(wires.is_classical, kinds)):
        return operators
    values = np.indices([wires.levels(kind) for kind in kinds]).reshape(len(kinds), -1)
    readings = np.unique(values[list(map(wires.is_classical, kinds))], axis=1, return_inverse=True)[1].ravel()
    parts = [
        np.where((readings == reading)[:, None], operator, 0)
        for operator in operators
        for reading in set(readings[operator.any(axis=1)])
    ]
    return np.array(parts)


def _isometry(
    matrix: Array, span: Span, code: str, message: str, rule: str, repair: str
) -> tuple[Array, QifWarning | None]:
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
