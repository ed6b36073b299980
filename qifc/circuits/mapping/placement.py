"""Puts a circuit on the sites where it fails least, among those that have the couplers it needs."""

from collections import Counter
from collections.abc import Sequence

from qiskit import QuantumCircuit
from qiskit.circuit.library import CZGate
from qiskit.circuit.library import Measure as MeasureGate
from qiskit.converters import circuit_to_dag
from qiskit.transpiler import InstructionProperties
from qiskit.transpiler import Target as QiskitTarget
from qiskit.transpiler.passes import VF2Layout

from qifc.circuits.device import Device, Pair, risk_of
from qifc.circuits.forms.circuit import Circuit, Measure

CALLS, TRIALS = 1_000_000, 5000  # bound the search for embeddings


class Load:
    """How often a circuit uses each wire, coupler and measurement."""

    def __init__(self, circuit: Circuit) -> None:
        self.wires = circuit.qubits
        self.pairs = Counter([(min(op.wires), max(op.wires)) for op in circuit.ops if op.controls])
        self.gates = Counter([op.target for op in circuit.ops if not op.controls])
        self.reads = Counter([*circuit.outputs, *[step.qubit for step in circuit.body if isinstance(step, Measure)]])

    def risk(self, sites: Sequence[int], device: Device) -> float:
        pairs = [(min(sites[a], sites[b]), max(sites[a], sites[b]), count) for (a, b), count in self.pairs.items()]
        total = sum([count * risk_of(device.couplers[a, b]) for a, b, count in pairs])
        return total + sum([self.own_risk(wire, sites[wire], device) for wire in range(self.wires)])

    def own_risk(self, wire: int, site: int, device: Device) -> float:
        return self.gates[wire] * risk_of(device.one_qubit[site]) + self.reads[wire] * risk_of(device.readout[site])


def best_sites(load: Load, device: Device, couplers: Sequence[Pair]) -> tuple[int, ...] | None:
    """None if no embedding is found."""
    joined = sorted({wire for pair in load.pairs for wire in pair})
    sites = _embedding(load, joined, device, couplers) if joined else {}
    if sites is None:
        return None
    free = set(range(len(device.readout))).difference(sites.values())
    for wire in sorted(set(range(load.wires)).difference(joined), key=lambda wire: -load.reads[wire]):
        sites[wire] = min(sorted(free), key=lambda site: load.own_risk(wire, site, device))
        free.remove(sites[wire])
    return tuple([sites[wire] for wire in range(load.wires)])


def _embedding(load: Load, wires: list[int], device: Device, couplers: Sequence[Pair]) -> dict[int, int] | None:
    if not couplers:
        return None
    skeleton, number = QuantumCircuit(len(wires), 1), {wire: index for index, wire in enumerate(wires)}
    for first, second in load.pairs.elements():
        skeleton.cz(number[first], number[second])
    for wire in wires:
        for _ in range(load.reads[wire]):
            skeleton.measure(number[wire], 0)
    model = _model(load, device, couplers)
    search = VF2Layout(target=model, strict_direction=True, seed=-1, call_limit=CALLS, max_trials=TRIALS)
    search.run(circuit_to_dag(skeleton))
    layout = search.property_set["layout"]
    return None if layout is None else {wire: layout[skeleton.qubits[number[wire]]] for wire in wires}


def _model(load: Load, device: Device, couplers: Sequence[Pair]) -> QiskitTarget:
    """Qiskit averages a site's gate and readout errors, so the one-qubit gates are charged to the couplers."""
    gates_per_end = load.gates.total() / (2 * load.pairs.total())
    rates = {}
    for first, second in couplers:
        around = ((1 - device.one_qubit[first]) * (1 - device.one_qubit[second])) ** gates_per_end
        rates[first, second] = rates[second, first] = _rate(1 - around * (1 - device.couplers[first, second]))
    model = QiskitTarget(num_qubits=len(device.readout))
    model.add_instruction(CZGate(), rates)
    model.add_instruction(MeasureGate(), {(site,): _rate(error) for site, error in enumerate(device.readout)})
    return model


def _rate(error: float) -> InstructionProperties:
    return InstructionProperties(error=min(error, 1 - 1e-9))
