"""How many CX a gate takes, and which gates should share a computed condition."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from qifc.circuits.forms.ops import Op, is_scalar, is_traceless, small

AND = 3  # CX to compute, or to uncompute, the conjunction of two wires on a clean one
GRAY = 6  # up to this many controls, a Gray code beats the quadratic construction
LOOKAHEAD = 8  # other gates that may stand between two that share a condition


def rotation_cost(controls: int) -> int:
    if controls <= GRAY:
        return int(2**controls)
    return sum(2 * (12 * half - 18) for half in (controls // 2, controls - controls // 2))


def direct_cost(op: Op) -> int:
    """Without a spare wire."""
    count, m = len(op.controls), op.matrix
    if not count:
        return 0
    if count == 1:
        return 1 if is_traceless(m) else 0 if is_scalar(m) else 2
    if is_scalar(m):
        return 0 if small(m[0] - 1) else direct_cost(Op(0, (1, 0, 0, m[0]), op.controls[1:]))
    if small(m[0] * m[3] - m[1] * m[2] - 1):
        return rotation_cost(count)
    return sum(rotation_cost(size) for size in range(1, count + 1))


def runs(ops: Sequence[Op]) -> Iterator[tuple[Sequence[Op], bool]]:
    """Splits gates into runs, and says of each whether to fold its first two controls into one wire.

    In such a run, the gates that take part have the same first control, and their second on the same wire.
    """
    start = position = 0
    while position < len(ops):
        head = ops[position].controls
        if len(head) < 2:
            position += 1
            continue
        end, saving, value = position, -2 * AND, head[1][1]
        for index in range(position, len(ops)):
            op = ops[index]
            if index > end + LOOKAHEAD or op.target in (head[0][0], head[1][0]):
                break
            if takes_part(op, ops[position]):
                end = index + 1
                rest = op._replace(controls=op.controls[1:])
                gain = direct_cost(op) - direct_cost(rest) if len(op.controls) == 2 else 2 * AND + 1
                saving, value = saving + gain - (op.controls[1][1] != value), op.controls[1][1]
            elif len(op.controls) >= 2:
                break
        if saving > 0:
            yield ops[start:position], False
            yield ops[position:end], True
            start = end
        position = end
    yield ops[start:], False


def takes_part(op: Op, head: Op) -> bool:
    return len(op.controls) >= 2 and op.controls[0] == head.controls[0] and op.controls[1][0] == head.controls[1][0]


def cost(ops: Sequence[Op], scratch: bool = True) -> int:
    """The CX that `lower` spends on these gates."""
    total = 0
    for run, folded in runs(ops) if scratch else [(ops, False)]:
        if not folded:
            total += sum([direct_cost(op) for op in run if op.controls])
            continue
        if len(run) == 1:  # the usual fate of a gate with many controls, which need not be folded one by one
            total += 2 * AND * (len(run[0].controls) - 2) + direct_cost(run[0]._replace(controls=run[0].controls[-2:]))
            continue
        values = [op.controls[1][1] for op in run if takes_part(op, run[0])]
        flag = ((-2 - len(run[0].controls), 1),)
        inner = [op._replace(controls=flag + op.controls[2:]) if takes_part(op, run[0]) else op for op in run]
        total += 2 * AND + sum([a != b for a, b in pairwise(values)]) + cost(inner)
    return total


def cheapest(options: Iterable[list[Op]], scratch: bool) -> list[Op]:
    return min(options, key=lambda ops: (cost(ops, scratch), len(ops)))
