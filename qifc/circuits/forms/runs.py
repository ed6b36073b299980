"""The dearest run of a dynamic circuit."""

from collections.abc import Iterable

from qifc.circuits.forms.circuit import Conditions

HISTORIES = 1024  # that are told apart; with more, the result is only an upper bound
History = frozenset[tuple[int, int]]  # what a run has read, of the bits that are still to be tested


def dearest(steps: Iterable[tuple[Conditions, float]]) -> float:
    """The most that any values of the bits make these steps cost."""
    always, conditional = 0.0, []
    for conditions, cost in steps:
        if not conditions:
            always += cost
        elif cost:
            conditional.append((conditions, cost))
    last = {bit: position for position, (conditions, _) in enumerate(conditional) for bit, _ in conditions}
    spent: dict[History, float] = {frozenset(): always}
    for position, (conditions, cost) in enumerate(conditional):
        following: dict[History, float] = {}
        for history, total in spent.items():
            for longer, holds in _outcomes(history, conditions):
                kept = frozenset([reading for reading in longer if last[reading[0]] > position])
                following[kept] = max(following.get(kept, 0), total + cost * holds)
        spent = following if len(following) <= HISTORIES else {frozenset(): max(following.values())}
    return max(spent.values())


def _outcomes(history: History, conditions: Conditions) -> Iterable[tuple[History, bool]]:
    """Extends the history just far enough to decide the conditions."""
    if any((bit, 1 - value) in history for bit, value in conditions):
        yield history, False
        return
    for bit, value in conditions:
        if (bit, value) not in history:
            yield history | {(bit, 1 - value)}, False
            history |= {(bit, value)}
    yield history, True
