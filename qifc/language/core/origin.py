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
    steps = []
    while origin is not None:
        if error.span is not None and error.span.source.builtin and not origin.loop:
            error.span = origin.span
            if not origin.span.source.builtin:
                error.message = f"in `{label(origin.name, origin.values)}`: {error.message}"
        else:
            steps.append(origin)
        origin = origin.parent
    if len(steps) > 2 * SHOWN + 1:
        skipped = Note(f"and {len(steps) - 2 * SHOWN:,} more levels")
        error.notes += [*map(_note, steps[:SHOWN]), skipped, *map(_note, steps[-SHOWN:])]
    else:
        error.notes += map(_note, steps)
    return error


def _note(step: Origin) -> Note:
    if step.loop:
        return Note(f"when `{step.name}` is {step.values[0]} in this loop", step.span)
    return Note(f"in `{label(step.name, step.values)}`, called here", step.span)
