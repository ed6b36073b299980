"""Circuits for Qiskit's drawers, with wires named from the source."""

import shutil
from collections import Counter
from collections.abc import Sequence
from typing import Any

from qiskit import QuantumCircuit, QuantumRegister
from qiskit.circuit import ControlledGate, Gate
from qiskit.circuit.library import SwapGate

from qifc.circuits.forms.tree import Tree
from qifc.output.export.listing import Listing, on_first_qubits, used_qubits
from qifc.output.export.qiskit import to_circuit
from qifc.output.pictures.box_figure import box_figure
from qifc.output.pictures.boxes import SWAP, Boxes
from qifc.output.pictures.figures import require_matplotlib
from qifc.support.diagnostics.error import QifError

MAX_GATES = {"text": 20_000, "mpl": 2_000}


def _require_size(gates: int, output: str, advice: str) -> None:
    if gates > MAX_GATES[output]:
        message = f"{gates:,} gates are too many to draw; the limit is {MAX_GATES[output]:,}"
        raise QifError("limit", message, help=advice)


def draw(circuit: QuantumCircuit, output: str) -> Any:
    _require_size(len(circuit.data), output, "use `--view boxes`, or make the program smaller with `-D`")
    if output == "text":
        drawing = circuit.draw("text", fold=shutil.get_terminal_size((100, 24)).columns)
        drawing.encoding = "utf-8"  # it would otherwise warn about a terminal that the text may never reach
        return drawing
    require_matplotlib()
    return circuit.draw("mpl", fold=30)


def _registers(names: Sequence[str]) -> list[QuantumRegister]:
    """Names that occur more than once are numbered."""
    total, seen, registers = Counter(names), Counter[str](), list[QuantumRegister]()
    taken = {name for name in names if total[name] == 1}
    for name in names:
        unique = name
        while total[name] > 1 and (unique == name or unique in taken):
            seen[name] += 1
            unique = f"{name}{seen[name]}"
        taken.add(unique)
        registers.append(QuantumRegister(1, unique))
    return registers


def _wire_names(tree: Tree, qubits: int, layout: dict[str, Any]) -> list[str]:
    names = dict.fromkeys(layout["postselect"], "test")
    for role, wires in (("outputs", tree.outputs), ("inputs", tree.inputs)):
        names.update({qubit: tree.names.get(wire, role[:-4]) for qubit, wire in zip(layout[role], wires, strict=True)})
    return [names.get(qubit, "env") for qubit in range(qubits)]


def named(listing: Listing, tree: Tree) -> QuantumCircuit:
    """On a device, only the qubits in use are drawn."""
    names = _wire_names(tree, listing.qubits, listing.layout)
    if listing.physical:
        sites = used_qubits(listing)
        names, listing = [f"{names[site]} @ {site}" for site in sites], on_first_qubits(listing, sites)
    return to_circuit(listing._replace(phase=None), _registers(names), bits_name="bits")


def box_circuit(view: Boxes) -> QuantumCircuit:
    """For the text drawer, which marks a control between a box's wires on the box's edge."""
    circuit = QuantumCircuit(*_registers(view.names))
    for box in view.boxes:
        # The padding keeps the label clear of the numbers that Qiskit writes beside the wires.
        gate = Gate("box", len(box.rows), [], f"  {box.text}  " if len(box.rows) > 1 else box.text)
        gate = SwapGate() if box.text == SWAP and not box.is_function else gate
        if box.controls:
            state = sum([value << position for position, (_, value) in enumerate(box.controls)])
            size = len(box.controls) + len(box.rows)
            gate = ControlledGate(f"c_{gate.name}", size, [], None, len(box.controls), None, state, gate)
        circuit.append(gate, [*[row for row, _ in box.controls], *box.rows], copy=False)
    return circuit


def draw_boxes(view: Boxes, output: str) -> Any:
    if output == "text":
        return draw(box_circuit(view), output)
    _require_size(len(view.boxes), output, "make the program smaller with `-D`")
    return box_figure(view.boxes, [register.name for register in _registers(view.names)], view.inputs)
