"""The dilation rules. Each definition is dilated once for each type at which it is used."""

from collections.abc import Callable

from qifc.language.core import terms as core
from qifc.language.core import types
from qifc.language.core.types import Type
from qifc.language.core.wires import codes
from qifc.language.typecheck.typing import Checked
from qifc.operational.dilation import terms
from qifc.operational.dilation.select import select
from qifc.operational.dilation.supply import CX, H, Supply, X
from qifc.operational.dilation.terms import UNIT, Apply, Lambda, Pattern, Statement, Term, Tuple, block
from qifc.support.diagnostics.error import QifError

NAMED = 16  # variables of a definition that may lend a wire their name
# Dilates a loop, given its test and its round. That takes the machine, which comes after this stage.
Close = Callable[[terms.Program, terms.Program, Supply], Term]


class _Dilated(dict[tuple[core.Definition, tuple[Type, ...]], terms.Definition]):
    def __init__(self, close: Close) -> None:
        self.close = close


def dilate(program: Checked, close: Close) -> terms.Program:
    entry, source = _definition(program, _Dilated(close), program.entry, program.arguments), program.entry
    while isinstance(source.body, core.Reference):
        source = source.body.definition
    return terms.Program(entry, program.type, [binder.name for binder in source.binders])


def _definition(
    program: Checked, done: _Dilated, definition: core.Definition, arguments: tuple[Type, ...]
) -> terms.Definition:
    key = (definition, arguments)
    if key not in done:
        dilation = _Dilation(program, done, definition, arguments)
        body = dilation.term(definition.body)
        done[key] = terms.Definition(definition.name, definition.arguments, body, dilation.supply.used)
        done[key].variables = [binder.name for binder in definition.binders[:NAMED]]
        done[key].takes_functions = types.signature(program.typings[definition].type) is None
    return done[key]


class _Dilation:
    def __init__(
        self, program: Checked, done: _Dilated, definition: core.Definition, arguments: tuple[Type, ...]
    ) -> None:
        self.supply = Supply(len(definition.binders))
        self._program = program
        self._done = done
        self._binders = definition.binders
        self._typing = program.typings[definition]
        self._arguments = arguments
        self._copies: dict[int, list[int]] = {}  # of each classical variable, those not used yet

    def term(self, term: core.Term) -> Term:
        if type(term) is core.Var:
            return self._copies[term.number].pop() if term.number in self._copies else term.number
        if type(term) is core.Apply:
            return Apply(self.term(term.function), self.term(term.argument))
        statements: list[Statement] = []
        match term:
            case core.Unitary():
                return term.gate if term.type is None else self._reshaped(term.gate, term.type, term.type)
            case core.Reference():
                definition = _definition(self._program, self._done, term.definition, self._type_arguments(term))
                return terms.Instance(definition, self.supply.take(definition.channels))
            case core.Tuple():
                return Tuple(tuple([self.term(part) for part in term.parts]))
            case core.Lambda():
                pattern = self._pattern(term.pattern, statements)
                return Lambda(pattern, block(statements, self.term(term.body)))
            case core.Block():
                for bound, value, _ in term.statements:
                    dilated = self.term(value)
                    if type(value) is core.Lambda and isinstance(bound, int) and isinstance(dilated, Lambda):
                        dilated = dilated._replace(name=self._binders[bound].name)
                    copying: list[Statement] = []
                    statements.append((() if bound is None else self._pattern(bound, copying), dilated))
                    statements += copying
                return block(statements, self.term(term.result))
            case core.Ket():
                qubit = self.supply.zero() if term.state in "0+" else self.supply.one()
                return Apply(H, qubit) if term.state in "+-" else qubit
            case core.Conditional():
                return self._conditional(term)
            case core.Loop():
                return Apply(self._loop(term), terms.tensor([self.term(variable) for variable in term.state]))
            case core.Typed():
                return self.term(term.body)
            case core.Adjoint():
                return terms.Adjoint(self.term(term.target), self._domain(term.target))
            case core.Channel():
                from qifc.operational.dilation.stinespring import dilate_channel

                channel = dilate_channel(term.kraus, codes(types.wires(term.argument)), self.supply)
                return self._reshaped(channel, term.argument, term.result)
            case core.State():
                from qifc.operational.dilation.stinespring import dilate_state

                return dilate_state(term.amplitudes, self.supply)
        assert isinstance(term, core.Constant)
        return self._constant(term)

    def _loop(self, loop: core.Loop) -> terms.Loop:
        [state], used, parts = self._type_arguments(loop), self.supply.used, []
        for name, function, result in (
            ("test", loop.test, types.product([types.BOOL, state])),
            ("round", loop.round, state),
        ):
            self.supply.used = terms.Channels()
            body = self.term(function)
            parts.append(terms.Program(terms.Definition(name, (), body, self.supply.used), types.arrow(state, result)))
        self.supply.used = used
        (test, round_), before = parts, [self._type_of(variable.number) for variable in loop.state[: loop.flag]]
        flag = None if loop.flag is None else sum(len(types.bits(type_)) for type_ in before)
        try:
            exact = self._reshaped(self._done.close(test, round_, self.supply), state, state)
        except QifError as error:
            error.span = error.span or loop.span
            return terms.Loop(error, test, round_, flag)
        return terms.Loop(exact, test, round_, flag)

    def _reshaped(self, function: Term, argument: Type, result: Type) -> Term:
        """A function between registers, as one between these types."""
        if all(types.encoded(side) is types.register(len(types.bits(side))) for side in (argument, result)):
            return function
        (pattern, given), (_, taken) = self._shape(argument), self._shape(result)
        call = (terms.group(taken), Apply(function, terms.tensor(list(given))))
        return Lambda(pattern, block([call], _assemble(types.encoded(result), taken[::-1])))

    def _type_arguments(self, term: core.Term) -> tuple[Type, ...]:
        given = self._typing.arguments.get(id(term), ())
        return given and tuple([types.substitute(argument, self._arguments) for argument in given])

    def _domain(self, target: core.Unitary | core.Reference) -> Type:
        if isinstance(target, core.Unitary):
            return types.register(target.gate.qubits)
        type_ = types.substitute(self._program.typings[target.definition].type, self._type_arguments(target))
        assert isinstance(type_, types.Arrow)
        return types.encoded(type_.left)

    def _constant(self, term: core.Constant) -> Term:
        supply = self.supply
        match term.name:
            case "true":
                return supply.one()
            case "not":
                return X
            case "abort":
                return supply.test(supply.one())[1]
            case "meas":
                pattern, qubits = self._shape(types.qudit(term.levels))
                pairs = [(supply.variable(), supply.variable()) for _ in qubits]
                statements: list[Statement] = []
                for pair, qubit in zip(pairs, qubits, strict=True):
                    statements += [(pair, Apply(CX, Tuple((qubit, supply.one())))), supply.discard(pair[1])]
                return Lambda(pattern, block(statements, terms.tensor([outcome for outcome, _ in pairs])), "meas")
        pattern, wires = self._shape(self._type_arguments(term)[0])
        return Lambda(pattern, block([supply.discard(wire) for wire in wires], UNIT), "discard")

    def _conditional(self, term: core.Conditional) -> Term:
        """The branches number their channels from the same start, so they share as many as they can."""
        condition, supply = self.term(term.condition), self.supply
        shared = [use for use in self._typing.shared[id(term)] if use.variable in self._copies]
        copies = {use.variable: [self._copies[use.variable].pop() for _ in range(max(use.counts))] for use in shared}
        left = {variable: self._copies[variable] for variable in copies}
        start, branches = supply.used, []
        for branch in reversed(term.branches):
            supply.used = start
            self._copies.update({variable: list(given) for variable, given in copies.items()})
            body = self.term(branch)
            drops = [s for variable in copies for copy in self._copies[variable] for s in self._drop(variable, copy)]
            branches.append((block(drops, body), supply.used))
        self._copies.update(left)
        return select(condition, supply.balance(branches)[::-1], supply, quantum=term.quantum)

    def _pattern(self, pattern: core.Pattern, then: list[Statement]) -> Pattern:
        """Adds to `then` what copies or drops the pattern's classical variables."""
        if isinstance(pattern, int):
            if pattern in self._typing.copies:
                count = self._typing.copies[pattern]
                then += self._copy(pattern, count) if count else self._drop(pattern, pattern)
            elif not self._type_of(pattern).holds & (types.QBITS | types.ARROWS):
                self._copies[pattern] = [pattern]  # one branch of an `if` may still drop it
            return pattern
        if isinstance(pattern, core.Group):
            return tuple([self._pattern(part, then) for part in pattern.parts])
        return self._pattern(pattern.pattern, then)

    def _type_of(self, variable: int) -> Type:
        return types.encoded(types.substitute(self._typing.variables[variable], self._arguments))

    def _drop(self, variable: int, copy: int) -> list[Statement]:
        pattern, wires = self._shape(self._type_of(variable))
        return [(pattern, copy), *[self.supply.discard(wire) for wire in wires]]

    def _copy(self, variable: int, count: int) -> list[Statement]:
        """A bool is copied with a CX: in the basis that it is read in, that is the paper's `copy`."""
        type_, supply = self._type_of(variable), self.supply
        pattern, wires = self._shape(type_)
        statements: list[Statement] = [(pattern, variable)]
        copies = self._copies[variable] = [supply.variable() for _ in range(count)]
        for copy in copies[1:]:
            pairs = [(supply.variable(), supply.variable()) for _ in wires]
            for pair, wire in zip(pairs, wires, strict=True):
                statements.append((pair, Apply(CX, Tuple((wire, supply.zero())))))
            wires = [kept for kept, _ in pairs]
            statements.append((copy, _assemble(type_, [new for _, new in reversed(pairs)])))
        statements.append((copies[0], _assemble(type_, wires[::-1])))
        return statements

    def _shape(self, type_: Type) -> tuple[Pattern, list[int]]:
        """A pattern that takes a first-order value apart into its wires."""
        wires = [self.supply.variable() for _ in types.bits(type_)]
        return _as_pattern(_assemble(types.encoded(type_), wires[::-1])), wires


def _assemble(type_: Type, stack: list[int]) -> Term:
    """A value of a first-order type, from wires popped off `stack`."""
    parts = []
    while isinstance(type_, types.Tensor):
        parts.append(_assemble(type_.left, stack))
        type_ = type_.right
    return terms.tensor([*parts, UNIT if type_ is types.UNIT else stack.pop()])


def _as_pattern(value: Term) -> Pattern:
    if isinstance(value, int):
        return value
    assert isinstance(value, Tuple)
    return tuple([_as_pattern(part) for part in value.parts])
