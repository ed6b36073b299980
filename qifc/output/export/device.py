"""Writes a mapped circuit in a device's gates, and estimates how often it runs without an error."""

import math
from collections.abc import Sequence

from qiskit import QuantumCircuit, transpile
from qiskit.exceptions import QiskitError
from qiskit.transpiler import PassManager
from qiskit.transpiler.passes import Optimize1qGatesDecomposition

from qifc.circuits.device import Device, risk_of
from qifc.circuits.forms.circuit import Measure, Reset
from qifc.output.export.listing import ROLES, If, Listing, Named, run_total
from qifc.output.export.qiskit import relisted, to_circuit
from qifc.support.diagnostics.error import QifError


def on_device(listing: Listing, device: Device, sites: Sequence[int] | None) -> tuple[Listing, QuantumCircuit]:
    """Qiskit only renames the gates: its own optimiser would drop small angles, or borrow an input as a clean qubit."""
    needed = {"if_else" if isinstance(line, If) else "reset" for line in listing.lines if isinstance(line, If | Reset)}
    if lacking := sorted(needed.difference(device.gates)):
        message = f"the circuit cannot run on this backend, which has no `{lacking[0]}`"
        raise QifError("backend", message, help="a dynamic circuit needs `if_else` and `reset`: leave out `--dynamic`")
    placed = (
        {} if sites is None else {"initial_layout": list(sites[: listing.qubits]) or None, "routing_method": "none"}
    )
    try:
        circuit = transpile(
            to_circuit(listing), target=device.target, optimization_level=0, qubits_initially_zero=False, **placed
        )
    except QiskitError as error:
        raise QifError("backend", f"the circuit cannot run on this backend: {error.message.splitlines()[0]}") from None
    qiskit_layout, layout = circuit.layout, dict(listing.layout)
    circuit = PassManager([Optimize1qGatesDecomposition(target=device.target)]).run(circuit)
    circuit._layout = qiskit_layout  # a pass manager forgets it
    if sites is not None:
        layout |= {key: [sites[wire] for wire in layout[key]] for key in ROLES}
    circuit.metadata = {"qifc": layout}
    return relisted(circuit, listing._replace(layout=layout))._replace(physical=sites is not None), circuit


def error_free(listing: Listing, device: Device) -> float:
    """The chance that no gate, measurement or reset fails, on the run with the most risk. Idling is not counted."""

    def risk(line: Named | Measure | Reset) -> float:
        if isinstance(line, Named):
            return risk_of(device.error(line.name, line.qubits))
        return risk_of(device.error(type(line).__name__.lower(), (line.qubit,)))

    return math.exp(-run_total(listing, risk))
