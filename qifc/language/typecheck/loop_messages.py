"""The type checker's diagnostics for `while`. Where a function takes a type last, a `Demand` supplies it."""

from qifc.language.core.types import QBITS, Type, head
from qifc.language.typecheck.messages import quoted
from qifc.support.diagnostics.error import Note, QifError
from qifc.support.diagnostics.source import Span

KEEP_A_BOOL = "keep the outcome in a bool: `let again = true; while again { … let again = meas …; }`"


def wrong_condition(span: Span, found: Type) -> QifError:
    advice = KEEP_A_BOOL if head(found).holds & QBITS else "the condition is a single bool"
    return QifError("type-mismatch", f"`while` takes a `bool`, but this has type {quoted(found)[0]}", span, help=advice)


def condition_measures(span: Span, name: str | None, _: Type) -> QifError:
    deed = f"uses up `{name}`" if name else "measures"
    message = f"a loop's condition is made from classical variables alone, but this {deed}"
    return QifError("loop", message, span, help=KEEP_A_BOOL)


def function_in_loop(loop: Span, name: str, _: Type) -> QifError:
    advice = f"move `let {name} = …;` into the loop, or make `{name}` a formal, so that each round has an instance"
    return QifError(
        "loop", f"`{name}` is a function instance, which runs once, so a loop cannot use it", loop, help=advice
    )


def not_bound_again(loop: Span, name: str, use: Span, _: Type) -> QifError:
    message = f"this round uses `{name}` up, and does not bind it again for the next"
    advice = f"bind it again in the body, as in `let {name} = H {name};` or `let {name} = |0>;`"
    return QifError("loop", message, use, [Note("in this loop", loop)], advice)


def changes_type(loop: Span, name: str, binding: Span, before: Type, after: Type) -> QifError:
    first, second = quoted(before, after)
    note = Note(f"it has type {first} when this loop starts", loop)
    advice = "the state keeps its types from round to round; give the new value another name"
    return QifError("type-mismatch", f"a round leaves `{name}` with type {second}", binding, [note], advice)
