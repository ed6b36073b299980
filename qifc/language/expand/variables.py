"""The variables of one instance: which one each name means, and which ones the open loops take from outside."""

from collections.abc import Iterator
from contextlib import contextmanager

from qifc.language.core import terms
from qifc.language.core.origin import Origin
from qifc.support.diagnostics.error import Note, QifError
from qifc.support.diagnostics.source import Span

Carried = tuple[Span, str]  # a loop, and a name that it binds without reading


class ReadLater(Exception):
    """Such a name was taken for a round's own, so that a spent qubit's name can serve again, but it is state."""

    def __init__(self, carried: Carried) -> None:
        self.carried = carried


class Captures:
    """The outer variables that a closed function uses, each with the parameter that stands for it."""

    def __init__(self, variables: "Variables", span: Span) -> None:
        self.inner: dict[int, int] = {}
        self.read: set[int] = set()  # as the scope numbers them, whatever the loops in between
        self.first = len(variables.binders)  # the first variable that is not an outer one
        self._variables = variables
        self._span = span

    def of(self, variable: int) -> int:
        if variable not in self.inner:
            self.inner[variable] = self._variables.new(self._variables.binders[variable].name, self._span)
        return self.inner[variable]


class Variables:
    def __init__(self, origin: Origin | None) -> None:
        self.binders: list[terms.Binder] = []  # by number
        self.scope: dict[str, int] = {}
        self.shadowed: list[tuple[str, int | None]] = []  # how to undo each binding; its length is a mark
        self.left_behind: dict[int, Carried] = {}
        self.origin = origin  # of whatever is being expanded now
        self._captures: list[Captures] = []

    def new(self, name: str, span: Span) -> int:
        self.binders.append(terms.Binder(name, span, self.origin))
        return len(self.binders) - 1

    def bind(self, name: str, span: Span, first: int) -> int:
        """As part of a pattern whose variables are numbered from `first`."""
        number = self.new(name, span)
        if name != "_":
            previous = self.scope.get(name)
            if previous is not None and previous >= first:
                note = Note("it is first bound here", self.binders[previous].span)
                raise QifError("duplicate", f"this pattern binds `{name}` twice", span, [note], "rename one of them")
            self.shadowed.append((name, previous))
            self.scope[name] = number
        return number

    def leave(self, mark: int) -> None:
        while len(self.shadowed) > mark:
            name, previous = self.shadowed.pop()
            if previous is None:
                del self.scope[name]
            else:
                self.scope[name] = previous

    def use(self, variable: int, span: Span) -> terms.Var:
        if variable in self.left_behind:
            raise ReadLater(self.left_behind[variable])
        inner = variable
        for captures in self._captures:
            if variable < captures.first:
                captures.read.add(variable)
                inner = captures.of(inner)
        return terms.Var(inner, span)

    @contextmanager
    def captured(self, span: Span) -> Iterator[Captures]:
        self._captures.append(Captures(self, span))
        yield self._captures[-1]
        self._captures.pop()
