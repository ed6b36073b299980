"""Linear algebra for the stages that build circuits. The denotation, their judge, has its own."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
NEGLIGIBLE = 1e-13  # an amplitude that is rounding error


def qubits_for(dimension: int) -> int:
    return (dimension - 1).bit_length()


def dagger(matrices: Array) -> Array:
    return np.swapaxes(matrices, -1, -2).conj()


def close(left: Array, right: Array, tolerance: float = NEGLIGIBLE) -> bool:
    return bool(np.abs(left - right).max() <= tolerance)


def complete(isometry: Array) -> Array:
    """A unitary whose first columns are the isometry."""
    basis = np.linalg.qr(isometry, mode="complete")[0]
    return np.hstack([isometry, basis[:, isometry.shape[1] :]])


def nearest_isometry(matrix: Array) -> Array:
    left, _, right = np.linalg.svd(matrix, full_matrices=False)
    return np.asarray(left @ right)


def independent_kraus(kraus: Array) -> Array:
    """As few operators as give the same channel. Those given are kept if they are already that few."""
    flat = kraus.reshape(len(kraus), -1)
    try:
        _, weights, rows = np.linalg.svd(flat, full_matrices=False)
    except np.linalg.LinAlgError:  # LAPACK's quick method fails on rare matrices that its slower one takes
        from scipy.linalg import svd

        _, weights, rows = svd(flat, full_matrices=False, lapack_driver="gesvd")
    # A dropped operator enters the channel squared.
    rank = int(np.count_nonzero(weights > 1e-7))
    if rank == len(kraus):
        return kraus
    return np.asarray(weights[:rank, None] * rows[:rank]).reshape(rank, *kraus.shape[1:])
