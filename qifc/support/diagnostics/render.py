"""Lays a diagnostic out for a terminal."""

import unicodedata
from collections.abc import Sequence

from qifc.support.diagnostics.source import Span

CONTEXT = 70  # characters of a long line that are shown on each side of the fault


def render(
    heading: str,
    message: str,
    span: Span | None,
    file: str | None,
    notes: Sequence[tuple[str, Span | None]],
    help: str | None,
) -> str:
    spans = [place for place in (span, *(place for _, place in notes)) if place]
    gutter = max((len(str(place.line)) for place in spans), default=1)
    lines = [f"{heading}: {printable(message)}"]
    if span:
        lines += _snippet(span, gutter)
    elif file:
        lines.append(f" --> {printable(file)}")
    for text, place in notes:
        lines.append(f"note: {printable(text)}")
        if place:
            lines += _snippet(place, gutter)
    if help:
        lines.append(f"help: {printable(help)}")
    return "\n".join(lines)


def printable(text: str) -> str:
    """Keeps text on one line, and keeps escape codes and undecodable bytes off the terminal."""
    if text.isprintable():
        return text
    return "".join([char if char.isprintable() else _stand_in(char) for char in text])


def _stand_in(char: str) -> str:
    if char == "\t":
        return "    "
    return " " if char.isspace() else "\ufffd"


def columns(text: str) -> int:
    """How many terminal cells the text takes."""
    return sum(
        2 if unicodedata.east_asian_width(char) in "WF" else 1
        for char in text
        if unicodedata.category(char) not in ("Mn", "Me")
    )


def _snippet(span: Span, gutter: int) -> list[str]:
    text = span.source.text
    first = text.rfind("\n", 0, span.start) + 1
    last = text.find("\n", span.start)
    last = len(text) if last < 0 else last
    end = min(span.end, last, span.start + CONTEXT)
    before, marked, after = text[first : span.start], text[span.start : end], text[end:last]
    if len(before) > CONTEXT:
        before = "..." + before[-CONTEXT:]
    if len(after) > CONTEXT:
        after = after[:CONTEXT] + "..."
    before, marked, after = printable(before), printable(marked), printable(after)
    margin = " " * gutter
    return [
        f"{margin}--> {printable(span.source.name)}:{span.line}:{span.column}",
        f"{margin} |",
        f"{span.line:>{gutter}} | {before}{marked}{after}".rstrip(),
        f"{margin} | {' ' * columns(before)}{'^' * max(1, columns(marked))}",
    ]
