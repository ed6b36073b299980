"""A beam search for swaps that knows what each really costs.

A swap takes 3 CX, but only 2 with a site in |0>, and 1 or none where it merges with the gates just before it.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from heapq import nsmallest
from itertools import pairwise
from typing import NamedTuple

from qifc.circuits.device import Pair
from qifc.circuits.mapping.graph import Graph
from qifc.circuits.mapping.groups import Group, Plan

Layout = tuple[int, ...]  # the site of each wire
LOOKAHEAD, FIRST_WEIGHT, DISCOUNT = 10, 1.6, 0.75  # coming pairs, and what each step of their distance counts


class _State(NamedTuple):
    cost: int
    layout: Layout
    disturbed: int  # a bit for each wire that has been swapped, or reached across, since its last group
    swaps: tuple[Pair, ...]  # before the group at `position`
    position: int
    earlier: _State | None


class Beam:
    def __init__(self, groups: Sequence[Group], graph: Graph, blank: Collection[int], *, swaps_for_ifs: bool) -> None:
        """The `blank` wires start in |0>. A swap is never conditional, so one for an `if` is paid on every run."""
        self._groups = groups
        self._graph = graph
        self._blank = blank
        self._swaps_for_ifs = swaps_for_ifs
        self._pairs = [(position, group) for position, group in enumerate(groups) if len(group.wires) == 2]
        self._latest: dict[int, tuple[int, int]] = {}  # each wire's last group, and what a swap after it costs

    def search(self, starts: Collection[Layout], width: int) -> list[tuple[Plan, Layout]]:
        """The best plans, each with the layout in which it ends."""
        beam, self._latest = [_State(0, layout, 0, (), -1, None) for layout in starts], {}
        for index, (position, group) in enumerate(self._pairs):
            following: dict[Layout, _State] = {}
            for state in beam:
                for child in self._children(state, position, group):
                    if child.cost < following.setdefault(child.layout, child).cost:
                        following[child.layout] = child
            beam = list(following.values())
            if len(beam) > width:
                beam = self._promising(beam, index + 1, width)
            merged = 3 if group.conditions else 1 if group.cx < 3 else 0
            self._latest.update(dict.fromkeys(group.wires, (position, merged)))
        return [(self._plan(state), state.layout) for state in sorted(beam, key=lambda state: state.cost)[:8]]

    def _promising(self, states: list[_State], index: int, width: int) -> list[_State]:
        distance, weights = self._graph.distance, dict[tuple[int, ...], float]()
        for ahead, (_, group) in enumerate(self._pairs[index : index + LOOKAHEAD]):
            weights.setdefault(tuple(sorted(group.wires)), FIRST_WEIGHT * DISCOUNT**ahead)
        coming = [(a, b, weight) for (a, b), weight in weights.items()]

        def promise(state: _State) -> float:
            layout = state.layout
            return state.cost + sum([weight * distance[layout[a]][layout[b]] for a, b, weight in coming])

        return nsmallest(width, states, key=promise)

    def _children(self, state: _State, position: int, group: Group) -> Iterator[_State]:
        (a, b), layout = group.wires, state.layout
        settled = ~(1 << a | 1 << b)
        steps = self._graph.distance[layout[a]][layout[b]]
        if steps == 1:
            yield _State(state.cost, layout, state.disturbed & settled, *state[3:])
            return
        paths = self._graph.paths(layout[a], layout[b])
        crossed = sum([1 << layout.index(site) for site in paths[0] if site in layout])
        yield _State(state.cost + group.cx * (4 * steps - 5), layout, state.disturbed | crossed, *state[3:])
        for path in paths if self._swaps_for_ifs or not group.conditions else ():
            for meeting in sorted(range(steps), key=lambda meeting: abs(2 * meeting + 1 - steps))[:5]:
                swaps = (*pairwise(path[: meeting + 1]), *pairwise(path[:meeting:-1]))
                cost, moved, disturbed = self._swapped(state, swaps)
                yield _State(cost, moved, disturbed & settled, swaps, position, state)

    def _swapped(self, state: _State, swaps: Sequence[Pair]) -> tuple[int, Layout, int]:
        cost, layout, disturbed, latest = state.cost, list(state.layout), state.disturbed, self._latest
        for here, there in swaps:
            mover, other = layout.index(here), layout.index(there) if there in layout else None
            empty = sum([wire is None or (wire in self._blank and wire not in latest) for wire in (mover, other)])
            both = 1 << mover if other is None else 1 << mover | 1 << other
            if other in latest and latest[other] == latest.get(mover) and not disturbed & both:
                cost += latest[mover][1]
            else:
                cost += (3, 2, 0)[empty]
            layout[mover], disturbed = there, disturbed | both
            if other is not None:
                layout[other] = here
        return cost, tuple(layout), disturbed

    def _plan(self, last: _State) -> Plan:
        swaps, state = {}, last
        while state.earlier is not None:
            swaps[state.position], state = state.swaps, state.earlier
        return Plan(
            last.cost, state.layout, [(swaps.get(index, ()), group) for index, group in enumerate(self._groups)]
        )
