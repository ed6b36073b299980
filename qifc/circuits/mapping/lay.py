"""Writes out a plan. In the result each wire stays on one site, and the values move."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from qifc.circuits.forms.circuit import Circuit, Guarded, gathered
from qifc.circuits.forms.ops import Op, cx, moved
from qifc.circuits.mapping.graph import Graph
from qifc.circuits.mapping.groups import Plan


class Mapped(NamedTuple):
    circuit: Circuit
    sites: tuple[int, ...]  # of each wire


def laid(circuit: Circuit, plan: Plan, graph: Graph) -> Mapped:
    wire_at = {site: wire for wire, site in enumerate(plan.start)}
    site_of = list(plan.start)  # of each of the circuit's own wires, now
    holder = dict(wire_at)
    last = {wire: index for index, (_, group) in enumerate(plan.moves) for wire in group.wires}
    filled = set(range(circuit.inputs))  # the circuit's wires that may not be |0>
    steps: list[Guarded] = []

    def wire(site: int) -> int:
        return wire_at.setdefault(site, len(wire_at))

    for index, (swaps, group) in enumerate(plan.moves):
        for pair in swaps:
            full = [site for site in pair if holder.get(site) in filled]
            if full:
                source, other = wire(full[0]), wire(sum(pair) - full[0])
                steps += [((), op) for op in [cx(source, other), cx(other, source), cx(source, other)][: 1 + len(full)]]
            held = [(holder.pop(site), sum(pair) - site) for site in pair if site in holder]
            for value, site in held:
                holder[site], site_of[value] = value, site
        for step in group.steps:
            if not isinstance(step, Op):
                steps.append(((), step._replace(qubit=wire(site_of[step.qubit]))))
            elif step.controls:
                path = graph.paths(site_of[step.controls[0][0]], site_of[step.target])[0]
                steps += [(group.conditions, op) for op in _reaching(list(map(wire, path)))]
            else:
                steps.append((group.conditions, moved([step], {own: wire(site_of[own]) for own in step.wires})[0]))
        filled.update(group.wires)
        filled.difference_update([own for own in group.wires if last[own] == index and own in circuit.clean])
    outputs = tuple([wire(site_of[own]) for own in circuit.outputs])
    return Mapped(circuit.but(body=gathered(steps), outputs=outputs, clean=()), tuple(wire_at))


def _reaching(path: Sequence[int]) -> list[Op]:
    """A CX along a path. One ladder adds its first wire to all the others, and a shorter one takes it off again."""

    def ladder(wires: Sequence[int]) -> list[Op]:
        links = [cx(*pair) for pair in pairwise(wires)]
        return links[:0:-1] + links

    return ladder(path) + ladder(path[:-1])
