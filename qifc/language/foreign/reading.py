"""Reads OpenQASM 2, OpenQASM 3 or QPY with Qiskit's readers."""

import io
import re
import threading
import warnings
from collections.abc import Callable
from contextlib import redirect_stderr

from qiskit import QuantumCircuit, qasm2, qasm3, qpy

from qifc.language.syntax.text import from_bytes
from qifc.support.diagnostics.error import QifError
from qifc.support.limits import Limits

READER = threading.Lock()  # the OpenQASM 3 parser shares its caches between threads
COMMENT = re.compile(r'("[^"\n]*")|//[^\n]*|/\*[\s\S]*?\*/')
INCLUDE = re.compile(r"""\binclude\s*["'](?!qelib1\.inc|stdgates\.inc)([^"'\n]*)["']\s*;""")
REGISTER = re.compile(r"\b(?:[qc]reg\s+\w+|qubit|bit)\s*\[\s*([0-9]+)")
INCLUDES = 8  # levels of them
WIRE_SHARE = 40  # as for any register


def read_circuit(data: bytes, included: Callable[[str], bytes], limits: Limits) -> QuantumCircuit:
    text = None if data.startswith(b"QISKIT") else _text(data, included, limits)
    try:
        with READER, warnings.catch_warnings(action="ignore"), redirect_stderr(io.StringIO()) as printed:
            circuits = qpy.load(io.BytesIO(data)) if text is None else [_from_qasm(text)]
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in Qiskit's Rust is no `Exception`
        reason = _place(error) or printed.getvalue().strip() or str(getattr(error, "message", error))
        kind = "QPY that this Qiskit reads" if text is None else "OpenQASM that Qiskit reads"
        raise QifError("import", f"it is not {kind}: {reason.replace('<input>:', '')[:300]}") from None
    if len(circuits) != 1:
        raise QifError("import", f"it holds {len(circuits)} circuits", help="save just one")
    return circuits[0]


def _text(data: bytes, included: Callable[[str], bytes], limits: Limits) -> str:
    """Its own includes are put in place here, so that they are inputs like any other."""

    def decoded(content: bytes) -> str:
        text = from_bytes(content, "", limits).text
        return COMMENT.sub(lambda found: found[1] or "\n" * found[0].count("\n"), text)

    text, budget = decoded(data), [limits.file]

    def inserted(found: re.Match[str]) -> str:
        budget[0] -= len(content := included(found[1])) + 1
        if budget[0] < 0:
            raise limits.exceeded("file", "what it includes has too many bytes")
        return decoded(content).replace("\n", " ")

    for _ in range(INCLUDES):
        text = INCLUDE.sub(inserted, text)
    if not text.strip():
        raise QifError("import", "it is empty")
    if sum([float(size) for size in REGISTER.findall(text)]) * WIRE_SHARE > limits.size:
        raise limits.exceeded("size", "its registers have too many wires")
    return text


def _from_qasm(text: str) -> QuantumCircuit:
    if not re.match(r"\s*OPENQASM\s+2", text) and '"qelib1.inc"' not in text:
        return qasm3.loads(text)
    # Old versions of Qiskit wrote these without declaring them. A file that declares one means its own.
    declared = set(re.findall(r"\b(?:gate|opaque)\s+(\w+)", text))
    assumed = [gate for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS if gate.name == "delay" or gate.name not in declared]
    return qasm2.loads(
        text, include_path=(), custom_instructions=assumed, custom_classical=qasm2.LEGACY_CUSTOM_CLASSICAL
    )


def _place(error: BaseException) -> str:
    """The OpenQASM 3 parser's error has no text, but its cause has a token."""
    causes = getattr(error.__cause__, "args", ())
    token = getattr(causes[0] if causes else None, "offendingToken", None)
    return f"{token.line},{token.column}: did not expect `{token.text}`" if token else ""
