"""Works out why a name is unknown."""

import re
from collections.abc import Collection

from qifc.language.core.gates import QUBITS
from qifc.language.expand.functions import CONTROLS, INVERSES
from qifc.language.expand.modules import libraries, library
from qifc.language.expand.scopes import Item
from qifc.language.syntax import tree
from qifc.support.diagnostics.error import Note, QifError, did_you_mean
from qifc.support.diagnostics.source import Span

# What other languages call things.
ALIASES = {
    "measure": "meas",
    "m": "meas",
    "cnot": "CX",
    "toffoli": "CCX",
    "ccnot": "CCX",
    "fredkin": "CSWAP",
    "hadamard": "H",
    "id": "I",
    "u3": "U",
}
GATES = {name.lower(): name for name in QUBITS}


def unknown_name(
    name: str,
    span: Span,
    user: Item,
    variables: Collection[str],
    builtins: Collection[str],
    statics: Collection[str],
) -> QifError:
    stem = name.partition("[")[0]
    siblings = [variable for variable in variables if variable.startswith(stem + "[")]
    item, later = user.sees(name), user.scope.find(name)
    notes = []
    if name == "_":
        advice = "`_` only throws a value away; give it a name to use it"
    elif name in statics or name in ("pi", "π") or (item and isinstance(item.syntax, tree.Param)):
        advice = f"`{name}` is a static value, which goes in square brackets, as in `RZ[{name}] q`"
    elif siblings:
        whole = f"; a whole register is written `{stem}[a..b]`" if name == stem else ""
        advice = f"in scope: `{siblings[0]}`" + (f" to `{siblings[-1]}`" if siblings[1:] else "") + whole
    elif later is user:
        advice = "only a definition with formals may refer to itself, as in `def f[n](q) = … f[n - 1] q …`"
    elif later is not None:
        notes.append(Note("it is defined here, further down", later.syntax.span))
        advice = "an item sees only the items above it, so move that one up"
    elif _bound_on_previous_line(name, span):
        advice = "is a `;` missing at the end of the line above?"
    elif span.text.startswith(name + "[") and name in variables:
        advice = f"to index `{name}`, take it apart first: `let {name}[0..n] = {name};`"
    elif name in ("break", "continue"):
        advice = "a `while` ends when its condition is false: bind that again, as in `let again = false;`"
    elif name == "return":
        advice = "leave `return` out: the last expression of a block is its value"
    elif name.lower() in CONTROLS and re.match(r" *\(? *[\w']", span.source.text[span.end : span.end + 9]):
        advice = _controlled(span.source.text[span.end : span.end + 200])
    elif name.lower() in (*INVERSES, "dagger", "adjoint"):
        advice = "the inverse of a gate or a pure definition is written `adjoint S`"
    elif module := next((module for module in libraries() if name in library(module).own), None):
        advice = f"it is in the standard library: add `import std.{module}` above"
    elif name == "ket":
        advice = "`ket` takes a list of amplitudes, as in `ket[[0.6, 0.8]]`"
    elif name.lower() in ALIASES:
        advice = f"did you mean `{ALIASES[name.lower()]}`?"
    elif name.lower().endswith("dg") and name.lower() not in GATES and name.lower()[:-2] in GATES:
        advice = f"write `adjoint {GATES[name.lower()[:-2]]}`"
    elif re.fullmatch(r"(mc|c[0-9]+|cc+)(x|z|not|p)", name.lower()) and name.lower() not in GATES:
        advice = "for more controls, nest `qif`s: `qif a { qif b { X y } else { y } } else { (b, y) }`"
    elif name[0] in "Cc" and name.lower() not in GATES and (gate := GATES.get(name[1:].lower())) and _is_called(span):
        advice = _controlled(gate + span.text.removeprefix(name) + span.source.text[span.end : span.end + 200])
    else:
        advice = did_you_mean(name, {*variables, *builtins, *user.scope.names()} - {user.syntax.name}) or (
            f"bind it first, as an argument or with `let {name} = …;`"
        )
    return QifError("unknown-name", f"there is no `{name}` here", span, notes, advice)


def _is_called(span: Span) -> bool:
    """As a gate would be. A mistyped variable such as `cs` is not."""
    return span.text[0] == "C" or span.source.text[span.end : span.end + 9].lstrip().startswith("(")


def _controlled(text: str) -> str:
    """`text` starts with the gate, and may go on with the control and the target."""
    parts = re.match(
        r"[\s(]*((?:adjoint\s+)?[\w']+(?:\[[^]]*\])?)\)?\s*(?:\(\s*([^,()]+),\s*([^()]+|\([^()]*\))\))?", text
    )
    gate, control, target = parts.groups() if parts else (None, None, None)
    target = f"({target})" if target and "," in target and target[0] != "(" else target or "y"
    return f"control is written with `qif`: `qif {control or 'c'} {{ {gate or 'H'} {target} }} else {{ {target} }}`"


def _bound_on_previous_line(name: str, span: Span) -> bool:
    """`let a = H q` then `(a, b)` on the next line parses, as an application."""
    lines = re.sub(r"//[^\n]*", "", span.source.text[max(0, span.start - 500) : span.start]).split("\n")[:-1]
    previous = next((line for line in reversed(lines) if line.strip()), "")
    return re.search(rf"\blet\b[^=;]*(?<![\w']){re.escape(name)}(?![\w'])[^=;]*=[^;]*$", previous) is not None
