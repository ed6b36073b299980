"""Controlled gates to Toffolis and to gates that lower exactly."""

import cmath
import math
from collections.abc import Sequence
from functools import partial

from qifc.circuits.forms.ops import Control, H, Op, X, is_diagonal, phase, small
from qifc.circuits.synthesis.clifford_t.controlled import phase_of, simplified
from qifc.circuits.synthesis.clifford_t.turns import eighths
from qifc.circuits.synthesis.cost import Prices
from qifc.circuits.synthesis.lower import Style, lower


def with_toffolis(ops: Sequence[Op], scratch: int | None, prices: Prices) -> list[Op]:
    """The wires from `scratch` upwards are clean, and are left so. With None, it borrows the circuit's own."""
    wires = sorted({wire for op in ops for wire in op.wires})
    simple = _with_kicks_paired([part for op in ops for part in simplified(op)])
    return lower(simple, scratch, prices, Style(_toffoli, partial(_direct, wires=wires)))


def _toffoli(first: Control, second: Control, target: int) -> list[Op]:
    return [Op(target, X, (first, second))]


def _with_kicks_paired(ops: Sequence[Op]) -> list[Op]:
    """A phase that is no multiple of π/4 waits for others on the same values, until one of its wires changes."""
    waiting: dict[frozenset[Control], float] = {}
    on_wire: dict[int, list[frozenset[Control]]] = {}
    result: list[Op] = []

    def settle(cube: frozenset[Control]) -> None:
        if cube in waiting and eighths(angle := waiting.pop(cube)) != 0:
            result.append(phase(cmath.exp(1j * angle), tuple(sorted(cube))))

    for op in ops:
        if not is_diagonal(op.matrix):
            for cube in on_wire.pop(op.target, ()):
                settle(cube)
        elif (
            op.wires
            and (small(op.matrix[0] - 1) or small(op.matrix[3] - 1))
            and eighths((found := phase_of(op))[0]) is None
        ):
            cube = frozenset(found[1])
            waiting[cube] = math.remainder(waiting.get(cube, 0) + found[0], 2 * math.pi)
            for wire, _ in cube:
                on_wire.setdefault(wire, []).append(cube)
            if eighths(waiting[cube]) is not None:
                settle(cube)
            continue
        result.append(op)
    for cube in list(waiting):
        settle(cube)
    return result


def _direct(op: Op, scratch: int | None, wires: Sequence[int]) -> list[Op]:
    if op.matrix == X:
        return _flip(op, scratch, wires)
    angle, cube = phase_of(op)
    if eighths(angle) == 4:
        *controls, (target, value) = cube
        into = [*[Op(target, X)] * (not value), Op(target, H)]
        return [*into, *_flip(Op(target, X, tuple(controls)), scratch, wires), *into[::-1]]
    if scratch is None or (len(cube) == 2 and eighths(angle) in (2, 6)):
        return [op]
    inner = phase(cmath.exp(1j * angle), ((scratch, 1), *cube[2:]))
    conjunction = _toffoli(cube[0], cube[1], scratch)
    return [*conjunction, *(_direct(inner, scratch + 1, wires) if inner.controls else [inner]), *conjunction]


def _flip(op: Op, scratch: int | None, wires: Sequence[int]) -> list[Op]:
    target, _, controls = op
    if len(controls) <= 2:
        return [op]
    if scratch is not None:
        conjunction = _toffoli(controls[0], controls[1], scratch)
        return [*conjunction, *_flip(Op(target, X, ((scratch, 1), *controls[2:])), scratch + 1, wires), *conjunction]
    spare = next(iter(sorted(set(wires).difference(op.wires))), None)
    if spare is None:
        return [op]
    # Half of the controls flip a wire in any state, and twice undoes that (Barenco et al. 1995, lemma 7.3).
    half = (len(controls) + 1) // 2
    parts = Op(spare, X, controls[:half]), Op(target, X, ((spare, 1), *controls[half:]))
    return [gate for part in parts for gate in _flip(part, None, wires)] * 2
