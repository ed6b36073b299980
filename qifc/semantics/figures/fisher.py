"""The quantum Fisher information of a state about a param, by the symmetric logarithmic derivative."""

from collections.abc import Callable
from math import e, inf
from typing import NamedTuple

import numpy as np

from qifc.semantics.denotation.tensor import Array
from qifc.semantics.meaning import Meaning
from qifc.support.diagnostics.error import QifError

FIRST_STEP, HALVINGS = 0.1 / e, 26  # the step is irrational, so that no period fits it
ORDERS = 6  # of extrapolation
SETTLED, USABLE = 1e-11, 1e-7  # errors of a derivative, relative to it if it is above 1
EMPTY = 1e-13  # an eigenvalue that counts as 0
INFINITE = 1e-5  # a rate at which probability enters the empty eigenvectors


class Family(NamedTuple):
    name: str
    value: float
    at: Callable[[float], Meaning]  # for another value of the param


def fisher_information(meaning: Meaning, family: Family) -> float:
    """Only the derivative on the support of ρ is needed, so a pure state stays a vector."""
    factor = _factor(meaning)
    vectors, sizes, _ = np.linalg.svd(factor, full_matrices=False)
    vectors, weights = vectors[:, sizes**2 > EMPTY], sizes[sizes**2 > EMPTY] ** 2

    def on_support(step: float) -> Array:
        other = family.at(family.value + step) if step else meaning
        if other.levels != meaning.levels or other.success == 0:
            raise QifError("metric", "the result has another type there, or there is none")
        return np.asarray((shifted := _factor(other)) @ (shifted.conj().T @ vectors))

    slope = _derivative(on_support, family)
    inside = vectors.conj().T @ slope
    if abs(np.trace(inside)) > INFINITE * _scale(slope):
        message = f"the Fisher information is infinite here: `{family.name}` makes an impossible outcome possible"
        raise QifError("metric", message, help="stay inside the param's range, away from its ends")
    outside = np.abs(slope - vectors @ inside) ** 2
    information = 2 * (np.abs(inside) ** 2 / np.add.outer(weights, weights)).sum() + 4 * (outside / weights).sum()
    return float(f"{round(information, 10):.9g}")


def _factor(meaning: Meaning) -> Array:
    return np.asarray(meaning.kraus[:, :, 0].T / np.linalg.norm(meaning.kraus))


def _scale(slope: Array) -> float:
    return max(1.0, float(np.linalg.norm(slope)))


def _derivative(function: Callable[[float], Array], family: Family) -> Array:
    """At 0. It is one-sided only at an end of the param's range."""
    for ahead, behind in ((1, -1), (1, 0), (0, -1)):
        estimate, error = _extrapolated(function, ahead, behind)
        if estimate is not None and error <= USABLE:
            return estimate
    message = f"the result has no derivative in `{family.name}` at {family.value:g}"
    raise QifError("metric", message, help="it must be smooth there, and the program must take values close by")


def _extrapolated(function: Callable[[float], Array], ahead: int, behind: int) -> tuple[Array | None, float]:
    """Richardson's method on ever smaller differences. Gives the best estimate, and its error."""
    gain, best, least, previous = 4 if ahead and behind else 2, None, inf, list[Array]()
    for halving in range(HALVINGS):
        step = FIRST_STEP / 2**halving
        try:
            row = [(function(ahead * step) - function(behind * step)) / ((ahead - behind) * step)]
        except QifError:  # outside the param's range
            previous = []
            continue
        for order, coarser in enumerate(previous[:ORDERS], 1):
            row.append(row[-1] + (row[-1] - coarser) / (gain**order - 1))
            if (error := float(np.linalg.norm(row[-1] - coarser)) / _scale(row[-1])) < least:
                best, least = row[-1], error
        if least < max(SETTLED, min(USABLE, 1e-15 / step)):  # from here on, rounding takes over
            break
        previous = row
    return best, least
