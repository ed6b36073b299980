"""What the type checker knows about a program."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from qifc.language.core.origin import Origin
from qifc.language.core.terms import Definition, Term
from qifc.language.core.types import Type
from qifc.support.diagnostics.error import QifError
from qifc.support.diagnostics.source import Span

Use = tuple[Span, Origin | None]  # of a variable: where, and in which turn of which loops


class Demand(NamedTuple):
    """A type must not hold certain things. Where it has a variable, the demand passes to every instance."""

    type: Type
    forbidden: int  # flags of `core.types`
    complain: Callable[[Type], QifError]


class Shared(NamedTuple):
    """A variable from outside a conditional, and how often each branch uses it."""

    variable: int
    counts: tuple[int, ...]


class Typing(NamedTuple):
    """The types of one definition, in terms of its own quantified variables. Terms are keyed by `id`."""

    type: Type
    quantified: int
    demands: tuple[Demand, ...]
    impurity: Term | None  # the first term that keeps it out of Hilb
    allocates: bool  # whether it prepares a ket
    variables: list[Type]
    copies: dict[int, int]  # how many copies a variable needs, where that is not one
    arguments: dict[int, tuple[Type, ...]]  # of each polymorphic reference and `discard`, and a loop's state
    shared: dict[int, tuple[Shared, ...]]  # of each conditional
    has_loops: bool


class Checked(NamedTuple):
    """A well-typed program. The entry's quantified variables are all `qbit`."""

    typings: dict[Definition, Typing]
    entry: Definition
    arguments: tuple[Type, ...]
    type: Type
