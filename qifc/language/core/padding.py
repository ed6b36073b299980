"""Takes a matrix on bits back to the levels that those bits hold."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qifc.language.core import types, wires
from qifc.language.core.types import Type

if TYPE_CHECKING:
    from qifc.language.core.gates import Array


def on_levels(matrix: Array, result: Type | None, argument: Type | None) -> Array:
    """Without the rows and the columns that spell no level. Those are its last two axes."""
    if result is not None:
        matrix = matrix[..., wires.codes(types.wires(result)), :]
    return matrix if argument is None else matrix[..., wires.codes(types.wires(argument))]
