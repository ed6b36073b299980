"""Loads a program's files in spite of syntax errors and failed imports."""

import os
import re
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from pathlib import Path

from qifc.language.expand.modules import Files, Imports
from qifc.language.expand.scopes import Item, Scope
from qifc.language.syntax import tree
from qifc.language.syntax.failure import COMMENTS
from qifc.language.syntax.parser import QIF
from qifc.language.syntax.static import Number, identifier
from qifc.language.syntax.text import straighten
from qifc.support.diagnostics.error import QifError
from qifc.support.diagnostics.source import Source, Span
from qifc.support.limits import Limits

MOST_FAULTS = 100
NAME = r"[^\W\d][\w'\u0300-\u036f]*"
# Only `def` is reserved, so the other words start an item where they start a line, or where the rest fits.
START = re.compile(
    rf"""(?<![\w'])(?:def(?![\w'])|^(?:gate|channel|param|import)\b|import\s+(?:"|std\b)"""
    rf"|(?:gate|channel|param)\s+{NAME}\s*(?:\[[^]]*\]\s*)?[:=])",
    re.MULTILINE,
)
# What a stretch that does not parse was meant to define. Its keyword may be the fault.
HEAD = re.compile(rf"(?:\A|^)(?!(?:let|q?if|else|for|import)\b)(?:(\w+)\s+)?({NAME})|\bas\s+({NAME})", re.MULTILINE)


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
        self.syntax: dict[Source, Sequence[tree.Item]] = {}
        self._unsaved = unsaved
        self._importing: list[Span] = []
        super().__init__(source, path, limits, imports, circuits)

    def is_broken(self, item: Item) -> bool:
        return item.syntax.span in self.stand_ins

    def _parse(self, source: Source) -> Sequence[tree.Item]:
        if self._importing:
            self.imported_at[source] = self._importing[-1]
        code = COMMENTS.sub(_blank, straighten(source.text))
        starts = sorted({0, *[match.start() for match in START.finditer(code)], len(code)})
        items: list[tree.Item] = []
        stretches = [(0, len(starts) - 1)]  # still to read, the next one last
        while stretches and len(self.faults) < MOST_FAULTS:
            first, last = stretches.pop()
            try:
                items += QIF.parse(source, within=slice(starts[first], starts[last]))
            except QifError as error:
                culprit = max(first, min(last, bisect_left(starts, error.span.start if error.span else 0)) - 1)
                if culprit > first:  # what comes before it has parsed
                    stretches += [(culprit, last), (first, culprit)]
                    continue
                self.faults.append(error)
                items += self._stand_ins(source, code, starts[first], starts[first + 1])
                stretches += [(first + 1, last)] * (first + 1 < last)
        self.syntax[source] = items
        return items

    def _stand_ins(self, source: Source, code: str, start: int, end: int) -> list[tree.Item]:
        items: list[tree.Item] = []
        if re.search(r"^\s*im?p", code[start:end], re.MULTILINE):
            self.incomplete.add(source)
        for head in HEAD.finditer(code[start:end]):
            group = 2 if head[2] else 3
            span = Span(source, start + head.start(group), start + head.end(group))
            items.append(self._stand_in(head[1], identifier(head[group]), span))
        return items

    def _stand_in(self, keyword: str | None, name: str, span: Span) -> tree.Item:
        self.stand_ins.add(span)
        if keyword == "param":
            return tree.Param(name, Number(0, span), span)
        if keyword == "gate":
            return tree.GateDef(name, (), None, Number(0, span), span)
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
                super()._add(self._stand_in(None, syntax.name, syntax.span), position, folder, scope)
            elif is_import:
                self.incomplete.update([span.source for span in self._importing])
        finally:
            del self._importing[len(self._importing) - is_import :]

    def _drop_guess(self, name: str, scope: Scope) -> None:
        """A stand-in makes no later item a duplicate."""
        if name in scope.own and self.is_broken(scope.own[name]):
            del scope.own[name]

    def _imported(self, path: Path, syntax: tree.Import) -> bytes:
        if (real := os.path.realpath(path)) in self._unsaved:
            self.imports[path] = real, self._unsaved[real].encode("utf-8", "replace")
        return super()._imported(path, syntax)


def _blank(match: re.Match[str]) -> str:
    """A comment or a string, of the same length and without its words."""
    return (match[0][0] if match[0][0] == '"' else " ") + re.sub(r"[^\n]", " ", match[0][1:])
