"""share: controls the branches gate by gate, but not what both do, nor the outside of A B A†."""

from collections.abc import Callable, Iterator, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

from qifc.circuits import thresholds
from qifc.circuits.forms.blocks import Region
from qifc.circuits.forms.circuit import Circuit
from qifc.circuits.forms.ops import Control, Op, controlled, moved, swap
from qifc.circuits.passes.branches.layers import layered
from qifc.circuits.passes.branches.paths import Path, gates_of
from qifc.circuits.passes.branches.sparing import control, front_matches
from qifc.circuits.target import Target

Controller = Callable[[Sequence[Op], Control, Target], list[Op]]


class _Laid(NamedTuple):
    """The two paths of a region on the same wires. The control is wire 0."""

    zero: list[Op]
    one: list[Op]
    permute: list[Op]  # controlled swaps that take the second path's results to the first's wires
    image: list[int]  # where those take each wire
    roles: Circuit  # all but the gates


def gatewise(region: Region, paths: Sequence[Path]) -> Circuit:
    """Every gate under the control."""
    zero, one, permute, _, roles = _laid(region, paths)
    return roles.but(body=controlled(zero, ((0, 0),)) + controlled(one, ((0, 1),)) + permute)


def by_layers(region: Region, paths: Sequence[Path]) -> Circuit | None:
    zero, one, permute, _, roles = _laid(region, paths)
    ops = layered(zero, one)
    return None if ops is None else roles.but(body=ops + permute)


def shared(region: Region, paths: Sequence[Path], target: Target, control: Controller = control) -> Iterator[Circuit]:
    zero, one, permute, image, roles = _laid(region, paths)
    prefix, zero, one = _common_prefix(zero, one)
    suffix, zero, one = _common_prefix(zero[::-1], moved(one, image)[::-1])
    zero, one = zero[::-1], moved(one[::-1], {new: old for old, new in enumerate(image)})
    stretches = [[("replace", 0, len(zero), 0, len(one))]]
    if zero and one and max(len(zero), len(one)) <= thresholds.ALIGNED_GATES:
        stretches.append(list(SequenceMatcher(None, zero, one, autojunk=len(one) > 400).get_opcodes()))
    for alignment in stretches[:1] if stretches[-1] == stretches[0] else stretches:
        middle = []
        for tag, a, b, c, d in alignment:
            if tag == "equal":
                middle += zero[a:b]
            else:
                middle += control(zero[a:b], (0, 0), target) + control(one[c:d], (0, 1), target)
        yield roles.but(body=prefix + middle + permute + suffix[::-1])


def _laid(region: Region, paths: Sequence[Path]) -> _Laid:
    places = _places(region, paths)
    width = max(wire for place in places for wire in place.values()) + 1
    zero, one = (gates_of(path, width, place) for path, place in zip(paths, places, strict=True))
    outputs = tuple([places[0][thread] for thread in paths[0].ends])
    swaps, image = _permutation([places[1][thread] for thread in paths[1].ends], outputs, width)
    scratch = range(width, width + max([use.piece.scratch for path in paths for use in path.uses], default=0))
    permute = [op for first, second in swaps for op in swap(first, second, ((0, 1),))]
    return _Laid(zero, one, permute, [*image, *scratch], Circuit([], region.inputs, outputs, tuple(scratch)))


def _places(region: Region, paths: Sequence[Path]) -> list[dict[int, int]]:
    """A wire for each thread. Fresh threads that reach the same port get the same wire."""
    threads = [dict.fromkeys([*[t for use in path.uses for t in use.threads], *path.ends]) for path in paths]
    inputs = {wire: wire for wire in range(region.inputs)}
    zero, one = dict(inputs), dict(inputs)
    for thread in threads[0]:
        zero.setdefault(thread, len(zero))
    for theirs, mine in zip(paths[0].ends, paths[1].ends, strict=True):
        if min(theirs, mine) >= region.inputs:
            one[mine] = zero[theirs]
    vacant = sorted(set(range(max(len(zero), len(inputs | threads[1])))).difference(one.values()), reverse=True)
    if region.measured:  # a wire that the second arm reused could not be measured in the first
        vacant = list(range(len(zero), len(zero) + len(threads[1])))[::-1]
    one.update({thread: vacant.pop() for thread in threads[1] if thread not in one})
    return [zero, one]


def _permutation(sources: list[int], targets: Sequence[int], width: int) -> tuple[list[tuple[int, int]], list[int]]:
    """Swaps that take each source to its target, and where they take every wire."""
    image, origin, swaps = list(range(width)), list(range(width)), []
    for source, target in zip(sources, targets, strict=True):
        now, other = image[source], origin[target]
        if now != target:
            swaps.append((now, target))
            image[source], image[other], origin[target], origin[now] = target, now, source, other
    return swaps, image


def _common_prefix(first: list[Op], second: list[Op]) -> tuple[list[Op], list[Op], list[Op]]:
    pairs = dict(front_matches(first, second, mirrored=False))
    matched = set(pairs.values())
    rests = (
        [op for i, op in enumerate(first) if i not in pairs],
        [op for j, op in enumerate(second) if j not in matched],
    )
    return [first[i] for i in pairs], *rests
