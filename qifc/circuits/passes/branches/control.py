"""The cheapest way to run one piece only where a control is 1."""

import numpy as np

from qifc.circuits import thresholds
from qifc.circuits.forms.blocks import Piece
from qifc.circuits.forms.circuit import Circuit
from qifc.circuits.forms.ops import Op, controlled, inverse, moved
from qifc.circuits.forms.simulate import isometry
from qifc.circuits.passes.branches import swaps
from qifc.circuits.passes.branches.sparing import control
from qifc.circuits.passes.context import Context
from qifc.circuits.passes.gates.cancel import cancelled
from qifc.circuits.passes.order import REFIT
from qifc.circuits.synthesis.isometry import synthesise
from qifc.circuits.target import Target
from qifc.support.linalg import complete

CONTROL = -2  # the control's wire in the gates returned


def estimate(piece: Piece, target: Target) -> int:
    """About what `controlled_piece` spends."""
    gatewise, width = target.cost(controlled(piece.ops, ((CONTROL, 1),))), piece.width
    if width > thresholds.CONTROLLED_WIDTH or target.discrete or target.black_box:
        return gatewise
    return min(gatewise, target.generic(1, width, width), _blanks_cost(piece, target))


def _blanks_cost(piece: Piece, target: Target) -> int:
    there_and_back = target.cost(swaps.into_empty(0, 1, (CONTROL, 0)) + swaps.empty_when_off(0, 1, (CONTROL, 0)))
    return piece.cost + there_and_back * piece.width + target.generic(1, 0, piece.width)


def controlled_piece(piece: Piece, context: Context, *, clean: bool) -> list[Op]:
    """`clean` says that the piece's fresh wires are |0> also where the control is 0. Later wires are scratch."""
    target = context.target
    if target.black_box:
        return controlled(piece.ops, ((CONTROL, 1),))
    best = control(piece.ops, (CONTROL, 1), target)
    width, spent = piece.width, target.cost(best)
    if width + piece.scratch > thresholds.CONTROLLED_WIDTH or spent <= 1:
        return best
    options, inputs = [best], piece.inputs if clean else width
    if context.allows("multiplex", rebuilds=True) and target.generic(1, inputs, width) <= 2 * spent:
        options.append(_from_matrix(piece, context, clean=clean))
    if context.allows("route", rebuilds=True) and target.ancillas and _blanks_cost(piece, target) <= 2 * spent:
        options.append(_on_blanks(piece, clean=clean))
    return target.cheapest(options)


def _from_matrix(piece: Piece, context: Context, *, clean: bool) -> list[Op]:
    matrix = piece.matrix if clean else complete(piece.matrix)
    ops = synthesise(np.array([np.eye(*matrix.shape), matrix]), [0], [wire + 1 for wire in piece.fresh_first])
    inputs = 1 + (piece.inputs if clean else piece.width)
    circuit = context.run([REFIT], Circuit(cancelled(ops), inputs, tuple(range(1 + piece.width))))
    return moved(circuit.ops, dict(zip(circuit.outputs, [CONTROL, *range(piece.width)], strict=True)))


def _on_blanks(piece: Piece, *, clean: bool) -> list[Op]:
    """Where the control is 0, the piece runs on |0…0>. Its result is then known, so it can be unprepared."""
    width, off = piece.width, (CONTROL, 0)
    parking = [width + piece.scratch + wire for wire in range(width)]
    junk = isometry(piece.ops, [], range(width), range(width, width + piece.scratch))
    ops = [op for wire in range(piece.inputs if clean else width) for op in swaps.into_empty(wire, parking[wire], off)]
    ops += piece.ops
    for wire in range(width):
        vacant = clean and wire >= piece.inputs
        ops += (swaps.into_empty if vacant else swaps.empty_when_off)(wire, parking[wire], off)
    return ops + inverse(synthesise(np.array([junk, np.eye(*junk.shape)]), [CONTROL], parking))
