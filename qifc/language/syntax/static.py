"""The syntax of static expressions, which all three languages share."""

from __future__ import annotations

import re
import unicodedata
from math import inf
from typing import Any, NamedTuple

from lark import Token, Transformer

from qifc.support.diagnostics.error import QifError
from qifc.support.diagnostics.source import Source, Span
from qifc.support.records import Record

MAX_DIGITS = 300  # what a float can hold
UNSIGNED = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
PADDED = re.compile(rf"\s*([+-]?{UNSIGNED})\s*([+-]{UNSIGNED}j)")  # numpy lines up the parts of complex entries


class Number(Record):
    value: complex
    span: Span


class Imaginary(Record):
    """As in `0.5i`, which could also be meant as a product."""

    value: complex
    span: Span


class Symbol(Record):
    name: str
    arguments: tuple[Static, ...]
    span: Span


class Function(Record):
    name: str
    arguments: tuple[Static, ...]
    span: Span


class Unary(Record):
    operator: str
    operand: Static
    span: Span


class Binary(Record):
    operator: str
    left: Static
    right: Static
    span: Span


class Row(Record):
    entries: tuple[Static, ...]
    span: Span


class Index(Record):
    target: Static  # anything but a bare name, which makes a `Symbol` with arguments
    indices: tuple[Static, ...]
    span: Span


class Clause(NamedTuple):
    name: str
    start: Static
    stop: Static
    span: Span


class Comprehension(Record):
    entry: Static
    clauses: tuple[Clause, ...]  # the outermost first
    condition: Static | None
    span: Span


class Load(Record):
    path: str
    span: Span


Static = Number | Imaginary | Symbol | Function | Unary | Binary | Row | Index | Comprehension | Load
Children = list[Any]


def identifier(text: str) -> str:
    return str(text) if text.isascii() else unicodedata.normalize("NFKC", text)


def _finite(text: str, span: Span) -> complex:
    try:
        value = complex(text[:-1] + "j") if text.endswith(("i", "j")) else float(text)
    except ValueError:
        advice = "put commas between the entries and between the rows"
        advice = "print the whole matrix, with `print(M.tolist())`" if text == "..." else advice
        raise QifError("syntax", f"this matrix has `{text}` where a number should be", span, help=advice) from None
    if abs(value.real) == inf or abs(value.imag) == inf:
        raise QifError("static", "this number is too large to be finite", span)
    return value


def printed(text: str, span: Span) -> Row:
    """Numbers in nested brackets, with spaces between them."""
    if not PADDED.sub("", text).strip("[] \t\n"):
        text = PADDED.sub(r" \1\2", text)
    rows: list[list[Static]] = [[]]
    for token in re.findall(r"[][]|[^][\s]+", text):
        if token == "[":
            rows.append([])
        else:
            entry = Row(tuple(rows.pop()), span) if token == "]" else Number(_finite(token, span), span)
            rows[-1].append(entry)
    assert isinstance(rows[0][0], Row)
    return rows[0][0]


def amplitudes(node: Static) -> Static:
    """In a ket, `[0.6 -0.8]` is two numbers."""
    is_printed = re.fullmatch(r"\[\s*[-+0-9.eEij]+(\s+[-+][0-9.][-+0-9.eEij]*)+\s*\]", node.span.text)
    return printed(node.span.text, node.span) if is_printed else node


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

    def number(self, children: Children) -> Number | Imaginary:
        text, span = children[0], self.span(children[0])
        if text.isdigit():
            if len(text) > MAX_DIGITS:
                raise QifError("limit", f"this integer has more than {MAX_DIGITS} digits", span)
            return Number(int(text), span)
        if text.endswith("i"):
            return Imaginary(_finite(text, span), span)
        return Number(_finite(text, span), span)

    def printed(self, children: Children) -> Row:
        return printed(children[0], self.span(children[0]))

    def symbol(self, children: Children) -> Symbol:
        return Symbol(identifier(children[0]), (), self.span(children[0]))

    def index(self, children: Children) -> Symbol | Index:
        target, opening, indices, close = children
        if isinstance(target, Symbol) and not target.arguments:
            return Symbol(target.name, indices, self.span(target, close))
        if isinstance(target, Row) and (len(indices) > 1 or target.span.end < opening.start_pos):
            advice = "separate the entries with commas, as in `[[0, 1], [1, 0]]`"
            if not (isinstance(target.entries[:1] and target.entries[0], Row) and target.span.end == opening.start_pos):
                raise QifError("syntax", "expected `,` or `]`, found `[`", self.span(opening), help=advice)
        return Index(target, indices, self.span(target, close))

    def load(self, children: Children) -> Load:
        name, _, path, close = children
        if name != "load":
            advice = 'to read a matrix, write `load("file.npy")`'
            raise QifError("syntax", "only `load` takes a path", self.span(path), help=advice)
        return Load(self.span(path).text[1:-1], self.span(name, close))  # the path as written, not straightened

    def clause(self, children: Children) -> Clause:
        keyword, name, start, stop = children
        return Clause(identifier(name), start, stop, self.span(keyword, stop))

    def comprehension(self, children: Children) -> Comprehension:
        opening, entry, *clauses, _, condition, close = children
        return Comprehension(entry, tuple(clauses), condition, self.span(opening, close))

    def function(self, children: Children) -> Function:
        name, _, arguments, close = children
        return Function(identifier(name), arguments, self.span(name, close))

    def row(self, children: Children) -> Row:
        return Row(children[1] or (), self.span(children[0], children[2]))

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
