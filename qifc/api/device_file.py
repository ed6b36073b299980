"""Reads a device of one's own from JSON. docs/targets.md has the format."""

import json
from pathlib import Path
from typing import Any

from qiskit.circuit import IfElseOp, Measure, Reset
from qiskit.transpiler import InstructionProperties
from qiskit.transpiler import Target as QiskitTarget

from qifc.circuits.device import Device
from qifc.language.syntax.text import read_file
from qifc.output.export.qiskit import standard_gates
from qifc.support.diagnostics.error import QifError, did_you_mean
from qifc.support.limits import Limits

VERSION = 1
FIELDS = ("version", "name", "qubits", "basis", "couplers", "directed", "dynamic", "errors")
RATES = ("one_qubit", "two_qubit", "readout")
VIRTUAL = ("rz", "p", "u1", "z", "s", "sdg")  # a change of frame, which cannot fail
MOST_QUBITS = 5000  # the table of distances is quadratic
EXAMPLE = '{"version": 1, "qubits": 3, "basis": ["rz", "sx", "cz"], "couplers": [[0, 1], [1, 2]]}'


class _Fault(Exception):
    """Its arguments are the message and, maybe, the help."""


def read_device(path: Path, limits: Limits) -> Device:
    text = read_file(path, limits).text
    try:
        return Device(_target(json.loads(text)))
    except (ValueError, RecursionError) as error:
        message, advice = f"it is not JSON: {error}", ""
    except _Fault as fault:
        message, advice = (*fault.args, "")[:2]
    raise QifError(
        "backend", f"`{path}` describes no device: {message}", help=advice or f"one is {EXAMPLE}", file=str(path)
    )


def _target(fields: Any) -> QiskitTarget:
    if isinstance(fields, dict) and _is_whole(fields.get("version"), VERSION + 1, 2**31):
        raise _Fault(f"its version is {fields['version']}, and this qifc reads version {VERSION}", "upgrade qifc")
    _require_fields(fields, FIELDS, "it")
    _require(_is_whole(fields.get("version"), 1, VERSION), "version", str(VERSION))
    qubits, basis, couplers = (fields.get(name) for name in ("qubits", "basis", "couplers"))
    _require(_is_whole(qubits, 1, MOST_QUBITS), "qubits", f"a whole number from 1 to {MOST_QUBITS}")
    _require(isinstance(basis, list) and all(isinstance(name, str) for name in basis), "basis", "a list of names")
    _require(isinstance(couplers, list), "couplers", "a list of pairs of qubits")
    for index, pair in enumerate(couplers):
        is_pair = isinstance(pair, list) and len(pair) == 2 and all(_is_whole(end, 0, qubits - 1) for end in pair)
        _require(is_pair and pair[0] != pair[1], f"couplers[{index}]", f"two different qubits below {qubits}")
    for name in ("directed", "dynamic"):
        _require(isinstance(fields.get(name, False), bool), name, "true or false")
    _require_fields(errors := fields.get("errors", {}), RATES, "`errors`")
    one, two, readout = (_rates(errors, name, len(couplers) if name == "two_qubit" else qubits) for name in RATES)
    pairs = {(first, second): rate for (first, second), rate in zip(couplers, two, strict=True)}
    pairs = pairs if fields.get("directed") else {pair[::-1]: rate for pair, rate in pairs.items()} | pairs
    target = QiskitTarget(num_qubits=qubits)

    def add(operation: Any, rates: dict[Any, float]) -> None:
        target.add_instruction(operation, {on: InstructionProperties(error=rate) for on, rate in rates.items()})

    for name in dict.fromkeys([name for name in basis if name not in ("measure", "reset")]):
        gate = standard_gates().get(name)
        if gate is None or gate.num_qubits not in (1, 2) or name == "delay":
            raise _Fault(f"there is no gate `{name}` on one or two qubits", did_you_mean(name, standard_gates()))
        singles = {(qubit,): 0 if name in VIRTUAL else rate for qubit, rate in enumerate(one)}
        add(gate, singles if gate.num_qubits == 1 else pairs)
    _require(any(standard_gates()[name].num_qubits == 2 for name in basis), "basis", "a list with a gate on two qubits")
    add(Measure(), {(qubit,): rate for qubit, rate in enumerate(readout)})
    if fields.get("dynamic", True):
        add(Reset(), {(qubit,): 0 for qubit in range(qubits)})
        target.add_instruction(IfElseOp, name="if_else")
    return target


def _is_whole(value: Any, least: int, most: int) -> bool:
    return type(value) is int and least <= value <= most


def _require(holds: bool, field: str, wanted: str) -> None:
    if not holds:
        raise _Fault(f"`{field}` must be {wanted}")


def _require_fields(fields: Any, known: tuple[str, ...], what: str) -> None:
    if not isinstance(fields, dict):
        raise _Fault(f"{what} must be a JSON object")
    for name in fields:
        if name not in known:
            raise _Fault(f"{what} has no field `{name}`", did_you_mean(name, known) or f"there are {', '.join(known)}")


def _rates(errors: dict[str, Any], name: str, count: int) -> list[float]:
    given = errors.get(name, 0)
    rates = given if isinstance(given, list) else [given] * count
    is_valid = len(rates) == count and all(type(rate) in (int, float) and 0 <= rate <= 1 for rate in rates)
    _require(is_valid, f"errors.{name}", f"a rate from 0 to 1, or a list of {count} of them")
    return [float(rate) for rate in rates]
