"""Prints OpenQASM 3 and 2. Qiskit's exporters drop phases, round angles, and are slow to load and to run."""

import json
from collections.abc import Sequence

from qifc.circuits.forms.circuit import Conditions, Measure, Reset
from qifc.output.export.listing import If, Line, Listing, Named, walk
from qifc.support.diagnostics.error import QifError

COMMON = {"x", "y", "z", "h", "s", "sdg", "t", "tdg", "rx", "ry", "rz", "id", "u1", "u2", "u3", "u"}
COMMON |= {"cx", "cy", "cz", "ch", "crz", "ccx"}
KNOWN = {2: COMMON | {"p", "cu1", "cu3"}, 3: COMMON | {"p", "sx", "cp", "crx", "cry", "cu", "swap", "cswap"}}
SPELLING = {2: {"u": "U", "p": "u1"}, 3: {"u": "U"}}


def to_qasm(listing: Listing, version: int) -> str:
    """For version 2, the listing must have no controlled gate but CX."""
    head = [f"OPENQASM {version}.0;", f"// qifc: {json.dumps(listing.layout)}"]
    head.append('include "stdgates.inc";' if version == 3 else 'include "qelib1.inc";')
    foreign = {line.name for line in walk(listing.lines) if isinstance(line, Named)} - KNOWN[version]
    if foreign:
        from qifc.output.export.qiskit import gate_declaration

        exact = version == 3 and listing.phase is not None
        head += [gate_declaration(name, exact=exact) for name in sorted(foreign)]
    physical = listing.physical and version == 3
    if listing.qubits and not physical:
        head.append(f"qubit[{listing.qubits}] q;" if version == 3 else f"qreg q[{listing.qubits}];")
    if listing.bits:
        head.append(f"bit[{listing.bits}] c;" if version == 3 else f"creg c[{listing.bits}];")
    if version == 3 and listing.phase is not None and abs(listing.phase) > 1e-13:
        head.append(f"gphase({_real(listing.phase)});")
    body = (
        _version3(listing.lines, "${}" if physical else "q[{}]")
        if version == 3
        else _version2(listing.lines, listing.bits)
    )
    return "\n".join([*head, *body, ""])


def _real(value: float) -> str:
    """Every digit, and always a decimal point, which OpenQASM 2 requires."""
    text = repr(float(value) + 0.0)
    return text if "." in text else text.replace("e", ".0e")


def _gate(gate: Named, version: int, operand: str = "q[{}]") -> str:
    name = SPELLING[version].get(gate.name, gate.name)
    if gate.controls:
        short = "c" * len(gate.controls) + name
        modifiers = "".join(["ctrl @ " if value else "negctrl @ " for value in gate.controls])
        name = short if all(gate.controls) and short in KNOWN[version] else modifiers + name
    angles = f"({', '.join([_real(angle) for angle in gate.angles])})" if gate.angles else ""
    return f"{name}{angles} {', '.join(map(operand.format, gate.qubits))};"


def _condition(conditions: Conditions) -> str:
    """Qiskit's reader takes a set of bits, and no `&&`."""
    if len(conditions) == 1:
        return f"{'' if conditions[0][1] else '!'}c[{conditions[0][0]}]"
    number = sum([value << position for position, (_, value) in enumerate(conditions)])
    return f"c[{{{', '.join([str(bit) for bit, _ in conditions])}}}] == {number}"


def _version3(lines: Sequence[Line], operand: str) -> list[str]:
    text = []
    for line in lines:
        if isinstance(line, Named):
            text.append(_gate(line, 3, operand))
        elif isinstance(line, Measure):
            text.append(f"c[{line.bit}] = measure {operand.format(line.qubit)};")
        elif isinstance(line, Reset):
            text.append(f"reset {operand.format(line.qubit)};")
        else:
            text += [
                f"if ({_condition(line.conditions)}) {{",
                *[f"  {inner}" for inner in _version3(line.then, operand)],
            ]
            text += (
                ["} else {", *[f"  {inner}" for inner in _version3(line.otherwise, operand)]] if line.otherwise else []
            )
            text.append("}")
    return text


def _version2(lines: Sequence[Line], bits: int) -> list[str]:
    text = []
    for line in lines:
        if isinstance(line, Named):
            text.append(_gate(line, 2))
        elif isinstance(line, Measure):
            text.append(f"measure q[{line.qubit}] -> c[{line.bit}];")
        elif isinstance(line, Reset):
            text.append(f"reset q[{line.qubit}];")
        elif bits == 1 and not any(isinstance(inner, If) for inner in line.then + line.otherwise):
            for value, branch in ((1, line.then), (0, line.otherwise)):
                text += [f"if (c == {value}) {inner}" for inner in _version2(branch, bits)]
        else:
            message = "OpenQASM 2 can only test a whole register, and this dynamic circuit tests single bits"
            raise QifError("format", message, help="use `--format qasm3` or `qpy`, or leave out `--dynamic`")
    return text
