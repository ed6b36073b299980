"""Prints OpenQASM 3 and 2. Qiskit's exporters drop phases, round angles, and are slow to load and to run."""

import json
from collections import Counter
from collections.abc import Sequence

from qifc.circuits.forms.circuit import Conditions, Measure, Reset
from qifc.output.export.listing import If, Line, Listing, Named, conditioned, idle_qubits, used_qubits, walk
from qifc.support.diagnostics.error import QifError

COMMON = {"x", "y", "z", "h", "s", "sdg", "t", "tdg", "rx", "ry", "rz", "id", "u1", "u2", "u3", "u"}
COMMON |= {"cx", "cy", "cz", "ch", "crz", "ccx"}
KNOWN = {2: COMMON | {"p", "cu1", "cu3"}, 3: COMMON | {"p", "sx", "cp", "crx", "cry", "cu", "swap", "cswap"}}
BRAKET = {name: name for name in ("x", "y", "z", "h", "s", "t", "rx", "ry", "rz", "u", "cy", "cz", "swap", "iswap")}
BRAKET |= {"id": "i", "sdg": "si", "tdg": "ti", "sx": "v", "sxdg": "vi", "p": "phaseshift", "cx": "cnot"}
BRAKET |= {"cp": "cphaseshift", "ccx": "ccnot", "rxx": "xx", "ryy": "yy", "rzz": "zz"}
SPELLING = {2: {"u": "U", "p": "u1"}, 3: {"u": "U"}}


def to_qasm(listing: Listing, version: int) -> str:
    """For version 2, the listing must have no controlled gate but CX, and test one bit at a time."""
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
    registers = _registers(listing) if version == 2 else []
    if listing.bits:
        sizes = Counter([name for name, _ in registers])
        head += (
            [f"bit[{listing.bits}] c;"] if version == 3 else [f"creg {name}[{size}];" for name, size in sizes.items()]
        )
    if version == 3 and listing.phase is not None and abs(listing.phase) > 1e-13:
        head.append(f"gphase({_real(listing.phase)});")
    if physical:  # such qubits are not declared, so a reader knows only of those that are mentioned
        head += [f"barrier ${qubit};" for qubit in idle_qubits(listing)]
    body = (
        _version3(listing.lines, "${}" if physical else "q[{}]")
        if version == 3
        else _version2(listing.lines, registers)
    )
    return "\n".join([*head, *body, ""])


def to_braket(listing: Listing) -> str:
    """OpenQASM 3 without an include file. The listing must have no controlled gate but CX."""

    def renamed(line: Line) -> Line:
        if isinstance(line, If):
            return line._replace(then=tuple(map(renamed, line.then)), otherwise=tuple(map(renamed, line.otherwise)))
        if not isinstance(line, Named):
            return line
        if (name := "c" * len(line.controls) + line.name) not in BRAKET:
            raise QifError("format", f"Braket has no gate `{name}`", help=f"choose a basis from {', '.join(BRAKET)}")
        return Named(BRAKET[name], line.angles, line.qubits)

    head = ["OPENQASM 3.0;", f"// qifc: {json.dumps(listing.layout)}"]
    head += [
        f"{kind}[{size}] {name};"
        for kind, size, name in (("qubit", listing.qubits, "q"), ("bit", listing.bits, "c"))
        if size
    ]
    head += [f"gphase({_real(listing.phase)});"] if listing.phase and abs(listing.phase) > 1e-13 else []
    # Braket reports only the qubits that a program touches.
    idle = set(used_qubits(listing)).difference(
        *[line.qubits for line in walk(listing.lines) if isinstance(line, Named)]
    )
    lines = [*[Named("i", (), (qubit,)) for qubit in sorted(idle)], *map(renamed, _bits_cleared(listing.lines))]
    return "\n".join([*head, *_version3(lines, "q[{}]"), ""])


def _bits_cleared(lines: Sequence[Line]) -> Sequence[Line]:
    """Measures 0 into the bits that a run may skip. Braket cannot test such a bit, and leaves it out of its results."""
    certain = {line.bit for line in lines if isinstance(line, Measure)}
    skippable = {line.bit for line in walk(lines) if isinstance(line, Measure)} - certain
    if not skippable:
        return lines
    # There may be no blank qubit, but one that was just measured can be flipped to |0> and back.
    position, first = next((position, line) for position, line in enumerate(lines) if isinstance(line, Measure))
    flip = If(((first.bit, 1),), (Named("x", (), (first.qubit,)),))
    clearing: list[Line] = [flip, *[Measure(first.qubit, bit) for bit in sorted(skippable)], flip]
    return [*lines[: position + 1], *clearing, *lines[position + 1 :]]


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
                f"{'while' if line.repeats else 'if'} ({_condition(line.conditions)}) {{",
                *[f"  {inner}" for inner in _version3(line.then, operand)],
            ]
            text += (
                ["} else {", *[f"  {inner}" for inner in _version3(line.otherwise, operand)]] if line.otherwise else []
            )
            text.append("}")
    return text


def _registers(listing: Listing) -> list[tuple[str, int]]:
    """Each bit's place. Only a whole register can be tested, so from the first tested bit on, each has its own."""
    first = min([bit for conditions, _ in conditioned(listing.lines) for bit, _ in conditions], default=listing.bits)
    return [("c", bit) if bit < first or listing.bits == 1 else (f"c{bit}", 0) for bit in range(listing.bits)]


def _version2(lines: Sequence[Line], registers: Sequence[tuple[str, int]]) -> list[str]:
    text = []
    for conditions, line in conditioned(lines):
        if isinstance(line, Named):
            text.append(
                "".join([f"if ({registers[bit][0]} == {value}) " for bit, value in conditions]) + _gate(line, 2)
            )
        elif isinstance(line, Measure):
            text.append("measure q[{}] -> {}[{}];".format(line.qubit, *registers[line.bit]))
        else:
            text.append(f"reset q[{line.qubit}];")
    return text
