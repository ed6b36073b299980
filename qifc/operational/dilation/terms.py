"""Terms of QifUnitary.

A definition numbers its channels of each kind from zero, and an instance takes a run of each of its caller's.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from qifc.language.core.gates import Gate
from qifc.language.core.types import Type
from qifc.support.diagnostics.error import QifError


class Channels(NamedTuple):
    inputs: int = 0  # α: fresh qubits in |1>
    outputs: int = 0  # ζ: discarded
    tests: int = 0  # τ: must read 0, or the run has aborted


class Input(NamedTuple):
    channel: int


class Output(NamedTuple):
    """`ζ := term` or `τ := term`, of type unit."""

    channel: int
    test: bool
    value: Term


class Instance(NamedTuple):
    definition: Definition
    first: Channels


class Adjoint(NamedTuple):
    target: Term  # closed, without channels
    argument: Type  # of the target


class Tuple(NamedTuple):
    parts: tuple[Term, ...]  # none, or at least two


class Lambda(NamedTuple):
    pattern: Pattern
    body: Term
    name: str = "λ"  # of the variable that it is bound to, for pictures


class Apply(NamedTuple):
    function: Term
    argument: Term


class Qif(NamedTuple):
    condition: Term
    then: Term
    otherwise: Term
    classical: bool = False  # it is an `if`


class Loop(NamedTuple):
    """A function on a loop's state. A machine that can measure may run the loop itself, in place of its dilation."""

    dilation: Term | QifError  # or why there is none
    test: Program
    round: Program
    flag: int | None  # the wire of the state that is the condition, if one is


class Block(NamedTuple):
    statements: tuple[Statement, ...]
    result: Term


Pattern = int | tuple["Pattern", ...]  # a variable, or a tuple that nests to the right
Term = int | Gate | Input | Output | Instance | Adjoint | Tuple | Lambda | Apply | Qif | Loop | Block
Statement = tuple[Pattern, Term]
UNIT = Tuple(())


class Definition:
    __slots__ = ("arguments", "body", "channels", "name", "takes_functions", "variables")

    def __init__(self, name: str, arguments: tuple[object, ...], body: Term, channels: Channels) -> None:
        self.name = name
        self.arguments = arguments  # static ones, kept as a label
        self.body = body
        self.channels = channels
        # For pictures:
        self.variables: Sequence[str] = ()  # the source's names for its first few
        self.takes_functions = False


class Program(NamedTuple):
    entry: Definition
    type: Type  # the source type: each of its bools is a qubit here
    variables: Sequence[str] = ()  # the source's names for the entry's first few


def tensor(parts: list[Term]) -> Term:
    return parts[0] if len(parts) == 1 else Tuple(tuple(parts))


def group(parts: list[int]) -> Pattern:
    return parts[0] if len(parts) == 1 else tuple(parts)


def block(statements: list[Statement], result: Term) -> Term:
    return Block(tuple(statements), result) if statements else result
