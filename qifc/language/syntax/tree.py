"""The syntax tree of a `.qif` file, before the compile-time layer is expanded."""

from __future__ import annotations

from qifc.language.syntax.static import Clause, Static
from qifc.support.diagnostics.source import Span
from qifc.support.records import Record


class TypeName(Record):
    name: str  # `qbit`, `bool`, `unit`, or a variable with its leading quote
    span: Span


class Levels(Record):
    quantum: bool  # `qudit`, as against `digit`
    levels: Static
    span: Span


class Product(Record):
    factors: tuple[Type, ...]
    span: Span


class Power(Record):
    base: Type
    exponent: Static
    span: Span


class Arrow(Record):
    argument: Type
    result: Type
    span: Span


class Name(Record):
    name: str
    indices: tuple[Static, ...]
    span: Span


class Slice(Record):
    name: str
    start: Static
    stop: Static
    span: Span


class Group(Record):
    parts: tuple[Pattern, ...]
    span: Span


class TypedPattern(Record):
    pattern: Pattern
    type: Type
    span: Span


class Ket(Record):
    states: str
    span: Span


class Adjoint(Record):
    name: Name | Slice
    span: Span


class Tuple(Record):
    parts: tuple[Expr, ...]
    span: Span


class Lambda(Record):
    pattern: Pattern
    body: Expr
    span: Span


class Apply(Record):
    function: Expr
    argument: Expr
    span: Span


class Conditional(Record):
    quantum: bool
    condition: Expr
    then: Expr
    otherwise: Expr
    span: Span


class Cases(Record):
    quantum: bool
    condition: Expr
    clause: Clause
    body: Expr
    span: Span


class StaticIf(Record):
    condition: Static
    then: Expr
    otherwise: Expr
    span: Span


class Typed(Record):
    body: Expr
    type: Type
    span: Span


class Let(Record):
    pattern: Pattern | None  # None for `expr;`
    value: Expr


class For(Record):
    clause: Clause
    body: tuple[Statement, ...]


class While(Record):
    condition: Expr
    body: tuple[Statement, ...]
    span: Span


class Block(Record):
    statements: tuple[Statement, ...]
    result: Expr
    span: Span


class Def(Record):
    name: str
    formals: tuple[str, ...]
    body: Expr
    span: Span


class GateDef(Record):
    name: str
    formals: tuple[str, ...]
    type: Type | None  # of its argument
    matrix: Static
    span: Span


class ChannelDef(Record):
    name: str
    formals: tuple[str, ...]
    type: Type | None
    operators: tuple[Static, ...]
    span: Span


class Param(Record):
    name: str
    value: Static
    span: Span


class Import(Record):
    path: str
    name: str | None  # given to a circuit
    span: Span


class Library(Record):
    name: str
    span: Span


Type = TypeName | Levels | Product | Power | Arrow
Pattern = Name | Slice | Group | TypedPattern
Expr = Name | Slice | Ket | Adjoint | Tuple | Lambda | Apply | Conditional | Cases | StaticIf | Typed | Block
Statement = Let | For | While
Item = Def | GateDef | ChannelDef | Param | Import | Library
