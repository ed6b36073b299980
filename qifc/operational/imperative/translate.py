"""Syntactic dilation of commands. Unlike in Qif, the two arms of a `qif` have separate environments."""

from collections.abc import Sequence

from qifc.language.core import commands
from qifc.operational.dilation import terms
from qifc.operational.dilation.supply import CX, Supply, X
from qifc.operational.dilation.terms import Apply, Channels, Lambda, Statement, Term, Tuple, block, group, tensor
from qifc.operational.imperative import environment
from qifc.operational.imperative.environment import Record, State
from qifc.support.limits import Limits

HISTORY_SHARE = 60  # one arm's histories may take this fraction of the size limit


def translate(script: commands.Script, limits: Limits) -> terms.Program:
    translator = _Translator(script.semantics, limits)
    entry = translator.define("main", script.commands, script.inputs, script.outputs)
    if not script.inputs:
        assert isinstance(entry.body, Lambda)
        entry.body = entry.body.body
    return terms.Program(entry, script.type, translator.names)


class _Translator:
    def __init__(self, semantics: commands.Semantics, limits: Limits) -> None:
        self._semantics = semantics
        self._limits = limits
        self._supply = Supply()
        self._variable: dict[str, int] = {}
        self.names: list[str] = []

    def define(
        self, name: str, body: Sequence[commands.Command], before: Sequence[str], after: Sequence[str]
    ) -> terms.Definition:
        function = Lambda(group(self._bind(before)), self._body(body, after))
        return terms.Definition(name, (), function, self._supply.used)

    def _bind(self, qubits: Sequence[str]) -> list[int]:
        for name in qubits:
            self._variable[name] = self._supply.variable()
            self.names += ["outcome"] * (self._variable[name] - len(self.names)) + [name]
        return [self._variable[name] for name in qubits]

    def _value(self, qubits: Sequence[str]) -> Term:
        return tensor([self._variable[name] for name in qubits])

    def _body(self, body: Sequence[commands.Command], after: Sequence[str]) -> Term:
        statements = [statement for command in body for statement in self._command(command)]
        return block(statements, self._value(after))

    def _command(self, command: commands.Command) -> list[Statement]:
        supply = self._supply
        if isinstance(command, commands.Branch):
            return self._qif(command) if command.quantum else self._measure(command)
        if isinstance(command, commands.Apply):
            value = Apply(command.gate, self._value(command.qubits))
            return [(group(self._bind(command.qubits)), value)]
        if command.name == "new":
            return [(group(self._bind(command.qubits)), supply.zero())]
        if command.name == "abort":
            return [supply.test(supply.one())]
        # The X makes ⟨0| the Kraus operator that goes with the vacuum's |1>.
        return [supply.discard(Apply(X, self._value(command.qubits)))]

    def _measure(self, command: commands.Branch) -> list[Statement]:
        """The record is 1 for outcome 0. It tells the arms apart, so they can share their channels."""
        supply, record, done = self._supply, self._supply.variable(), self._supply.variable()
        copy = Apply(CX, Tuple((self._variable[command.qubit], supply.one())))
        statements: list[Statement] = [((*self._bind([command.qubit]), record), copy)]
        if not (command.then.commands or command.otherwise.commands):
            return [*statements, supply.discard(record)]
        start, variables, arms = supply.used, {name: self._variable[name] for name in command.before}, []
        for arm in (command.otherwise, command.then):
            supply.used = start
            self._variable.update(variables)
            arms.append((self._body(arm.commands, command.after), supply.used))
        then, otherwise = supply.balance(arms)
        qif = terms.Qif(record, then, otherwise)
        return [*statements, ((done, group(self._bind(command.after))), qif), supply.discard(done)]

    def _qif(self, command: commands.Branch) -> list[Statement]:
        supply, arms = self._supply, (command.then, command.otherwise)
        definitions = [
            _Translator(self._semantics, self._limits).define(name, arm.commands, command.before, command.after)
            for name, arm in zip(("then", "else"), arms, strict=True)
        ]
        inputs = supply.used.inputs
        firsts = [supply.take(definition.channels)._replace(inputs=inputs) for definition in definitions]
        end, branches = supply.used, []
        for mine, other in ((0, 1), (1, 0)):
            supply.used = Channels(inputs + definitions[mine].channels.inputs)
            first, count = firsts[other], definitions[other].channels
            state = self._state(arms[other], definitions[other], len(command.before))
            outputs = range(first.outputs, first.outputs + count.outputs)
            padding = environment.pad(state, outputs, range(first.tests, first.tests + count.tests), supply)
            call = Apply(terms.Instance(definitions[mine], firsts[mine]), self._value(command.before))
            branches.append(block(padding, call))
        supply.used = end._replace(inputs=supply.used.inputs)
        qif = terms.Qif(self._variable[command.qubit], branches[0], branches[1])
        return [((*self._bind([command.qubit]), group(self._bind(command.after))), qif)]

    def _state(self, arm: commands.Arm, definition: terms.Definition, qubits: int) -> State | None:
        if self._semantics == "vacuum" or (arm.histories == 1 and arm.coefficients is None):
            return None
        if arm.histories * HISTORY_SHARE > self._limits.size:
            raise self._limits.exceeded("size", f"an arm of a qif has {arm.histories:,} outcome histories")
        records = _records(arm.commands)
        if arm.coefficients is not None:
            return dict(zip(records, arm.coefficients, strict=True))
        state = environment.canonical(definition, qubits, self._limits) if self._semantics == "canonical" else None
        return state or dict.fromkeys(records, len(records) ** -0.5)


def _records(body: Sequence[commands.Command]) -> list[Record]:
    """What the output channels hold after each history, in the order of the histories."""
    found: list[Record] = [()]
    for branch in body:
        if not isinstance(branch, commands.Branch):
            continue
        if branch.quantum:
            own = _records(branch.then.commands + branch.otherwise.commands)
        else:
            arms = _records(branch.otherwise.commands), _records(branch.then.commands)
            length = max(len(records[0]) for records in arms)
            own = [(*rest, *[1] * (length - len(rest)), 1 - bit) for bit in (0, 1) for rest in arms[bit]]
        found = [earlier + later for earlier in found for later in own]
    return found
