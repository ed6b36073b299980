"""Which names each item can see."""

from __future__ import annotations

from collections.abc import Iterator

from qifc.language.syntax import tree
from qifc.support.diagnostics.error import Note, QifError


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

    @property
    def is_param(self) -> bool:
        return isinstance(self.syntax, tree.Param)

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
