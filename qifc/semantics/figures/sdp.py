"""Semidefinite programs over Hermitian matrices, whose answers are proved before they are given.

A solver's status says little about its error. So each problem turns the solver's point into an exactly feasible one
for the primal and for the dual, and the two values must agree.
"""

import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from qifc.semantics.denotation.tensor import Array
from qifc.support.diagnostics.error import QifError, missing

try:
    import cvxpy as cp
except ImportError:
    raise missing("sdp", "this needs cvxpy, which is not installed") from None

GAP = 2e-7  # between the two bounds, so that six decimals are right
MOST_ROWS = 256  # of a real matrix; a complex one counts double
INTERIOR_ROWS = 64  # up to which Clarabel, which is surer and slower, is the last resort
# SCS's own scaling is poor on noisy processes, so it comes second.
ATTEMPTS: list[dict[str, Any]] = [
    {"eps": 1e-9, "max_iters": 800, "scale": 0.01, "adaptive_scale": False, "normalize": False},
    {"eps": 1e-9, "max_iters": 2000},
]
INTERIOR = {"solver": "CLARABEL", "tol_gap_abs": 1e-10, "tol_gap_rel": 1e-10, "tol_feas": 1e-10}
PATIENT = {"solver": "SCS", "eps": 1e-10, "max_iters": 6000, "warm_start": True}

__all__ = ["GAP", "Positive", "bracketed", "cp", "deficit", "hermitian", "require_size", "simplest"]


def simplest(matrix: Array) -> Array:
    """A real problem has a real solution, and is many times quicker."""
    return matrix.real if np.abs(matrix.imag).max() < 1e-14 else matrix


def require_size(rows: int, what: str, advice: str, *, real: bool) -> None:
    if rows > (most := MOST_ROWS if real else MOST_ROWS // 2):
        raise QifError("limit", f"{what} has {rows:,} rows, and the solver takes {most}", help=advice)


def hermitian(size: int, like: Array) -> Any:
    if np.isrealobj(like) or size == 1:
        return cp.Variable((size, size), symmetric=True)
    return cp.Variable((size, size), hermitian=True)


class Positive:
    """The constraint that a Hermitian expression is positive semidefinite."""

    def __init__(self, matrix: Any) -> None:
        self._complex = matrix.is_complex()
        if self._complex:
            matrix = cp.bmat([[cp.real(matrix), -cp.imag(matrix)], [cp.imag(matrix), cp.real(matrix)]])
        self.constraint = matrix >> 0

    @property
    def multiplier(self) -> Array:
        dual = np.atleast_2d(self.constraint.dual_value)
        if not self._complex:
            return dual
        (top, right), (left, bottom) = (np.hsplit(half, 2) for half in np.vsplit(dual, 2))
        return np.asarray(top + bottom + 1j * (left - right))


def deficit(matrix: Array) -> float:
    """The multiple of the identity that makes it positive."""
    return max(0.0, -float(np.linalg.eigvalsh(matrix)[0]))


def bracketed(
    objective: Any, positives: Sequence[Positive], bounds: Callable[[], tuple[float, float]], others: Sequence[Any] = ()
) -> tuple[float, float]:
    """Minimises. `bounds` reads the variables and multipliers, and proves a lower and an upper bound on the figure."""
    problem = cp.Problem(cp.Minimize(objective), [*[positive.constraint for positive in positives], *others])
    last = INTERIOR if positives[0].constraint.shape[0] <= INTERIOR_ROWS else PATIENT
    advice = None
    for options in [*[{"solver": "SCS", "warm_start": False, **quick} for quick in ATTEMPTS], last]:
        with suppress(cp.SolverError), warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of inaccuracy, which the bounds measure
            problem.solve(**options)
            if problem.status in ("optimal", "optimal_inaccurate"):
                lower, upper = bounds()
                if upper - lower <= GAP:
                    return lower, upper
                advice = f"all that it proved is that the figure is between {lower:.7g} and {upper:.7g}"
    raise QifError("solver", "the semidefinite program did not converge", help=advice)
