"""Controls a list of gates, sparing those that need no control."""

from collections.abc import Sequence

from qifc.circuits.forms.ops import Control, Op, controlled, inverse
from qifc.circuits.passes.gates.cancel import cancelled
from qifc.circuits.synthesis.linear import is_cx, undone
from qifc.circuits.target import Target


def control(ops: Sequence[Op], literal: Control, target: Target) -> list[Op]:
    """Gates that undo each other need no control: where the rest is switched off, they cancel."""
    last = len(ops) - 1
    outer = {index for i, j in front_matches(ops, inverse(ops), mirrored=True) for index in (i, last - j)}
    rest = [index for index in range(len(ops)) if index not in outer]
    options = []
    for candidates in (rest, [index for index in rest if ops[index].controls]):
        free = outer.union(*_nested_pairs(ops, candidates).items())
        options.append([op if i in free else controlled([op], (literal,))[0] for i, op in enumerate(ops)])
    options.append(controlled(ops, (literal,)))
    flips = [op for op in ops if is_cx(op)]
    if flips and any(op.controls[1:] for op in ops):
        options.append(_by_differences(ops, literal))
    if len(undo := undone(flips)) < len(flips):
        # Where the rest is switched off, the CX alone are a linear map, which may be much shorter to undo.
        steered = [op if is_cx(op) else controlled([op], (literal,))[0] for op in ops]
        options.append(steered + controlled(undo, ((literal[0], 1 - literal[1]),)))
    return target.cheapest([cancelled(option, target) for option in options])


def _by_differences(ops: Sequence[Op], literal: Control) -> list[Op]:
    """Pairs the gates that are not CX. Inside each pair, only what keeps its CX from undoing one another is controlled.

    In an adder, that leaves the carries alone and controls the sum.
    """
    pairs = _nested_pairs(ops, [index for index, op in enumerate(ops) if not is_cx(op)])
    closing = set(pairs.values())
    result, recent, levels = list[Op](), list[Op](), [list[Op]()]

    def settle(earlier: list[Op]) -> list[Op]:
        undo = undone(earlier)
        before, after = (
            controlled(inverse(undone(flips)), (literal,)) for flips in (recent + earlier, earlier + recent)
        )
        return before + undo if len(before) <= len(after) else undo + after

    for index, op in enumerate(ops):
        if is_cx(op):
            recent.append(op)
            continue
        if index in closing:
            result += [*settle(levels.pop()), op]
        else:
            result += recent + ([op] if index in pairs else controlled([op], (literal,)))
            levels[-1] += recent
            levels += [[]] * (index in pairs)
        recent = []
    return result + settle(levels.pop())


def _nested_pairs(ops: Sequence[Op], candidates: list[int]) -> dict[int, int]:
    """For a gate, its later inverse, matched like brackets."""
    stack: list[int] = []
    waiting: dict[Op, list[int]] = {}
    paired = {}
    for index in candidates:
        opened = waiting.get(inverse([ops[index]])[0])
        if not opened:
            stack.append(index)
            waiting.setdefault(ops[index], []).append(index)
            continue
        partner = opened[-1]
        paired[partner] = index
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
        if (mirrored and i >= len(first) - 1 - j) or first[i] != second[j]:
            continue
        wires = first[i].wires
        if all(queues[0][other][-1] == i and queues[1][other][-1] == j for other in wires):
            pairs.append((i, j))
            for other in wires:
                queues[0][other].pop()
                queues[1][other].pop()
            pending += wires
    return pairs
