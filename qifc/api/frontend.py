"""What the later stages need from a source file, whichever of the three languages it is in."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from qifc.language.core.types import BOOLS, Type
from qifc.language.expand.defines import Defines
from qifc.language.expand.instances import expand, statics_after
from qifc.language.expand.modules import Files, Imports
from qifc.language.expand.values import Value
from qifc.language.syntax.parser import parse_static
from qifc.language.syntax.static import identifier
from qifc.language.typecheck.infer import check
from qifc.language.typecheck.typing import Checked
from qifc.support.diagnostics.error import QifError
from qifc.support.diagnostics.source import Source, Span
from qifc.support.limits import Limits

if TYPE_CHECKING:
    from qifc.language.core.commands import Script
    from qifc.operational.dilation.terms import Program as Unitary
    from qifc.semantics.denotation.allowance import Allowance
    from qifc.semantics.denotation.diagram import Channel
    from qifc.semantics.denotation.tensor import Tensor

LANGUAGES = ("qif", "vac", "qgcl")


class Request(NamedTuple):
    """All that it takes to load a program. Another process can load it again without reading a file."""

    source: Source
    path: Path | None
    language: str
    entry: str | None
    defines: Defines
    limits: Limits
    imports: Imports
    circuits: Mapping[str, str] = {}  # given from Python, each as Qif text
    unroll: int | None = None  # the rounds that replace each loop


class Front(Protocol):
    type: Type
    coherent: bool  # whether it is a term of Hilb
    has_loops: bool
    span: Span | None

    def core(self) -> str: ...

    def dilate(self, limits: Limits) -> Unitary: ...

    def denote(self, allowance: Allowance) -> Tensor: ...

    def channel(self, allowance: Allowance) -> Channel: ...


def language_of(path: Path | None) -> str:
    suffix = path.suffix.lower().removeprefix(".") if path else ""
    return suffix if suffix in LANGUAGES else "qif"


class Parsed:
    """A request whose files have been read and parsed."""

    def __init__(self, request: Request) -> None:
        self._script = None
        if request.language != "qif":
            from qifc.language.syntax.imperative import parse_imperative

            self._script = parse_imperative(request.source)
        params = self._script and self._script.params
        self._files = Files(request.source, request.path, request.limits, request.imports, request.circuits, params)
        self.request = request._replace(imports=self._files.imports)
        self.params = self._files.params
        if self._script and "load" in request.source.text:
            self._files.fetch(self._script)
        for name, value in request.defines.items():
            self.fetch(value, f"-D {name}")

    def fetch(self, expression: object, option: str) -> None:
        """Adds the files that an expression from the command line loads to the request's."""
        if isinstance(expression, str) and "load" in expression:
            self._files.fetch(parse_static(Source(f"<{option}>", expression)))

    def value(self, expression: str, option: str) -> Value:
        """It may use the program's params and gates."""
        statics = statics_after(self._files, self.declared(), self.request.limits)
        return statics.value(parse_static(Source(f"<{option}>", expression)))

    @property
    def files(self) -> list[Path]:
        """All that it was read from, which no output may replace."""
        return [self.request.path or Path("/dev/stdin"), *self.request.imports]

    def declared(self) -> Defines:
        """Those of the request's defines that name a param here. Among several files, the rest are for the others."""
        return {name: value for name, value in self.request.defines.items() if identifier(name) in self.params}

    def has_entry(self) -> bool:
        name = self.request.entry or "main"
        return name in self._files.root.own if self._script is None else name == "main"

    def entry(self, defines: Defines) -> Front:
        if (front := self.check(self.request.entry, defines)) is None:
            advice = "define it, as in `def main = H |0>`, or name another definition with `--entry NAME`"
            raise QifError("entry", "there is no `main`", help=advice)
        return front

    def check(self, entry: str | None, defines: Defines) -> Front | None:
        """None if no entry is named and there is no `main`."""
        limits = self.request.limits
        if self._script is None:
            checked = expand(
                self._files, entry, defines, limits, self.request.unroll, then=partial(check, limits=limits)
            )
            return None if checked is None else _QifFront(checked)
        from qifc.language.typecheck.scripts import check as check_script

        script = check_script(self._script, self.request.language, statics_after(self._files, defines, limits))
        if entry not in (None, "main"):
            raise QifError("entry", f"there is no definition `{entry}`: a .{self.request.language} file is one program")
        return _ScriptFront(script)


class _QifFront:
    def __init__(self, checked: Checked) -> None:
        self._checked = checked
        self.type = checked.type
        self.coherent = checked.typings[checked.entry].impurity is None and not checked.type.holds & BOOLS
        self.has_loops = any(typing.has_loops for typing in checked.typings.values())
        self.span: Span | None = checked.entry.span

    def core(self) -> str:
        from qifc.language.core.printer import show_program

        return show_program(self._checked.entry)

    def dilate(self, limits: Limits) -> Unitary:
        from qifc.operational.dilation.dilate import dilate

        return dilate(self._checked, partial(_dilated_loop, limits))

    def denote(self, allowance: Allowance) -> Tensor:
        from qifc.semantics.denotation.interpret import denote

        return denote(self._checked, allowance)

    def channel(self, allowance: Allowance) -> Channel:
        from qifc.semantics.denotation.interpret import channel_of

        return channel_of(self._checked, allowance)


def _dilated_loop(limits: Limits, *parts: Any) -> Any:
    from qifc.operational.loops import dilate_loop

    return dilate_loop(*parts, limits=limits)


class _ScriptFront:
    def __init__(self, script: Script) -> None:
        self._script = script
        self.type = script.type
        self.coherent = script.coherent
        self.has_loops = False
        self.span: Span | None = None

    def core(self) -> str:
        from qifc.language.core.commands import show_script

        return show_script(self._script)

    def dilate(self, limits: Limits) -> Unitary:
        from qifc.operational.imperative.translate import translate

        return translate(self._script, limits)

    def denote(self, allowance: Allowance) -> Tensor:
        from qifc.semantics.denotation.contract import choi

        return choi(self.channel(allowance), ["qbit"] * len(self._script.inputs), allowance)

    def channel(self, allowance: Allowance) -> Channel:
        from qifc.semantics.denotation.kraus_rules import channel_of_script

        return channel_of_script(self._script, allowance)
