"""Reads a typed term as a string diagram.

A function that is applied where it is known is applied at once, which the β-law allows. One that enters a
conditional, or is the result, is bent into a state on the legs of A* ⊗ B, and is applied by the counit.
A qudit has a leg for each of its bits, so every type here is encoded.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from qifc.language.core import terms, types
from qifc.language.core.kets import KETS
from qifc.language.core.types import Arrow, Type
from qifc.language.typecheck.typing import Checked, Typing
from qifc.semantics.denotation import diagram, fixpoint
from qifc.semantics.denotation.allowance import Allowance
from qifc.semantics.denotation.contract import contract
from qifc.semantics.denotation.diagram import COPY, MEASURE, Biproduct, Box, Cup, Discard, Step, Summand, Unitary
from qifc.semantics.denotation.tensor import Array, Tensor
from qifc.support.diagnostics.error import QifError

Value = Any  # a leg, (), a pair of values, a Python function on values, or a Bent
NOT = np.array([[[0, 1], [1, 0]]], dtype=complex)
SMALL_TYPE, SMALL_WIDTH = 4, 10  # a definition within these many wires is worth evaluating once
SHORT = 32  # terms; a pure definition this short is quicker to read again
PER_TERM = 3  # the work of reading a term, and of fusing its gate


class Bent:
    def __init__(self, argument: Value, result: Value, type_: Arrow) -> None:
        self.argument, self.result, self.type = argument, result, type_


class Frame(NamedTuple):
    typing: Typing
    arguments: tuple[Type, ...]
    values: dict[int, Value]


def denote(program: Checked, allowance: Allowance) -> Tensor:
    """The entry's state on all its wires. The caller must still dephase the `bool` wires."""
    interpreter = _Interpreter(program, allowance)
    legs = _legs(interpreter.bend(interpreter.instance(program.entry, program.arguments), types.encoded(program.type)))
    return contract(diagram.unmeasured(interpreter.steps, legs), legs, allowance)


def channel_of(program: Checked, allowance: Allowance) -> diagram.Channel:
    """For an entry that takes first-order arguments to a first-order result. Its bools are left to dephase."""
    allowance.spend(PER_TERM * program.entry.size)
    interpreter = _Interpreter(program, allowance)
    value, type_ = interpreter.instance(program.entry, program.arguments), types.encoded(program.type)
    inputs: list[int] = []
    while isinstance(type_, Arrow):
        argument = interpreter.blank(type_.left)
        inputs += _legs(argument)
        value, type_ = interpreter.apply(value, argument), type_.right
    outputs = _legs(interpreter.bend(value, type_))
    return diagram.Channel(diagram.unmeasured(interpreter.steps, outputs), tuple(inputs), outputs)


def _legs(value: Value) -> tuple[int, ...]:
    found, stack = [], [value]
    while stack:
        top = stack.pop()
        if isinstance(top, int):
            found.append(top)
        else:
            stack += (top.result, top.argument) if isinstance(top, Bent) else top[::-1]
    return tuple(found)


def _nest(parts: list[Value]) -> Value:
    value = parts.pop() if parts else ()
    while parts:
        value = (parts.pop(), value)
    return value


class _Interpreter:
    def __init__(self, program: Checked, allowance: Allowance) -> None:
        self.steps: list[Step] = []
        self._program = program
        self._allowance = allowance
        self._fresh = count()
        self._sharers: dict[int, int] = {}  # uses of a bool's leg beyond the first: it is copied only on demand
        self._loops: dict[tuple[int, tuple[Type, ...]], Array] = {}
        self._seen: set[terms.Definition] = set()
        self._valuation: dict[tuple[terms.Definition, tuple[Type, ...]], Array | None] = {}

    def instance(self, definition: terms.Definition, arguments: tuple[Type, ...]) -> Value:
        return self._term(definition.body, Frame(self._program.typings[definition], arguments, {}))

    def blank(self, type_: Type) -> Value:
        """A value of this type on new legs."""
        if isinstance(type_, Arrow):
            return Bent(self.blank(type_.left), self.blank(type_.right), type_)
        if isinstance(type_, types.Tensor):
            return self.blank(type_.left), self.blank(type_.right)
        return () if type_ is types.UNIT else next(self._fresh)

    def bend(self, value: Value, type_: Type, own: bool = True) -> Value:
        """The same value with nothing but legs in it. With `own`, no other value shares them."""
        if isinstance(value, Bent) or not type_.holds & (types.ARROWS | types.BOOLS):
            return value
        if isinstance(type_, types.Tensor):
            return self.bend(value[0], type_.left, own), self.bend(value[1], type_.right, own)
        if not isinstance(type_, Arrow):
            return self._own(value) if own else value
        outside, inside = self.blank(type_.left), self.blank(type_.left)
        for first, second, kind in zip(_legs(outside), _legs(inside), types.wires(type_.left), strict=True):
            self.steps.append(diagram.cap(first, second, kind == "bool"))
        return Bent(outside, self.bend(self.apply(value, inside), type_.right), type_)

    def apply(self, function: Value, argument: Value) -> Value:
        if not isinstance(function, Bent):
            return function(argument)
        given = _legs(self.bend(argument, function.type.left))
        self.steps.append(Cup(given, _legs(function.argument)))
        return function.result

    def _own(self, leg: int) -> int:
        if not self._sharers.get(leg):
            return leg
        self._sharers[leg] -= 1
        copy = next(self._fresh)
        self.steps.append(Box(COPY, (leg,), (leg, copy)))
        return copy

    def _release(self, value: Value) -> Value:
        for leg in _legs(value):
            if self._sharers.get(leg):
                self._sharers[leg] -= 1
            else:
                self.steps.append(Discard((leg,)))
        return ()

    def _morphism(self, kraus: Array, result: Type | None = None) -> Callable[[Value], Value]:
        """Without a `result` type, it gives back the shape that it is given."""

        def run(argument: Value) -> Value:
            inputs = tuple([self._own(leg) for leg in _legs(argument)])
            value = _nest(list(inputs)) if result is None else self.blank(result)
            self.steps.append(Box(kraus, inputs, _legs(value)))
            return value

        return run

    def _unitary(self, matrix: Array) -> Callable[[Value], Value]:
        def run(argument: Value) -> Value:
            legs = (argument,) if type(argument) is int else _legs(argument)
            self.steps.append(Unitary(matrix, legs) if legs else Box(matrix[None], (), ()))
            return argument

        return run

    def _bind(self, pattern: terms.Pattern, value: Value, frame: Frame) -> None:
        if isinstance(pattern, int):
            frame.values[pattern] = value
            copies = frame.typing.copies.get(pattern, 1)
            if copies == 0:
                self._release(value)
            elif copies > 1:
                for leg in _legs(value):
                    self._sharers[leg] = self._sharers.get(leg, 0) + copies - 1
        elif isinstance(pattern, terms.TypedPattern):
            self._bind(pattern.pattern, value, frame)
        elif pattern.parts:
            for part in pattern.parts[:-1]:
                self._bind(part, value[0], frame)
                value = value[1]
            self._bind(pattern.parts[-1], value, frame)

    def _term(self, term: terms.Term, frame: Frame) -> Value:
        match term:
            case terms.Var():
                return frame.values[term.number]
            case terms.Apply():
                return self.apply(self._term(term.function, frame), self._term(term.argument, frame))
            case terms.Unitary():
                return self._unitary(term.gate.matrix())
            case terms.Reference():
                return self._reference(term, frame)
            case terms.Tuple():
                return _nest([self._term(part, frame) for part in term.parts])
            case terms.Lambda():
                return self._closure(term, frame)
            case terms.Block():
                for pattern, bound, _ in term.statements:
                    value = self._term(bound, frame)
                    if pattern is not None:
                        self._bind(pattern, value, frame)
                return self._term(term.result, frame)
            case terms.Ket():
                return self._morphism(np.array(KETS[term.state], dtype=complex).reshape(1, 2, 1), types.QBIT)(())
            case terms.Channel():
                return self._morphism(term.kraus, types.encoded(term.result))
            case terms.State():
                register = types.encoded(types.qudit(len(term.amplitudes)))
                padding = 2 ** len(types.wires(register)) - len(term.amplitudes)
                return self._morphism(np.pad(term.amplitudes, (0, padding))[None, :, None], register)(())
            case terms.Conditional():
                return self._conditional(term, frame)
            case terms.Loop():
                return self._loop(term, frame)
            case terms.Typed():
                return self._term(term.body, frame)
            case terms.Adjoint():
                return self._adjoint(term.target, frame)
        if term.name == "true":
            return self._term(terms.Ket("1", term.span), frame)
        if term.name == "abort":
            return self._morphism(np.zeros((1, 1, 1), dtype=complex))(())
        if term.name == "meas":
            return lambda value: _nest([self._morphism(MEASURE)(leg) for leg in _legs(value)])
        return self._release if term.name == "discard" else self._morphism(NOT)

    def _closure(self, term: terms.Lambda, frame: Frame) -> Value:
        def run(argument: Value) -> Value:
            self._bind(term.pattern, argument, frame)
            return self._term(term.body, frame)

        return run

    def _signature(self, term: terms.Reference, frame: Frame) -> tuple[tuple[Type, ...], Type]:
        given = frame.typing.arguments.get(id(term), ())
        arguments = tuple([types.substitute(argument, frame.arguments) for argument in given])
        return arguments, types.encoded(types.substitute(self._program.typings[term.definition].type, arguments))

    def _reference(self, term: terms.Reference, frame: Frame) -> Value:
        arguments, type_ = self._signature(term, frame)
        if term.definition.size <= SHORT and self._program.typings[term.definition].impurity is None:
            return self.instance(term.definition, arguments)
        key = (term.definition, arguments)
        first_order = isinstance(type_, Arrow) and not (type_.left.holds | type_.right.holds) & types.ARROWS
        if first_order and type_.size <= SMALL_TYPE and term.definition in self._seen:
            assert isinstance(type_, Arrow)
            if key not in self._valuation:
                self._valuation[key] = self._kraus(term.definition, arguments, type_)
            kraus = self._valuation[key]
            if kraus is not None:
                return self._morphism(kraus, type_.right)
        self._seen.add(term.definition)
        return self.instance(term.definition, arguments)

    def _kraus(self, definition: terms.Definition, arguments: tuple[Type, ...], type_: Arrow) -> Array | None:
        outer, self.steps = self.steps, []
        bent = self.bend(self.instance(definition, arguments), type_)
        steps, self.steps = self.steps, outer
        if diagram.width(diagram.hastened(steps)) > SMALL_WIDTH:
            return None
        return self._operators(bent, steps)

    def _operators(self, bent: Bent, steps: list[Step]) -> Array:
        inputs, outputs = _legs(bent.argument), _legs(bent.result)
        factor = contract(steps, outputs + inputs, self._allowance).as_factor()
        return factor.flat.T.reshape(-1, 2 ** len(outputs), 2 ** len(inputs))

    def _loop(self, term: terms.Loop, frame: Frame) -> Value:
        state = types.encoded(types.substitute(frame.typing.arguments[id(term)][0], frame.arguments))
        try:
            if (key := (id(term), frame.arguments)) not in self._loops:
                self._loops[key] = self._fixed_point(term, state, frame)
        except QifError as error:
            error.span = error.span or term.span
            raise
        return self._morphism(self._loops[key], state)(_nest([self._term(variable, frame) for variable in term.state]))

    def _fixed_point(self, term: terms.Loop, state: Type, frame: Frame) -> Array:
        if len(types.wires(state)) > fixpoint.MOST_BITS:
            raise fixpoint.too_large()
        operators = []
        for function, result in ((term.test, types.product([types.BOOL, state])), (term.round, state)):
            outer, self.steps = self.steps, []
            bent = self.bend(self._closure(function, frame), types.arrow(state, result))
            steps, self.steps = self.steps, outer
            operators.append(self._operators(bent, steps))
        leave, stay = np.split(operators[0], 2, axis=1)
        return fixpoint.least_fixed_point(stay, leave, operators[1], self._allowance)

    def _adjoint(self, target: terms.Unitary | terms.Reference, frame: Frame) -> Value:
        if isinstance(target, terms.Unitary):
            return self._unitary(target.gate.matrix().conj().T)
        _, type_ = self._signature(target, frame)
        assert isinstance(type_, Arrow)

        def run(argument: Value) -> Value:
            outer, self.steps = self.steps, []
            start = self.blank(type_.left)
            end = _legs(self.apply(self._reference(target, frame), start))
            steps, self.steps = self.steps, outer
            # The function's own legs carry the data while its diagram is read backwards.
            self.steps += diagram.renaming(_legs(argument), end)
            self.steps += diagram.dagger(steps)
            return start

        return run

    def _conditional(self, term: terms.Conditional, frame: Frame) -> Value:
        control = [self._own(leg) for leg in _legs(self._term(term.condition, frame))]
        shared = frame.typing.shared[id(term)]
        inputs: dict[int, None] = {}
        for use in shared:
            type_ = types.encoded(types.substitute(frame.typing.variables[use.variable], frame.arguments))
            frame.values[use.variable] = self.bend(frame.values[use.variable], type_, own=False)
            inputs.update(dict.fromkeys(_legs(frame.values[use.variable])))
        most = {use.variable: max(use.counts) for use in shared}
        outer, sharers, summands = self.steps, {leg: self._sharers.get(leg, 0) for leg in inputs}, []
        for value, branch in enumerate(term.branches):
            self.steps = []
            self._sharers.update(sharers)
            for use in shared:
                for _ in range(most[use.variable] - use.counts[value]):
                    self._release(frame.values[use.variable])
            result = self._term(branch, frame)
            summands.append(Summand(self.steps, tuple([self._own(leg) for leg in _legs(result)])))
        self.steps = outer
        steps, results = self._sum(summands, control, tuple(inputs), quantum=term.quantum)
        self.steps += steps
        kept = len(control) * term.quantum
        result = _like(result, iter(results[kept:]))
        return (_nest(list(results[:kept])), result) if term.quantum else result

    def _sum(self, summands: list[Summand], control: list[int], inputs: tuple[int, ...], *, quantum: bool) -> Summand:
        """Their biproduct, one bit of the control after another. That of Hilb puts the bits before the results."""
        if not control:
            return summands[0]
        (bit, *rest), half = control, 2 ** (len(control) - 1)
        zero = self._sum(summands[:half], rest, inputs, quantum=quantum)
        if len(summands) <= half:  # the bit is 0
            return (
                Summand(zero.diagram, (bit, *zero.results))
                if quantum
                else Summand([Discard((bit,)), *zero.diagram], zero.results)
            )
        one, outputs = (
            self._sum(summands[half:], rest, inputs, quantum=quantum),
            tuple([next(self._fresh) for _ in zero.results]),
        )
        return Summand([Biproduct(quantum, bit, (*rest, *inputs), (zero, one), outputs)], (bit,) * quantum + outputs)


def _like(value: Value, legs: Iterator[int]) -> Value:
    return next(legs) if isinstance(value, int) else tuple([_like(part, legs) for part in value])
