"""The syntax tree of a `.qif` file, before the compile-time layer is expanded."""

from __future__ import annotations

from typing import NamedTuple

from qifc.language.syntax.static import Clause, Static
from qifc.support.diagnostics.source import Span


class TypeName(NamedTuple):
    name: str  # `qbit`, `bool`, `unit`, or a variable with its leading quote
    span: Span


class Levels(NamedTuple):
    quantum: bool  # `qudit`, as against `digit`
    levels: Static
    span: Span


class Product(NamedTuple):
    factors: tuple[Type, ...]
    span: Span


class Power(NamedTuple):
    base: Type
    exponent: Static
    span: Span


class Arrow(NamedTuple):
    argument: Type
    result: Type
    span: Span


class Name(NamedTuple):
    name: str
    indices: tuple[Static, ...]
    span: Span


class Slice(NamedTuple):
    name: str
    start: Static
    stop: Static
    span: Span


class Group(NamedTuple):
    parts: tuple[Pattern, ...]
    span: Span


class TypedPattern(NamedTuple):
    pattern: Pattern
    type: Type
    span: Span


class Ket(NamedTuple):
    states: str
    span: Span


class Adjoint(NamedTuple):
    name: Name | Slice
    span: Span


class Tuple(NamedTuple):
    parts: tuple[Expr, ...]
    span: Span


class Lambda(NamedTuple):
    pattern: Pattern
    body: Expr
    span: Span


class Apply(NamedTuple):
    function: Expr
    argument: Expr
    span: Span


class Conditional(NamedTuple):
    quantum: bool
    condition: Expr
    then: Expr
    otherwise: Expr
    span: Span


class Cases(NamedTuple):
    quantum: bool
    condition: Expr
    clause: Clause
    body: Expr
    span: Span


class StaticIf(NamedTuple):
    condition: Static
    then: Expr
    otherwise: Expr
    span: Span


class Typed(NamedTuple):
    body: Expr
    type: Type
    span: Span


class Let(NamedTuple):
    pattern: Pattern | None  # None for `expr;`
    value: Expr


class For(NamedTuple):
    clause: Clause
    body: tuple[Statement, ...]


class Block(NamedTuple):
    statements: tuple[Statement, ...]
    result: Expr
    span: Span


class Def(NamedTuple):
    name: str
    formals: tuple[str, ...]
    body: Expr
    span: Span


class GateDef(NamedTuple):
    name: str
    formals: tuple[str, ...]
    type: Type | None  # of its argument
    matrix: Static
    span: Span


class ChannelDef(NamedTuple):
    name: str
    formals: tuple[str, ...]
    type: Type | None
    operators: tuple[Static, ...]
    span: Span


class Param(NamedTuple):
    name: str
    value: Static
    span: Span


class Import(NamedTuple):
    path: str
    name: str | None  # given to a circuit
    span: Span


class Library(NamedTuple):
    name: str
    span: Span


Type = TypeName | Levels | Product | Power | Arrow
Pattern = Name | Slice | Group | TypedPattern
Expr = Name | Slice | Ket | Adjoint | Tuple | Lambda | Apply | Conditional | Cases | StaticIf | Typed | Block
Statement = Let | For
Item = Def | GateDef | ChannelDef | Param | Import | Library
