"""A file as its tokens and comments, each with what the layout needs to know of it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from qifc.language.syntax import static, tree
from qifc.language.syntax.imperative import IMPERATIVE
from qifc.language.syntax.parser import QIF
from qifc.language.syntax.text import straighten
from qifc.support.diagnostics.source import Source, Span

COMMENT = re.compile(r"//[^\n]*|/\*[\s\S]*?\*/")
ITEMS = ("DEF", "GATE", "CHANNEL", "PARAM", "IMPORT", "QUBITS")


@dataclass
class Word:
    kind: str  # the grammar's terminal, or COMMENT
    text: str  # as written
    plain: str  # as the lexer reads it
    breaks: int  # line ends between it and the word before
    is_call: bool = False  # a `(` that belongs to the name before it
    gap: str | None = None  # the space before it, where that has a meaning

    @property
    def is_comment(self) -> bool:
        return self.kind == "COMMENT"


def words_of(source: Source, language: str) -> list[Word]:
    """A file that does not parse raises its error."""
    parser, plain = QIF if language == "qif" else IMPERATIVE, straighten(source.text)
    nodes = list(_nodes(parser.parse(source)))
    called, pasted = set(_calls(nodes)), {place for span in _pasted(nodes) for place in range(span.start + 1, span.end)}
    places, end = list[tuple[str, int, int]](), 0
    for token in [*parser.tokens(source), None]:
        start = len(plain) if token is None else token.start_pos or 0
        places += [("COMMENT", *comment.span()) for comment in COMMENT.finditer(plain, end, start)]
        if token is not None:
            places.append((token.type, start, end := token.end_pos or 0))
    words, end = list[Word](), 0
    for kind, start, stop in places:
        is_call = kind == "LPAR" and (end in called or language != "qif")
        breaks, gap = plain.count("\n", end, start), " " * (start > end) if start in pasted else None
        words.append(Word(kind, source.text[start:stop].rstrip(), plain[start:stop].rstrip(), breaks, is_call, gap))
        end = stop
    return words


def _nodes(syntax: object) -> Iterator[object]:
    pending = [syntax]
    while pending:
        yield (node := pending.pop())
        if isinstance(node, tuple) and not isinstance(node, Span):
            pending += node


def _pasted(nodes: list[object]) -> Iterator[Span]:
    """Amplitudes as numpy prints them, such as `[0.6 -0.8]`, which a space after the sign would make one number."""
    for node in nodes:
        if isinstance(node, tree.Name) and node.name == "ket":
            yield from [index.span for index in node.indices[:1] if static.amplitudes(index) is not index]


def _calls(nodes: list[object]) -> Iterator[int]:
    """Where each name ends that is written against its arguments: `sqrt(2)` and `CX(a, b)`, but `f (g y)`."""
    for node in nodes:
        if isinstance(node, static.Function | static.Load):
            name = re.search(r"[\w'\u0300-\u036f]+", node.span.text)
            yield node.span.start + (name.end() if name else 0)
        elif isinstance(node, tree.Apply) and isinstance(node.function, tree.Name | tree.Adjoint):
            is_tuple = isinstance(node.argument, tree.Tuple) and len(node.argument.parts) > 1
            if is_tuple and node.function.span.text != "discard":
                yield node.function.span.end
