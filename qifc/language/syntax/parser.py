"""LALR parsers for the grammars in this folder."""

import hashlib
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any, cast

import lark

from qifc.language.syntax import tree
from qifc.language.syntax.advice import qif_advice
from qifc.language.syntax.builder import QifBuilder
from qifc.language.syntax.failure import Fault, explain
from qifc.language.syntax.static import Static, StaticBuilder
from qifc.language.syntax.text import straighten
from qifc.support.diagnostics.source import Source

HERE = Path(__file__).parent
WHOLE = slice(None)


class Parser:
    def __init__(self, grammar: Path, builder: StaticBuilder, advise: Callable[[Fault], str | None]) -> None:
        self._grammar = grammar
        self._builder = builder
        self._advise = advise
        self._lock = threading.Lock()  # the builder holds the source being parsed

    @cached_property
    def _lark(self) -> lark.Lark:
        grammar = self._grammar.read_text("utf-8") + (HERE / "static.lark").read_text("utf-8")
        options: dict[str, Any] = {
            "parser": "lalr",
            "start": ["file", "static"],
            "transformer": self._builder,
        }
        try:
            return lark.Lark(grammar, cache=_cache_file(grammar), **options)
        except (OSError, RuntimeError):
            return lark.Lark(grammar, **options)

    def parse(self, source: Source, start: str = "file", within: slice = WHOLE) -> Any:
        """Reads only the text `within`, which keeps its positions."""
        text = " " * (within.start or 0) + straighten(source.text)[within]
        with self._reading(source, text):
            return self._lark.parse(text, start=start)

    def tokens(self, source: Source) -> list[lark.Token]:
        """Which word is a keyword depends on where it stands, so this parses as well."""
        with self._reading(source, text := straighten(source.text)):
            return list(self._lark.parse_interactive(text, start="file").exhaust_lexer())

    @contextmanager
    def _reading(self, source: Source, text: str) -> Iterator[None]:
        with self._lock:
            self._builder.source = source
            try:
                yield
            except (lark.UnexpectedToken, lark.UnexpectedCharacters) as error:
                raise explain(error, source, text, self._lark, self._advise) from None


def _cache_file(grammar: str) -> str:
    """Building the tables takes longer than checking a program. Lark's default, /tmp, is open to all users."""
    folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "qifc"
    with suppress(FileExistsError):
        folder.mkdir(parents=True, mode=0o700)
    digest = hashlib.sha256(f"{grammar}{lark.__version__}{sys.version}".encode()).hexdigest()
    return str(folder / f"parser-{digest[:16]}")


QIF = Parser(HERE / "qif.lark", QifBuilder(), qif_advice)


def parse_qif(source: Source) -> tuple[tree.Item, ...]:
    return cast(tuple[tree.Item, ...], QIF.parse(source))


def parse_static(source: Source) -> Static:
    return cast(Static, QIF.parse(source, "static"))
