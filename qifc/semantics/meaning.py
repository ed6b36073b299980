"""The exact meaning of a program, in the forms that people ask for."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from qifc.language.core import types, wires
from qifc.semantics import describe
from qifc.semantics.denotation.allowance import Allowance
from qifc.semantics.denotation.tensor import Array, Tensor
from qifc.support.diagnostics.error import QifError
from qifc.support.limits import Limits

if TYPE_CHECKING:
    from qiskit.quantum_info import Choi, DensityMatrix, Kraus

NEGLIGIBLE = 1e-15  # a probability, given success, that is rounding error
OUTCOME_BYTES = 300


class Meaning:
    """A density matrix, a Choi matrix or a process matrix, with the leftmost wire most significant."""

    def __init__(self, type_: types.Type, tensor: Tensor, coherent: bool, limits: Limits) -> None:
        self.type = type_
        self.wires = types.wires(type_)
        self._undephased = tensor.on_levels(self.wires)
        self._coherent = coherent  # a term of Hilb, whose global phase counts
        self._limits = limits
        signature = types.signature(type_)
        self._inputs = sum(len(types.wires(argument)) for argument in signature[0]) if signature else 0
        self.levels = tuple(map(wires.levels, self.wires))  # of each wire
        self._columns = wires.dimension(self.wires[: self._inputs])
        self.kind = "process" if signature is None else "channel" if self._inputs else "state"

    @cached_property
    def _tensor(self) -> Tensor:
        return self._undephased.dephased(self.wires, Allowance(self._limits))

    @cached_property
    def matrix(self) -> Array:
        return self._tensor.as_doubled(Allowance(self._limits)).flat

    @cached_property
    def kraus(self) -> Array:
        """The fewest Kraus operators, as an array indexed by operator, output and input.

        For a state or a process they are columns: the eigenvectors of `matrix`, weighted.
        """
        vectors = self._tensor.as_factor().flat.T
        if not self._coherent:
            magnitudes = np.abs(vectors)
            leading = np.argmax(magnitudes >= 0.999999 * magnitudes.max(axis=1, keepdims=True), axis=1)
            vectors = vectors * np.exp(-1j * np.angle(vectors[np.arange(len(vectors)), leading]))[:, None]
        return vectors.reshape(len(vectors), self._columns, -1).transpose(0, 2, 1)

    @property
    def success(self) -> float:
        """The probability of not aborting; for a channel, on the maximally mixed input."""
        self._require("a success probability", "state", "channel")
        return float(self._undephased.weight() / self._columns)

    @property
    def probabilities(self) -> dict[str, float]:
        """The chance of each possible outcome, given success."""
        self._require("outcome probabilities", "state")
        flat = self._undephased.flat
        weights = np.diagonal(flat).real if self._undephased.doubled else np.square(np.abs(flat)).sum(axis=1)
        total = weights.sum()
        possible = np.flatnonzero(weights > NEGLIGIBLE * abs(total))
        self._limits.require_memory(OUTCOME_BYTES * len(possible), "listing every outcome", "use `qifc run`")
        return {wires.outcome(int(index), self.wires): float(weights[index] / total) for index in possible}

    def _is_pure(self, outcomes: dict[str, float]) -> bool:
        """Without the eigenvectors, which take long to find for a wide state."""
        classical = [position for position, wire in enumerate(self.wires) if wires.is_classical(wire)]
        if (
            len(
                {
                    tuple([wires.values_of(outcome, self.wires)[k] for k in classical])
                    for outcome in outcomes
                    if classical
                }
            )
            > 1
        ):
            return False
        flat = self._undephased.flat
        square = flat if self._undephased.doubled else flat.conj().T @ flat
        return bool(np.linalg.norm(square) >= (1 - 1e-12) * self.success)

    def _require(self, what: str, *kinds: str) -> None:
        if self.kind not in kinds:
            advice = "fix its inputs with `--input`" if self.kind == "channel" else None
            raise QifError("entry", f"an entry of type `{self.type}` does not have {what}", help=advice)

    def _qiskit_operators(self) -> list[Array]:
        """Qiskit makes qubit 0 the least significant, so wire k becomes its qubit k."""
        outputs = len(self.wires) - self._inputs
        axes = [*reversed(range(outputs)), *reversed(range(outputs, len(self.wires)))]
        shape = self.levels[self._inputs :] + self.levels[: self._inputs]
        return [k.reshape(shape).transpose(axes).reshape(k.shape) for k in self.kraus]

    def to_density_matrix(self) -> DensityMatrix:
        from qiskit.quantum_info import DensityMatrix

        self._require("a density matrix", "state")
        return DensityMatrix(self.matrix, dims=self.levels[::-1] or None).reverse_qargs()

    def to_kraus(self) -> Kraus:
        from qiskit.quantum_info import Kraus

        self._require("Kraus operators", "state", "channel")
        return Kraus(self._qiskit_operators(), self.levels[: self._inputs] or None, self.levels[self._inputs :] or None)

    def to_choi(self) -> Choi:
        from qiskit.quantum_info import Choi

        self._require("a Choi matrix", "state", "channel")
        if self.kind == "state":  # a channel without inputs, which Qiskit cannot convert
            return Choi(self.to_density_matrix().data, input_dims=1, output_dims=self.levels or 1)
        return Choi(self.to_kraus())

    def __str__(self) -> str:
        lines = [f"type: {self.type}"]
        if self.kind == "state":
            outcomes = self.probabilities
            vectors = self.kraus if wires.dimension(self.wires) <= describe.LARGEST or self._is_pure(outcomes) else None
            lines += describe.state(self.wires, self.success, outcomes, vectors, lambda: self.matrix)
        elif self.kind == "channel":
            lines += describe.channel(self.wires[self._inputs :], self.wires[: self._inputs], self.success, self.kraus)
        else:
            lines += describe.process(self.wires, lambda: self.matrix)
        return "\n".join(lines)

    def __repr__(self) -> str:
        return str(self)
