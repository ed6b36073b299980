"""The answers to an editor's questions, in qifc's own terms."""

import re
from collections.abc import Iterator
from math import inf
from typing import NamedTuple

from qifc.editor.analysis import Fact
from qifc.editor.names import Mention, Names, comment_above
from qifc.editor.words import BUILT_IN, KEYWORDS, TYPES
from qifc.language.core import types
from qifc.language.core.gates import ANGLES, QUBITS
from qifc.language.expand.functions import NAMES as FUNCTION_NAMES
from qifc.language.expand.modules import libraries
from qifc.language.expand.scopes import Item
from qifc.language.recovery.files import NAME
from qifc.language.syntax import tree
from qifc.support.diagnostics.source import Source, Span

PURITY = {True: "Pure: a `qif` branch may name it.", False: "Not pure: a `qif` branch cannot name it.", None: ""}


class Completion(NamedTuple):
    label: str
    kind: str  # as the protocol names it
    detail: str | None = None
    comment: str | None = None


def heading(item: Item) -> str:
    keyword = {tree.Def: "def", tree.GateDef: "gate", tree.ChannelDef: "channel", tree.Param: "param"}[
        type(item.syntax)
    ]
    formals = f"[{', '.join(item.formals)}]" if item.formals else ""
    return f"{keyword} {item.syntax.name}{formals}"


def extent(item: Item) -> Span:
    """From its name to the end of its body."""
    syntax = item.syntax
    match syntax:
        case tree.Def():
            last = syntax.body.span
        case tree.ChannelDef():
            last = syntax.operators[-1].span
        case _:
            last = (syntax.value if isinstance(syntax, tree.Param) else syntax.matrix).span
    return syntax.span.to(last)


def hover(mention: Mention, facts: dict[int, Fact]) -> str | None:
    """As Markdown. A definition with formals is shown as it is used here, or else where it first is."""
    target, item = mention.target, mention.item
    fact = facts.get(mention.span.start) or _built_in(mention)
    if fact is None and target is not None and target.source is mention.span.source:
        fact = facts.get(target.start)
    if item is not None and isinstance(item.syntax, tree.Param):
        code = f"{heading(item)} = {item.syntax.value.span.excerpt()}"
    elif fact is not None:
        code = f"{fact.name} : {fact.type}"
    elif item is not None:
        code = heading(item)
    else:
        return None
    parts = [f"```qif\n{code}\n```", PURITY[fact and fact.is_pure], comment_above(item.syntax.span) if item else ""]
    return "\n\n".join(filter(None, parts))


def _built_in(mention: Mention) -> Fact | None:
    name = mention.name
    if mention.target is None and name in QUBITS:
        register = types.register(QUBITS[name])
        angles = f"[{', '.join(('theta', 'phi', 'lambda')[: ANGLES[name]])}]" if ANGLES[name] else ""
        return Fact(name + angles, str(types.arrow(register, register)), is_pure=True)
    return Fact(*BUILT_IN[name]) if mention.target is None and name in BUILT_IN else None


def completions(names: Names, source: Source, offset: int) -> Iterator[Completion]:
    """Nearest first. A definition that is being typed seldom parses, so its variables are read from its text."""
    before = source.text[:offset]
    if "//" in before.rpartition("\n")[2]:
        return
    if re.search(r"\bstd\s*\.\s*\w*\Z", before[-100:]):
        yield from [Completion(name, "Module") for name in libraries()]
        return
    own = [item for item in names.files.items if item.syntax.span.source is source and item.syntax.span.end < offset]
    is_inside = own and (names.files.is_broken(own[-1]) or "\n" not in before[extent(own[-1]).end :])
    text = re.sub(r"//.*", "", before[own[-1].syntax.span.end :]) if is_inside else ""
    binders = re.findall(r"(?:\A|\blet\b|\bfor\b|[\\λ])((?:[^=.;{]|\.\.)*?)(?:=|\bin\b|(?<!\.)\.(?!\.))", text)
    local = re.findall(NAME, " ".join(binders))
    yield from [Completion(name, "Variable") for name in reversed(local) if name not in (*TYPES, "_")]
    scope = names.files.root
    for name in scope.names():
        if item := own[-1].sees(name) if is_inside else scope.find(name, own[-1].position + 1 if own else inf):
            kind = "Constant" if item.is_param else "Function"
            yield Completion(name, kind, heading(item), comment_above(item.syntax.span) or None)
    yield from [Completion(name, "Function", "built in") for name in (*QUBITS, *BUILT_IN)]
    yield from [Completion(name, "Function", "static") for name in FUNCTION_NAMES]
    yield from [Completion(word, "Keyword") for word in (*KEYWORDS, *TYPES)]
