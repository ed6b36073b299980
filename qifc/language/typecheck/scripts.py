"""The derivation rules: which qubits are alive before and after each command."""

from collections.abc import Iterator, Sequence
from itertools import islice
from math import hypot, prod

from qifc.language.core import commands
from qifc.language.core.gates import QUBITS
from qifc.language.expand.arithmetic import EXACT, ROUNDED
from qifc.language.expand.static import Evaluator, builtin_gate
from qifc.language.expand.unknown import ALIASES
from qifc.language.expand.values import NUMBERS
from qifc.language.syntax import imperative as syntax
from qifc.support.diagnostics.error import Note, QifError, QifWarning, did_you_mean, plural
from qifc.support.diagnostics.source import Span
from qifc.support.diagnostics.warn import warn

OWNERS = {"new": "vac", "discard": "vac", "abort": "qgcl", "with": "qgcl", "coefficients": "qgcl"}
WHY = {
    "vac": "a .qgcl program has a fixed set of qubits: declare them all in `qubits`, or rename the file to .vac",
    "qgcl": "the vacuum extension leaves no such choice: remove it, or rename the file to .qgcl",
}
LISTED = 16


def check(file: syntax.File, language: str, statics: Evaluator) -> commands.Script:
    checker = _Checker(language, statics)
    for word in file.qubits:
        checker.create(word)
    semantics: commands.Semantics = "vacuum" if language == "vac" else "canonical"
    if file.coefficients is not None:
        checker.allow("coefficients", file.coefficients.span)
        semantics = "uniform" if file.coefficients.text == "uniform" else "canonical"
    body = checker.sequence(file.commands)
    outputs = tuple([name for name in checker.seen if name in checker.alive])
    return commands.Script(semantics, tuple([word.text for word in file.qubits]), outputs, body, checker.coherent)


class _Checker:
    def __init__(self, language: str, statics: Evaluator) -> None:
        self.alive: dict[str, Span] = {}
        self.seen: dict[str, None] = {}
        self.coherent = True
        self._language = language
        self._statics = statics
        self._discarded: dict[str, Span] = {}
        self._controls: dict[str, Span] = {}
        self._mentioned: dict[str, None] = {}

    def allow(self, keyword: str, span: Span) -> None:
        owner = OWNERS.get(keyword, self._language)
        if owner != self._language:
            raise QifError(
                "syntax", f"`{keyword}` belongs to .{owner}, not to .{self._language}", span, help=WHY[owner]
            )

    def _mention(self, word: syntax.Word) -> None:
        if word.text in self._controls:
            note = Note("it is the control here", self._controls[word.text])
            advice = f"act on `{word.text}` before or after the qif, or branch on it with `if meas {word.text}`"
            raise QifError(
                "used-twice",
                f"`{word.text}` is mentioned in an arm that it controls",
                word.span,
                [note],
                advice,
            )
        self._mentioned[word.text] = None

    def create(self, word: syntax.Word) -> None:
        self._mention(word)
        if word.text in self.alive:
            note = Note("it is made here", self.alive[word.text])
            raise QifError(
                "duplicate",
                f"there already is a qubit `{word.text}`",
                word.span,
                [note],
                "choose another name",
            )
        self.alive[word.text], self.seen[word.text] = word.span, None

    def _use(self, word: syntax.Word) -> str:
        name = word.text
        self._mention(word)
        if name in self.alive:
            return name
        if name in self._discarded:
            note = Note("it is discarded here", self._discarded[name])
            advice = f"move the `discard` down, or make another qubit with `new {name};`"
            raise QifError("used-twice", f"`{name}` is used after `discard`", word.span, [note], advice)
        advice = did_you_mean(name, self.alive) or "declare it in `qubits`"
        raise QifError("unknown-name", f"there is no qubit `{name}`", word.span, help=advice)

    def sequence(self, nodes: Sequence[syntax.Command]) -> tuple[commands.Command, ...]:
        checked: list[commands.Command] = []
        for node in nodes:
            if isinstance(node, syntax.Application):
                checked.append(self._application(node))
            elif isinstance(node, syntax.Conditional):
                checked.append(self._conditional(node))
            elif node.keyword.text != "skip":
                checked.append(self._simple(node))
        return tuple(checked)

    def _simple(self, node: syntax.Simple) -> commands.Command:
        keyword, qubit = node
        self.allow(keyword.text, keyword.span)
        if qubit is not None and keyword.text == "new":
            self.create(qubit)
            return commands.Primitive("new", (qubit.text,))
        self.coherent = False
        if qubit is None:
            return commands.Primitive("abort", ())
        if keyword.text == "meas":
            nothing = syntax.Arm((), keyword.span)
            return self._conditional(syntax.Conditional(keyword, qubit, nothing, nothing))
        del self.alive[self._use(qubit)]
        self._discarded[qubit.text] = keyword.span.to(qubit.span)
        return commands.Primitive("discard", (qubit.text,))

    def _application(self, node: syntax.Application) -> commands.Apply:
        name = node.gate.text
        if name not in QUBITS:
            advice = did_you_mean(ALIASES.get(name.lower(), name), [*QUBITS, "meas"])
            advice = advice or "only the built-in gates exist here; write a channel with `meas`"
            raise QifError("unknown-name", f"there is no gate `{name}`", node.gate.span, help=advice)
        gate = builtin_gate(name, [self._statics.value(angle) for angle in node.angles], node.span)
        if len(node.qubits) != gate.qubits:
            message = f"`{name}` acts on {plural(gate.qubits, 'qubit')}, but is given {len(node.qubits)}"
            advice = f"write `{name}{'[…]' if node.angles else ''}({', '.join('abc'[: gate.qubits])});`"
            raise QifError("type-mismatch", message, node.span, help=advice)
        first: dict[str, Span] = {}
        for word in node.qubits:
            if first.setdefault(self._use(word), word.span) is not word.span:
                note, advice = (
                    Note("it is first given here", first[word.text]),
                    "a gate acts on different qubits",
                )
                raise QifError("used-twice", f"`{word.text}` is given to `{name}` twice", word.span, [note], advice)
        return commands.Apply(gate, tuple(first))

    def _conditional(self, node: syntax.Conditional) -> commands.Branch:
        qubit, quantum = self._use(node.qubit), node.keyword.text == "qif"
        self.coherent &= quantum
        outer, self._mentioned = self._mentioned, {} if quantum else {qubit: None}
        if quantum:
            self._controls[qubit] = node.qubit.span
        start, arms, ends = self.alive, [], []
        for arm in (node.then, node.otherwise):
            self.alive = dict(start)
            arms.append(self._arm(arm))
            ends.append(self.alive)
        if quantum:
            del self._controls[qubit]
        for name in sorted(ends[0].keys() ^ ends[1].keys()):
            has, lacks = (node.then, node.otherwise) if name in ends[0] else (node.otherwise, node.then)
            note, advice = Note("but not after this one", lacks.span), f"`discard {name};` in both arms, or in neither"
            if name not in start:
                advice = f"end this arm with `discard {name};`, or give the other one a `new {name};`"
            message = f"the arms end with different qubits: `{name}` is alive after this one"
            raise QifError("branch-mismatch", message, has.span, [note], advice)
        before, after = (tuple([name for name in self._mentioned if name in alive]) for alive in (start, self.alive))
        outer.update(self._mentioned)
        self._mentioned = outer
        return commands.Branch(quantum, qubit, arms[0], arms[1], before, after)

    def _arm(self, node: syntax.Arm) -> commands.Arm:
        body = self.sequence(node.commands)
        count = prod(_count(command) for command in body if isinstance(command, commands.Branch))
        arm = commands.Arm(body, min(count, 2**64))
        if node.with_span is None:
            return arm
        self.allow("with", node.with_span)
        values = [self._statics.value(coefficient) for coefficient in node.coefficients]
        if not all(isinstance(value, NUMBERS) for value in values):
            raise QifError("static", "the coefficients of `with` must be numbers", node.with_span)
        norm = hypot(*map(abs, values))
        if len(values) == count and abs(norm - 1) <= ROUNDED:
            if abs(norm - 1) > EXACT:
                message = f"the coefficients have norm {norm:.9g}, so they are divided by that"
                warn(QifWarning("rounded", message, node.with_span, help="write exact values, such as `1 / sqrt(2)`"))
            return arm._replace(coefficients=tuple([complex(value) / norm for value in values]))
        listed = [history or "(no measurement)" for history in islice(_histories(body), LISTED)]
        note = Note(f"the arm's histories are, in order: {'; '.join(listed)}{'; …' if count > LISTED else ''}")
        if len(values) != count:
            message = (
                f"`with` needs {plural(arm.histories, 'coefficient')}, one for each history, but has {len(values)}"
            )
            raise QifError("static", message, node.with_span, [note], "give 0 to a history that should have no weight")
        advice = "the squared magnitudes must sum to 1; write exact values, such as `1 / sqrt(2)` for 0.707"
        raise QifError("static", f"the coefficients have norm {norm:.9g}, not 1", node.with_span, [note], advice)


def _count(branch: commands.Branch) -> int:
    first, second = branch.then.histories, branch.otherwise.histories
    return first * second if branch.quantum else first + second


def _histories(body: Sequence[commands.Command]) -> Iterator[str]:
    """The first few, as text."""
    found = [""]
    for branch in body:
        if not isinstance(branch, commands.Branch):
            continue
        if branch.quantum:
            own = list(_histories(branch.then.commands + branch.otherwise.commands))
        else:
            arms = enumerate((branch.otherwise, branch.then))
            own = [f"{branch.qubit}={bit} {rest}".strip() for bit, arm in arms for rest in _histories(arm.commands)]
        found = [f"{earlier} {later}".strip() for earlier in found for later in own][:LISTED]
    return iter(found)
