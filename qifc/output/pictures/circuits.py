"""Circuits for Qiskit's drawers, with wires named from the source."""

import shutil
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from qiskit import QuantumCircuit, QuantumRegister
from qiskit.circuit import ControlledGate, Gate
from qiskit.circuit.library import SwapGate, XGate

from qifc.circuits.forms.ops import Control
from qifc.circuits.forms.tree import Body, Call, Fresh, Node, Qif, Retire, Tree, Unitary, swaps
from qifc.language.core.gates import CONTROLLED
from qifc.language.core.origin import label
from qifc.output.export.listing import Listing, on_first_qubits, used_qubits
from qifc.output.export.qiskit import standard_gates, to_circuit
from qifc.output.pictures.figures import require_matplotlib
from qifc.support.diagnostics.error import QifError

MAX_GATES = {"text": 20_000, "mpl": 2_000}


def draw(circuit: QuantumCircuit, output: str) -> Any:
    if len(circuit.data) > MAX_GATES[output]:
        message = f"{len(circuit.data):,} gates are too many to draw; the limit is {MAX_GATES[output]:,}"
        raise QifError("limit", message, help="use `--view boxes`, or make the program smaller with `-D`")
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


def boxes(tree: Tree) -> QuantumCircuit:
    """Each run of a function is one box under its controls. A function that holds a `qif` is opened up."""
    layout = {"inputs": tree.inputs, "outputs": tree.outputs, "postselect": tree.tests}
    names = _wire_names(tree, tree.width, layout)
    circuit = QuantumCircuit(*_registers([tree.names.get(wire, name) for wire, name in enumerate(names)]))
    _Boxes(circuit).add(tree.body, ())
    return circuit


def _inside(body: Body) -> Iterator[tuple[Node, Node | None]]:
    """Every node at any depth, with the one after it."""
    pending = [body]
    while pending:
        nodes = pending.pop()
        for node, following in zip(nodes, (*nodes[1:], None), strict=False):
            yield node, following
            pending += (
                [node.body] if isinstance(node, Call) else [node.then, node.otherwise] if isinstance(node, Qif) else []
            )


class _Boxes:
    def __init__(self, circuit: QuantumCircuit) -> None:
        self._circuit = circuit
        self._instances: dict[str, dict[int, int]] = {}  # numbered by their first channel, for each label

    def add(self, body: Body, controls: tuple[Control, ...]) -> None:
        for position, node in enumerate(body):
            if isinstance(node, Fresh):
                # Drawn wires start in |0>, where an input channel starts in |1>.
                if not _zeroes(node, body[position + 1 : position + 2]):
                    self._place(XGate(), [node.wire], controls)
            elif isinstance(node, Unitary):
                if not _zeroes(body[position - 1], [node]):
                    self._unitary(node, controls)
            elif isinstance(node, Call):
                self._call(node, controls)
            elif isinstance(node, Qif):
                self.add(node.then, (*controls, (node.control, 1)))
                for pair in swaps(node.moves + node.environment):
                    self._place(SwapGate(), pair, (*controls, (node.control, 1)))
                self.add(node.otherwise, (*controls, (node.control, 0)))

    def _unitary(self, node: Unitary, controls: tuple[Control, ...]) -> None:
        gate, wires = node
        text = label(gate.name, gate.angles)
        if not wires:
            if controls and gate.angles != (0,):  # a phase shows only on its control
                wire, value = controls[-1]
                self._place(_box(text if value else f"{text} on 0", 1), [wire], controls[:-1])
            return
        if gate.custom is not None:
            self._place(_box(text, len(wires)), wires, controls)
            return
        base = standard_gates()[{"I": "id"}.get(gate.name) or CONTROLLED.get(gate.name, gate.name).lower()]
        own = len(wires) - base.num_qubits
        self._place(base.base_class(*gate.angles), wires[own:], (*controls, *[(wire, 1) for wire in wires[:own]]))

    def _call(self, call: Call, controls: tuple[Control, ...]) -> None:
        nodes = list(_inside(call.body))
        coherent = any(isinstance(node, Qif) and not isinstance(following, Retire) for node, following in nodes)
        wires = {wire for node, _ in nodes for wire in _wires(node)}
        if coherent or not wires:
            self.add(call.body, controls)
            return
        text = label(call.name, call.arguments)
        channels = [node.channel for node, _ in nodes if isinstance(node, Retire)]
        if controls and channels:
            known = self._instances.setdefault(text, {})
            text += f" #{known.setdefault(min(channels), len(known) + 1)}"
        self._place(_box(text, len(wires)), sorted(wires), controls)

    def _place(self, gate: Gate, wires: Sequence[int], controls: tuple[Control, ...]) -> None:
        if controls:
            state = sum([value << position for position, (_, value) in enumerate(controls)])
            size = len(controls) + len(wires)
            gate = ControlledGate(f"c_{gate.name}", size, gate.params, None, len(controls), None, state, gate)
        self._circuit.append(gate, [*[wire for wire, _ in controls], *wires], copy=False)


def _box(text: str, wires: int) -> Gate:
    """The padding keeps the label clear of the numbers that Qiskit writes beside the wires."""
    return Gate("box", wires, [], f"  {text}  " if wires > 1 else text)


def _zeroes(node: Node, following: Sequence[Node]) -> bool:
    return isinstance(node, Fresh) and any(
        isinstance(after, Unitary) and after.gate.name == "X" and after.wires == (node.wire,) for after in following
    )


def _wires(node: Node) -> Sequence[int]:
    if isinstance(node, Qif):
        return [node.control, *[wire for move in node.moves + node.environment for wire in move]]
    return node.wires if isinstance(node, Unitary) else [node.wire] if isinstance(node, Fresh | Retire) else []
