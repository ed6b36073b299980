"""Prints a program of the core calculus, in a form that parses and means the same."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from qifc.language.core import terms, types
from qifc.language.core.gates import QUBITS
from qifc.language.core.padding import on_levels

if TYPE_CHECKING:
    from qifc.language.core.gates import Array

TAKEN = (
    *QUBITS,
    "meas",
    "true",
    "not",
    "discard",
    "abort",
    "measure",
    "ket",
    "gate",
    "channel",
    "param",
    "import",
    "main",
)


class Names:
    """Hands out names that differ from each other and from the reserved ones."""

    def __init__(self, reserved: set[str]) -> None:
        self.reserved = reserved
        self._given: set[str] = set()
        self._counts: dict[str, int] = {}

    def fresh(self, wish: str) -> str:
        name = stem = re.sub(r"[^\w']+", "_", wish.replace("-", "m")).rstrip("_") or "unused"
        while name in self._given or name in self.reserved:
            self._counts[stem] = self._counts.get(stem, 0) + 1
            name = f"{stem}_{self._counts[stem]}"
        self._given.add(name)
        return name


def show_program(entry: terms.Definition) -> str:
    printer = _Printer()
    printer.define(entry, "main")
    return "\n\n".join(printer.items) + "\n"


def show_matrix(matrix: Array) -> str:
    def number(value: complex) -> str:
        return repr(value.real) if value.imag == 0 else f"{value.real!r} + {value.imag!r}j"

    rows = [", ".join([number(complex(entry)) for entry in row]) for row in matrix]
    return "[" + ", ".join([f"[{row}]" for row in rows]) + "]"


def braces(lines: list[str]) -> str:
    return "{\n  " + "\n".join(lines).replace("\n", "\n  ") + "\n}"


class _Printer:
    """Definitions start with `d_` or are `main`, and no variable does, so neither can hide the other."""

    def __init__(self) -> None:
        self.items: list[str] = []
        self._globals = Names(set())
        self._defined: dict[terms.Definition, str] = {}
        self._variables: list[str] = []
        self._type_names: dict[types.Type, str] = {}

    def define(self, definition: terms.Definition, name: str | None = None) -> str:
        if definition not in self._defined:
            name = self._defined[definition] = name or self._globals.fresh(f"d_{definition.name}")
            body = definition.body
            if isinstance(body, terms.Channel):
                kraus, type_ = (
                    on_levels(body.kraus, body.result, body.argument),
                    types.arrow(body.argument, body.result),
                )
                is_plain = type_ is types.arrow(*map(types.qudit, kraus.shape[:0:-1]))
                self.items.append(
                    f"channel {name}{'' if is_plain else f': {type_}'} = kraus({', '.join(map(show_matrix, kraus))})"
                )
            elif isinstance(body, terms.Unitary) and body.gate.custom is not None:
                matrix = on_levels(body.gate.custom, body.type, body.type)
                self.items.append(f"gate {name}{'' if body.type is None else f': {body.type}'} = {show_matrix(matrix)}")
            else:
                outer, names = self._variables, Names(set(TAKEN))
                self._variables = [names.fresh(re.sub("^d(?=_|$|\\[)", "v", b.name)) for b in definition.binders]
                self.items.append(f"def {name} = {self._term(body)}")
                self._variables = outer
        return self._defined[definition]

    def _pattern(self, pattern: terms.Pattern) -> str:
        if isinstance(pattern, int):
            return self._variables[pattern]
        if isinstance(pattern, terms.Group):
            return f"({', '.join([self._pattern(part) for part in pattern.parts])})"
        return f"({self._pattern(pattern.pattern)}: {types.show(pattern.type, self._type_names)})"

    def _operand(self, term: terms.Term, *, applied: bool = False) -> str:
        atomic = isinstance(term, terms.Leaf | terms.Tuple) or (applied and isinstance(term, terms.Apply))
        return self._term(term) if atomic else f"({self._term(term)})"

    def _branch(self, term: terms.Term) -> str:
        return self._term(term) if isinstance(term, terms.Block) else braces([self._term(term)])

    def _loop(self, loop: terms.Loop) -> str:
        """The names that start with `d_` are no variable's."""
        state = f"({', '.join([self._term(variable) for variable in loop.state])})"
        test, round_ = (self._operand(function) for function in (loop.test, loop.round))
        body = braces([f"let (d_, d__) = {test} ({round_} d__);"])
        return braces([f"let (d_, d__) = {test} {state};", f"while d_ {body}", "d__"])

    def _cases(self, branches: tuple[terms.Term, ...], first: int) -> str:
        """Halving keeps the nesting shallow."""
        if not (half := len(branches) // 2):
            return self._term(branches[0])
        low, high = braces([self._cases(branches[:half], first)]), braces([self._cases(branches[half:], first + half)])
        return f"static if k < {first + half} {low} else {high}"

    def _term(self, term: terms.Term) -> str:
        match term:
            case terms.Var():
                return self._variables[term.number]
            case terms.Ket():
                return f"|{term.state}>"
            case terms.Constant():
                return term.name if term.levels == 2 else f"measure[{term.levels}]"
            case terms.State():
                return f"ket{show_matrix(term.amplitudes[None])}"
            case terms.Unitary():
                return str(term.gate)
            case terms.Reference():
                return self.define(term.definition)
            case terms.Adjoint():
                return f"adjoint {self._term(term.target)}"
            case terms.Tuple():
                return f"({', '.join([self._term(part) for part in term.parts])})"
            case terms.Lambda():
                return f"\\{self._pattern(term.pattern)}. {self._term(term.body)}"
            case terms.Apply():
                return f"{self._operand(term.function, applied=True)} {self._operand(term.argument)}"
            case terms.Conditional():
                head = f"{'qif' if term.quantum else 'if'} {self._operand(term.condition, applied=True)}"
                if len(term.branches) != 2:
                    return f"{head} for k in 0..{len(term.branches)} {braces([self._cases(term.branches, 0)])}"
                return f"{head} {self._branch(term.branches[1])} else {self._branch(term.branches[0])}"
            case terms.Loop():
                return self._loop(term)
            case terms.Typed():
                return f"(\\(x: {types.show(term.type, self._type_names)}). x) {self._operand(term.body)}"
        assert isinstance(term, terms.Block)
        lines = [
            ("" if pattern is None else f"let {self._pattern(pattern)} = ") + f"{self._term(value)};"
            for pattern, value, _ in term.statements
        ]
        return braces([*lines, self._term(term.result)])
