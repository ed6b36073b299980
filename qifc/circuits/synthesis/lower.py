"""Controlled gates to one-qubit gates and CX."""

import cmath
import math
from collections import deque
from collections.abc import Callable, Sequence
from typing import NamedTuple

from qifc.circuits import thresholds
from qifc.circuits.forms.ops import (
    IDENTITY,
    Control,
    H,
    Op,
    X,
    Z,
    adjoint,
    cx,
    inverse,
    is_scalar,
    is_traceless,
    phase,
    ry,
    rz,
    same,
    small,
    spectral,
    times,
)
from qifc.circuits.synthesis.cost import CX, GRAY, Prices, shared_controls, takes_part


class Style(NamedTuple):
    conjunction: Callable[[Control, Control, int], list[Op]]  # flips a clean wire where both hold
    direct: Callable[[Op, int | None], list[Op]]  # a controlled gate, given the first clean wire


def lower(ops: Sequence[Op], scratch: int | None = None, prices: Prices = CX, style: Style | None = None) -> list[Op]:
    """The wires from `scratch` upwards are clean, and are left so. With None, no spare wire is used."""
    style = style or Style(conjunction, lambda op, _: _direct(op))
    lowered: list[Op] = []
    for run, folded in [(ops, False)] if scratch is None else prices.runs(ops):
        if not folded or scratch is None:
            for op in run:
                lowered += style.direct(op, scratch) if op.controls else [op]
            continue
        if (shared := shared_controls(run)) > thresholds.LADDER:
            lowered += _by_tree(run, shared, scratch, prices, style)
            continue
        first, second = run[0].controls[:2]
        lowered += style.conjunction(first, second, scratch)
        inner = []
        for op in run:
            if takes_part(op, run[0]):
                if op.controls[1] != second:  # a ∧ ¬b is (a ∧ b) ⊕ a
                    inner.append(Op(scratch, X, (first,)))
                second, op = op.controls[1], op._replace(controls=((scratch, 1), *op.controls[2:]))
            inner.append(op)
        lowered += lower(inner, scratch + 1, prices, style) + inverse(style.conjunction(first, second, scratch))
    return lowered


def _by_tree(run: Sequence[Op], shared: int, scratch: int, prices: Prices, style: Style) -> list[Op]:
    """Folds the shared controls down to two. A balanced tree takes as many gates as a ladder, and far less depth."""
    pending, tree = deque(run[0].controls[:shared]), list[Op]()
    for wire in range(scratch, scratch + shared - 2):
        tree += style.conjunction(pending.popleft(), pending.popleft(), wire)
        pending.append((wire, 1))
    inner = [op._replace(controls=(*pending, *op.controls[shared:])) if takes_part(op, run[0]) else op for op in run]
    return [*tree, *lower(inner, scratch + shared - 2, prices, style), *inverse(tree)]


def conjunction(first: Control, second: Control, target: int) -> list[Op]:
    """Margolus's gate: a Toffoli in 3 CX, but for a sign where the target is 1, `first` holds and `second` fails."""
    flips = [Op(wire, X) for wire, value in (first, second) if not value]
    forth, back = Op(target, ry(math.pi / 4)), Op(target, ry(-math.pi / 4))
    outer, inner = cx(second[0], target), cx(first[0], target)
    return [*flips, forth, outer, forth, inner, back, outer, back, *flips]


def _direct(op: Op) -> list[Op]:
    target, m, controls = op
    if not controls or (len(controls) == 1 and controls[0][1] and m == X):
        return [op]
    if is_scalar(m):
        return [] if small(m[0] - 1) else _direct(phase(m[0], controls))
    flips = [Op(wire, X) for wire, value in controls if not value]
    wires = [wire for wire, _ in controls]
    if flips:
        return [*flips, *_direct(Op(target, m, tuple([(wire, 1) for wire in wires]))), *flips]
    if len(wires) == 1 and is_traceless(m):
        return _reflection(op)
    basis, alpha, theta = spectral(m)
    turn = _rotation(theta, wires, target)
    if basis != IDENTITY:
        turn = [Op(target, adjoint(basis)), *turn, Op(target, basis)]
    return turn if small(alpha) else [*turn, *_direct(phase(cmath.exp(1j * alpha), controls))]


def _reflection(op: Op) -> list[Op]:
    """A traceless gate is X in another basis, times a phase."""
    target, m, controls = op
    flip = Op(target, X, controls)
    if same(m, X):
        return [flip]
    if same(m, Z):
        return [Op(target, H), flip, Op(target, H)]
    basis, alpha, theta = spectral(m)
    basis = times(basis, H)
    kick = phase(cmath.exp(1j * (alpha - theta / 2)), controls)
    return [Op(target, adjoint(basis)), flip, Op(target, basis), kick]


def _rotation(theta: float, controls: list[int], target: int) -> list[Op]:
    """RZ(θ) where every control is 1."""
    count = len(controls)
    if count > GRAY:
        # Each half of the controls flips the target while it borrows the other half.
        halves = controls[: count // 2], controls[count // 2 :]
        first, second = _borrowing(halves[0], target, halves[1]), _borrowing(halves[1], target, halves[0])
        forth, back = Op(target, rz(theta / 4)), Op(target, rz(-theta / 4))
        return [forth, *first, back, *second, forth, *first, back, *second]
    ops = []
    for step in range(1, 2**count + 1):
        ops.append(Op(target, rz((-1) ** (step - 1) * theta / 2**count)))
        ops.append(cx(controls[min((step & -step).bit_length(), count) - 1], target))
    return ops[::-1]  # starting on the last control lets a CX before it merge, as in a controlled swap


def _borrowing(controls: list[int], target: int, spare: list[int]) -> list[Op]:
    """X under three or more controls, on borrowed wires in any state (Barenco et al. 1995, lemma 7.2)."""
    links = [conjunction((spare[k - 1], 1), (controls[k + 1], 1), spare[k]) for k in range(1, len(controls) - 2)]
    ladder = [op for link in reversed(links) for op in link]
    ladder += conjunction((controls[0], 1), (controls[1], 1), spare[0]) + [op for link in links for op in link]
    top = _direct(Op(target, X, ((controls[-1], 1), (spare[len(controls) - 3], 1))))
    return [*top, *ladder, *top, *inverse(ladder)]


def is_lowered(ops: Sequence[Op]) -> bool:
    return all(not controls or (m == X and len(controls) == 1 and controls[0][1]) for _, m, controls in ops)
