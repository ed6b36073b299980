"""Writes states and operators for people to read."""

from collections.abc import Callable, Sequence

import numpy as np

from qifc.language.core.wires import dimension, outcome
from qifc.semantics.denotation.tensor import Array
from qifc.support.diagnostics.error import plural

GRID = 16  # a matrix with more rows or columns is listed by its entries
MOST = 64  # entries, outcomes or operators that are listed
LARGEST = 1024  # rows of a density or process matrix that is printed at all
TINY = 5e-10  # of the largest entry
FULL = "use --json or -o FILE.npy for all of it"
Kinds = Sequence[str]  # of some wires


def number(value: complex, scale: float = 1) -> str:
    real, imaginary = (part if abs(part) > TINY * scale else 0 for part in (value.real, value.imag))
    if not imaginary:
        return f"{real:.6g}"
    return f"{real:.6g}{imaginary:+.6g}i" if real else f"{imaginary:.6g}i"


def probability(value: float) -> str:
    return f"{value:.6f}" if value == 0 or value >= 1e-4 else f"{value:.6e}"


def state(
    kinds: Kinds, success: float, outcomes: dict[str, float], vectors: Array | None, whole: Callable[[], Array]
) -> list[str]:
    lines = [f"success probability: {probability(success)}"]
    if not outcomes:
        return [*lines, "every run aborts, to within rounding"]
    given = "" if abs(success - 1) < 1e-12 else ", given success"
    likeliest = set(sorted(outcomes, key=lambda name: -outcomes[name])[:MOST])
    shown = [name for name in outcomes if name in likeliest]
    lines += [
        f"outcomes{given}:",
        *[f"  {name or '()'}  {probability(outcomes[name])}" for name in shown],
    ]
    lines += _more(len(outcomes))
    if vectors is None:
        return [*lines, "the state is mixed, and too wide to print"]
    if len(vectors) == 1:
        return [*lines, f"state{given} (pure):", f"  {kets(vectors[0, :, 0] / np.sqrt(success), kinds)}"]
    return [*lines, f"density matrix{given} (rank {len(vectors)}):", *matrix(whole() / success, kinds, kinds)]


def channel(outputs: Kinds, inputs: Kinds, success: float, kraus: Array) -> list[str]:
    if success == 0:
        return ["every run aborts, to within rounding"]
    lines = [f"{plural(len(kraus), 'Kraus operator')}; rows are outputs, columns are inputs"]
    if abs(success - 1) > 1e-12:
        lines.insert(0, f"success probability on a maximally mixed input: {probability(success)}")
    for index, operator in enumerate(kraus[:MOST]):
        lines += [f"K{index}:", *matrix(operator, outputs, inputs)]
    return lines + _more(len(kraus))


def process(kinds: Kinds, whole: Callable[[], Array]) -> list[str]:
    heading = f"process matrix on {plural(len(kinds), 'wire')}, in the order of the type"
    return [f"{heading}; {FULL}"] if dimension(kinds) > LARGEST else [f"{heading}:", *matrix(whole(), kinds, kinds)]


def kets(vector: Array, kinds: Kinds) -> str:
    present = np.flatnonzero(np.abs(vector) > TINY)
    parts = []
    for index in present[:MOST]:
        text = number(vector[index])
        text = f"({text})" if vector[index].real and text[-1] == "i" and abs(vector[index].real) > TINY else text
        parts.append({"1": "", "-1": "-"}.get(text, f"{text} ") + f"|{outcome(int(index), kinds)}>")
    return " + ".join(parts + [line.strip() for line in _more(len(present))]).replace("+ -", "- ")


def matrix(array: Array, rows: Kinds, columns: Kinds) -> list[str]:
    scale = float(np.abs(array).max())
    if max(array.shape) > GRID:
        present = np.argwhere(np.abs(array) > TINY * scale)
        return [
            f"  |{outcome(row, rows)}><{outcome(column, columns)}|  {number(array[row, column], scale)}"
            for row, column in present[:MOST]
        ] + _more(len(present))
    table = [["", *[outcome(column, columns) for column in range(array.shape[1])]]]
    table += [[outcome(index, rows), *[number(entry, scale) for entry in row]] for index, row in enumerate(array)]
    widths = [max(len(row[column]) for row in table) for column in range(len(table[0]))]
    return ["  " + "  ".join(map(str.rjust, row, widths)) for row in table]


def _more(count: int) -> list[str]:
    return [f"  ... and {count - MOST:,} more; {FULL}"] if count > MOST else []
