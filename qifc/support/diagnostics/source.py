"""Source texts and positions in them."""

from pathlib import Path
from typing import NamedTuple


class Source:
    """A decoded text whose lines end in "\\n", and the name that messages give it."""

    __slots__ = ("builtin", "name", "path", "text")

    def __init__(self, name: str, text: str, builtin: bool = False, path: Path | None = None) -> None:
        self.name = name
        self.text = text
        self.builtin = builtin  # a fault in it is shown where the user's program calls it
        self.path = path  # of a built-in one


class Span(NamedTuple):
    source: Source
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    @property
    def line(self) -> int:
        return self.source.text.count("\n", 0, self.start) + 1

    @property
    def column(self) -> int:
        return self.start - self.source.text.rfind("\n", 0, self.start)

    def to(self, last: "Span") -> "Span":
        return Span(self.source, self.start, last.end)

    def excerpt(self, fallback: str = "…") -> str:
        """The text, if it is short enough to quote in a help line."""
        text = self.text
        return text if len(text) <= 40 and "\n" not in text else fallback
