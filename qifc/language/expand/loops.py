"""What expanding a `while` needs besides its body: variables of its own, and its unrolled form."""

from collections.abc import Callable, Sequence

from qifc.language.core import terms
from qifc.language.syntax import tree
from qifc.support.diagnostics.source import Span

Carried = tuple[Span, str]  # a loop, and a name that it binds without reading, less any index


class ReadLater(Exception):
    """Such a name was taken for a round's own, so that a spent qubit's name can serve again, but it is state."""

    def __init__(self, carried: Carried) -> None:
        self.carried = carried


class Captures:
    """The outer variables that a closed function uses, each with the parameter that stands for it."""

    def __init__(self, first: int, new: Callable[[int], int]) -> None:
        self.inner: dict[int, int] = {}
        self.read: set[int] = set()  # as the scope numbers them, whatever the loops in between
        self.first = first  # the first variable that is not an outer one
        self._new = new

    def of(self, variable: int) -> int:
        if variable not in self.inner:
            self.inner[variable] = self._new(variable)
        return self.inner[variable]

    def function(self, state: Sequence[int], body: terms.Term, span: Span) -> terms.Lambda:
        parts = tuple(map(self.of, state))
        return terms.Lambda(parts[0] if len(parts) == 1 else terms.Group(parts, span), body, span)


def carried(loop: tree.While, name: str) -> Carried:
    return loop.span, name.partition("[")[0]


def one_round(loop: tree.While, names: Sequence[str]) -> tree.Let:
    """`let state = if condition { body; state } else { state };`"""
    span, parts = loop.span, tuple([tree.Name(name, (), loop.span) for name in names])
    state = tree.Tuple(parts, span)
    taken = tree.Block(loop.body, state, span)
    return tree.Let(
        tree.Group(parts, span),
        tree.Conditional(quantum=False, condition=loop.condition, then=taken, otherwise=state, span=span),
    )
