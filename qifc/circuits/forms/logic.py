"""Boolean functions of measured bits, as reduced decision diagrams with the latest bit at the root."""

from collections.abc import Callable
from functools import cache
from operator import and_, xor

from qifc.circuits.forms.circuit import Conditions

Formula = int  # equal functions have the same number
FALSE, TRUE = 0, 1
NO_BIT = -1


class Logic:
    def __init__(self) -> None:
        self._nodes = [(NO_BIT, FALSE, FALSE), (NO_BIT, TRUE, TRUE)]  # a bit, and the formulas for its two values
        self._numbers: dict[tuple[int, Formula, Formula], Formula] = {}
        self._combined = cache(self._combine)
        self.count_cases = cache(self._count_cases)
        self.terms = cache(self._terms)

    def bit(self, bit: int) -> Formula:
        return self._node(bit, FALSE, TRUE)

    def as_bit(self, formula: Formula) -> int | None:
        bit, low, high = self._nodes[formula]
        return bit if (low, high) == (FALSE, TRUE) else None

    def both(self, first: Formula, second: Formula) -> Formula:
        return self._combined(and_, first, second)

    def differ(self, first: Formula, second: Formula) -> Formula:
        return self._combined(xor, first, second)

    def cases(self, formula: Formula) -> list[Conditions]:
        """Where the formula is true, exactly one of them holds."""
        if formula <= TRUE:
            return [()] * formula
        bit, *halves = self._nodes[formula]
        return [(*case, (bit, value)) for value, half in enumerate(halves) for case in self.cases(half)]

    def _count_cases(self, formula: Formula) -> int:
        return formula if formula <= TRUE else sum(map(self.count_cases, self._nodes[formula][1:]))

    def _terms(self, formula: Formula) -> list[Conditions]:
        """Where the formula is true, an odd number of them hold. A parity has few terms, and very many cases."""
        if formula <= TRUE:
            return [()] * formula
        bit, low, high = self._nodes[formula]
        zero, one, change = self.terms(low), self.terms(high), self.terms(self.differ(low, high))

        def where(value: int, terms: list[Conditions]) -> list[Conditions]:
            return [(*term, (bit, value)) for term in terms]

        return min(zero + where(1, change), one + where(0, change), where(0, zero) + where(1, one), key=_size)

    def _node(self, bit: int, low: Formula, high: Formula) -> Formula:
        if low == high:
            return low
        if (bit, low, high) not in self._numbers:
            self._numbers[bit, low, high] = len(self._nodes)
            self._nodes.append((bit, low, high))
        return self._numbers[bit, low, high]

    def _combine(self, operator: Callable[[int, int], int], first: Formula, second: Formula) -> Formula:
        bit = max(self._nodes[first][0], self._nodes[second][0])
        if bit == NO_BIT:
            return operator(first, second)
        halves = [self._nodes[side][1:] if self._nodes[side][0] == bit else (side, side) for side in (first, second)]
        return self._node(bit, *[self._combined(operator, *pair) for pair in zip(*halves, strict=True)])


def _size(terms: list[Conditions]) -> tuple[int, int]:
    return len(terms), sum(map(len, terms))
