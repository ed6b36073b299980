"""The states that `--input` gives to the entry."""

import os
from collections.abc import Sequence
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from qifc.api.choices import is_state_file
from qifc.language.core import wires
from qifc.language.core.kets import KETS
from qifc.language.expand.arithmetic import ROUNDED, StaticFault
from qifc.language.expand.arrays import read_npy
from qifc.language.syntax.text import read_bytes
from qifc.semantics.denotation.diagram import State
from qifc.semantics.denotation.tensor import Array
from qifc.support.arguments import refused
from qifc.support.diagnostics.error import QifError, plural
from qifc.support.limits import Limits

Given = str | Array | None
MOST_LEVELS = 2**20


def read_input(given: Any, limits: Limits) -> Given:
    """Kets stay as they are. A `.npy` file, an array or a state of Qiskit's becomes an array, leftmost wire first."""
    name = "the input"
    if is_state_file(given):
        name = f"`{os.fsdecode(given)}`"
    elif given is None or isinstance(given, str):
        return given
    elif hasattr(given, "reverse_qargs"):
        given = given.reverse_qargs().data
    elif getattr(getattr(given, "dtype", None), "kind", "?") not in "biufc" or not given.ndim:
        raise refused("input", 'a string such as "0+", a .npy file, or a vector or density matrix as an array', given)
    try:
        array = read_npy(read_bytes(Path(given), limits), name[1:-1]) if is_state_file(given) else given
    except StaticFault as fault:
        raise QifError("import", fault.message, help=fault.advice) from None
    with np.errstate(all="ignore"):
        state = np.asarray(array, dtype=complex)
        if not np.isfinite(np.vdot(state, state)):
            raise QifError("input", f"{name} has NaN, infinity or a huge entry", help="a state's are at most 1")
    return state


def input_states(given: Given, kinds: Sequence[str]) -> list[State]:
    """Without any, each wire is 0."""
    if given is None:
        return [_state("0", kind, position) for position, kind in enumerate(kinds, 1)]
    if not isinstance(given, str):
        return [_whole_state(given, kinds)]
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


def _whole_state(array: Array, kinds: Sequence[str]) -> State:
    size = wires.dimension(kinds)
    if array.shape not in ((size,), (size, 1), (1, size), (size, size)) or not kinds:
        message = f"the input has the shape {array.shape}, but the entry has {plural(len(kinds), 'input wire')}"
        advice = f"give a vector of {size:,} amplitudes, or a density matrix with as many rows"
        raise QifError("input", message, help=advice if kinds else "leave it out")
    factor = array.reshape(size, 1) if array.size == size else _factor(array)
    if abs((trace := np.vdot(factor, factor).real) - 1) > ROUNDED:
        raise QifError("input", f"the input is not a state: its trace is {trace:.6g}", help="normalise it")
    shaped = factor.reshape(*map(wires.levels, kinds), -1)
    for position, kind in enumerate(kinds):
        if wires.is_classical(kind) and _is_coherent(np.moveaxis(shaped, position, 0)):
            message = f"input wire {position + 1} is a {kind}, so it cannot be in a superposition"
            raise QifError("input", message, help="give a density matrix that is diagonal on that wire")
    state = np.zeros((2 ** len(wires.bits(kinds)), factor.shape[1]), dtype=complex)
    state[wires.codes(kinds)] = factor / trace**0.5
    return state


def _factor(density: Array) -> Array:
    weights, vectors = np.linalg.eigh(density)
    if np.abs(density - density.conj().T).max() > ROUNDED or weights[0] < -ROUNDED:
        fault = (
            f"it has the eigenvalue {weights[0]:.6g}"
            if np.allclose(density, density.conj().T)
            else "it is not Hermitian"
        )
        raise QifError("input", f"the input is not a density matrix: {fault}")
    kept = weights > 1e-14
    return np.asarray(vectors[:, kept] * np.sqrt(weights[kept]))


def _is_coherent(factor: Array) -> bool:
    """Whether the state has entries between two levels of its first wire."""
    blocks = [np.asarray(np.linalg.qr(block.reshape(-1, factor.shape[-1]), mode="r")) for block in factor]
    return any(np.linalg.norm(one @ other.conj().T) > ROUNDED for one, other in combinations(blocks, 2))
