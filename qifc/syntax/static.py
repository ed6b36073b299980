"""The syntax of static expressions, which all three languages share."""

from __future__ import annotations

import unicodedata
from typing import Any, NamedTuple

from lark import Token, Transformer

from qifc.diagnostics.error import QifError
from qifc.diagnostics.source import Source, Span

MAX_DIGITS = 300  # what a float can hold


class Number(NamedTuple):
    value: complex
    span: Span


class Symbol(NamedTuple):
    name: str
    arguments: tuple[Static, ...]
    span: Span


class Function(NamedTuple):
    name: str
    arguments: tuple[Static, ...]
    span: Span


class Unary(NamedTuple):
    operator: str
    operand: Static
    span: Span


class Binary(NamedTuple):
    operator: str
    left: Static
    right: Static
    span: Span


class Row(NamedTuple):
    entries: tuple[Static, ...]
    span: Span


Static = Number | Symbol | Function | Unary | Binary | Row
Children = list[Any]


def identifier(text: str) -> str:
    return str(text) if text.isascii() else unicodedata.normalize("NFKC", text)


class StaticBuilder(Transformer[Token, Any]):
    """Builds nodes as the parser reduces, so no depth of nesting recurses. Methods are named after rules."""

    source: Source

    def span(self, first: Any, last: Any = None) -> Span:
        last = first if last is None else last
        start = first.start_pos if isinstance(first, Token) else first.span.start
        end = last.end_pos if isinstance(last, Token) else last.span.end
        return Span(self.source, start or 0, end or 0)

    def statics(self, children: Children) -> tuple[Static, ...]:
        return tuple(children)

    def number(self, children: Children) -> Number:
        text, span = children[0], self.span(children[0])
        if text.isdigit():
            if len(text) > MAX_DIGITS:
                raise QifError("limit", f"this integer has more than {MAX_DIGITS} digits", span)
            return Number(int(text), span)
        value = complex(text) if text.endswith("j") else float(text)
        if abs(value) == float("inf"):
            raise QifError("static", "this number is too large to be finite", span)
        return Number(value, span)

    def symbol(self, children: Children) -> Symbol:
        return Symbol(identifier(children[0]), (), self.span(children[0]))

    def instantiation(self, children: Children) -> Symbol:
        name, _, arguments, close = children
        return Symbol(identifier(name), arguments, self.span(name, close))

    def function(self, children: Children) -> Function:
        name, _, arguments, close = children
        return Function(identifier(name), arguments, self.span(name, close))

    def row(self, children: Children) -> Row:
        return Row(children[1], self.span(children[0], children[2]))

    def bracketed(self, children: Children) -> Any:
        return children[1]._replace(span=self.span(children[0], children[2]))

    def unary(self, children: Children) -> Unary:
        operator, operand = children
        return Unary(str(operator), operand, self.span(operator, operand))

    def binary(self, children: Children) -> Binary:
        left, operator, right = children
        return Binary(str(operator), left, right, self.span(left, right))

    def comparison(self, children: Children) -> Binary:
        """`a < b < c` is `a < b && b < c`, as in Python."""
        result = self.binary(children[:3])
        for start in range(2, len(children) - 1, 2):
            link = self.binary(children[start : start + 3])
            result = Binary("&&", result, link, self.span(result, link))
        return result
