"""Terms of Qif. A variable is a number, unique within its definition, so there is no shadowing left."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Final, Literal, NamedTuple

from qifc.language.core.gates import Gate
from qifc.language.core.origin import Origin
from qifc.language.core.types import Type
from qifc.support.diagnostics.source import Span
from qifc.support.records import Record

if TYPE_CHECKING:
    from qifc.language.core.gates import Array

FAULTY: Final = "faulty"  # a constant of any type, which stands for a definition with an error


class Binder(NamedTuple):
    name: str
    span: Span
    origin: Origin | None


class Group(Record):
    parts: tuple[Pattern, ...]  # none, or at least two
    span: Span


class TypedPattern(Record):
    pattern: Pattern
    type: Type
    span: Span


class Var(Record):
    number: int
    span: Span


class Ket(Record):
    state: str  # one of 0 1 + -
    span: Span


class State(Record):
    amplitudes: Array  # one for each level
    span: Span


class Constant(Record):
    name: Literal["meas", "true", "not", "discard", "abort", "faulty"]
    span: Span
    levels: int = 2  # of what `meas` measures


class Unitary(Record):
    gate: Gate  # on the bits of its argument, and the identity where those spell no level
    span: Span
    type: Type | None = None  # of its argument, unless that is a register of qubits


class Channel(Record):
    kraus: Array  # axes: operator, output, input; on bits, and 0 where those spell no level
    span: Span
    argument: Type
    result: Type


class Reference(Record):
    """Makes a new instance of a definition."""

    definition: Definition
    span: Span


class Adjoint(Record):
    target: Unitary | Reference
    span: Span


class Tuple(Record):
    parts: tuple[Term, ...]  # none, or at least two
    span: Span


class Lambda(Record):
    pattern: Pattern
    body: Term
    span: Span


class Apply(Record):
    function: Term
    argument: Term
    span: Span


class Conditional(Record):
    quantum: bool  # `qif`, as against `if`
    condition: Term
    branches: tuple[Term, ...]  # one for each value of the condition, so the `else` comes first
    span: Span
    turns: tuple[Origin, ...] = ()  # of each branch, if they are written as a `for`


class Loop(Record):
    """Its value is the last state. Both functions are closed, so the state has all that they read."""

    state: tuple[Var, ...]
    test: Lambda  # from the state to a pair: the condition, and the state again
    round: Lambda  # from the state to the next
    rebound: tuple[bool, ...]  # for each variable of the state; any other is only read
    span: Span

    @property
    def flag(self) -> int | None:
        """The position in the state of the condition, if that is just a variable."""
        assert isinstance(self.test.body, Tuple)
        condition, state = self.test.body.parts
        numbers = [getattr(part, "number", None) for part in (state.parts if isinstance(state, Tuple) else [state])]
        return numbers.index(condition.number) if isinstance(condition, Var) else None


class Typed(Record):
    body: Term
    type: Type
    span: Span


class Let(NamedTuple):
    pattern: Pattern | None  # None for `term;`
    value: Term
    origin: Origin | None


class Block(Record):
    statements: tuple[Let, ...]
    result: Term
    span: Span


Pattern = int | Group | TypedPattern
Leaf = Var | Ket | State | Constant | Unitary | Channel | Reference | Adjoint
Term = Leaf | Tuple | Lambda | Apply | Conditional | Loop | Typed | Block


def tuple_of(parts: Sequence[Term], span: Span) -> Term:
    return parts[0] if len(parts) == 1 else Tuple(tuple(parts), span)


def group_of(parts: Sequence[Pattern], span: Span) -> Pattern:
    return parts[0] if len(parts) == 1 else Group(tuple(parts), span)


class Definition:
    """A global definition, with its formals filled in. Two are equal only if they are the same object."""

    __slots__ = ("arguments", "binders", "body", "name", "origin", "size", "span")

    def __init__(
        self,
        name: str,
        arguments: tuple[object, ...],
        body: Term,
        binders: list[Binder],
        size: int,
        span: Span,
        origin: Origin | None,
    ) -> None:
        self.name = name
        self.arguments = arguments
        self.body = body
        self.binders = binders  # by variable number
        self.size = size  # terms, with every reference inlined
        self.span = span
        self.origin = origin


class Module(Record):
    definitions: tuple[Definition, ...]  # each refers only to earlier ones
    entry: Definition | None
