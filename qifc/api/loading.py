"""From a file or a text to a checked program."""

import os
import sys
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from qifc.api.faults import all_faults
from qifc.api.frontend import LANGUAGES, Parsed, Request, language_of
from qifc.api.program import Program
from qifc.language.expand.defines import Defines, evaluate_defines
from qifc.language.syntax.static import identifier
from qifc.language.syntax.text import from_text, read_file, read_stream
from qifc.support import arguments
from qifc.support.diagnostics.error import QifError
from qifc.support.diagnostics.source import Source
from qifc.support.limits import Limits, guarded

STDIO = Path("-")


def load(
    path: str | os.PathLike[str],
    defines: Defines | None = None,
    entry: str | None = None,
    *,
    language: str | None = None,
    limits: Mapping[str, int] | None = None,
    circuits: Mapping[str, Any] | None = None,
    unroll: int | None = None,
) -> Program:
    """Reads and checks a `.qif`, `.vac` or `.qgcl` file. A define is a static expression, or its value."""
    path, bounds = arguments.path(path, "path"), Limits.of(limits)
    language = language_of(path) if language in (None, "") else language
    return _opened(partial(read_file, path, bounds), path, language, entry, defines, circuits, unroll, bounds)


def loads(
    text: str,
    defines: Defines | None = None,
    entry: str | None = None,
    *,
    language: str = "qif",
    limits: Mapping[str, int] | None = None,
    circuits: Mapping[str, Any] | None = None,
    unroll: int | None = None,
) -> Program:
    """Checks a program given as text. Its imports are relative to the working directory."""
    bounds = Limits.of(limits)
    read = partial(from_text, arguments.text(text, "text"), "<string>", bounds)
    return _opened(read, None, language, entry, defines, circuits, unroll, bounds)


def _opened(
    read: Callable[[], Source],
    path: Path | None,
    language: object,
    entry: str | None,
    defines: object,
    circuits: object,
    unroll: object,
    limits: Limits,
) -> Program:
    chosen, values = arguments.one_of(language, LANGUAGES, "language"), arguments.defines(defines)
    entry = None if entry is None else arguments.text(entry, "entry")
    values = {name: _from_qiskit(value, f"defines[{name!r}]") for name, value in values.items()}
    texts = {
        identifier(name): _as_qif(circuit, name, limits)
        for name, circuit in arguments.named(circuits, "circuits").items()
    }
    rounds = None if unroll is None else arguments.whole(unroll, "unroll", 0)
    return open_program(Request(read(), path, chosen, entry, values, limits, {}, texts, rounds))


def _from_qiskit(value: Any, name: str) -> Any:
    if isinstance(value, list | tuple):
        return [_from_qiskit(entry, name) for entry in value]
    if not type(value).__module__.startswith("qiskit"):
        return value
    from qifc.language.foreign.operators import as_numbers

    return as_numbers(value, name)


def _as_qif(circuit: object, name: str, limits: Limits) -> str:
    from qiskit import QuantumCircuit

    from qifc.language.foreign.translate import to_qif

    if not isinstance(circuit, QuantumCircuit):
        raise arguments.refused(f"circuits[{name!r}]", "a QuantumCircuit", circuit)
    try:
        with guarded(limits, f"<{name}>"):
            return to_qif(circuit, limits)
    except QifError as error:
        error.message = f"cannot use the circuit `{name}`: {error.message}"
        raise


def open_program(request: Request) -> Program:
    return checked(parse(request))


def checked(parsed: Parsed, *, shared_defines: bool = False) -> Program:
    """With `shared_defines`, those that name no param of this program are left for the others."""
    request = parsed.request
    with all_faults(request), guarded(request.limits, request.source.name):
        return Program(request, parsed.entry(parsed.declared() if shared_defines else request.defines))


def check_library(parsed: Parsed) -> None:
    request = parsed.request
    with all_faults(request), guarded(request.limits, request.source.name):
        parsed.check(None, parsed.declared())


def parse(request: Request) -> Parsed:
    with all_faults(request), guarded(request.limits, request.source.name):
        return Parsed(request)


class Reading(NamedTuple):
    """How a command reads its programs."""

    entry: str | None
    defines: dict[str, str]
    limits: Limits
    language: str | None
    strict: bool
    unroll: int | None = None

    def request(self, path: Path) -> Request:
        if path != STDIO:
            source = read_file(path, self.limits)
        elif sys.stdin is None:
            raise QifError("io", "there is no standard input to read")
        else:
            source = read_stream(sys.stdin.buffer, "<stdin>", self.limits)
        language = self.language or language_of(path)
        return Request(
            source,
            None if path == STDIO else path,
            language,
            self.entry,
            self.defines,
            self.limits,
            {},
            {},
            self.unroll,
        )

    def require_params(self, params: set[str]) -> None:
        """Among several files, each define must name a param of at least one."""
        evaluate_defines(self.defines, params, self.limits)
