"""Keeps the tail of a long register as one variable, so that recursion over registers takes linear time.

`f[n](q[0..n]) = … q[0] … f[n - 1] q[1..n]` would otherwise take n wires apart, and put them together, at each of n
levels. Packing is a guess: that the tail is only used whole, and that it holds qubits. Where it is wrong, the work is
done again without it, so it changes no meaning and no diagnostic.
"""

from collections.abc import Callable

from qifc.language.core import terms, types
from qifc.support.diagnostics.source import Span

LONG = 32  # wires; a shorter register is not worth the guess


class Unpack(Exception):
    """The register is used in a way that packing cannot express."""


class Packed:
    """A register pattern whose variables are made when they are first used."""

    def __init__(self, name: str, indices: range, span: Span, new: Callable[[str, Span], int]) -> None:
        self._name = name
        self._indices = indices
        self._span = span
        self._new = new
        self._elements: dict[int, int] = {}
        self._tail: tuple[int, int] | None = None  # its first index, and its variable

    def element(self, index: int) -> int:
        if index not in self._indices or (self._tail is not None and index >= self._tail[0]):
            raise Unpack
        if index not in self._elements:
            self._elements[index] = self._new(f"{self._name}[{index}]", self._span)
        return self._elements[index]

    def slice(self, indices: range) -> list[int]:
        """The variables of a tuple, which nests to the right, so that its last may stand for many."""
        if indices.stop != self._indices.stop or not indices[LONG // 2 :]:
            return [self.element(index) for index in indices]
        if self._tail is None:
            start = max([indices.start, *[index + 1 for index in self._elements]])
            self._tail = start, self._new(f"{self._name}[{start}..]", self._span)
        if not self._indices.start <= indices.start <= self._tail[0] < indices.stop:
            raise Unpack
        return [*map(self.element, range(indices.start, self._tail[0])), self._tail[1]]

    def pattern(self) -> terms.Pattern:
        stop = self._indices.stop
        start, variable = self._tail or (stop, None)
        parts: list[terms.Pattern] = [self.element(index) for index in range(self._indices.start, start)]
        if variable is not None:
            parts.append(terms.TypedPattern(variable, types.register(stop - start), self._span))
        return parts[0] if len(parts) == 1 else terms.Group(tuple(parts), self._span)
