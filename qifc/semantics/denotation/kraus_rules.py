"""The meaning of `.vac` and `.qgcl`, by the Kraus rules of the paper's appendices."""

from collections.abc import Sequence

import numpy as np

from qifc.language.core.commands import Apply, Arm, Command, Primitive, Script
from qifc.semantics.denotation.allowance import PER_STEP, Allowance
from qifc.semantics.denotation.diagram import MEASURE, Box, Channel
from qifc.semantics.denotation.tensor import Array

PRIMITIVES = {"new": np.eye(2, 1)[None], "discard": np.eye(2)[:, None], "abort": np.zeros((1, 1, 1))}
Names = tuple[str, ...]


def channel_of_script(script: Script, allowance: Allowance) -> Channel:
    """Outside every qif only the channel of a command matters, so those compose as a string diagram."""
    rules, steps = _Rules(script, allowance), []
    legs = {name: index for index, name in enumerate(script.inputs)}
    for command in script.commands:
        kraus, *sides = rules.command(command, controlled=False)
        before, after = (tuple([legs.setdefault(name, len(legs)) for name in side]) for side in sides)
        steps.append(Box(kraus.astype(complex), before, after))
    return Channel(steps, tuple(range(len(script.inputs))), tuple([legs[name] for name in script.outputs]))


class _Rules:
    """Operators are listed by history, and for the vacuum extension the distinguished one is first."""

    def __init__(self, script: Script, allowance: Allowance) -> None:
        self._semantics = script.semantics
        self._allowance = allowance

    def command(self, command: Command, controlled: bool) -> tuple[Array, Names, Names]:
        """The Kraus operators, with the qubits that they take and those that they give."""
        if isinstance(command, Apply):
            return command.gate.matrix()[None], command.qubits, command.qubits
        if isinstance(command, Primitive):
            before = () if command.name == "new" else command.qubits
            return PRIMITIVES[command.name], before, () if command.name == "discard" else command.qubits
        before, after = command.before, command.after
        one, zero = (
            self._sequence(arm.commands, before, after, controlled or command.quantum)
            for arm in (command.then, command.otherwise)
        )
        if not command.quantum:
            # The measured qubit is the first of `before`.
            projectors = [np.kron(projector, np.eye(zero.shape[2] // 2)) for projector in MEASURE]
            return np.concatenate([zero @ projectors[0], one @ projectors[1]]), before, after
        if self._semantics == "vacuum":
            pairs = [(zero[0], one[0]), *[(k, 0 * k) for k in zero[1:]], *[(0 * k, k) for k in one[1:]]]
        else:
            self._allowance.compute(4 * one.size * len(zero))
            self._allowance.spend(4 * PER_STEP * len(one) * len(zero))
            alphas, betas = self._coefficients(command.then, one), self._coefficients(command.otherwise, zero)
            pairs = [(a * g, b * f) for a, f in zip(alphas, one, strict=True) for b, g in zip(betas, zero, strict=True)]
        kraus = np.array([np.kron(MEASURE[0], low) + np.kron(MEASURE[1], high) for low, high in pairs])
        return kraus, (command.qubit, *before), (command.qubit, *after)

    def _coefficients(self, arm: Arm, kraus: Array) -> Array:
        if arm.coefficients is not None:
            return np.array(arm.coefficients)
        weights = np.square(np.abs(kraus)).sum(axis=(1, 2))
        if self._semantics == "uniform" or weights.sum() < 1e-24:
            weights = np.ones(len(kraus))
        return np.asarray(np.sqrt(weights / weights.sum()))

    def _sequence(self, body: Sequence[Command], before: Names, after: Names, controlled: bool) -> Array:
        self._allowance.require(4 ** len(before))
        alive, columns = list(before), 2 ** len(before)
        total = np.eye(columns, dtype=complex)[None]
        for command in body:
            kraus, taken, given = self.command(command, controlled)
            self._allowance.compute(total.size * kraus.size // kraus.shape[2] ** 2, kraus.shape[2])
            rest = [name for name in alive if name not in taken]
            grouped = _reordered(total, alive, [*taken, *rest]).reshape(len(total), 1, kraus.shape[2], -1)
            alive = [*given, *rest]
            total = (kraus[None] @ grouped).reshape(-1, 2 ** len(alive), columns)
            if len(total) > total[0].size + 1 and (self._semantics == "vacuum" or not controlled):
                # Here only the sum over all but the first operator matters, and fewer give the same sum.
                fewer = np.asarray(np.linalg.qr(total[1:].reshape(len(total) - 1, -1), mode="r"))
                total = np.concatenate([total[:1], fewer.reshape(-1, *total.shape[1:])])
        return _reordered(total, alive, after)


def _reordered(kraus: Array, rows: Sequence[str], order: Sequence[str]) -> Array:
    axes = [0, *[1 + rows.index(name) for name in order], len(rows) + 1]
    return kraus.reshape(len(kraus), *(2,) * len(rows), -1).transpose(axes).reshape(kraus.shape)
