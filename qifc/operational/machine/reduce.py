"""The reduction rules, with environments in place of substitution, and gates recorded rather than applied."""

from collections.abc import Sequence
from typing import Any

from qifc.circuits.forms import tree
from qifc.language.core import types
from qifc.language.core.gates import Gate
from qifc.operational.dilation import terms
from qifc.operational.machine.adjoint import inverse
from qifc.support.diagnostics.error import QifError
from qifc.support.limits import Limits

CALLEES = 40
# A wire, (), a pair of values, a Gate, a Closure or an Inverse.
Value = Any


class Frame(dict[int, Value]):
    """The variables of one instance. On any one path each is bound once, so closures can share the frame."""

    __slots__ = ("first",)
    first: terms.Channels


class Closure:
    __slots__ = ("frame", "named", "term")

    def __init__(self, term: terms.Lambda, frame: Frame) -> None:
        self.term = term
        self.frame = frame
        self.named: terms.Definition | None = None  # the definition that it is the value of


class Inverse:
    """`adjoint`, whose target is evaluated only when it is applied: what it does on the way is inverted too."""

    __slots__ = ("frame", "term")

    def __init__(self, term: terms.Adjoint, frame: Frame) -> None:
        self.term = term
        self.frame = frame


class Looping:
    """A loop, which is a function on its state."""

    def __init__(self, term: terms.Loop, frame: Frame) -> None:
        self.term = term
        self.frame = frame


def synthesise(program: terms.Program, limits: Limits, *, loops: bool = False) -> tree.Tree:
    """With `loops`, one that is outside every coherent `qif` stays a loop."""
    signature = types.signature(types.encoded(program.type))
    assert signature is not None
    inputs = sum(len(types.wires(argument)) for argument in signature[0])
    machine = _Machine(inputs, limits, loops=loops)
    frame = Frame()
    value = machine.instance(program.entry, terms.Channels(), frame)
    frame = value.frame if type(value) is Closure else frame
    unused = list(reversed(range(inputs)))
    for argument in signature[0]:
        value = machine.apply(value, _build(argument, unused), boxed=False)
    tests = [wire for (test, _), wire in sorted(machine.retired.items()) if test]
    width = inputs + program.entry.channels.inputs
    names = _names(program.variables, frame, width)
    for definition, callee in machine.callees:
        names = _names(definition.variables, callee, width) | names
    return tree.Tree(tuple(machine.nodes), width, tuple(range(inputs)), tuple(_wires(value)), tuple(tests), names)


def _names(variables: Sequence[str], frame: Frame, width: int) -> dict[int, str]:
    """Calls each wire after the first of the entry's variables that holds it."""
    names: dict[int, str] = {}
    for variable, name in enumerate(variables[: 4 * width]):
        value = frame.get(variable)
        if type(value) is int:
            names.setdefault(value, name)
        elif type(value) is tuple and value and not (type(value[0]) is int and value[0] in names):
            names = {wire: f"{name}[{index}]" for index, wire in enumerate(_wires(value))} | names
    return names


def _build(type_: types.Type, stack: list[int]) -> Value:
    if isinstance(type_, types.Tensor):
        return _build(type_.left, stack), _build(type_.right, stack)
    return () if type_ is types.UNIT else stack.pop()


def _wires(value: Value) -> list[int]:
    found, stack = [], [value]
    while stack:
        top = stack.pop()
        if type(top) is int:
            found.append(top)
        elif type(top) is tuple:
            stack += top[::-1]
    return found


def _moves(sources: list[int], targets: list[int]) -> tree.Moves:
    return tuple([(source, target) for source, target in zip(sources, targets, strict=True) if source != target])


def _bind(pattern: terms.Pattern, value: Value, frame: Frame) -> None:
    if isinstance(pattern, int):
        frame[pattern] = value
    elif pattern:
        for part in pattern[:-1]:
            _bind(part, value[0], frame)
            value = value[1]
        _bind(pattern[-1], value, frame)


class _Machine:
    def __init__(self, inputs: int, limits: Limits, *, loops: bool) -> None:
        self._keeps_loops = loops
        self.callees: list[tuple[terms.Definition, Frame]] = []  # the first few, which name what the entry does not
        self.nodes: list[tree.Node] = []
        self.retired: dict[tuple[bool, int], int] = {}  # the assignments that lead the normal form
        self._inputs = inputs
        self._limits = limits
        self._steps = limits.size // 2

    def instance(self, definition: terms.Definition, first: terms.Channels, frame: Frame) -> Value:
        frame.first = first
        if len(self.callees) < CALLEES:
            self.callees.append((definition, frame))
        value = self._reduce(definition.body, frame)
        if type(value) is Closure:
            value.named = definition
        return value

    def _reduce(self, term: terms.Term, frame: Frame) -> Value:
        if type(term) is int:
            return frame[term]
        if type(term) is terms.Apply:
            argument = self._reduce(term.argument, frame)
            return self.apply(self._reduce(term.function, frame), argument)
        if type(term) is Gate:
            return term
        if type(term) is terms.Lambda:
            return Closure(term, frame)
        if type(term) is terms.Instance:
            first, offset = frame.first, term.first
            if term.definition.channels != (0, 0, 0):
                first = terms.Channels(first[0] + offset[0], first[1] + offset[1], first[2] + offset[2])
            return self.instance(term.definition, first, Frame())
        match term:
            case terms.Tuple():
                parts = [self._reduce(part, frame) for part in term.parts]
                value = parts.pop() if parts else ()
                while parts:
                    value = (parts.pop(), value)
                return value
            case terms.Block():
                for pattern, bound in term.statements:
                    _bind(pattern, self._reduce(bound, frame), frame)
                return self._reduce(term.result, frame)
            case terms.Input():
                wire = self._inputs + frame.first.inputs + term.channel
                self.nodes.append(tree.Fresh(wire))
                return wire
            case terms.Output():
                wire = self._reduce(term.value, frame)
                channel = term.channel + (frame.first.tests if term.test else frame.first.outputs)
                self.retired[term.test, channel] = wire
                self.nodes.append(tree.Retire(wire, channel, term.test))
                return ()
            case terms.Loop():
                return Looping(term, frame)
            case terms.Qif():
                return self._qif(term, frame)
        assert isinstance(term, terms.Adjoint)
        return Inverse(term, frame)

    def apply(self, function: Value, argument: Value, boxed: bool = True) -> Value:
        self._steps -= 1
        if self._steps < 0:
            raise self._limits.exceeded("size", "the branches of the program multiply into too many gates")
        if type(function) is Gate:
            wires = (argument,) if function.qubits == 1 else tuple(_wires(argument))
            self.nodes.append(tree.Unitary(function, wires))
            return argument
        if type(function) is Inverse:
            return self._undo(function, argument)
        if type(function) is Looping:
            return self._loop(function.term, function.frame, argument)
        start = len(self.nodes)
        _bind(function.term.pattern, argument, function.frame)
        result = self._reduce(function.term.body, function.frame)
        named = function.named
        if type(result) is Closure:
            result.named = result.named or named  # a curried definition does its work in the last call
        if boxed and len(self.nodes) > start:
            body = tuple(self.nodes[start:])
            self.nodes[start:] = [
                tree.Call(named.name, named.arguments, body, named.takes_functions)
                if named
                else tree.Call(function.term.name, (), body)
            ]
        return result

    def _loop(self, loop: terms.Loop, frame: Frame, state: Value) -> Value:
        if self._keeps_loops:
            test, round_ = (synthesise(part, self._limits, loops=True) for part in (loop.test, loop.round))
            kinds = types.bits(loop.round.type)[: len(round_.inputs)]
            bools = frozenset([position for position, kind in enumerate(kinds) if kind == "bool"])
            self.nodes.append(tree.Loop(tuple(_wires(state)), bools, test, round_, loop.flag))
            return state
        if isinstance(loop.dilation, QifError):
            raise loop.dilation
        function = self._reduce(loop.dilation, frame)
        return self.apply(Closure(function.term._replace(name="while"), function.frame), state)

    def _apart(self) -> tuple[list[tree.Node], dict[tuple[bool, int], int]]:
        """Starts a new body, and returns the one that was being built."""
        outer = self.nodes, self.retired
        self.nodes, self.retired = [], {}
        return outer

    def _qif(self, term: terms.Qif, frame: Frame) -> Value:
        control = self._reduce(term.condition, frame)
        outer, keeps_loops = self._apart(), self._keeps_loops
        self._keeps_loops &= term.classical
        first = self._reduce(term.then, frame)
        then, then_retired = self._apart()
        result = self._reduce(term.otherwise, frame)
        otherwise, retired = self._apart()
        self.nodes, self.retired = outer
        self._keeps_loops = keeps_loops
        self.retired.update(retired)
        # The controlled permutation: it pairs results by position, and environments by channel.
        moves = _moves(_wires(first), _wires(result))
        paired = [channel for channel in retired if channel in then_retired]  # a kept loop leaves its own unused
        environment = _moves([then_retired[channel] for channel in paired], [retired[channel] for channel in paired])
        self.nodes.append(tree.Qif(control, tuple(then), tuple(otherwise), moves, environment))
        return control, result

    def _undo(self, function: Inverse, argument: Value) -> Value:
        """Runs the function on stand-in wires, then lays its inverse on the real ones."""
        given, (target, type_) = _wires(argument), function.term
        outer = self._apart()
        stand_ins = list(reversed(range(len(given))))
        result = self.apply(self._reduce(target, function.frame), _build(type_, stand_ins))
        body = tuple(self.nodes)
        self.nodes, self.retired = outer
        wire = dict(zip(_wires(result), given, strict=True))
        self.nodes += inverse(body, wire)
        return _build(type_, [wire[stand_in] for stand_in in reversed(range(len(given)))])
