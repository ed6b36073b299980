"""Loads a file with all that it imports."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path

from qifc.language.expand.scopes import Item, Scope
from qifc.language.syntax import tree
from qifc.language.syntax.parser import parse_qif
from qifc.language.syntax.static import Load
from qifc.language.syntax.text import from_bytes, read_bytes
from qifc.support.diagnostics.error import Note, QifError, did_you_mean
from qifc.support.diagnostics.source import Source, Span
from qifc.support.limits import Limits

Imports = Mapping[Path, tuple[str, bytes]]
LIBRARY = Path(__file__).parent.parent / "std"
CIRCUITS = (".qasm", ".qasm2", ".qasm3", ".qpy")


@cache
def prelude() -> Scope:
    return _built_in("<prelude>", Path(__file__).with_name("prelude.qif"), None)


@cache
def library(name: str) -> Scope:
    return _built_in(f"<std.{name}>", LIBRARY / f"{name}.qif", prelude())


def libraries() -> list[str]:
    return sorted([path.stem for path in LIBRARY.glob("*.qif")])


def _built_in(name: str, path: Path, outer: Scope | None) -> Scope:
    return _self_contained(Source(name, path.read_text("utf-8"), builtin=True, path=path), outer)


def _self_contained(source: Source, outer: Scope | None) -> Scope:
    """A module that imports nothing. Its items are expanded only when they are used."""
    scope = Scope(outer)
    for position, syntax in enumerate(parse_qif(source)):
        assert not isinstance(syntax, tree.Import | tree.Library)
        scope.define(Item(syntax, scope, position))
    return scope


def _circuit(name: str, text: str, span: Span, position: int) -> Item:
    """An item that stands for the `main` of a translated circuit."""
    inner = Scope(_self_contained(Source(f"<{name}>", text, builtin=True), prelude()))
    return Item(tree.Def(name, (), tree.Name("main", (), span), span), inner, position)


class Files:
    """A program's files, parsed. `items` has those of an import before those that can see them.

    `imports` maps each path that is read to its real path and its bytes. Given those of an earlier load, none is read.
    """

    def __init__(
        self,
        source: Source,
        path: Path | None,
        limits: Limits,
        imports: Imports,
        circuits: Mapping[str, str],
        items: Sequence[tree.Item] | None = None,
    ) -> None:
        """`circuits` has the Qif text of each circuit from Python. `items` are the source's, if it is parsed."""
        self.imports = dict(imports)
        self.items: list[Item] = []
        self._limits = limits
        self._scopes: dict[str, Scope] = {}
        self._folders: dict[Source, Path] = {}
        self._open: dict[str, str] = {os.path.realpath(path): source.name} if path else {}
        self.root = Scope(prelude())
        for name, text in circuits.items():
            self.root.history[name] = [(-1, _circuit(name, text, Span(source, 0, 0), -1))]
        self._load(source, path.parent if path else Path(), self.root, self._parse(source) if items is None else items)

    @property
    def params(self) -> set[str]:
        return {item.syntax.name for item in self.items if isinstance(item.syntax, tree.Param)}

    def data(self, node: Load) -> bytes:
        return self._read(self._folders.get(node.span.source, Path()) / node.path)

    def fetch(self, syntax: object) -> None:
        """Reads the files that it loads. One that is missing is an error only where it is needed."""
        pending = [syntax]
        while pending:
            if isinstance(node := pending.pop(), Load):
                with suppress(QifError):
                    self.data(node)
            elif isinstance(node, tuple) and not isinstance(node, Span):
                pending += node

    def _read(self, path: Path) -> bytes:
        if path not in self.imports:
            if os.path.exists(path) and not os.path.isfile(path):
                raise QifError("io", f"cannot read `{path}`: it is not a regular file")
            data = read_bytes(path, self._limits)
            self.imports[path] = os.path.realpath(path), data
        return self.imports[path][1]

    def _load(self, source: Source, folder: Path, scope: Scope, items: Sequence[tree.Item]) -> Scope:
        self._folders[source] = folder
        if "load" in source.text:
            self.fetch(tuple(items))
        for position, syntax in enumerate(items):
            self._add(syntax, position, folder, scope)
        return scope

    def _parse(self, source: Source) -> Sequence[tree.Item]:
        return parse_qif(source)

    def _add(self, syntax: tree.Item, position: int, folder: Path, scope: Scope) -> None:
        if isinstance(syntax, tree.Library):
            scope.include(self._library(syntax), position)
        elif not isinstance(syntax, tree.Import):
            self.items.append(Item(syntax, scope, position))
            scope.define(self.items[-1])
        elif syntax.name is None:
            scope.include(self._import(syntax, folder), position)
        else:
            self.items.append(_circuit(syntax.name, self._translated(syntax, folder), syntax.span, position))
            scope.define(self.items[-1])

    def _library(self, syntax: tree.Library) -> Scope:
        if syntax.name not in libraries():
            known = [f"std.{name}" for name in libraries()]
            advice = did_you_mean(f"std.{syntax.name}", known) or f"there are {', '.join(known)}"
            raise QifError("import", f"the standard library has no module `{syntax.name}`", syntax.span, help=advice)
        return library(syntax.name)

    def _imported(self, path: Path, syntax: tree.Import) -> bytes:
        if path not in self.imports and not os.path.isfile(path):
            message = f"cannot import `{syntax.path}`: there is no file `{path}`"
            advice = "the path is relative to the importing file, and includes the extension"
            raise QifError("import", message, syntax.span, help=advice)
        try:
            return self._read(path)
        except QifError as error:
            if error.code == "io":
                raise QifError("import", error.message, syntax.span) from None
            error.notes.append(Note("the file is imported here", syntax.span))
            raise

    def _translated(self, syntax: tree.Import, folder: Path) -> str:
        from qifc.language.foreign.reading import read_circuit
        from qifc.language.foreign.translate import to_qif

        path = folder / syntax.path
        if path.suffix.lower() == ".qif":
            raise QifError("import", "only a circuit is given a name", syntax.span, help=f"remove `as {syntax.name}`")
        data = self._imported(path, syntax)
        try:
            return to_qif(read_circuit(data, lambda name: self._read(path.parent / name), self._limits), self._limits)
        except QifError as error:
            code = "limit" if error.code == "limit" else "import"
            raise QifError(
                code, f"cannot import `{syntax.path}`: {error.message}", syntax.span, help=error.help
            ) from None

    def _import(self, syntax: tree.Import, folder: Path) -> Scope:
        path = folder / syntax.path
        data = self._imported(path, syntax)
        if (key := self.imports[path][0]) in self._open:
            cycle = [*list(self._open.values())[list(self._open).index(key) :], self._open[key]]
            advice = "move what the files share into a third one"
            raise QifError("import", f"import cycle: {' -> '.join(cycle)}", syntax.span, help=advice)
        if key not in self._scopes:
            self._open[key] = str(path)
            try:
                source = from_bytes(data, str(path), self._limits)
                self._scopes[key] = self._load(source, path.parent, Scope(prelude()), self._parse(source))
            except QifError as error:
                raise _in_import(error, syntax) from None
            del self._open[key]
        return self._scopes[key]


def _in_import(error: QifError, syntax: tree.Import) -> QifError:
    path = Path(syntax.path)
    if path.suffix.lower() in (*CIRCUITS, ".npy"):
        circuit = f'give it a name: `import "{syntax.path}" as circuit`'
        advice = f'read it with `load("{syntax.path}")`' if path.suffix.lower() == ".npy" else circuit
        return QifError("import", f"`{syntax.path}` is not a Qif file", syntax.span, help=advice)
    if error.code == "io":
        return QifError("import", error.message, syntax.span)
    error.notes.append(Note("the file is imported here", syntax.span))
    return error
