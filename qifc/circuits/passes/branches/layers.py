"""layers: where both branches are multiplexors on the same wires in the same order, the control is one more select.

That is how a state is prepared, level by level.
"""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from qifc.circuits import thresholds
from qifc.circuits.forms.ops import NOWHERE, Op, controlled
from qifc.circuits.forms.simulate import apply
from qifc.circuits.synthesis.isometry import synthesise
from qifc.support.linalg import Array


def layered(zero: Sequence[Op], one: Sequence[Op]) -> list[Op] | None:
    """The control is wire 0."""
    sides = [_runs(zero), _runs(one)]
    targets = [run[0].target for run in sides[0]]
    if not targets or len(set(targets)) < len(targets) or targets != [run[0].target for run in sides[1]]:
        return None
    ops = controlled([op for op in zero if op.target == NOWHERE], ((0, 0),))
    ops += controlled([op for op in one if op.target == NOWHERE], ((0, 1),))
    for target, *runs in zip(targets, *sides, strict=True):
        selects = sorted({wire for run in runs for op in run for wire, _ in op.controls})
        if len(selects) >= thresholds.TABLE_SELECTS:
            return None
        ops += synthesise(np.concatenate([_blocks(run, selects) for run in runs]), [0, *selects], [target])
    return ops


def _runs(ops: Sequence[Op]) -> list[list[Op]]:
    """Of gates with the same target, without the global phases."""
    return [list(run) for _, run in groupby([op for op in ops if op.target != NOWHERE], lambda op: op.target)]


def _blocks(run: list[Op], selects: list[int]) -> Array:
    """What the run does to its target, for each value of the selects."""
    wires = [*selects, run[0].target]
    blocks = np.tile(np.eye(2, dtype=complex), (2,) * len(selects) + (1, 1))
    for op in run:
        blocks = apply(op, blocks, wires)
    return blocks.reshape(-1, 2, 2)
