"""A controlled gate as one-qubit gates, controlled X, and phases on some wires' values; and the T that those take."""

import cmath
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from qifc.circuits.forms.ops import (
    Control,
    H,
    Op,
    X,
    adjoint,
    is_diagonal,
    is_traceless,
    moved,
    phase,
    rz,
    scaled,
    shift,
    small,
    spectral,
    times,
)
from qifc.circuits.synthesis.clifford_t.turns import EIGHTH, REMEMBERED, eighths, turns_of
from qifc.circuits.synthesis.cost import Prices
from qifc.circuits.synthesis.pauli.one_qubit import ROTATIONS
from qifc.language.core.gates import Entries

S = shift(2 * EIGHTH)


class Counting(NamedTuple):
    """What the parts of a circuit cost, in T."""

    rotation: int  # by an angle that must be approximated
    conjunction: int = 4
    toffoli: int = 7

    def flip(self, controls: int) -> int:
        return 0 if controls < 2 else 2 * self.conjunction * (controls - 2) + self.toffoli

    def phase(self, angle: float, wires: int) -> int:
        count = eighths(angle)
        if count == 0 or not wires:
            return 0
        if count == 4:
            return self.flip(wires - 1)
        if count in (2, 6):
            return 0 if wires == 1 else 2 * self.conjunction * (wires - 2) + 3
        return 2 * self.conjunction * (wires - 1) + (self.rotation if count is None else 1)

    def parts(self, parts: Sequence[Op], target: int) -> int:
        total = 0
        for part in parts:
            if not part.controls and part.target == target:
                total += sum([self.phase(angle, 1) for _, angle in turns_of(part.matrix)[0]])
            elif part.matrix == X:
                total += self.flip(len(part.controls))
            else:
                angle = phase_of(part)[0]
                # A turn by π/4 kicks π/8 back onto its controls. In an exact circuit, those come in pairs.
                is_half = part.target != target and eighths(angle) is None and eighths(2 * angle) is not None
                total += self.phase(EIGHTH if is_half else angle, len(part.wires))
        return total


EXACTLY = Counting(rotation=10_000)


def phase_of(op: Op) -> tuple[float, tuple[Control, ...]]:
    """The angle, and where it applies, of a diagonal gate in which one entry is 1."""
    value = int(small(op.matrix[0] - 1))
    return cmath.phase(op.matrix[3 * value]), (*op.controls, (op.target, value))


def simplified(op: Op) -> list[Op]:
    if not op.controls or op.matrix == X:
        return [op]
    return moved(_simplified(op.matrix, tuple([value for _, value in op.controls])), op.wires)


@lru_cache(maxsize=4096)
def _simplified(gate: Entries, values: tuple[int, ...]) -> list[Op]:
    op = Op(len(values), gate, tuple(enumerate(values)))
    turns, clifford = turns_of(gate)
    factors = [ROTATIONS[axis](angle) for axis, angle in turns]
    is_third = eighths(spectral(clifford)[2]) is None  # of a full turn, which is two simpler Clifford gates
    factors += [S, times(clifford, adjoint(S))] if is_third else [clifford]
    by_turns = [part for factor in factors for part in _about_its_axis(op._replace(matrix=factor))]
    return _cheapest([_about_its_axis(op), by_turns], op.target)


def _cheapest(options: Iterable[list[Op]], target: int) -> list[Op]:
    return min(options, key=lambda parts: EXACTLY.parts(parts, target))


def _about_its_axis(op: Op) -> list[Op]:
    target, m, controls = op
    if is_diagonal(m):
        return _cheapest(_diagonal(op), target)
    basis, alpha, theta = spectral(m)
    if is_traceless(m):
        basis, middle = times(basis, H), [Op(target, X, controls), *_kick(alpha - theta / 2, controls)]
    else:
        middle = _about_its_axis(Op(target, scaled(cmath.exp(1j * alpha), rz(theta)), controls))
    return [Op(target, adjoint(basis)), *middle, Op(target, basis)]


def _diagonal(op: Op) -> Iterator[list[Op]]:
    target, (zero, _, _, one), controls = op
    angle = cmath.phase(one / zero)
    yield _kick(angle, (*controls, (target, 1))) + _kick(cmath.phase(zero), controls)
    yield _kick(-angle, (*controls, (target, 0))) + _kick(cmath.phase(one), controls)
    if len(controls) == 1:
        for whole in (angle, angle - 2 * cmath.pi if angle > 0 else angle + 2 * cmath.pi):
            flip, half = Op(target, X, controls), rz(whole / 2)
            kick = _kick(cmath.phase(zero) + whole / 2, controls)
            yield [Op(target, half), flip, Op(target, adjoint(half)), flip, *kick]


def _kick(angle: float, controls: tuple[Control, ...]) -> list[Op]:
    return [] if eighths(angle) == 0 else [phase(cmath.exp(1j * angle), controls)]


def t_prices(counting: Counting) -> Prices:
    @lru_cache(maxsize=REMEMBERED)
    def price(gate: Entries, values: tuple[int, ...]) -> int:
        return counting.parts(simplified(Op(len(values), gate, tuple(enumerate(values)))), len(values))

    def of_gate(op: Op) -> int:
        return price(op.matrix, tuple([value for _, value in op.controls]))

    return Prices("t", of_gate, counting.conjunction, flip=0)
