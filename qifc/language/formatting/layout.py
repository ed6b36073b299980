"""Spaces, line breaks and indentation. Line breaks inside an expression are the author's, and stay."""

from typing import NamedTuple

from qifc.language.formatting.words import ITEMS, Word, words_of
from qifc.support.diagnostics.error import QifError
from qifc.support.diagnostics.source import Source

INDENT = 2
LONGEST = 100  # characters of a block with statements that may stay on one line
OPENERS, CLOSERS = ("(", "[", "{"), (")", "]", "}")
OPERANDS = ("NAME", "NUMBER", "INT", "RPAR", "RSQB", "VECTOR", "GRID", "GRIDS")  # a sign after one is an operator
GOES_ON = ("else", "with", "in", "then", ";", ",", *CLOSERS)  # after a `}`, these are of the same statement


def formatted(source: Source, language: str) -> str:
    words = words_of(source, language)
    text = _Layout(words, is_script=language != "qif").text()
    again = words_of(Source(source.name, text), language)
    if [(word.kind, word.text, word.gap) for word in again] != [(word.kind, word.text, word.gap) for word in words]:
        advice = "this is a fault in qifc: please report it"
        raise QifError("internal", "formatting would change more than the layout", help=advice, file=source.name)
    return text


class _Bracket(NamedTuple):
    opener: str
    indent: int  # of the line that it opens on
    is_tall: bool  # a block with a line for each statement
    column: int | None = None  # under which the further rows of a matrix stand


class _Layout:
    def __init__(self, words: list[Word], *, is_script: bool) -> None:
        self._words = words
        self._tall = _tall_blocks(words)
        self._open = [_Bracket("{" if is_script else "", -INDENT, is_tall=True)]
        self._code: list[Word] = []  # the tokens so far
        self._indent = self._column = 0
        self._in_head = False  # between `def` and its `=`

    def text(self) -> str:
        pieces: list[str] = []
        for position, word in enumerate(self._words):
            if not position:
                pass
            elif breaks := self._breaks(self._words[position - 1], word):
                self._indent = self._indentation(position)
                pieces.append("\n" * breaks + " " * self._indent)
            else:
                pieces.append(self._space(self._words[position - 1], word))
            pieces.append(word.text)
            _, is_new, line = "".join(pieces[-2:]).rpartition("\n")
            self._column = len(line) + (0 if is_new else self._column)
            if not word.is_comment:
                self._passed(position, word)
        return "".join(pieces) + "\n" * bool(pieces)

    def _passed(self, position: int, word: Word) -> None:
        self._code.append(word)
        self._in_head = word.kind == "DEF" or (self._in_head and (word.plain != "=" or len(self._open) > 1))
        if word.plain in OPENERS:
            following = self._words[position + 1]
            column = self._column if word.plain == following.plain == "[" and not following.breaks else None
            self._open.append(_Bracket(word.plain, self._indent, position in self._tall, column))
        elif word.plain in CLOSERS:
            self._indent = self._open.pop().indent

    def _starts(self, word: Word) -> bool:
        """Whether it starts an item or a statement."""
        if word.kind in ITEMS or not self._code:
            return True
        last = self._code[-1].plain
        return self._open[-1].opener == "{" and (last in ("{", ";") or (last == "}" and word.plain not in GOES_ON))

    def _breaks(self, before: Word, word: Word) -> int:
        hugs = before.plain in OPENERS or word.plain in CLOSERS
        kept = min(word.breaks, 1 if hugs else 2)
        if before.plain.startswith("//") or word.is_comment:
            return kept
        if self._open[-1].is_tall and (self._starts(word) or word.plain == "}"):
            return kept if before.is_comment and word.plain != "}" else max(1, kept)
        return 0 if word.plain in (";", ",", "{") and not before.is_comment else kept

    def _indentation(self, position: int) -> int:
        """A comment stands as the token after it does, but inside a bracket that that closes."""
        bracket, here = self._open[-1], position
        while here < len(self._words) and self._words[here].is_comment:
            here += 1
        if here == len(self._words):
            return 0
        word = self._words[here]
        if word.plain in CLOSERS:
            return bracket.indent + INDENT * (here > position)
        if bracket.column is not None:
            return bracket.column
        return bracket.indent + INDENT * (1 if self._starts(word) or bracket.opener in ("(", "[") else 2)

    def _space(self, before: Word, word: Word) -> str:
        if word.gap is not None:
            return word.gap
        if word.is_comment or before.is_comment:
            return "  " if word.plain.startswith("//") else " "
        return "" if self._touch(before, word) else " "

    def _touch(self, before: Word, word: Word) -> bool:
        left, right = before.plain, word.plain
        earlier = self._code[-2] if len(self._code) > 1 else None
        if ".." in (left, right):
            return not (left.endswith(".") and right.startswith("."))  # as in `1. .. .5`
        if left in ("(", "[", "'", "!") or before.kind == "LAMBDA" or right in (")", "]", ",", ";", ":", "."):
            return True
        if left == ".":
            return len(self._code) > 2 and self._code[-3].kind == "IMPORT"
        if before.kind in ("PLUS", "MINUS"):
            return earlier is None or earlier.kind not in OPERANDS
        if right == "(" and before.kind in OPERANDS:
            return word.is_call or (self._in_head and len(self._open) == 1)
        return (right == "[" and before.kind in OPERANDS) or before.kind == "KRAUS"


def _tall_blocks(words: list[Word]) -> set[int]:
    """The position of each `{` whose block has a line break, or is too long for one line."""
    tall, opened = set[int](), list[tuple[int, int, int, int]]()
    breaks = width = statements = 0
    for position, word in enumerate(words):
        breaks += word.breaks + word.text.count("\n")
        width += len(word.text) + (word.kind in ("NAME", "LET"))
        statements += word.plain == ";"
        if word.plain == "{":
            opened.append((position, breaks, width, statements))
        elif word.plain == "}":
            start, *before = opened.pop()
            if breaks > before[0] or (width - before[1] > LONGEST and statements > before[2]):
                tall.add(start)
                breaks += 1  # so the blocks around it are tall too
    return tall
