"""The edit that a help line spells out, for those that leave no choice."""

import re
from collections.abc import Callable
from typing import NamedTuple

from qifc.language.recovery.files import NAME
from qifc.language.syntax.failure import COMMENTS
from qifc.support.diagnostics.error import Diagnostic
from qifc.support.diagnostics.source import Span


class Edit(NamedTuple):
    start: int
    end: int
    text: str


def _renamed(span: Span, name: str) -> Edit | None:
    word = re.match(rf"{NAME}(?:\s*\.\s*{NAME})?", span.text)
    return Edit(span.start, span.start + word.end(), name) if word else None


def _replaced(span: Span, text: str) -> Edit:
    return Edit(span.start, span.end, text)


def _appended(span: Span, text: str) -> Edit:
    """After the token before the fault."""
    before = COMMENTS.sub(
        lambda match: match[0] if match[0][0] == '"' else " " * len(match[0]), span.source.text[: span.start]
    )
    return Edit(len(before.rstrip()), len(before.rstrip()), text)


def _bound(span: Span, _: str) -> Edit | None:
    """The fault is at the `=` of an assignment."""
    start = max(span.source.text.rfind(mark, 0, span.start) for mark in "{};\n") + 1
    start += len(head := span.source.text[start : span.start]) - len(head.lstrip())
    return (
        Edit(start, start, "let ") if span.text == "=" and head.strip() and head.count("(") == head.count(")") else None
    )


def _without_return(span: Span, _: str) -> Edit | None:
    found = re.compile(r"return\s+([^;{}]*?)(;?)\s*}").match(span.source.text, span.start)
    return Edit(span.start, found.end(2), found[1]) if found else None


def _rebinding(span: Span, text: str) -> Edit | None:
    """Not if the help has had to make the name up."""
    return _replaced(span, text) if span.text.endswith(text.removeprefix("let ").partition(" = ")[0]) else None


# The group of each pattern goes to its function.
RULES: dict[str, Callable[[Span, str], Edit | None]] = {
    r"did you mean `(.*)`\?": _renamed,
    r"write `(adjoint \w+)`": _renamed,
    r"a qudit is measured with `(.*)`": lambda span, name: _before(span, "meas", name),
    r"end the statement with `(;)`": _appended,
    r"add `([])}])`": _appended,
    r"it is in the standard library: add `(.*)` above": lambda _, line: Edit(0, 0, f"{line}\n"),
    r"nothing changes in place, so bind the result: `(.*);`": _rebinding,
    r"measure it, with `if (meas .*?)`, .*": _replaced,
    r"a name is bound with `(let)`.*": _bound,
    r"a loop takes no `(;)` after its closing brace": lambda span, _: _replaced(span, ""),
    r"leave `(return)` out.*": _without_return,
    r"a comment starts with `(//)`": _replaced,
    r"write `(\*)` for a product": _replaced,
    r"both branches are needed; .*: `(else .*)`": lambda span, text: _appended(span, f" {text}"),
}


def _before(span: Span, old: str, new: str) -> Edit | None:
    """Replaces the function that this is the argument of."""
    found = re.search(rf"\b({old})\s*\Z", span.source.text[: span.start])
    return Edit(*found.span(1), new) if found else None


def fix_for(fault: Diagnostic) -> Edit | None:
    if fault.span is None or fault.help is None or "…" in fault.help or fault.message.startswith("in `"):
        return None
    for pattern, edit in RULES.items():
        if found := re.fullmatch(pattern, fault.help):
            return edit(fault.span, found[1])
    return None
