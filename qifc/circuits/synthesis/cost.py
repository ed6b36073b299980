"""What gates cost once they are lowered, and which gates should share a computed condition."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from qifc.circuits import thresholds
from qifc.circuits.forms.ops import Op, is_scalar, is_traceless, small

GRAY = 6  # up to this many controls, a Gray code beats the quadratic construction


def rotation_cost(controls: int) -> int:
    if controls <= GRAY:
        return int(2**controls)
    return sum(2 * (12 * half - 18) for half in (controls // 2, controls - controls // 2))


def direct_cost(op: Op) -> int:
    """In CX, without a spare wire."""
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


def takes_part(op: Op, head: Op) -> bool:
    return len(op.controls) >= 2 and op.controls[0] == head.controls[0] and op.controls[1][0] == head.controls[1][0]


def shared_controls(run: Sequence[Op]) -> int:
    """How many first controls are the same for all the gates that take part, and are changed by no gate."""
    head, targets = run[0].controls, {op.target for op in run}
    length = next((position for position, (wire, _) in enumerate(head) if wire in targets), len(head))
    for op in run[1:]:
        if takes_part(op, run[0]):
            length = next((k for k in range(length) if op.controls[k : k + 1] != head[k : k + 1]), length)
    return length


class Prices(NamedTuple):
    unit: str
    gate: Callable[[Op], int]  # without a spare wire
    conjunction: int  # to compute, or to uncompute, the AND of two wires on a clean one
    flip: int  # a CX

    def runs(self, ops: Sequence[Op]) -> Iterator[tuple[Sequence[Op], bool]]:
        """Splits gates into runs, and says of each whether to fold its first two controls into one wire.

        In such a run, the gates that take part have the same first control, and their second on the same wire.
        """
        start = position = 0
        while position < len(ops):
            head = ops[position].controls
            if len(head) < 2:
                position += 1
                continue
            end, saving, value = position, -2 * self.conjunction, head[1][1]
            for index in range(position, len(ops)):
                op = ops[index]
                if index > end + thresholds.SHARED_CONDITION_GAP or op.target in (head[0][0], head[1][0]):
                    break
                if takes_part(op, ops[position]):
                    end = index + 1
                    rest = op._replace(controls=op.controls[1:])
                    gain = self.gate(op) - self.gate(rest) if len(op.controls) == 2 else 2 * self.conjunction + 1
                    saving, value = saving + gain - self.flip * (op.controls[1][1] != value), op.controls[1][1]
                elif len(op.controls) >= 2:
                    break
            if saving > 0:
                yield ops[start:position], False
                yield ops[position:end], True
                start = end
            position = end
        yield ops[start:], False

    def of(self, ops: Sequence[Op], *, scratch: bool) -> int:
        """What `lower` spends on these gates."""
        total = 0
        for run, folded in self.runs(ops) if scratch else [(ops, False)]:
            if not folded:
                total += sum(map(self.gate, run))
                continue
            if (shared := shared_controls(run)) > thresholds.LADDER:
                folds = shared - 2
                inner = [op._replace(controls=op.controls[folds:]) if takes_part(op, run[0]) else op for op in run]
                total += 2 * self.conjunction * folds + self.of(inner, scratch=True)
                continue
            values = [op.controls[1][1] for op in run if takes_part(op, run[0])]
            flag = ((-2 - len(run[0].controls), 1),)
            inner = [op._replace(controls=flag + op.controls[2:]) if takes_part(op, run[0]) else op for op in run]
            total += 2 * self.conjunction + self.flip * sum([a != b for a, b in pairwise(values)])
            total += self.of(inner, scratch=True)
        return total


CX = Prices("cx", direct_cost, conjunction=3, flip=1)


def fewest_cx(options: Iterable[list[Op]]) -> list[Op]:
    """For choosing within one construction. Whether to use its result is for a pass to decide, by the target."""
    return min(options, key=lambda ops: (CX.of(ops, scratch=False), len(ops)))
