"""schedule: one sequence of calls that has every path as a subsequence."""

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

from qifc.circuits import thresholds
from qifc.circuits.forms.blocks import Piece
from qifc.circuits.passes.branches.guards import separating
from qifc.circuits.passes.branches.paths import Path, Use

Slot = dict[int, Use]  # what each path that takes part does at one point in time


class _Partial(NamedTuple):
    bound: int  # the cost so far, and a lower bound on the rest
    left: int  # uses not yet placed
    done: tuple[int, ...]  # for each path, a bit for each use
    slots: tuple[Slot, ...]


def lockstep(paths: Sequence[Path]) -> list[Slot] | None:
    """The k-th call of every path at once, if they have the same shapes."""
    if len({tuple([(use.piece.inputs, use.piece.width) for use in path.uses]) for path in paths}) > 1:
        return None
    return [dict(enumerate(uses)) for uses in zip(*[path.uses for path in paths], strict=True)]


def supersequence(
    paths: Sequence[Path], key: Callable[[Use], Hashable], controlled_cost: Callable[[Piece], int]
) -> list[Slot] | None:
    """A beam search. Uses with the same key may share a slot, and uses on different threads may change places."""
    total = sum([len(path.uses) for path in paths])
    if total > thresholds.SCHEDULED_USES:
        return None
    keys = [[key(use) for use in path.uses] for path in paths]
    masks: dict[Hashable, list[int]] = {}
    for index, row in enumerate(keys):
        for position, name in enumerate(row):
            masks.setdefault(name, [0] * len(paths))[index] |= 1 << position
    before = [_predecessors(path) for path in paths]

    def still_needed(name: Hashable, done: Sequence[int]) -> int:
        return max([(mask & ~bits).bit_count() for mask, bits in zip(masks[name], done, strict=True)])

    def extend(partial: _Partial, name: Hashable, ready: dict[int, int]) -> _Partial:
        done = tuple([bits | 1 << ready[i] if i in ready else bits for i, bits in enumerate(partial.done)])
        slot = {index: paths[index].uses[position] for index, position in ready.items()}
        piece = next(iter(slot.values())).piece
        weight = controlled_cost(piece) + 1
        if len(slot) == len(paths):
            price = piece.cost
        else:
            price = weight + (0 if separating(paths, set(slot), set(range(len(paths))) - set(slot)) else 3)
        price += weight * (still_needed(name, done) - still_needed(name, partial.done))
        return _Partial(partial.bound + price, partial.left - len(slot), done, (*partial.slots, slot))

    width = max(1, min(64, thresholds.SCHEDULE_EFFORT * len(paths) // max(1, total * total)))
    beam, finished = [_Partial(0, total, (0,) * len(paths), ())], []
    while beam:
        finished += [partial for partial in beam if not partial.left]
        following: dict[tuple[int, ...], _Partial] = {}
        for partial in beam:
            options: dict[Hashable, dict[int, int]] = {}
            for index, bits in enumerate(partial.done):
                for position, needed in enumerate(before[index]):
                    if not bits >> position & 1 and needed & bits == needed:
                        options.setdefault(keys[index][position], {}).setdefault(index, position)
            for name in sorted(options, key=lambda name: -len(options[name]))[:8]:
                child = extend(partial, name, options[name])
                if child.done not in following or child.bound < following[child.done].bound:
                    following[child.done] = child
        beam = sorted(following.values(), key=lambda partial: partial[:2])[:width]
    return list(min(finished, key=lambda partial: partial.bound).slots)


def _predecessors(path: Path) -> list[int]:
    last: dict[int, int] = {}
    masks = []
    for position, use in enumerate(path.uses):
        masks.append(sum({1 << last[thread] for thread in use.threads if thread in last}))
        last.update(dict.fromkeys(use.threads, position))
    return masks
