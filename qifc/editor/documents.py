"""A text as an editor holds it, and its positions, which count other units and other lines than qifc does."""

import os
import re
from bisect import bisect_right
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from qifc.language.recovery.files import TolerantFiles
from qifc.language.syntax.text import LINE_END, from_text
from qifc.support.diagnostics.source import Source
from qifc.support.limits import Limits

UNITS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


class Document(NamedTuple):
    name: str  # its path, if it has one
    path: Path | None
    text: str
    language: str
    unsaved: Mapping[str, str]  # the text of every open file, by its real path

    def source(self) -> Source:
        return from_text(self.text, self.name, Limits())

    def files(self, kind: type[TolerantFiles] = TolerantFiles) -> TolerantFiles:
        return kind(self.source(), self.path, Limits(), {}, {}, self.unsaved)


def file_of(source: Source) -> str:
    """What tells two sources of one file from those of others."""
    return os.path.realpath(source.path or source.name)


class Positions:
    """Between offsets in qifc's source, and the editor's line and column."""

    def __init__(self, text: str, encoding: str) -> None:
        self._text = text
        self._codec, self._unit = UNITS[encoding]
        self._lines = [0, *[end.end() for end in re.finditer("\r\n|\r|\n", text)]]
        # Where each of qifc's lines starts, in the editor's text and in the source.
        self._theirs, self._ours = [len(text) - len(text.lstrip("\ufeff"))], [0]
        for end in LINE_END.finditer(text):
            self._ours.append(self._ours[-1] + end.start() - self._theirs[-1] + 1)
            self._theirs.append(end.end())

    def position(self, offset: int) -> tuple[int, int]:
        place = _moved(offset, self._ours, self._theirs)
        line = bisect_right(self._lines, place) - 1
        return line, len(self._encoded(self._lines[line], place)) // self._unit

    def offset(self, line: int, column: int) -> int:
        start, end = [*self._lines[line : line + 2], len(self._text), len(self._text)][:2]
        before = self._encoded(start, end)[: column * self._unit].decode(self._codec, "ignore").rstrip("\r\n")
        return _moved(start + len(before), self._theirs, self._ours)

    def end(self) -> tuple[int, int]:
        return len(self._lines) - 1, len(self._encoded(self._lines[-1], len(self._text))) // self._unit

    def _encoded(self, start: int, end: int) -> bytes:
        return self._text[start:end].encode(self._codec, "replace")


def _moved(offset: int, starts: list[int], others: list[int]) -> int:
    line = max(0, bisect_right(starts, offset) - 1)
    return max(0, others[line] + offset - starts[line])
