"""The 24 one-qubit Clifford gates, as words in H and S."""

from functools import cache

from qifc.circuits.forms.ops import IDENTITY, adjoint, is_scalar, times
from qifc.language.core.gates import ONE_QUBIT, Entries


@cache
def _group() -> list[tuple[Entries, tuple[str, ...]]]:
    found: list[tuple[Entries, tuple[str, ...]]] = [(IDENTITY, ())]
    for matrix, word in found:
        for name in "HS":
            product = times(ONE_QUBIT[name](), matrix)
            if not any(is_scalar(times(adjoint(known), product)) for known, _ in found):
                found.append((product, (*word, name.lower())))
    return found


def clifford_word(matrix: Entries) -> tuple[str, ...] | None:
    undo = adjoint(matrix)
    return next((word for known, word in _group() if is_scalar(times(undo, known))), None)
