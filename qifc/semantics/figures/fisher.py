"""The quantum Fisher information of a state about a param, by the symmetric logarithmic derivative."""

from collections.abc import Callable
from contextlib import suppress
from math import inf
from typing import NamedTuple

import numpy as np

from qifc.semantics.denotation.tensor import Array
from qifc.semantics.meaning import Meaning
from qifc.support.diagnostics.error import QifError

SMALLEST, GROWTH, PROBES = 1e-13, 30, 18  # steps that look for the param's scale, relative to its value
VISIBLE = 1e-4  # a change of the state that is far above rounding, and still almost linear
HALVINGS, ORDERS = 14, 5  # of the extrapolation
SETTLED, USABLE = 1e-11, 1e-7  # errors of a derivative, relative to its size
NOISE = 1e-10  # a change over a whole step that counts as none
EMPTY = 1e-13  # an eigenvalue that counts as 0


class Family(NamedTuple):
    name: str
    value: float
    at: Callable[[float], Meaning]  # for another value of the param


class _Side(NamedTuple):
    slope: Array
    error: float
    noise: float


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

    slope, noise = _derivative(on_support, family)
    inside = vectors.conj().T @ slope
    if abs(np.trace(inside)) > 10 * noise + 100 * USABLE * np.linalg.norm(slope):
        message = f"the Fisher information is infinite here: `{family.name}` makes an impossible outcome possible"
        raise QifError("metric", message, help="stay inside the param's range, away from its ends")
    outside = np.abs(slope - vectors @ inside) ** 2
    information = 2 * (np.abs(inside) ** 2 / np.add.outer(weights, weights)).sum() + 4 * (outside / weights).sum()
    return float(f"{information:.9g}") if np.linalg.norm(slope) > noise else 0.0


def _factor(meaning: Meaning) -> Array:
    return np.asarray(meaning.kraus[:, :, 0].T / np.linalg.norm(meaning.kraus))


def _derivative(function: Callable[[float], Array], family: Family) -> tuple[Array, float]:
    """At 0, with the size below which it is noise. Its two sides must agree, if the param's range has both."""
    here, sides = function(0), []
    for sign in (1, -1):
        first = SMALLEST * (abs(family.value) or 1e-6)
        if abs(step := _visible_step(function, here, sign * first)) > first:
            with suppress(QifError):
                sides.append(_Side(*_extrapolated(function, here, step, family.value), NOISE / abs(step)))
    sides = [side for side in sides if side.error <= USABLE * np.linalg.norm(side.slope) + side.noise]
    if sides := sorted(sides, key=lambda side: side.noise):
        best, other = sides[0], sides[-1]
        if np.linalg.norm(best.slope - other.slope) <= 100 * USABLE * np.linalg.norm(best.slope) + 10 * other.noise:
            return best.slope, best.noise
    message = f"the result has no derivative in `{family.name}` at {family.value:g}"
    raise QifError("metric", message, help="it must be smooth there, and the program must take values close by")


def _visible_step(function: Callable[[float], Array], here: Array, step: float) -> float:
    """The first at which the state changes visibly, or the last in the param's range. A param may be in any unit."""
    with suppress(QifError):
        for _ in range(PROBES):
            is_visible = np.linalg.norm(function(GROWTH * step) - here) > VISIBLE
            step *= GROWTH
            if is_visible:
                break
    return step


def _extrapolated(function: Callable[[float], Array], here: Array, step: float, value: float) -> tuple[Array, float]:
    """Richardson's method on ever smaller differences. Gives the best estimate, and its error."""
    best, least, previous = 0 * here, inf, list[Array]()
    for halving in range(HALVINGS):
        if not (exact := (value + step / 2**halving) - value):
            break
        row = [(function(exact) - here) / exact]
        for order, coarser in enumerate(previous[:ORDERS], 1):
            row.append(row[-1] + (row[-1] - coarser) / (2**order - 1))
            if (error := float(np.linalg.norm(row[-1] - coarser))) < least:
                best, least = row[-1], error
        if least < SETTLED * np.linalg.norm(best) + 1e-15 / abs(exact):  # from here on, rounding takes over
            break
        previous = row
    return best, least
