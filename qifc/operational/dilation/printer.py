"""Prints QifUnitary in the paper's notation."""

from qifc.language.core.gates import Gate
from qifc.language.core.origin import label
from qifc.language.core.printer import Names, braces, show_matrix
from qifc.operational.dilation import terms
from qifc.support.diagnostics.error import QifError


def show_program(program: terms.Program) -> str:
    printer = _Printer()
    printer.define(program.entry)
    return "\n\n".join(printer.items) + "\n"


def _channels(first: terms.Channels, count: terms.Channels) -> str:
    runs = [
        f"{letter}{start}" if length == 1 else f"{letter}{start}..{letter}{start + length - 1}"
        for letter, start, length in zip("αζτ", first, count, strict=True)
        if length
    ]
    return f"<{', '.join(runs)}>"


def _pattern(pattern: terms.Pattern) -> str:
    return f"x{pattern}" if isinstance(pattern, int) else f"({', '.join([_pattern(part) for part in pattern])})"


class _Printer:
    def __init__(self) -> None:
        self.items: list[str] = []
        self._names = Names(set())
        self._defined: dict[int, str] = {}

    def define(self, definition: terms.Definition) -> str:
        if id(definition) not in self._defined:
            name = self._defined[id(definition)] = self._names.fresh(definition.name)
            comment = f"// {label(definition.name, definition.arguments)}\n" if definition.arguments else ""
            head = name + _channels(terms.Channels(), definition.channels)
            self.items.append(f"{comment}def {head} = {self._term(definition.body)}")
        return self._defined[id(definition)]

    def _gate(self, gate: Gate) -> str:
        if gate.custom is None:
            return str(gate)
        if id(gate) not in self._defined:
            self._defined[id(gate)] = self._names.fresh(gate.name)
            self.items.append(f"gate {self._defined[id(gate)]} = {show_matrix(gate.custom)}")
        return self._defined[id(gate)]

    def _operand(self, term: terms.Term) -> str:
        atomic = isinstance(term, int | Gate | terms.Input | terms.Instance | terms.Tuple)
        return self._term(term) if atomic else f"({self._term(term)})"

    def _branch(self, term: terms.Term) -> str:
        return self._term(term) if isinstance(term, terms.Block) else braces([self._term(term)])

    def _term(self, term: terms.Term) -> str:
        match term:
            case int():
                return f"x{term}"
            case Gate():
                return self._gate(term)
            case terms.Input():
                return f"α{term.channel}"
            case terms.Output():
                return f"{'τ' if term.test else 'ζ'}{term.channel} := {self._term(term.value)}"
            case terms.Instance():
                return self.define(term.definition) + _channels(term.first, term.definition.channels)
            case terms.Adjoint():
                return f"adjoint {self._operand(term.target)}"
            case terms.Tuple():
                return f"({', '.join([self._term(part) for part in term.parts])})"
            case terms.Lambda():
                return f"λ{_pattern(term.pattern)}. {self._term(term.body)}"
            case terms.Apply():
                return f"{self._operand(term.function)} {self._operand(term.argument)}"
            case terms.Loop():
                if isinstance(term.dilation, QifError):
                    raise term.dilation
                return self._term(term.dilation)
            case terms.Qif():
                branches = f"{self._branch(term.then)} else {self._branch(term.otherwise)}"
                return f"qif {self._operand(term.condition)} {branches}"
        lines = [
            ("" if pattern == () else f"let {_pattern(pattern)} = ") + f"{self._term(value)};"
            for pattern, value in term.statements
        ]
        return braces([*lines, self._term(term.result)])
