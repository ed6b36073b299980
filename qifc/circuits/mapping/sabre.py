"""Plans from Qiskit's Sabre, which sees only which pairs of wires meet."""

from collections.abc import Iterator, Sequence

from qiskit import QuantumCircuit
from qiskit.transpiler import CouplingMap, PassManager, TranspilerError
from qiskit.transpiler.passes import ApplyLayout, EnlargeWithAncilla, FullAncillaAllocation, SabreLayout, SabreSwap

from qifc.circuits.device import Pair
from qifc.circuits.mapping.graph import Graph
from qifc.circuits.mapping.groups import Group, Plan

TRIALS = 4  # stated, since by default they depend on the number of cores


def sabre_plans(groups: Sequence[Group], wires: int, graph: Graph, seeds: int) -> Iterator[Plan]:
    """Each has the pairs alone, in an order of Sabre's choosing. There are none if the wires do not fit."""
    sites = graph.largest if wires <= len(graph.largest) else list(range(len(graph.distance)))
    number, coupling = {site: index for index, site in enumerate(sites)}, CouplingMap()
    for index in range(len(sites)):
        coupling.add_physical_qubit(index)
    for first, second in graph.couplers:
        if first in number:
            coupling.add_edge(number[first], number[second])
    coupling.make_symmetric()
    skeleton = QuantumCircuit(wires)
    for index, group in enumerate(groups):
        if len(group.wires) == 2:
            skeleton.rzz(index, *group.wires)  # the angle names the group
    for seed in range(seeds):
        try:
            routed = _sabre(coupling, seed).run(skeleton)
        except TranspilerError:
            return
        site = dict(zip(routed.qubits, sites, strict=True))
        moves, swaps = list[tuple[tuple[Pair, ...], Group]](), list[Pair]()
        for step in routed.data:
            if step.name == "swap":
                swaps.append((site[step.qubits[0]], site[step.qubits[1]]))
            else:
                moves.append((tuple(swaps), groups[round(step.params[0])]))
                swaps = []
        start = tuple([sites[index] for index in routed.layout.initial_index_layout()[:wires]])
        yield Plan(3 * routed.count_ops().get("swap", 0), start, moves)


def _sabre(coupling: CouplingMap, seed: int) -> PassManager:
    trials = {"max_iterations": 4, "swap_trials": TRIALS, "layout_trials": TRIALS}
    if coupling.is_connected():
        return PassManager([SabreLayout(coupling, seed=seed, **trials)])
    # Qiskit 2.1 lays out a device that is in parts, but leaves the routing to a later pass.
    layout = SabreLayout(coupling, seed=seed, skip_routing=True, **trials)
    embedding = [FullAncillaAllocation(coupling), EnlargeWithAncilla(), ApplyLayout()]
    return PassManager([layout, *embedding, SabreSwap(coupling, "decay", seed=seed, trials=TRIALS)])
