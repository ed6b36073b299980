"""The diagnostics and the types of one document. `serve` is the worker that finds them."""

import pickle
import sys
from contextlib import suppress
from typing import NamedTuple

from qifc.api.frontend import Request
from qifc.api.loading import open_program
from qifc.editor.documents import Document
from qifc.language.core import terms, types
from qifc.language.core.origin import label
from qifc.language.recovery.survey import survey
from qifc.language.typecheck.typing import Typing
from qifc.support.diagnostics.error import Diagnostic, QifError
from qifc.support.diagnostics.source import Span
from qifc.support.diagnostics.warn import warnings_to
from qifc.support.limits import Limits, guarded

LEAVES = 40  # of a type that is shown
PLACES = 20_000  # beyond so many terms, a definition is mostly the turns of its loops


class Fact(NamedTuple):
    name: str  # with the static arguments of the first instance
    type: str
    is_pure: bool | None = None  # None for a variable


class Analysis(NamedTuple):
    diagnostics: list[Diagnostic]
    imported_at: dict[str, Span]  # by the name of the imported source
    facts: dict[int, Fact]  # by the offset of a name in the document


def analyse(document: Document) -> Analysis:
    found, limits = Analysis([], {}, {}), Limits()
    try:
        with warnings_to(found.diagnostics.append), guarded(limits, document.name):
            if document.language != "qif":
                open_program(Request(document.source(), document.path, document.language, None, {}, limits, {}))
                return found
            faults, typings = survey(files := document.files(), None, {}, limits)
            found.diagnostics.extend(faults)
            found.imported_at.update({source.name: span for source, span in files.imported_at.items()})
            for definition in typings:
                if definition.span.source.name == document.name:
                    _note_facts(definition, typings, found.facts)
    except QifError as error:
        found.diagnostics.append(error)
    return found


def _note_facts(definition: terms.Definition, typings: dict[terms.Definition, Typing], facts: dict[int, Fact]) -> None:
    def of(definition: terms.Definition) -> Fact:
        typing = typings[definition]
        is_pure = typing.impurity is None and not typing.type.holds & types.BOOLS
        return Fact(label(definition.name, definition.arguments), types.show(typing.type, {}, room=[LEAVES]), is_pure)

    if definition.span.start in facts and definition.size > PLACES:
        return
    typing, names = typings[definition], dict[types.Type, str]()
    facts.setdefault(definition.span.start, of(definition))
    types.show(typing.type, names, room=[LEAVES])  # so that a variable has the letters of its definition
    for binder, type_ in zip(definition.binders, typing.variables, strict=True):
        if binder.span.start not in facts:
            facts[binder.span.start] = Fact(binder.name, types.show(type_, names, room=[LEAVES]))
    pending: list[object] = [definition.body]
    while pending:
        term = pending.pop()
        if isinstance(term, terms.Reference):
            if term.span.start not in facts and term.definition in typings:
                facts[term.span.start] = of(term.definition)
        elif isinstance(term, terms.Let):
            pending.append(term.value)
        elif isinstance(term, tuple) and not isinstance(term, Span | terms.Var | terms.Unitary):
            pending += reversed(term)


def serve() -> None:
    """Each answer is a pickle, after a line with its length. It ends when the server does."""
    with suppress(EOFError, BrokenPipeError, KeyboardInterrupt):
        while True:
            answer = pickle.dumps(analyse(pickle.load(sys.stdin.buffer)))
            sys.stdout.buffer.write(b"%d\n%b" % (len(answer), answer))
            sys.stdout.buffer.flush()
