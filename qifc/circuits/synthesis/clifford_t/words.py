"""Writes each one-qubit gate as a word in H, S, T and the Paulis: exactly, or by gridsynth."""

import cmath
from collections.abc import Sequence
from functools import cache, lru_cache, reduce

import numpy as np

from qifc.circuits.forms.circuit import Circuit, with_gates
from qifc.circuits.forms.ops import IDENTITY, NOWHERE, Op, adjoint, is_diagonal, phase, rz, times
from qifc.circuits.synthesis.clifford_t.turns import eighths, turns_of
from qifc.circuits.synthesis.pauli.one_qubit import action, taking
from qifc.language.core.gates import ONE_QUBIT, Entries
from qifc.support.diagnostics.error import QifError, plural

GATES = {name.lower(): ONE_QUBIT[name]() for name in ("H", "S", "Sdg", "X", "Y", "Z", "T", "Tdg")}
FINEST = 1e-12  # the error of one rotation; rounding would swamp a smaller one
COARSEST = 0.9  # gridsynth fails above 1
# Up to a phase, with those that take no further T first.
IDENTITIES = [("z", "s s"), ("z", "sdg sdg"), ("z", "h x h"), ("z", "x y"), ("s", "z sdg"), ("sdg", "z s")]
IDENTITIES += [("x", "h z h"), ("y", "z x"), ("t", "s tdg"), ("tdg", "sdg t"), ("s", "t t"), ("sdg", "tdg tdg")]
Word = tuple[str, ...]


def inexact_angles(circuit: Circuit) -> list[float]:
    turns = [turn for op in circuit.ops if not op.controls for turn in turns_of(op.matrix)[0]]
    return [angle for _, angle in turns if eighths(angle) is None]


def in_words(circuit: Circuit, epsilon: float | None, basis: Sequence[str]) -> Circuit:
    """The circuit is lowered. Errors add up along it at worst, so its rotations share `epsilon`."""
    share = _share(inexact_angles(circuit), epsilon)

    @cache
    def spelt(gate: Entries) -> tuple[Word, complex]:
        word = tuple([letter for name in _word(gate, share) for letter in _in_letters(name, frozenset(basis))])
        return word, _alignment(_matrix(word), gate)

    def written(op: Op) -> list[Op]:
        if op.controls or op.target == NOWHERE:
            return [op]
        word, factor = spelt(op.matrix)
        return [*[Op(op.target, GATES[name]) for name in word], phase(factor)]

    return circuit.but(body=with_gates(circuit.body, written))


def _share(angles: Sequence[float], epsilon: float | None) -> float:
    """The error allowed to each rotation. One so small that it is simply left out needs less than its share."""
    if not angles:
        return 0
    if epsilon is None:
        message = f"the circuit has no exact form in Clifford+T: it has {plural(len(angles), 'other rotation')}"
        advice = "allow an approximation, as with `--epsilon 1e-6`"
        raise QifError("basis", f"{message}, such as one by {angles[0]:.6g}", help=advice)
    errors = sorted([abs(angle) / 2 for angle in angles], reverse=True)
    while len(errors) > 1 and errors[-1] <= epsilon / len(errors):
        epsilon -= errors.pop()
    if epsilon / len(errors) < FINEST:
        message = f"`--epsilon` leaves each of {plural(len(errors), 'rotation')} an error that is lost in rounding"
        raise QifError("basis", message, help=f"allow at least {2 * FINEST * len(errors):.0e}")
    return epsilon / len(errors)


def _word(gate: Entries, share: float) -> Word:
    turns, clifford = turns_of(gate)
    word, pending = list[str](), IDENTITY  # a Clifford gate that is still to be written
    for axis, angle in turns:
        into = IDENTITY if axis == 2 else taking(axis, 2)
        pending = times(into, pending)
        for name in _rotation(angle, share):
            if name in ("t", "tdg"):
                before, name, pending = _around(pending, name)
                word += [*before, name]
            else:
                pending = times(GATES[name], pending)
        pending = times(adjoint(into), pending)
    return *word, *_cliffords()[action(times(clifford, pending))]


@cache
def _in_letters(name: str, basis: frozenset[str]) -> Word:
    """For a basis with only a part of Clifford+T. It uses T where it must, and keeps a gate that it cannot spell."""
    known: dict[str, Word] = {letter: (letter,) for letter in GATES if letter in basis}
    while name not in known:
        usable = [(gate, word) for gate, word in IDENTITIES if gate not in known and known.keys() >= set(word.split())]
        if not usable:
            return (name,)
        gate, word = usable[0]
        known[gate] = tuple([letter for part in word.split() for letter in known[part]])
    return known[name]


def _around(clifford: Entries, name: str) -> tuple[Word, str, Entries]:
    """The gates before a T, that T, and what of the Clifford gate passes through it."""
    before = min([(), ("h",), ("s", "h")], key=lambda word: not _keeps_z(times(clifford, adjoint(_matrix(word)))))
    rest = _matrix(_cliffords()[action(times(clifford, adjoint(_matrix(before))))])  # afresh, lest rounding add up
    return before, name if is_diagonal(rest) else {"t": "tdg", "tdg": "t"}[name], rest


def _keeps_z(clifford: Entries) -> bool:
    return min(abs(clifford[0]), abs(clifford[1])) < 0.5


@cache
def _cliffords() -> dict[object, Word]:
    """The shortest word for each, by its action."""
    words: list[Word] = [()]
    found: dict[object, Word] = {action(IDENTITY): ()}
    for word in words:
        for longer in [(*word, name) for name in GATES if name not in ("t", "tdg")]:
            if found.setdefault(action(_matrix(longer)), longer) is longer:
                words.append(longer)
    return found


@lru_cache(maxsize=1024)
def _rotation(angle: float, error: float) -> Word:
    """RZ up to a phase, for an angle of at most π/4."""
    if eighths(angle) is not None:
        return ("t",) if angle > 0 else ("tdg",)
    if abs(angle) / 2 <= error:
        return ()
    try:
        from qiskit.synthesis import gridsynth_rz
    except ImportError:
        advice = "run `pip install --upgrade qiskit`"
        raise QifError(
            "basis", "`--epsilon` needs gridsynth, which this version of Qiskit lacks", help=advice
        ) from None
    # It usually stays within half of what it is asked for, and each result is measured.
    for asked in (2 * error, error, error / 4):
        word = tuple([step.name for step in gridsynth_rz(angle, min(asked, COARSEST)).data])
        found = _matrix(word)
        miss = np.array(rz(angle)) - _alignment(found, rz(angle)) * np.array(found)
        if np.linalg.norm(miss.reshape(2, 2), 2) <= error:
            return word
    raise QifError("basis", f"gridsynth found no word within {error:.3g} of RZ({angle!r})", help="raise `--epsilon`")


def _matrix(word: Word) -> Entries:
    return reduce(lambda earlier, name: times(GATES[name], earlier), word, IDENTITY)


def _alignment(found: Entries, wanted: Entries) -> complex:
    """The phase that brings one gate closest to the other."""
    overlap = sum([mine.conjugate() * theirs for mine, theirs in zip(found, wanted, strict=True)])
    return cmath.exp(1j * cmath.phase(overlap))
