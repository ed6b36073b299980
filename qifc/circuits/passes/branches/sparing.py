"""Controls a list of gates, sparing those that need no control."""

from collections.abc import Sequence

from qifc.circuits import thresholds
from qifc.circuits.forms.ops import Control, Op, X, controlled, cx, inverse
from qifc.circuits.passes.gates.cancel import cancelled
from qifc.circuits.target import Target


def control(ops: Sequence[Op], literal: Control, target: Target) -> list[Op]:
    """Gates that undo each other need no control: where the rest is switched off, they cancel."""
    last = len(ops) - 1
    outer = {index for i, j in front_matches(ops, inverse(ops), mirrored=True) for index in (i, last - j)}
    rest = [index for index in range(len(ops)) if index not in outer]
    options = []
    for candidates in (rest, [index for index in rest if ops[index].controls]):
        free = outer | _nested_pairs(ops, candidates)
        options.append([op if i in free else controlled([op], (literal,))[0] for i, op in enumerate(ops)])
    options.append(controlled(ops, (literal,)))
    flips = [op for op in ops if _is_cx(op)]
    if len(undo := _undone(flips)) < len(flips):
        # Where the rest is switched off, the CX alone are a linear map, which may be much shorter to undo.
        steered = [op if _is_cx(op) else controlled([op], (literal,))[0] for op in ops]
        options.append(steered + controlled(undo, ((literal[0], 1 - literal[1]),)))
    return target.cheapest([cancelled(option) for option in options])


def _is_cx(op: Op) -> bool:
    return op.matrix == X and len(op.controls) == 1 and op.controls[0][1] == 1


def _undone(flips: Sequence[Op]) -> list[Op]:
    """CX that undo these, by Gaussian elimination. A row says of which wires a wire holds the parity."""
    rows = {wire: 1 << wire for op in flips for wire in op.wires}
    if len(rows) > thresholds.ELIMINATED_WIRES:
        return inverse(flips)
    for op in flips:
        rows[op.target] ^= rows[op.controls[0][0]]
    ops, wires = [], list(rows)
    for position, pivot in enumerate(wires):
        if not rows[pivot] >> pivot & 1:
            donor = next(wire for wire in wires[position:] if rows[wire] >> pivot & 1)
            rows[pivot] ^= rows[donor]
            ops.append(cx(donor, pivot))
        for wire in wires:
            if wire != pivot and rows[wire] >> pivot & 1:
                rows[wire] ^= rows[pivot]
                ops.append(cx(pivot, wire))
    return ops


def _nested_pairs(ops: Sequence[Op], candidates: list[int]) -> set[int]:
    """Pairs of a gate and its inverse, matched like brackets."""
    stack: list[int] = []
    waiting: dict[Op, list[int]] = {}
    paired = set()
    for index in candidates:
        opened = waiting.get(inverse([ops[index]])[0])
        if not opened:
            stack.append(index)
            waiting.setdefault(ops[index], []).append(index)
            continue
        partner = opened[-1]
        paired |= {partner, index}
        while stack and stack[-1] >= partner:
            waiting[ops[stack.pop()]].pop()
    return paired


def front_matches(first: Sequence[Op], second: Sequence[Op], *, mirrored: bool) -> list[tuple[int, int]]:
    """Pairs off equal gates that nothing unpaired precedes on their wires.

    If `mirrored`, the second list is the first read backwards, and no gate is paired twice or with itself.
    """
    queues: list[dict[int, list[int]]] = [{}, {}]
    for queue, ops in zip(queues, (first, second), strict=True):
        for index in reversed(range(len(ops))):
            for wire in ops[index].wires:
                queue.setdefault(wire, []).append(index)
    pairs, pending = [], list(queues[0])
    while pending:
        wire = pending.pop()
        if not (queues[0].get(wire) and queues[1].get(wire)):
            continue
        i, j = queues[0][wire][-1], queues[1][wire][-1]
        wires = first[i].wires
        if first[i] != second[j] or (mirrored and i >= len(first) - 1 - j):
            continue
        if all(queues[0][other][-1] == i and queues[1][other][-1] == j for other in wires):
            pairs.append((i, j))
            for other in wires:
                queues[0][other].pop()
                queues[1][other].pop()
            pending += wires
    return pairs
