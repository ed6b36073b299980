"""The cheapest way to run one piece only where a control is 1."""

import numpy as np

from qifc.circuits.forms.blocks import Netlist, Piece
from qifc.circuits.forms.ops import Op, controlled, inverse, moved
from qifc.circuits.forms.simulate import isometry
from qifc.circuits.passes.branches import swaps
from qifc.circuits.passes.branches.sparing import control
from qifc.circuits.passes.gates.cancel import cancelled
from qifc.circuits.passes.tidy import Tidier
from qifc.circuits.synthesis.cost import cheapest, cost
from qifc.circuits.synthesis.isometry import synthesise, worst_cost
from qifc.support.linalg import complete

CONTROL = -2  # the control's wire in the gates returned
MAX_WIDTH = 10


def estimate(piece: Piece) -> int:
    """About what `controlled_piece` spends."""
    gatewise, width = cost(controlled(piece.ops, ((CONTROL, 1),))), piece.width
    return gatewise if width > MAX_WIDTH else min(gatewise, worst_cost(1, width, width), _blanks_cost(piece))


def _blanks_cost(piece: Piece) -> int:
    return piece.cost + 9 * piece.width + worst_cost(1, 0, piece.width)


def controlled_piece(piece: Piece, clean: bool, tidier: Tidier) -> list[Op]:
    """`clean` says that the piece's fresh wires are |0> also where the control is 0. Later wires are scratch."""
    settings = tidier.settings
    best = control(piece.ops, (CONTROL, 1), settings.scratch)
    width, spent = piece.width, cost(best, settings.scratch)
    if width + piece.scratch > MAX_WIDTH or spent <= 1:
        return best
    options = [best]
    if "multiplex" in settings.passes and worst_cost(1, piece.inputs if clean else width, width) <= 2 * spent:
        options.append(_from_matrix(piece, clean, tidier))
    if "route" in settings.passes and settings.scratch and _blanks_cost(piece) <= 2 * spent:
        options.append(_on_blanks(piece, clean))
    return cheapest(options, settings.scratch)


def _from_matrix(piece: Piece, clean: bool, tidier: Tidier) -> list[Op]:
    matrix = piece.matrix if clean else complete(piece.matrix)
    ops = synthesise(np.array([np.eye(*matrix.shape), matrix]), [0], [wire + 1 for wire in piece.fresh_first])
    inputs = 1 + (piece.inputs if clean else piece.width)
    netlist = tidier.refit(Netlist(cancelled(ops), inputs, tuple(range(1 + piece.width))))
    return moved(netlist.ops, dict(zip(netlist.outputs, [CONTROL, *range(piece.width)], strict=True)))


def _on_blanks(piece: Piece, clean: bool) -> list[Op]:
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
