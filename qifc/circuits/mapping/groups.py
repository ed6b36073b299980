"""A circuit as groups of steps that need at most one coupler each, and a plan that brings each group to one."""

from typing import NamedTuple

from qifc.circuits.device import Pair
from qifc.circuits.forms.circuit import Circuit, Conditions, Measure, Reset, one_by_one
from qifc.circuits.forms.ops import Op


class Group(NamedTuple):
    conditions: Conditions
    wires: tuple[int, ...]
    steps: list[Op | Measure | Reset]

    @property
    def cx(self) -> int:
        return sum([isinstance(step, Op) and bool(step.controls) for step in self.steps])


class Plan(NamedTuple):
    """If the wires of a group are still apart after its swaps, each of its CX reaches across the sites between."""

    cost: int  # in CX beyond the circuit's own, estimated
    start: tuple[int, ...]  # the site of each wire
    moves: list[tuple[tuple[Pair, ...], Group]]  # the swaps before each group


def groups_of(circuit: Circuit) -> list[Group]:
    groups: list[Group] = []
    latest: dict[int, int] = {}
    for conditions, step in one_by_one(circuit.body):
        wires = step.wires if isinstance(step, Op) else [step.qubit]
        index, *others = {latest.get(wire, -1) for wire in wires} or {-1}
        joins = isinstance(step, Op) and index >= 0 and not others and len(groups[index].wires) == 2
        # A conditional gate may not move up, as its bit may not have been measured there.
        if joins and groups[index].conditions == conditions and (not conditions or index == len(groups) - 1):
            groups[index].steps.append(step)
        else:
            latest.update(dict.fromkeys(wires, len(groups)))
            groups.append(Group(conditions, tuple(wires), [step]))
    return groups
