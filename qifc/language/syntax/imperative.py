"""The syntax tree and the parser of `.vac` and `.qgcl` files."""

from __future__ import annotations

from typing import NamedTuple, cast

from qifc.language.syntax.advice import shared_advice
from qifc.language.syntax.failure import Fault
from qifc.language.syntax.parser import HERE, Parser
from qifc.language.syntax.static import Children, Static, StaticBuilder, identifier
from qifc.language.syntax.tree import Param
from qifc.support.diagnostics.source import Source, Span


class Word(NamedTuple):
    text: str
    span: Span


class Simple(NamedTuple):
    keyword: Word  # skip, abort, new, discard or meas
    qubit: Word | None


class Application(NamedTuple):
    gate: Word
    angles: tuple[Static, ...]
    qubits: tuple[Word, ...]
    span: Span


class Arm(NamedTuple):
    commands: tuple[Command, ...]
    span: Span
    coefficients: tuple[Static, ...] = ()
    with_span: Span | None = None


class Conditional(NamedTuple):
    keyword: Word  # qif or if
    qubit: Word
    then: Arm
    otherwise: Arm


class File(NamedTuple):
    params: tuple[Param, ...]
    qubits: tuple[Word, ...]
    coefficients: Word | None
    commands: tuple[Command, ...]


Command = Simple | Application | Conditional


class _Builder(StaticBuilder):
    def _word(self, children: Children, position: int) -> Word:
        return Word(identifier(children[position]), self.span(children[position]))

    def file(self, children: Children) -> File:
        return File(children[0], children[1], children[2], tuple(children[3:]))

    def params(self, children: Children) -> tuple[Param, ...]:
        return tuple(children)

    def param(self, children: Children) -> Param:
        return Param(identifier(children[0]), children[1], self.span(children[0]))

    def coefficients(self, children: Children) -> Word:
        return Word(str(children[1]), self.span(children[0], children[1]))

    def names(self, children: Children) -> tuple[Word, ...]:
        return tuple([self._word(children, position) for position in range(len(children))])

    def simple(self, children: Children) -> Simple:
        return Simple(self._word(children, 0), self._word(children, 1) if children[1:] else None)

    def gate(self, children: Children) -> Application:
        name, _, angles, _, _, qubits, close = children
        return Application(self._word(children, 0), angles or (), qubits, self.span(name, close))

    def conditional(self, children: Children) -> Conditional:
        keyword, then, otherwise = self._word(children, 0), children[2], children[3]
        return Conditional(keyword, self._word(children, 1), then, otherwise or Arm((), keyword.span))

    def arm(self, children: Children) -> Arm:
        body, keyword, _, coefficients, close = children
        return Arm(body.commands, body.span, coefficients or (), self.span(keyword, close) if keyword else None)

    def body(self, children: Children) -> Arm:
        return Arm(tuple(children[1:-1]), self.span(children[0], children[-1]))


def _advice(fault: Fault) -> str | None:
    if "qubits" in fault.expected:
        return "the file starts by declaring its inputs, as in `qubits c, q;`"
    if fault.expected == {"meas"}:
        return "write `if meas q { … }` to measure, or `qif q { … }` to keep the superposition"
    if fault.before.endswith(("let", "def")):
        return "that is Qif; here a gate acts in place, as in `H(q);`"
    if fault.expected == {"(", "["}:
        return "a gate takes its qubits in parentheses, as in `H(q);`"
    if fault.before.endswith(("meas", "new", "discard")) and fault.found == "(":
        return "this command takes its qubit without parentheses, as in `meas q;`"
    return shared_advice(fault)


IMPERATIVE = Parser(HERE / "imperative.lark", _Builder(), _advice)


def parse_imperative(source: Source) -> File:
    return cast(File, IMPERATIVE.parse(source))
