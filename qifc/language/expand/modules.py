"""Loads a file with its imports, and works out which names each item can see."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path

from qifc.language.syntax import tree
from qifc.language.syntax.parser import parse_qif
from qifc.language.syntax.text import read_file
from qifc.support.diagnostics.error import Note, QifError
from qifc.support.diagnostics.source import Source
from qifc.support.limits import Limits

Imports = Mapping[Path, tuple[str, Source]]


class Item:
    """A named item, and its place in its file."""

    __slots__ = ("formals", "position", "scope", "syntax")

    def __init__(
        self, syntax: tree.Def | tree.GateDef | tree.ChannelDef | tree.Param, scope: Scope, position: int
    ) -> None:
        self.syntax = syntax
        self.formals = () if isinstance(syntax, tree.Param) else syntax.formals
        self.scope = scope
        self.position = position

    def sees(self, name: str) -> Item | None:
        recursive = name == self.syntax.name and self.formals and isinstance(self.syntax, tree.Def)
        return self if recursive else self.scope.find(name, self.position)


class Scope:
    """The names of one file, each with the position from which it is visible."""

    def __init__(self, outer: Scope | None) -> None:
        self.outer = outer
        self.own: dict[str, Item] = {}
        self.history: dict[str, list[tuple[int, Item]]] = {}

    def find(self, name: str, before: float = float("inf")) -> Item | None:
        for position, item in reversed(self.history.get(name, ())):
            if position < before:
                return item
        return self.outer.find(name) if self.outer else None

    def names(self) -> Iterator[str]:
        yield from self.history
        if self.outer:
            yield from self.outer.names()

    def define(self, item: Item) -> None:
        name = item.syntax.name
        if name in self.own:
            first = Note("it is first defined here", self.own[name].syntax.span)
            message = f"`{name}` is defined twice in this file"
            raise QifError("duplicate", message, item.syntax.span, [first], "rename or remove one of them")
        self.own[name] = item
        self.history.setdefault(name, []).append((item.position, item))

    def include(self, other: Scope, position: int) -> None:
        for name, history in other.history.items():
            if name != "main" and name not in self.own:
                self.history.setdefault(name, []).append((position, history[-1][1]))


@cache
def prelude() -> Scope:
    source = Source("<prelude>", Path(__file__).with_name("prelude.qif").read_text("utf-8"), builtin=True)
    scope = Scope(None)
    for position, syntax in enumerate(parse_qif(source)):
        assert not isinstance(syntax, tree.Import)
        scope.define(Item(syntax, scope, position))
    return scope


class Files:
    """A program's files, parsed. `items` has those of an import before those that can see them.

    `imports` maps each imported path to its real path and its text. Given those of an earlier load, no file is read.
    """

    def __init__(self, source: Source, path: Path | None, limits: Limits, imports: Imports) -> None:
        self.imports = dict(imports)
        self.items: list[Item] = []
        self._limits = limits
        self._scopes: dict[str, Scope] = {}
        self._sources: dict[str, Source] = {}
        self._open: dict[str, str] = {os.path.realpath(path): source.name} if path else {}
        self.root = self._load(source, path.parent if path else Path())

    @property
    def params(self) -> set[str]:
        return {item.syntax.name for item in self.items if isinstance(item.syntax, tree.Param)}

    def _load(self, source: Source, folder: Path) -> Scope:
        scope = Scope(prelude())
        for position, syntax in enumerate(parse_qif(source)):
            if isinstance(syntax, tree.Import):
                scope.include(self._import(syntax, folder), position)
            else:
                self.items.append(Item(syntax, scope, position))
                scope.define(self.items[-1])
        return scope

    def _import(self, syntax: tree.Import, folder: Path) -> Scope:
        path = folder / syntax.path
        if path not in self.imports and not os.path.isfile(path):
            message = f"cannot import `{syntax.path}`: there is no file `{path}`"
            advice = "the path is relative to the importing file, and includes the extension"
            raise QifError("import", message, syntax.span, help=advice)
        key, source = self.imports.get(path) or (os.path.realpath(path), None)
        if key in self._open:
            cycle = [*list(self._open.values())[list(self._open).index(key) :], self._open[key]]
            advice = "move what the files share into a third one"
            raise QifError("import", f"import cycle: {' -> '.join(cycle)}", syntax.span, help=advice)
        if key not in self._scopes:
            self._open[key] = str(path)
            try:
                self._sources[key] = source or read_file(path, self._limits)
                self._scopes[key] = self._load(self._sources[key], path.parent)
            except QifError as error:
                if error.code == "io":
                    raise QifError("import", error.message, syntax.span) from None
                error.notes.append(Note("the file is imported here", syntax.span))
                raise
            del self._open[key]
        self.imports[path] = key, self._sources[key]
        return self._scopes[key]
