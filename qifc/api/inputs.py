"""The states that `--input` gives to the entry."""

from collections.abc import Sequence

import numpy as np

from qifc.language.core import wires
from qifc.language.core.kets import KETS
from qifc.semantics.denotation.diagram import State
from qifc.support.arguments import refused
from qifc.support.diagnostics.error import QifError, plural

MOST_LEVELS = 2**20


def input_states(given: object, kinds: Sequence[str]) -> list[State]:
    """Without any, each wire is 0."""
    if given is None:
        return [_state("0", kind, position) for position, kind in enumerate(kinds, 1)]
    if not isinstance(given, str):
        raise refused("input", 'a string with one of 0 1 + - for each wire, as in "0+"', given)
    names = wires.values_of("".join(given.replace("−", "-").split()).removeprefix("|").rstrip(">⟩"), kinds)
    choice = "one of 0 1 + -" if {"qbit", "bool"}.issuperset(kinds) else "a level or +"
    example = (
        f"give {choice} for each, as in `--input {wires.spelt([0] * len(kinds), kinds)}`" if kinds else "leave it out"
    )
    for name in names:
        if name not in KETS and not (name.isascii() and name.isdigit() and len(name) < 20 and choice[0] == "a"):
            raise QifError("input", f"`{name}` is not a state that `--input` knows", help=example)
    if len(names) != len(kinds):
        message = f"`--input` gives {plural(len(names), 'state')}, but the entry has {plural(len(kinds), 'input wire')}"
        raise QifError("input", message, help=example)
    return [_state(*pair, position) for position, pair in enumerate(zip(names, kinds, strict=True), 1)]


def _state(name: str, kind: str, position: int) -> State:
    levels = wires.levels(kind)
    if levels > MOST_LEVELS:
        raise QifError("limit", f"input wire {position} has too many levels to give it a state")
    column = np.zeros((2 ** wires.width(kind), 1), dtype=complex)
    if kind == "qbit" and name in KETS:
        column[:, 0] = KETS[name]
    elif name == "+" and not wires.is_classical(kind):
        column[:levels] = levels**-0.5
    elif name.isdigit() and int(name) < levels:
        column[int(name)] = 1
    else:
        advice = "give it " + ("0 or 1" if levels == 2 else f"a level from 0 to {levels - 1}")
        raise QifError("input", f"input wire {position} is a {kind}, so it cannot be `{name}`", help=advice)
    return column
