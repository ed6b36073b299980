"""Well-formed commands of the two imperative languages."""

from __future__ import annotations

from typing import Literal, NamedTuple

from qifc.language.core import types
from qifc.language.core.gates import Gate
from qifc.language.core.printer import braces

Semantics = Literal["vacuum", "canonical", "uniform"]


class Apply(NamedTuple):
    gate: Gate
    qubits: tuple[str, ...]


class Primitive(NamedTuple):
    name: Literal["new", "discard", "abort"]
    qubits: tuple[str, ...]


class Arm(NamedTuple):
    commands: tuple[Command, ...]
    histories: int
    coefficients: tuple[complex, ...] | None = None


class Branch(NamedTuple):
    """`qif`, or else `if meas`. Its arms take the qubits `before` to those `after`, and leave the rest alone."""

    quantum: bool
    qubit: str
    then: Arm
    otherwise: Arm
    before: tuple[str, ...]
    after: tuple[str, ...]


Command = Apply | Primitive | Branch


class Script(NamedTuple):
    semantics: Semantics
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    commands: tuple[Command, ...]
    coherent: bool  # whether it never measures, discards or aborts

    @property
    def type(self) -> types.Type:
        result = types.register(len(self.outputs))
        return types.arrow(types.register(len(self.inputs)), result) if self.inputs else result


def show_script(script: Script) -> str:
    head = [f"qubits {', '.join(script.inputs)};"]
    head += [] if script.semantics == "vacuum" else [f"coefficients {script.semantics};"]
    return "\n".join([*head, *[_show(command) for command in script.commands], ""])


def _show(command: Command) -> str:
    if isinstance(command, Apply):
        return f"{command.gate}({', '.join(command.qubits)});"
    if isinstance(command, Primitive):
        return " ".join([command.name, *command.qubits]) + ";"
    arms = []
    for arm in (command.then, command.otherwise):
        given = ", ".join([f"{value.real!r} + {value.imag!r}j" for value in arm.coefficients or ()])
        arms.append(
            braces([_show(inner) for inner in arm.commands] or ["skip;"]) + (f" with [{given}]" if given else "")
        )
    return f"{'qif' if command.quantum else 'if meas'} {command.qubit} {arms[0]} else {arms[1]}"
