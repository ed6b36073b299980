"""Which instance and which turn of a loop a term was expanded in."""

from __future__ import annotations

from typing import NamedTuple

from qifc.support.diagnostics.error import Note, QifError
from qifc.support.diagnostics.source import Span

SHOWN = 3  # steps kept at each end of a long chain


class Origin(NamedTuple):
    name: str
    values: tuple[object, ...]
    loop: bool
    span: Span
    parent: Origin | None


def label(name: str, values: tuple[object, ...]) -> str:
    return f"{name}[{', '.join([show_value(value) for value in values])}]" if values else name


def show_value(value: object) -> str:
    if isinstance(value, float | complex):
        return f"{value:.6g}"
    if isinstance(value, tuple):
        return f"[{', '.join([show_value(entry) for entry in value])}]" if len(value) <= 6 else "a list"
    return str(int(value)) if isinstance(value, int) else getattr(value, "label", "a matrix")


def traced(error: QifError, origin: Origin | None) -> QifError:
    """Adds the chain of instances and loops. A fault inside the prelude is shown at the user's call."""
    notes = []
    while origin is not None:
        if error.span is not None and error.span.source.builtin and not origin.loop:
            error.span = origin.span
            if not origin.span.source.builtin:
                error.message = f"in `{label(origin.name, origin.values)}`: {error.message}"
        elif origin.loop:
            notes.append(Note(f"when `{origin.name}` is {origin.values[0]} in this loop", origin.span))
        else:
            notes.append(Note(f"in `{label(origin.name, origin.values)}`, called here", origin.span))
        origin = origin.parent
    if len(notes) > 2 * SHOWN + 1:
        notes[SHOWN:-SHOWN] = [Note(f"and {len(notes) - 2 * SHOWN:,} more levels")]
    error.notes += notes
    return error
