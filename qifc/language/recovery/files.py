"""Loads a program's files in spite of syntax errors and failed imports."""

import os
import re
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from qifc.language.expand.modules import Files, Imports
from qifc.language.expand.scopes import Item, Scope
from qifc.language.syntax import tree
from qifc.language.syntax.failure import COMMENTS
from qifc.language.syntax.parser import QIF
from qifc.language.syntax.static import identifier
from qifc.language.syntax.text import straighten
from qifc.support.diagnostics.error import QifError
from qifc.support.diagnostics.source import Source, Span
from qifc.support.limits import Limits

MOST_FAULTS = 100
NAME = r"[^\W\d][\w'\u0300-\u036f]*"
# Only `def` is reserved, so the other words start an item at the margin, or outside all brackets if the rest fits.
# So does a line that would be one with the right keyword.
MARKS = re.compile(
    rf"""(?P<sure>(?<![\w'])def(?![\w'])|^(?:gate|channel|param|import)\b)|(?P<open>[{{(\[])|(?P<close>[}})\]])"""
    rf"""|(?<![\w'])(?=import\s+(?:"|std\b)|(?:gate|channel|param)\s+{NAME}\s*(?:\[[^]]*\]\s*)?[:=])\w"""
    rf"|^(?!let\b)(?=(?:\w+ +)?{NAME} *(?:\[[^]\n]*\] *)?(?:\([^=\n]*\) *)?=(?!=))\w",
    re.MULTILINE,
)
# What a stretch that does not parse was meant to define.
HEAD = re.compile(rf"(?:\A\s*(?!import\b)(?:\w+\s+)?|^let\s+|\bas\s+)({NAME})", re.MULTILINE)
IMPORT = re.compile(r"""^\s*(?:import\b|\w+\s+(?:"|std\s*\.))""", re.MULTILINE)


class TolerantFiles(Files):
    def __init__(
        self,
        source: Source,
        path: Path | None,
        limits: Limits,
        imports: Imports,
        circuits: Mapping[str, str],
        unsaved: Mapping[str, str] = {},
    ) -> None:
        """`unsaved` has the text that stands for a file, by its real path."""
        self.source = source
        self.faults: list[QifError] = []
        self.stand_ins: set[Span] = set()  # the names of items that could not be read
        self.incomplete: set[Source] = set()  # an import of these failed, so any name may be missing
        self.imported_at: dict[Source, Span] = {}
        self._unsaved = unsaved
        self._importing: list[Span] = []
        super().__init__(source, path, limits, imports, circuits)

    def is_broken(self, item: Item) -> bool:
        return item.syntax.span in self.stand_ins

    def _parse(self, source: Source) -> Sequence[tree.Item]:
        if self._importing:
            self.imported_at[source] = self._importing[-1]
        code = COMMENTS.sub(_blank, straighten(source.text))
        starts, items, first = _starts(code), list[tree.Item](), 0
        while first < len(starts) - 1 and len(self.faults) < MOST_FAULTS:
            try:
                items += QIF.parse(source, within=slice(starts[first], None))
                break
            except QifError as error:
                self.faults.append(error)
                last = max(first, bisect_left(starts, error.span.start if error.span else 0) - 1)
            sound, culprit = _longest_sound(source, starts, first, min(last, len(starts) - 2))
            items += [*sound, *self._stand_ins(source, code, starts[culprit], starts[min(last + 1, len(starts) - 1)])]
            first = last + 1
        return items

    def _stand_ins(self, source: Source, code: str, start: int, end: int) -> list[tree.Item]:
        if IMPORT.search(code[start:end]):
            self.incomplete.add(source)
        heads = HEAD.finditer(code[start:end])
        return [
            self._stand_in(identifier(head[1]), Span(source, start + head.start(1), start + head.end(1)))
            for head in heads
        ]

    def _stand_in(self, name: str, span: Span) -> tree.Item:
        self.stand_ins.add(span)
        return tree.Def(name, (), tree.Tuple((), span), span)

    def _add(self, syntax: tree.Item, position: int, folder: Path, scope: Scope) -> None:
        is_import = isinstance(syntax, tree.Import | tree.Library)
        self._importing += [syntax.span] * is_import
        try:
            if not isinstance(syntax, tree.Import | tree.Library):
                self._drop_guess(syntax.name, scope)
            super()._add(syntax, position, folder, scope)
        except QifError as error:
            self.faults += [] if syntax.span in self.stand_ins else [error]
            if isinstance(syntax, tree.Import) and syntax.name and syntax.name not in scope.own:
                super()._add(self._stand_in(syntax.name, syntax.span), position, folder, scope)
            elif is_import:
                self.incomplete.update([span.source for span in self._importing])
        finally:
            del self._importing[len(self._importing) - is_import :]

    def _drop_guess(self, name: str, scope: Scope) -> None:
        """A stand-in makes no later item a duplicate."""
        if name in scope.own and self.is_broken(scope.own[name]):
            del scope.own[name]

    def _imported(self, path: Path, syntax: tree.Import) -> bytes:
        if "\0" not in str(path) and (real := os.path.realpath(path)) in self._unsaved:
            self.imports[path] = real, self._unsaved[real].encode("utf-8", "replace")
        return super()._imported(path, syntax)


def _starts(code: str) -> list[int]:
    """Where an item may start, and the end of the text."""
    starts, depth = {0, len(code)}, 0
    for mark in MARKS.finditer(code):
        if mark.lastgroup in ("open", "close"):
            depth += 1 if mark.lastgroup == "open" else -1
        elif mark.lastgroup == "sure" or depth <= 0:
            starts.add(mark.start())
            depth = 0
    return sorted(starts)


def _longest_sound(source: Source, starts: list[int], first: int, last: int) -> tuple[Sequence[tree.Item], int]:
    """The items before a fault, and the start that ends them. One that cuts an item short is no start after all."""
    for end in range(last, first, -1):
        with suppress(QifError):
            return QIF.parse(source, within=slice(starts[first], starts[end])), end
    return (), first


def _blank(match: re.Match[str]) -> str:
    """A comment or a string, of the same length and without its words."""
    return (match[0][0] if match[0][0] == '"' else " ") + re.sub(r"[^\n]", " ", match[0][1:])
