"""cancel: multiplies gates with the same target and controls, across gates that commute with them."""

from bisect import insort
from collections.abc import Callable, Sequence

from qifc.circuits import thresholds
from qifc.circuits.forms.circuit import Circuit
from qifc.circuits.forms.ops import NOWHERE, Op, is_diagonal, is_scalar, phase, same, small, times
from qifc.circuits.passes.context import Context
from qifc.circuits.target import Target


def cancel(circuit: Circuit, context: Context) -> Circuit:
    return circuit.but(body=cancelled(circuit.ops, context.target))


def cancelled(ops: Sequence[Op], goal: Target | None = None) -> list[Op]:
    price = goal.prices.gate if goal and goal.discrete else None
    kept: list[Op | None] = []
    on: dict[int, list[int]] = {}  # positions in `kept` of the gates on each wire
    changed: dict[int, list[int]] = {}  # those of them that can change the wire's value, in order
    factor: complex = 1
    pending = list(reversed(ops))
    while pending:
        op = pending.pop()
        target, m, controls = op
        if is_scalar(m):
            if not controls:
                factor *= m[0]
            elif not small(m[0] - 1):
                pending.append(phase(m[0], controls))
            continue
        floor = max([_latest(changed.get(wire), kept) for wire, _ in controls]) if controls else -1
        position = _partner(op, on.setdefault(target, []), kept, floor)
        if position is None or (price and _is_dearer(op, kept[position], price)):
            for wire, _ in controls:
                on.setdefault(wire, []).append(len(kept))
            on[target].append(len(kept))
            if not is_diagonal(m):
                changed.setdefault(target, []).append(len(kept))
            kept.append(op)
            continue
        earlier = kept[position]
        assert earlier is not None
        product = times(m, earlier.matrix)
        if is_scalar(product):
            kept[position] = None
            pending.append(Op(target, product, controls))
            continue
        kept[position] = Op(target, product, earlier.controls)
        if is_diagonal(earlier.matrix) and not is_diagonal(product):
            # Even behind a later change: that one may yet cancel.
            insort(changed.setdefault(target, []), position)
    result = [op for op in kept if op is not None]
    return result if small(factor - 1) else [*result, Op(NOWHERE, (factor, 0, 0, factor))]


def _is_dearer(op: Op, earlier: Op | None, price: Callable[[Op], int]) -> bool:
    """In a discrete basis a product may cost more than its factors, or no longer be known to be exact."""
    assert earlier is not None
    return price(op._replace(matrix=times(op.matrix, earlier.matrix))) > price(op) + price(earlier)


def _latest(positions: list[int] | None, kept: list[Op | None]) -> int:
    while positions and kept[positions[-1]] is None:
        positions.pop()
    return positions[-1] if positions else -1


def _partner(op: Op, positions: list[int], kept: list[Op | None], floor: int) -> int | None:
    """Gates commute if, on each wire that they share, both are diagonal or their matrices commute."""
    _latest(positions, kept)
    for position in positions[: -thresholds.CANCEL_REACH - 1 : -1]:
        earlier = kept[position]
        if position < floor:
            break
        if earlier is None:
            continue
        if earlier.target != op.target:
            if not is_diagonal(op.matrix):
                break
        elif earlier.controls == op.controls or (op.controls[1:] and set(earlier.controls) == set(op.controls)):
            return position
        elif not same(times(op.matrix, earlier.matrix), times(earlier.matrix, op.matrix)):
            break
    return None
