"""Rewrites a dynamic circuit so that every condition is on one bit, which is all that OpenQASM 2 can test."""

from itertools import count

from qifc.circuits.forms.circuit import Circuit, Conditions, Instruction, Measure, Reset, When, one_by_one
from qifc.circuits.forms.ops import Control, H, Op, Z


def tests_several_bits(circuit: Circuit) -> bool:
    return any(isinstance(step, When) and len(step.conditions) > 1 for step in circuit.body)


def with_single_bits(circuit: Circuit) -> Circuit:
    """The AND of two bits is computed on an idle qubit, by one-qubit gates alone, and measured."""
    body, bits, idle = list[Instruction](), count(circuit.bits), _idle_qubits(circuit)
    known: dict[Conditions, Control] = {}
    for position, step in enumerate(circuit.body):
        if isinstance(step, When):
            held, *others = step.conditions
            for other in others:
                if (held, other) not in known:
                    qubit, bit = idle[position], next(bits)
                    turn = When((held,), (Op(qubit, H),))  # H Z H is X, and each part alone leaves |0>
                    body += [Reset(qubit), turn, When((other,), (Op(qubit, Z),)), turn, Measure(qubit, bit)]
                    known[held, other] = bit, 1
                held = known[held, other]
            step = When((held,), step.ops)
        body.append(step)
    return circuit.but(body=body)


def _idle_qubits(circuit: Circuit) -> list[int]:
    """Before each step, a qubit whose state nothing needs any more, or else a new one."""
    idle, found, new = set(range(circuit.qubits)).difference(circuit.kept), [], circuit.qubits
    for step in reversed(circuit.body):
        if isinstance(step, Reset):
            idle.add(step.qubit)
        elif isinstance(step, Measure):
            idle.discard(step.qubit)
        else:
            idle.difference_update(*[op.wires for _, op in one_by_one([step]) if isinstance(op, Op)])
        found.append(min(idle, default=new))
    return found[::-1]
