"""Terms of Qif. A variable is a number, unique within its definition, so there is no shadowing left."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, NamedTuple

from qifc.language.core.gates import Gate
from qifc.language.core.origin import Origin
from qifc.language.core.types import Type
from qifc.support.diagnostics.source import Span

if TYPE_CHECKING:
    from qifc.language.core.gates import Array


class Binder(NamedTuple):
    name: str
    span: Span
    origin: Origin | None


class Group(NamedTuple):
    parts: tuple[Pattern, ...]  # none, or at least two
    span: Span


class TypedPattern(NamedTuple):
    pattern: Pattern
    type: Type
    span: Span


class Var(NamedTuple):
    number: int
    span: Span


class Ket(NamedTuple):
    state: str  # one of 0 1 + -
    span: Span


class State(NamedTuple):
    amplitudes: Array  # one for each level
    span: Span


class Constant(NamedTuple):
    name: Literal["meas", "true", "not", "discard", "abort"]
    span: Span
    levels: int = 2  # of what `meas` measures


class Unitary(NamedTuple):
    gate: Gate  # on the bits of its argument, and the identity where those spell no level
    span: Span
    type: Type | None = None  # of its argument, unless that is a register of qubits


class Channel(NamedTuple):
    kraus: Array  # axes: operator, output, input; on bits, and 0 where those spell no level
    span: Span
    argument: Type
    result: Type


class Reference(NamedTuple):
    """Makes a new instance of a definition."""

    definition: Definition
    span: Span


class Adjoint(NamedTuple):
    target: Unitary | Reference
    span: Span


class Tuple(NamedTuple):
    parts: tuple[Term, ...]  # none, or at least two
    span: Span


class Lambda(NamedTuple):
    pattern: Pattern
    body: Term
    span: Span


class Apply(NamedTuple):
    function: Term
    argument: Term
    span: Span


class Conditional(NamedTuple):
    quantum: bool  # `qif`, as against `if`
    condition: Term
    branches: tuple[Term, ...]  # one for each value of the condition, so the `else` comes first
    span: Span
    turns: tuple[Origin, ...] = ()  # of each branch, if they are written as a `for`


class Typed(NamedTuple):
    body: Term
    type: Type
    span: Span


class Let(NamedTuple):
    pattern: Pattern | None  # None for `term;`
    value: Term
    origin: Origin | None


class Block(NamedTuple):
    statements: tuple[Let, ...]
    result: Term
    span: Span


Pattern = int | Group | TypedPattern
Leaf = Var | Ket | State | Constant | Unitary | Channel | Reference | Adjoint
Term = Leaf | Tuple | Lambda | Apply | Conditional | Typed | Block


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


class Module(NamedTuple):
    definitions: tuple[Definition, ...]  # each refers only to earlier ones
    entry: Definition | None
