"""Compares an exported circuit with the denotation.

The circuit is read back by Qiskit's own readers, so a fault in export shows as well.
"""

import io
import json
from collections.abc import Callable, Sequence
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit, qasm2, qasm3, qpy
from qiskit.circuit import ControlledGate
from qiskit.quantum_info import Operator

from qifc.denotation import diagram
from qifc.denotation.contract import contract
from qifc.denotation.diagram import COPY, MEASURE, Biproduct, Box, Cup, Discard, Summand
from qifc.denotation.equivalence import gap
from qifc.denotation.tensor import Array, Tensor
from qifc.diagnostics.error import QifError
from qifc.limits import MIB, Limits

TOLERANCE = 1e-8
RARE = 1e-4  # below this chance of success, the rounding in a circuit would swamp a relative comparison
TRIALS = 4
WHOLE_CHANNEL_MIB = 128  # beyond this, random inputs are much quicker
ZERO = np.eye(1, 2, dtype=complex)[None]

Denote = Callable[[Sequence[Array] | None, Limits], Tensor]
Step = Box | Discard | Cup | Biproduct


class Verdict(NamedTuple):
    """True if the circuit has the program's meaning."""

    difference: float
    trials: int  # random inputs, or 0 if the whole channel was compared

    def __bool__(self) -> bool:
        return self.difference <= TOLERANCE

    def __str__(self) -> str:
        how = (
            f"{self.trials} seeded random inputs, as the whole channel is too large" if self.trials else "whole channel"
        )
        return f"ok ({how})" if self else f"DIFFERS by {self.difference:.3g} ({how})"


def read_back(exported: bytes, format_: str) -> tuple[QuantumCircuit, dict[str, Any]]:
    if format_ == "qpy":
        circuit = qpy.load(io.BytesIO(exported))[0]
        return circuit, circuit.metadata["qifc"]
    text = exported.decode()
    comment = next(line for line in text.splitlines() if line.startswith("// qifc: "))
    return (qasm3 if format_ == "qasm3" else qasm2).loads(text), json.loads(comment.removeprefix("// qifc: "))


def verify(
    circuit: QuantumCircuit,
    layout: dict[str, Any],
    measured: bool,
    wires: tuple[list[str], list[str]],
    denote: Denote,
    limits: Limits,
) -> Verdict:
    """`wires` are the kinds of the entry's inputs and of its outputs."""
    inputs, outputs = wires
    body = _Reader(circuit).read(layout, measured, outputs)
    if body is None:
        return Verdict(float("inf"), 0)

    def difference(vectors: Sequence[Array] | None, allowed: Limits) -> float:
        expected = denote(vectors, allowed).dephased(inputs + outputs if vectors is None else outputs, allowed)
        outside = [circuit.num_qubits + circuit.num_clbits + index for index in range(len(inputs))]
        if vectors is None:
            start = [
                diagram.cap(a, b, kind == "bool") for a, b, kind in zip(outside, layout["inputs"], inputs, strict=True)
            ]
        else:
            start, outside = list(map(diagram.state, vectors, layout["inputs"])), []
        found = contract([*start, *body], [*outside, *layout["outputs"]], allowed)
        return gap(found.as_factor().flat, expected.as_factor().flat, RARE)

    try:
        modest = limits._replace(memory=min(WHOLE_CHANNEL_MIB, max(1, limits.memory_bytes // MIB)))
        return Verdict(difference(None, modest if inputs else limits), 0)
    except QifError as error:
        if error.code != "limit" or not inputs:
            raise
    random = np.random.default_rng(0)
    return Verdict(max(difference([_random(kind, random) for kind in inputs], limits) for _ in range(TRIALS)), TRIALS)


def _random(kind: str, random: np.random.Generator) -> Array:
    if kind == "bool":
        return np.asarray(np.eye(2)[random.integers(2)])
    vector = random.normal(size=2) + 1j * random.normal(size=2)
    return np.asarray(vector / np.linalg.norm(vector))


class _Reader:
    """Reads a circuit as a string diagram. Qubit k is leg k, and the bits follow."""

    def __init__(self, circuit: QuantumCircuit) -> None:
        self._circuit = circuit
        self._legs = {wire: leg for leg, wire in enumerate([*circuit.qubits, *circuit.clbits])}
        self._spare = count(2 * len(self._legs) + circuit.num_qubits)

    def read(self, layout: dict[str, Any], measured: bool, kinds: list[str]) -> list[Step] | None:
        """None if the final measurements are not where the layout says."""
        qubits, data = self._circuit.num_qubits, list(self._circuit.data)
        promised = {
            (qubit, qubits + bit) for bit, qubit in enumerate(layout["outputs"] + layout["postselect"]) if measured
        }
        later, rest = set[int](), []
        for step in reversed(data):
            legs = tuple([self._legs[wire] for wire in (*step.qubits, *step.clbits)])
            if step.name == "measure" and legs in promised and later.isdisjoint(legs):
                promised.remove((legs[0], legs[1]))
            else:
                rest.append(step)
            later.update(legs)
        if promised:
            return None
        blank = [leg for leg in self._legs.values() if leg not in layout["inputs"]]
        steps = [diagram.state((1, 0), leg) for leg in blank] + self._steps(rest[::-1], self._legs)
        tests = {*layout["postselect"], *[qubits + bit for bit in layout["postselect_bits"]]}
        steps += [
            Box(MEASURE, (leg,), (leg,)) for leg, kind in zip(layout["outputs"], kinds, strict=True) if kind == "bool"
        ]
        ended = [leg for leg in self._legs.values() if leg not in layout["outputs"]]
        return steps + [Box(ZERO, (leg,), ()) if leg in tests else Discard((leg,)) for leg in ended]

    def _steps(self, data: Sequence[Any], leg_of: dict[Any, int]) -> list[Step]:
        steps: list[Step] = []
        for instruction in data:
            operation = instruction.operation
            legs = tuple([leg_of[wire] for wire in (*instruction.qubits, *instruction.clbits)])
            if operation.name == "measure":
                steps += [Discard(legs[1:]), Box(MEASURE, legs[:1], legs[:1]), Box(COPY, legs[:1], legs)]
            elif operation.name == "reset":
                steps += [Discard(legs), diagram.state((1, 0), legs[0])]
            elif operation.name == "if_else":
                steps += self._conditional(operation, legs, leg_of)
            else:
                steps += self._gate(operation, legs)
        return steps

    def _conditional(self, operation: Any, legs: tuple[int, ...], leg_of: dict[Any, int]) -> list[Step]:
        tested, value = operation.condition
        bit, control = leg_of[tested if tested in leg_of else tested[0]], next(self._spare)
        summands = [
            Summand(
                self._steps(body.data, dict(zip([*body.qubits, *body.clbits], legs, strict=True))) if body else [],
                legs,
            )
            for body in operation.params
        ]
        zero, one = reversed(summands) if value else summands
        return [Box(COPY, (bit,), (bit, control)), Biproduct(False, control, legs, (zero, one), legs)]

    def _gate(self, gate: Any, legs: tuple[int, ...]) -> list[Step]:
        if not isinstance(gate, ControlledGate) or (gate.num_qubits <= 3 and hasattr(gate, "__array__")):
            return [Box(Operator(gate).data[None], legs[::-1], legs[::-1])]
        steps = self._gate(gate.base_gate, legs[gate.num_ctrl_qubits :])
        for index in reversed(range(gate.num_ctrl_qubits)):
            inner = legs[index + 1 :]
            on, off = Summand(steps, inner), Summand([], inner)
            steps = [
                Biproduct(True, legs[index], inner, (off, on) if gate.ctrl_state >> index & 1 else (on, off), inner)
            ]
        return steps
