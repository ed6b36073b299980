"""What each name refers to. It is read from the syntax alone, so it also works on what is never expanded."""

import re
from collections import ChainMap
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from qifc.language.expand.scopes import Item
from qifc.language.recovery.files import NAME, TolerantFiles
from qifc.language.syntax import static, tree
from qifc.language.syntax.text import straighten
from qifc.support.diagnostics.source import Source, Span

Locals = ChainMap[str, Span]


class Mention(NamedTuple):
    name: str
    span: Span
    target: Span | None  # where it is bound, unless it is built in or unknown
    item: Item | None = None


class Outline(TolerantFiles):
    """Leaves circuit files unread."""

    def _translated(self, syntax: tree.Import, folder: Path) -> str:
        return "def main = ()"


class Names:
    def __init__(self, files: TolerantFiles) -> None:
        self.files = files
        self.mentions: list[Mention] = []
        for item in files.items:
            self._item = item
            self._define(item)

    def at(self, source: Source, offset: int) -> Mention | None:
        """The cursor may also be just after the name."""
        near = [m for m in self.mentions if m.span.source is source and m.span.start <= offset <= m.span.end]
        return max(near, key=lambda mention: mention.span.start, default=None)

    def _define(self, item: Item) -> None:
        syntax, scope = item.syntax, Locals()
        self.mentions.append(Mention(syntax.name, syntax.span, syntax.span, item))
        if self.files.is_broken(item) or syntax.span.text.startswith('"'):
            return
        for name, span in zip(item.formals, _words(syntax.span.source, syntax.span.end), strict=False):
            self._bind(name, span, scope, key=f"[{name}")
        self._walk(tuple(syntax), scope)  # type: ignore[arg-type]

    def _bind(self, name: str, span: Span, scope: Locals, key: str) -> None:
        """Static variables are keyed `[n`, and registers `q[`, since neither hides a plain `n` or `q`."""
        scope[key] = span
        self.mentions.append(Mention(name, span, span))

    def _use(self, name: str, span: Span, scope: Locals, *keys: str) -> None:
        local = next((scope[key] for key in keys if key in scope), None)
        item = None if local else self._item.sees(name)
        self.mentions.append(Mention(name, _first_word(span), item.syntax.span if item else local, item))

    def _walk(self, node: object, scope: Locals) -> None:
        match node:
            case tree.Name() | tree.Slice():
                self._use(node.name, node.span, scope, _key(node), f"[{node.name}")
                self._walk(_indices(node), scope)
            case static.Symbol():
                self._use(node.name, node.span, scope, f"[{node.name}")
                self._walk(node.arguments, scope)
            case tree.Lambda():
                self._pattern(node.pattern, inner := scope.new_child())
                self._walk(node.body, inner)
            case tree.Let():
                self._walk(node.value, scope)
                self._pattern(node.pattern, scope)
            case tree.Block():
                self._walk((node.statements, node.result), scope.new_child())
            case tree.While():
                self._walk((node.condition, node.body), scope)
            case tree.For():  # what it binds outlives it, but its variable does not
                self._walk(node.body, inner := self._counting([node.clause], scope))
                scope.update({key: span for key, span in inner.maps[0].items() if key[0] != "["})
            case tree.Cases():
                self._walk(node.condition, scope)
                self._walk(node.body, self._counting([node.clause], scope))
            case static.Comprehension():
                self._walk((node.entry, node.condition), self._counting(node.clauses, scope))
            case tuple() if not isinstance(node, Span):
                for part in node:
                    self._walk(part, scope)

    def _counting(self, clauses: Sequence[static.Clause], scope: Locals) -> Locals:
        inner = scope.new_child()
        for name, start, stop, span in clauses:
            self._walk((start, stop), inner)
            self._bind(name, next(_words(span.source, span.start + len("for"))), inner, key=f"[{name}")
        return inner

    def _pattern(self, pattern: tree.Pattern | None, scope: Locals) -> None:
        if isinstance(pattern, tree.Group):
            for part in pattern.parts:
                self._pattern(part, scope)
        elif isinstance(pattern, tree.TypedPattern):
            self._pattern(pattern.pattern, scope)
            self._walk(pattern.type, scope)
        elif pattern is not None:
            self._walk(_indices(pattern), scope)
            self._bind(pattern.name, _first_word(pattern.span), scope, _key(pattern))


def _indices(node: tree.Name | tree.Slice) -> tuple[static.Static, ...]:
    return node.indices if isinstance(node, tree.Name) else (node.start, node.stop)


def _key(node: tree.Name | tree.Slice) -> str:
    return node.name + "[" * bool(_indices(node))


def _first_word(span: Span) -> Span:
    return next(_words(span.source, span.start), span)


def _words(source: Source, start: int) -> Iterator[Span]:
    for word in re.finditer(rf"//.*|/\*[\s\S]*?\*/|({NAME})", straighten(source.text[start : start + 400])):
        if word[1]:
            yield Span(source, start + word.start(), start + word.end())


def comment_above(span: Span) -> str:
    lines = span.source.text[: span.start].split("\n")[:-1]
    found: list[str] = []
    while lines and lines[-1].lstrip().startswith("//"):
        found.insert(0, lines.pop().strip().lstrip("/").strip())
    block = re.search(r"^\s*/\*+((?:(?!\*/).)*)\*/\s*?\Z", "\n".join(lines[-30:]), re.MULTILINE | re.DOTALL)
    return "\n".join(found) or (block[1].strip() if block and lines[-1].strip() else "")
