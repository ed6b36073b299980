"""The Holevo quantity of a channel, maximised over ensembles of pure states."""

import numpy as np
from scipy.optimize import minimize

from qifc.semantics.denotation.tensor import Array
from qifc.support.diagnostics.error import QifError

STARTS = 8  # random ensembles, besides the basis and the Fourier basis
MOST_STATES = 32  # of a random ensemble, unless the input has over half as many levels
MOST_PRODUCTS = 2e7  # in one step of the search, which takes some thousands
FAINT = 1e-300


def greatest_holevo(kraus: Array) -> float:
    """In bits. It is attained by some ensemble, and so is a lower bound."""
    count, outputs, inputs = kraus.shape
    states = max(min(inputs**2, MOST_STATES), 2 * inputs)
    if states * count * outputs * (inputs + min(outputs, count * states)) > MOST_PRODUCTS:
        advice = "`holevo` is a lower bound that needs no search"
        raise QifError("limit", "this channel is too large to search for its capacity", help=advice)
    random, best = np.random.default_rng(0), 0.0
    starts = [np.eye(inputs, dtype=complex), np.fft.fft(np.eye(inputs))]
    starts += [random.normal(size=(states, 2 * inputs)).view(complex) for _ in range(STARTS)]
    for start in starts:
        point = np.ascontiguousarray(start / np.linalg.norm(start)).view(float).ravel()
        options = {"ftol": 1e-14, "gtol": 1e-10, "maxiter": 500}
        best = max(best, -minimize(_loss, point, (kraus,), "L-BFGS-B", jac=True, options=options).fun)
        if best > np.log2(min(inputs, outputs)) - 1e-12:
            break
    return float(best)


def _loss(point: Array, kraus: Array) -> tuple[float, Array]:
    """−χ and its gradient. The squared length of each state is its weight in the ensemble."""
    states = point.view(complex).reshape(-1, kraus.shape[2])
    factors = np.tensordot(states, kraus, (1, 2)).transpose(0, 2, 1)  # of each output: ρ = AA†
    total = np.vdot(factors, factors).real + FAINT
    mean = factors.transpose(1, 0, 2).reshape(1, kraus.shape[1], -1)
    # χ is the mean relative entropy from the mean output, tr ρ (log ρ − log ρ̄).
    slopes = _log_times(factors) - _log_times(mean).reshape(kraus.shape[1], len(states), -1).transpose(1, 0, 2)
    holevo = np.vdot(factors, slopes).real / total
    gradient = np.tensordot(slopes - holevo * factors, kraus.conj(), ((2, 1), (0, 1))) * 2 / total
    return -holevo, -np.ascontiguousarray(gradient).view(float).ravel()


def _log_times(factors: Array) -> Array:
    """log₂(ρ) A for each A, where ρ is AA† normalised."""
    left, sizes, right = np.linalg.svd(factors, full_matrices=False)
    chances = sizes**2 / ((sizes**2).sum(axis=1, keepdims=True) + FAINT)
    return np.asarray(left * (sizes * np.log2(chances + FAINT))[:, None] @ right)
