"""Maps several circuits for one program, and keeps the one that is cheapest on the device."""

from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple

from qifc.circuits import thresholds
from qifc.circuits.forms.circuit import Circuit
from qifc.circuits.mapping.beam import Beam, Layout
from qifc.circuits.mapping.graph import Graph
from qifc.circuits.mapping.groups import Plan, groups_of
from qifc.circuits.mapping.lay import Mapped, laid
from qifc.circuits.mapping.placement import Load, best_sites
from qifc.circuits.mapping.sabre import sabre_plans
from qifc.circuits.passes.context import Context
from qifc.circuits.passes.order import COMPACT, LOWERING, THIN
from qifc.circuits.target import Target


class _Attempt(NamedTuple):
    cost: int
    number: int  # of the circuit
    mapped: Mapped
    starts: list[Layout]


def widest(target: Target) -> int:
    """The most qubits that can all reach one another."""
    assert target.device is not None
    return len(Graph(len(target.device.readout), list(target.device.couplers)).largest)


class Mapper:
    def __init__(self, context: Context) -> None:
        device = context.target.device
        assert device is not None
        self._context, self._device = context, device
        self._graphs = [Graph(len(device.readout), couplers) for couplers in device.graphs()]
        self._circuits: list[Circuit] = []
        self._found: list[_Attempt] = []

    @property
    def least(self) -> float:
        return min([attempt.cost for attempt in self._found], default=inf)

    def add(self, circuit: Circuit) -> None:
        """Maps it quickly, unless it cannot win."""
        if circuit not in self._circuits and self.cost(circuit) < self.least:
            self._found += self._attempts(len(self._circuits), circuit, [], thresholds.MAPPING_BUDGET // 12)
        self._circuits.append(circuit)

    def best(self) -> tuple[int, Mapped] | None:
        """Maps the most promising again with more care, and gives the number of the winner with its mapping."""
        finalists = _leaders(self._found)[:2]
        for cost, number, _, starts in finalists:
            if starts and cost <= 1.15 * finalists[0].cost:
                self._found += self._attempts(number, self._circuits[number], starts, thresholds.MAPPING_BUDGET // 3)
        return self._finished(sorted(self._found, key=lambda attempt: attempt.cost)) if self._found else None

    def cost(self, circuit: Circuit) -> int:
        return Target(ancillas=False).run_cost(circuit)

    def _attempts(self, number: int, circuit: Circuit, starts: list[Layout], budget: int) -> list[_Attempt]:
        graphs = [graph for graph in self._graphs if len(graph.largest) >= circuit.qubits] or self._graphs[-1:]
        sites = None if starts else best_sites(Load(circuit), self._device, graphs[0].couplers)
        if sites is not None:
            return [_Attempt(self.cost(circuit), number, Mapped(circuit, sites), [])]
        plans = sorted(_plans(circuit, graphs[0], starts, budget), key=lambda plan: plan.cost)
        # In a dynamic circuit the estimates add up all runs, so they rank the plans poorly.
        chosen = plans[: (1 if len(circuit.ops) > thresholds.LONG else 3) if circuit.is_static else None]
        found = [self._tidied(laid(circuit, plan, graphs[0])) for plan in chosen]
        return [_Attempt(self.cost(each.circuit), number, each, [plan.start for plan in plans]) for each in found]

    def _finished(self, attempts: Sequence[_Attempt]) -> tuple[int, Mapped]:
        """The cheapest, unless it fits only on much worse qubits than another."""
        is_small = attempts[0].cost <= thresholds.HOPEFUL  # then `thin` may change the ranking, so variety counts
        rivals = _leaders(attempts) if is_small else attempts
        placed = [(attempt.number, *self._placed(attempt.mapped)) for attempt in rivals[: thresholds.PLACED]]
        least = min([risk for _, _, risk in placed])
        finalists = [(number, mapped) for number, mapped, risk in placed if risk <= 1.25 * least]
        finalists = finalists[: 3 if is_small else 1]
        thinned = [(number, self._thinned(mapped)) for number, mapped in finalists]
        return min(thinned, key=lambda entry: self.cost(entry[1].circuit))

    def _placed(self, mapped: Mapped) -> tuple[Mapped, float]:
        load = Load(mapped.circuit)
        options = [mapped.sites, *filter(None, [best_sites(load, self._device, self._graphs[-1].couplers)])]
        risk, sites = min([(load.risk(sites, self._device), sites) for sites in options])
        return Mapped(mapped.circuit, sites), risk

    def _thinned(self, mapped: Mapped) -> Mapped:
        """`thin` joins no new wires, but it renumbers them, so its result is placed again."""
        target, circuit = self._context.target, mapped.circuit
        if target.exact:
            circuit = circuit.but(clean=tuple(sorted(circuit.wires.difference(circuit.outputs))))
        thinned = Context(target, self._context.settings).run([THIN, COMPACT], circuit)  # with a budget of its own
        if self.cost(thinned) >= self.cost(circuit) or thinned.qubits > len(self._device.readout):
            return mapped
        sites = best_sites(Load(thinned), self._device, self._graphs[-1].couplers)
        return mapped if sites is None else Mapped(thinned, sites)

    def _tidied(self, mapped: Mapped) -> Mapped:
        """With every wire an input and an output, no pass joins two wires that were not joined before."""
        wires = len(mapped.sites)
        whole = Circuit(mapped.circuit.body, wires, tuple(range(wires)), pinned=True)
        return mapped._replace(circuit=mapped.circuit.but(body=self._context.run(LOWERING, whole).body))


def _leaders(attempts: Sequence[_Attempt]) -> list[_Attempt]:
    """The best of each circuit, the cheapest first."""
    best: dict[int, _Attempt] = {}
    for attempt in sorted(attempts, key=lambda attempt: attempt.cost):
        best.setdefault(attempt.number, attempt)
    return list(best.values())


def _plans(circuit: Circuit, graph: Graph, starts: list[Layout], budget: int) -> Iterator[Plan]:
    groups = groups_of(circuit)
    pairs = sum([len(group.wires) == 2 for group in groups])
    seeds = max(1, min(12, budget // (4 * pairs + 200)))
    proposed = sorted(sabre_plans(groups, circuit.qubits, graph, seeds), key=lambda plan: plan.cost)
    if not proposed:
        return
    orders = [groups]
    if circuit.is_static:  # Sabre knows nothing of the order that bits impose
        first = [((), group) for group in groups if len(group.wires) < 2]
        yield (best := proposed[0]._replace(moves=[*first, *proposed[0].moves]))
        orders.append([group for _, group in best.moves])
    choices = [(order, True) for order in orders] + [(groups, False)] * any(
        g.conditions and g.wires[1:] for g in groups
    )
    width = min(500, budget // (3 * len(choices) * pairs))
    for order, swaps_for_ifs in choices[: None if width else not circuit.is_static]:
        blank = range(circuit.inputs, circuit.qubits)
        forth = Beam(order, graph, blank, swaps_for_ifs=swaps_for_ifs)
        found = forth.search(dict.fromkeys([*starts, *[plan.start for plan in proposed]]), max(1, width))
        if width:  # where the reversed circuit ends is a good place to start
            back = Beam(order[::-1], graph, (), swaps_for_ifs=swaps_for_ifs).search([end for _, end in found], width)
            found = found[:2] + forth.search([end for _, end in back], width)
        yield from sorted([plan for plan, _ in found], key=lambda plan: plan.cost)[:2]
