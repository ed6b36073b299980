"""Listings to Qiskit circuits and back, for backends and for QPY."""

import io
from collections.abc import Sequence
from functools import cache, reduce
from typing import Any

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qpy, transpile
from qiskit.circuit import CircuitInstruction, Gate, IfElseOp, Parameter, WhileLoopOp
from qiskit.circuit.classical import expr
from qiskit.circuit.library import MCPhaseGate, get_standard_gate_name_mapping

from qifc.circuits.forms.circuit import Conditions, Measure, Reset
from qifc.output.export.listing import If, Line, Listing, Named, conditioned, walk


@cache
def standard_gates() -> dict[str, Any]:
    return dict(get_standard_gate_name_mapping())


def gate_of(line: Named) -> Gate:
    short = "c" * len(line.controls) + line.name
    if all(line.controls) and short in standard_gates():
        return standard_gates()[short].base_class(*line.angles)
    if all(line.controls) and line.name == "p":  # before Qiskit 2.3, `control` gives this a name that Aer lacks
        return MCPhaseGate(*line.angles, len(line.controls))
    state = sum([value << position for position, value in enumerate(line.controls)])
    base = standard_gates()[line.name].base_class(*line.angles)
    return base.control(len(line.controls), ctrl_state=state, annotated=False)


def to_circuit(
    listing: Listing, registers: Sequence[QuantumRegister] | None = None, bits_name: str = "c"
) -> QuantumCircuit:
    if registers is None:
        registers = [QuantumRegister(listing.qubits, "q")] if listing.qubits else []
    bits = [ClassicalRegister(listing.bits, bits_name)] if listing.bits else []
    metadata = {"qifc": listing.layout}
    circuit = QuantumCircuit(*registers, *bits, name="main", global_phase=listing.phase or 0, metadata=metadata)
    _fill(circuit, listing.lines, list(circuit.qubits), list(circuit.clbits))
    return circuit


def _fill(circuit: QuantumCircuit, lines: Sequence[Line], qubits: list[Any], bits: list[Any]) -> None:
    for line in lines:
        if isinstance(line, Named):
            circuit._append(CircuitInstruction(gate_of(line), [qubits[qubit] for qubit in line.qubits]))
        elif isinstance(line, Measure):
            circuit.measure(qubits[line.qubit], bits[line.bit])
        elif isinstance(line, Reset):
            circuit.reset(qubits[line.qubit])
        else:
            inside = [inner for _, inner in conditioned([line])]
            touched = {q for inner in inside for q in (inner.qubits if isinstance(inner, Named) else [inner.qubit])}
            tests = {bit for inner in walk([line]) if isinstance(inner, If) for bit, _ in inner.conditions}
            used = [qubits[qubit] for qubit in sorted(touched)]
            read = [
                bits[bit] for bit in sorted(tests.union([inner.bit for inner in inside if isinstance(inner, Measure)]))
            ]
            bodies = []
            for branch in (line.then, line.otherwise) if line.otherwise else (line.then,):
                bodies.append(QuantumCircuit(used, read, name="branch"))
                _fill(bodies[-1], branch, qubits, bits)
            circuit._append(
                CircuitInstruction(
                    (WhileLoopOp if line.repeats else IfElseOp)(_condition(line.conditions, bits), *bodies), used, read
                )
            )


def _condition(conditions: Conditions, bits: Sequence[Any]) -> Any:
    if len(conditions) == 1:
        return bits[conditions[0][0]], bool(conditions[0][1])
    return reduce(
        expr.logic_and, [expr.lift(bits[bit]) if value else expr.logic_not(bits[bit]) for bit, value in conditions]
    )


def tested(condition: Any) -> list[tuple[Any, int]]:
    """The bits of one of Qiskit's conditions, each with the value that it must have."""
    if isinstance(condition, expr.Binary):
        assert condition.op is expr.Binary.Op.LOGIC_AND
        return tested(condition.left) + tested(condition.right)
    if isinstance(condition, expr.Expr):
        return [(condition.operand.var, 0) if isinstance(condition, expr.Unary) else (condition.var, 1)]
    bits, value = condition
    bits = bits if isinstance(bits, ClassicalRegister) else [bits]
    return [(bit, int(value) >> position & 1) for position, bit in enumerate(bits)]


def _lines(circuit: QuantumCircuit, qubits: Sequence[int], bits: Sequence[int]) -> list[Line]:
    lines: list[Line] = []
    for instruction in circuit.data:
        operation = instruction.operation
        on = [qubits[circuit.find_bit(qubit).index] for qubit in instruction.qubits]
        into = [bits[circuit.find_bit(bit).index] for bit in instruction.clbits]
        if operation.name == "measure":
            lines.append(Measure(on[0], into[0]))
        elif operation.name == "reset":
            lines.append(Reset(on[0]))
        elif operation.name in ("if_else", "while_loop"):
            then, otherwise = (tuple(_lines(body, on, into)) if body else () for body in [*operation.params, None][:2])
            if then or otherwise:  # its gates may have cancelled
                conditions = [(bits[circuit.find_bit(bit).index], value) for bit, value in tested(operation.condition)]
                lines.append(If(tuple(conditions), then, otherwise, operation.name == "while_loop"))
        else:
            lines.append(Named(operation.name, tuple(map(float, operation.params)), tuple(on)))
    return lines


def relisted(circuit: QuantumCircuit, source: Listing) -> Listing:
    lines = _lines(circuit, range(circuit.num_qubits), range(circuit.num_clbits))
    phase = None if source.phase is None else float(circuit.global_phase)
    return Listing(lines, phase, circuit.num_qubits, circuit.num_clbits, source.layout)


def gate_declaration(name: str, *, exact: bool) -> str:
    """An OpenQASM declaration of a gate that the standard include file lacks. An `exact` one has its phase."""
    model = standard_gates()[name]
    angles = [Parameter(f"t{index}") for index in range(len(model.params))]
    circuit = QuantumCircuit(model.num_qubits)
    circuit.append(model.base_class(*angles), circuit.qubits)
    expanded = transpile(circuit, basis_gates=["u", "cx"], optimization_level=0)
    body = [f"gphase({expanded.global_phase});"] if exact and expanded.global_phase != 0 else []
    for step in expanded.data:
        operands = ", ".join([f"a{circuit.find_bit(qubit).index}" for qubit in step.qubits])
        if step.name == "cx":
            body.append(f"cx {operands};")
        elif exact:
            theta, phi, lam = step.params
            turns = ("p", lam), ("ry", theta), ("p", phi)
            body += [f"{turn}({angle}) {operands};" for turn, angle in turns if angle != 0]
        else:
            body.append(f"U({', '.join(map(str, step.params))}) {operands};")
    formals = f"({', '.join(map(str, angles))})" if angles else ""
    return f"gate {name}{formals} {', '.join([f'a{k}' for k in range(model.num_qubits)])} {{ {' '.join(body)} }}"


def to_qpy(circuit: QuantumCircuit) -> bytes:
    """In the oldest version that Qiskit writes, so that an older Qiskit reads it. A listing needs nothing newer."""
    buffer = io.BytesIO()
    qpy.dump(circuit, buffer, version=qpy.QPY_COMPATIBILITY_VERSION)
    return buffer.getvalue()
