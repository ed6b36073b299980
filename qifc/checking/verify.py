"""Compares an exported circuit with the denotation.

The circuit is read back by Qiskit's own readers, so a fault in export shows as well.
"""

import io
import json
import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit, qasm2, qasm3, qpy
from qiskit.circuit import ControlledGate
from qiskit.quantum_info import Operator

from qifc.checking.distance import RARE, TOLERANCE
from qifc.checking.promise import Promise
from qifc.checking.wiring import Conditions, Wiring
from qifc.language.core import wires
from qifc.language.foreign.reading import READER
from qifc.output.export.qasm import BRAKET, KNOWN
from qifc.output.export.qiskit import gate_declaration, tested
from qifc.semantics.denotation.allowance import Allowance
from qifc.semantics.denotation.contract import choi, image
from qifc.semantics.denotation.diagram import State
from qifc.semantics.denotation.tensor import Array, Tensor
from qifc.semantics.equivalence import gap
from qifc.support.diagnostics.error import QifError
from qifc.support.limits import MIB, Limits

TRIALS = 4
WHOLE_CHANNEL_MIB = 128  # beyond this, random inputs are much quicker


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


class Approximately(Verdict):
    """The verdict on a circuit that may be `bound` from exact."""

    bound = 0.0

    def __bool__(self) -> bool:
        return self.difference <= self.bound + TOLERANCE * 1e-4

    def __str__(self) -> str:
        return (
            super().__str__() + (f": within {self.difference:.3g}" if self else "") + f", of the {self.bound:g} allowed"
        )


def read_back(exported: bytes, format_: str) -> tuple[QuantumCircuit, dict[str, Any]]:
    if format_ == "qpy":
        circuit = qpy.load(io.BytesIO(exported))[0]
        return circuit, circuit.metadata["qifc"]
    text = exported.decode()
    comment = next(line for line in text.splitlines() if line.startswith("// qifc: "))
    if format_ == "braket":
        text = _with_standard_names(text)
    with READER:
        return (qasm2 if format_ == "qasm2" else qasm3).loads(text), json.loads(comment.removeprefix("// qifc: "))


def _with_standard_names(braket: str) -> str:
    """Qiskit cannot read Braket's names. `make test-peers` checks with Braket itself that they mean the same."""
    standard = {theirs: ours for ours, theirs in BRAKET.items()}
    text = re.sub(r"^( *)(\w+)", lambda found: found[1] + standard.get(found[2], found[2]), braket, flags=re.MULTILINE)
    foreign = set(re.findall(r"^ *(\w+)", text, re.MULTILINE)).intersection(BRAKET) - KNOWN[3]
    header = ['include "stdgates.inc";', *[gate_declaration(name, exact=True) for name in sorted(foreign)]]
    return text.replace("\n", "\n".join(["", *header, ""]), 1)


def verify(
    circuit: QuantumCircuit, layout: Mapping[str, Any], promise: Promise, limits: Limits, *, with_phase: bool = True
) -> Verdict:
    """`with_phase` is False for a format that has no global phase."""
    verdict = _compared(circuit, layout, promise, limits, with_phase=with_phase)
    if not promise.error:
        return verdict
    approximate = Approximately(*verdict)
    approximate.bound = promise.error
    return approximate


def _compared(
    circuit: QuantumCircuit, layout: Mapping[str, Any], promise: Promise, limits: Limits, *, with_phase: bool
) -> Verdict:
    wiring = Wiring(layout["inputs"], wanted=layout["postselect_bits"])
    wiring.phase(np.exp(1j * float(circuit.global_phase)))
    _read(circuit, range(circuit.num_qubits), range(circuit.num_clbits), (), Allowance(limits), wiring)
    found = wiring.laid_out(layout, measured=promise.measured, exact=promise.exact)
    if found is None:
        return Verdict(float("inf"), 0)
    expected = promise.channel(Allowance(limits))

    def difference(evaluate: Callable[..., Tensor], copied: Sequence[str], allowed: Limits) -> float:
        """The states are on a copy of the wires `copied`, and then on the outputs, all as bits."""
        allowance, kinds = Allowance(allowed), wires.bits([*copied, *promise.outputs])
        right, actual = (evaluate(channel, allowance=allowance) for channel in (expected, found))
        if promise.exact:
            miss = _miss(actual.as_factor().flat, right.flat, with_phase).reshape(2 ** len(wires.bits(copied)), -1)
            return float(np.linalg.norm(miss, 2 if promise.error else None))
        first, second = (state.dephased(kinds, allowance).as_factor().flat for state in (actual, right))
        # An error in operator norm bounds that of the normalised Choi matrix, but not relative to a rare outcome.
        return gap(first, second, 1) / wires.dimension(copied) if promise.error else gap(first, second, RARE)

    inputs = promise.inputs
    try:
        modest = limits._replace(memory=min(WHOLE_CHANNEL_MIB, max(1, limits.memory_bytes // MIB)))
        return Verdict(difference(partial(choi, kinds=inputs), inputs, modest if inputs else limits), 0)
    except QifError as error:
        if error.code != "limit" or not inputs:
            raise
    random = np.random.default_rng(0)
    trials = [partial(image, given=[_random(kind, random, limits) for kind in inputs]) for _ in range(TRIALS)]
    return Verdict(max(difference(trial, [], limits) for trial in trials), TRIALS)


def _miss(found: Array, expected: Array, with_phase: bool) -> Array:
    """`found` is also on the ancillas, so all its entries where they are not |0> count against it."""
    miss = found.reshape(len(expected), -1).copy()
    turn = 1 if with_phase else np.exp(1j * np.angle(np.vdot(expected, miss[:, 0])))
    miss[:, :1] -= turn * expected
    return miss


def _random(kind: str, random: np.random.Generator, limits: Limits) -> State:
    Allowance(limits).require(2 ** wires.width(kind))
    column, levels = np.zeros((2 ** wires.width(kind), 1), dtype=complex), wires.levels(kind)
    if wires.is_classical(kind):
        column[random.integers(levels)] = 1
    else:
        column[:levels, 0] = random.normal(size=levels) + 1j * random.normal(size=levels)
    return np.asarray(column / np.linalg.norm(column))


def _read(
    circuit: QuantumCircuit,
    qubits: Sequence[int],
    bits: Sequence[int],
    when: Conditions,
    allowance: Allowance,
    into: Wiring,
) -> None:
    number = dict(zip([*circuit.qubits, *circuit.clbits], [*qubits, *bits], strict=True))
    for instruction in circuit.data:
        operation = instruction.operation
        on, written = ([number[wire] for wire in part] for part in (instruction.qubits, instruction.clbits))
        if operation.name == "measure" and not when:
            into.measure(on[0], written[0])
        elif operation.name == "reset" and not when:
            into.reset(on[0])
        elif operation.name == "while_loop" or (operation.name == "if_else" and _measures(operation)):
            [(bit, value)], [body] = tested(operation.condition), operation.blocks
            fill = partial(_read, body, on, written, (), allowance)
            into.nested(number[bit], value, fill, allowance, repeats=operation.name == "while_loop")
        elif operation.name == "if_else":
            conditions = [(number[bit], value) for bit, value in tested(operation.condition)]
            then, otherwise = operation.params
            _read(then, on, written, (*when, *conditions), allowance, into)
            if otherwise is not None:
                [(bit, value)] = conditions
                _read(otherwise, on, written, (*when, (bit, 1 - value)), allowance, into)
        else:
            _read_gate(operation, on, when, into)


def _measures(operation: Any) -> bool:
    inside = [step.operation for body in getattr(operation, "blocks", ()) for step in body.data]
    return operation.name in ("measure", "reset") or any(map(_measures, inside))


def _read_gate(gate: Any, qubits: list[int], when: Conditions, into: Wiring) -> None:
    controls: Conditions = ()
    while isinstance(gate, ControlledGate) and not (gate.num_qubits <= 3 and hasattr(gate, "__array__")):
        own, qubits = qubits[: gate.num_ctrl_qubits], qubits[gate.num_ctrl_qubits :]
        controls += tuple([(qubit, gate.ctrl_state >> index & 1) for index, qubit in enumerate(own)])
        gate = gate.base_gate
    into.gate(Operator(gate).data, qubits[::-1], controls, when)
