"""A Qiskit circuit as the text of a Qif module, whose `main` is that circuit."""

import math
from collections.abc import Sequence
from functools import cache, reduce
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import ClassicalRegister, ControlledGate, ParameterExpression
from qiskit.circuit.classical import expr
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator

from qifc.language.core.gates import QUBITS
from qifc.language.core.printer import show_matrix
from qifc.support.diagnostics.error import QifError
from qifc.support.limits import Limits

GATES = {name.lower(): name for name in QUBITS if name != "phase"}
GATES |= {"id": "I", "u1": "P", "u3": "U", "cu1": "CP", "sxdg": "adjoint SX", "global_phase": "phase"}
IDLE = ("barrier", "delay", "id", "u0")
LOGIC = {"LOGIC_AND": "and", "BIT_AND": "and", "LOGIC_OR": "or", "BIT_OR": "or", "BIT_XOR": "xor"}
TERMS_PER_LINE = 16  # a bound on the steps, with declared gates written out
Names = Sequence[str]


def to_qif(circuit: QuantumCircuit, limits: Limits) -> str:
    writer, size = _Writer(limits), circuit.num_qubits
    lines = writer.block(circuit, [f"q[{k}]" for k in range(size)], [f"c[{k}]" for k in range(circuit.num_clbits)])
    unset = [f"let {bit} = false;" for bit in sorted(writer.read)]
    body = "\n".join([*unset, *lines, f"q[0..{size}]"])
    return "\n".join([*writer.gates.values(), f"def main(q[0..{size}]: qbit ^ {size}) = {{", body, "}"])


@cache
def _standard() -> dict[str, Any]:
    return {name: gate.base_class for name, gate in get_standard_gate_name_mapping().items()}


def _is(operation: Any, names: Any) -> bool:
    """A file may declare a gate of its own under a standard name."""
    return operation.name in names and _standard().get(operation.name, operation.base_class) is operation.base_class


def _tuple(names: Names) -> str:
    return f"({', '.join(names)})"


def _require_bound(value: Any) -> None:
    """Asked of each value, since Qiskit 2.1 counts a loop's variable among the circuit's parameters."""
    if isinstance(value, ParameterExpression) and value.parameters:
        name = min(parameter.name for parameter in value.parameters)
        advice = "give it a value, with `assign_parameters` or in the file"
        raise QifError("import", f"its parameter `{name}` is not bound", help=advice)


def _number(value: Any) -> str:
    _require_bound(value)
    if not math.isfinite(number := float(value)):
        raise QifError("import", f"it has an angle of {number}")
    return repr(number)


class _Writer:
    def __init__(self, limits: Limits) -> None:
        self.gates: dict[bytes, str] = {}  # the declaration of each matrix
        self.read: set[str] = set()  # bits that may be tested before they are written
        self._limits = limits
        self._left = limits.size // TERMS_PER_LINE

    def block(self, circuit: QuantumCircuit, qubits: Names, bits: Names) -> list[str]:
        name = dict(zip([*circuit.qubits, *circuit.clbits], [*qubits, *bits], strict=True))
        lines = [f"phase[{_number(circuit.global_phase)}] ();"] if circuit.global_phase != 0 else []
        for step in circuit.data:
            on, into = ([name[wire] for wire in wires] for wires in (step.qubits, step.clbits))
            lines += (
                self._flow(step.operation, on, into, name)
                if step.is_control_flow()
                else self._step(step.operation, on, into)
            )
        return lines

    def _spend(self, amount: int = 1) -> None:
        self._left -= amount
        if self._left < 0:
            raise self._limits.exceeded("size", "it expands to too many gates")

    def _step(self, operation: Any, on: Names, into: Names) -> list[str]:
        self._spend()
        for value in getattr(operation, "params", ()):
            _require_bound(value)
        if not hasattr(operation, "base_class"):
            return self._by_matrix(operation, on)
        if _is(operation, IDLE):
            return []
        if _is(operation, ["measure"]):
            return [f"let ({on[0]}, m) = CX({on[0]}, |0>); let {into[0]} = meas m;"]
        if _is(operation, ["reset"]):
            return [f"let {on[0]} = reset {on[0]};"]
        if _is(operation, GATES):
            angles = f"[{', '.join(map(_number, operation.params))}]" if operation.params else ""
            return [f"let {_tuple(on)} = {GATES[operation.name]}{angles}{_tuple(on)};"]
        if _is_plainly_controlled(operation):
            return self._controlled(operation, on)
        if operation.name == "unitary" or operation.definition is None:
            return self._by_matrix(operation, on)
        return self.block(operation.definition, on, into)

    def _controlled(self, gate: ControlledGate, on: Names) -> list[str]:
        count = gate.num_ctrl_qubits
        lines = self._step(gate.base_gate, on[count:], [])
        self._spend(count * len(on) // TERMS_PER_LINE)
        for position in reversed(range(count)):
            rest = _tuple(on[position + 1 :])
            arms = [f"{{ {' '.join(lines)} {rest} }}", f"{{ {rest} }}"][:: 1 if gate.ctrl_state >> position & 1 else -1]
            lines = [f"let ({on[position]}, {rest}) = qif {on[position]} {arms[0]} else {arms[1]};"]
        return lines

    def _by_matrix(self, operation: Any, on: Names) -> list[str]:
        if 2 ** len(on) > self._limits.matrix:
            raise self._limits.exceeded("matrix", f"`{operation.name}` would need a matrix on {len(on)} qubits")
        try:
            matrix = Operator(operation).reverse_qargs().data
        except QiskitError:
            raise QifError("import", f"`{operation.name}` has no definition", help="declare it by its gates") from None
        if not abs(matrix).max() <= 2:
            raise QifError("import", f"`{operation.name}` has an entry that no unitary has")
        self._spend(matrix.size // TERMS_PER_LINE)
        declaration = self.gates.setdefault(matrix.tobytes(), f"gate unitary{len(self.gates)} = {show_matrix(matrix)}")
        return [f"let {_tuple(on)} = {declaration.split()[1]}{_tuple(on)};"]

    def _flow(self, operation: Any, on: Names, into: Names, name: dict[Any, str]) -> list[str]:
        if operation.name == "box":
            return self.block(operation.blocks[0], on, into)
        if operation.name == "for_loop":
            values, variable, body = operation.params
            lines = []
            for value in values:
                self._spend()
                lines += self.block(
                    body.assign_parameters({variable: value}) if variable in body.parameters else body, on, into
                )
            return lines
        if operation.name != "if_else":
            raise QifError("import", f"qifc cannot read its `{operation.name}`", help="write that part in Qif")
        self.read.update(into)
        state, condition = _tuple([*on, *into]), self._condition(operation.condition, name)
        arms = [" ".join([*(self.block(body, on, into) if body else []), state]) for body in operation.params]
        return [f"let {state} = if ({condition}) {{ {arms[0]} }} else {{ {arms[1]} }};"]

    def _condition(self, node: Any, name: dict[Any, str]) -> str:
        if isinstance(node, tuple):
            bits = list(node[0]) if isinstance(node[0], ClassicalRegister) else [node[0]]
            self.read.update([name[bit] for bit in bits])
            tests = [name[bit] if int(node[1]) >> k & 1 else f"not {name[bit]}" for k, bit in enumerate(bits)]
            return "false" if int(node[1]) >> len(bits) else reduce("and({}, {})".format, tests or ["true"])
        operator = getattr(getattr(node, "op", None), "name", None)
        if isinstance(node, expr.Var) and not node.standalone:
            return f"not ({self._condition((node.var, 0), name)})"
        if isinstance(node, expr.Cast) and isinstance(node.operand, expr.Var):
            return self._condition(node.operand, name)
        if operator == "LOGIC_NOT":
            return f"not ({self._condition(node.operand, name)})"
        if operator in LOGIC and str(node.type) == "Bool()":
            return f"{LOGIC[operator]}({self._condition(node.left, name)}, {self._condition(node.right, name)})"
        if (
            operator in ("EQUAL", "NOT_EQUAL")
            and isinstance(node.left, expr.Var)
            and isinstance(node.right, expr.Value)
            and not node.left.standalone
        ):
            equal = self._condition((node.left.var, node.right.value), name)
            return equal if operator == "EQUAL" else f"not ({equal})"
        raise QifError(
            "import", "qifc cannot read one of its conditions", help="test bits, or compare a register with a number"
        )


def _is_plainly_controlled(gate: Any) -> bool:
    """`cu` has a phase that its base gate lacks, and some gates under many controls have ancillas."""
    if not isinstance(gate, ControlledGate) or gate.num_qubits != gate.num_ctrl_qubits + gate.base_gate.num_qubits:
        return False
    return not (gate.base_gate.name == "u" and len(gate.params) != 3)
