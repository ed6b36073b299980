"""What mapping needs to know of a Qiskit target: its couplers, and how often each part fails."""

import math
from collections.abc import Iterator
from statistics import median
from typing import Any

Pair = tuple[int, int]
DEAD = 0.5  # a part that fails this often is never used
POOR = 10  # times the median error; such couplers are avoided while the circuit fits without them


def risk_of(error: float) -> float:
    """Minus the logarithm of the chance of success, so that risks add up."""
    return -math.log1p(-min(error, 1 - 1e-9))


class Device:
    def __init__(self, target: Any) -> None:
        self.target = target
        self.qubits: int | None = target.num_qubits or None
        self.gates: list[str] = sorted(target.operation_names)
        coupling = target.build_coupling_map()
        self.is_coupled = coupling is not None  # a simulator has no map, and needs no mapping
        qubits = range(self.qubits or 0) if self.is_coupled else ()
        self.readout = [self.error("measure", (qubit,)) for qubit in qubits]
        self.one_qubit = [max(self._errors((qubit,)), default=0) for qubit in qubits]
        self.couplers: dict[Pair, float] = {}
        for first, second in sorted(coupling.get_edges()) if self.is_coupled else ():
            error = min([*self._errors((first, second)), *self._errors((second, first))], default=0)
            if max(error, self.one_qubit[first], self.one_qubit[second]) < DEAD:
                self.couplers[min(first, second), max(first, second)] = error

    def error(self, gate: str, qubits: tuple[int, ...]) -> float:
        properties = self.target[gate].get(qubits) if gate in self.gates else None
        return float(getattr(properties, "error", None) or 0)

    def _errors(self, qubits: tuple[int, ...]) -> Iterator[float]:
        for gate in self.gates:
            if not gate.startswith(("measure", "reset")) and qubits in self.target[gate]:
                yield self.error(gate, qubits)

    def graphs(self) -> list[list[Pair]]:
        """The good couplers, and then all that work."""
        limit = POOR * median(self.couplers.values()) if self.couplers else 0
        good = [pair for pair, error in self.couplers.items() if error <= limit]
        return [good, list(self.couplers)] if len(good) < len(self.couplers) else [good]
