"""Bounds the rounds of real loops for Aer. It counts in classical bits, which no noise reaches."""

from collections.abc import Sequence
from functools import reduce
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Clbit
from qiskit.circuit.classical import expr


def capped(circuit: QuantumCircuit, rounds: int) -> QuantumCircuit:
    """The first new bit says that some loop was cut off. From then on, no loop goes on."""
    result = circuit.copy_empty_like()
    result.add_bits([cut := Clbit()])
    counters = [[Clbit() for _ in range(rounds.bit_length())] for _ in range(_depth(circuit))]
    result.add_bits([bit for counter in counters for bit in counter])

    def copy(body: QuantumCircuit, depth: int) -> None:
        for step in body.data:
            if step.name == "while_loop":
                (flag, _), counter = step.operation.condition, counters[depth]
                for position, bit in enumerate(counter):
                    result.store(bit, bool(rounds >> position & 1))
                with result.while_loop(_all([flag, _any(counter), expr.logic_not(cut)])):
                    _count_down(result, counter)
                    copy(step.operation.blocks[0], depth + 1)
                result.store(cut, expr.logic_or(cut, flag))
            elif step.name == "if_else":
                with result.if_test(step.operation.condition) as otherwise:
                    copy(step.operation.blocks[0], depth)
                for block in step.operation.blocks[1:]:
                    with otherwise:
                        copy(block, depth)
            else:
                result.append(step)

    copy(circuit, 0)
    # Under noise Aer keeps no bit above the last measured one, and aborts on reading a counter there.
    result.add_bits([last := Clbit()])
    result.measure(0, last)
    return result


def _count_down(circuit: QuantumCircuit, counter: Sequence[Clbit]) -> None:
    """A bit flips if all the lower ones are 0."""
    for position in reversed(range(1, len(counter))):
        circuit.store(counter[position], expr.bit_xor(counter[position], expr.logic_not(_any(counter[:position]))))
    circuit.store(counter[0], expr.logic_not(counter[0]))


def _all(parts: Sequence[Any]) -> Any:
    return reduce(expr.logic_and, parts)


def _any(parts: Sequence[Any]) -> Any:
    return reduce(expr.logic_or, parts)


def _depth(circuit: QuantumCircuit) -> int:
    nested = [(step.name, block) for step in circuit.data for block in getattr(step.operation, "blocks", ())]
    return max([(name == "while_loop") + _depth(block) for name, block in nested], default=0)
