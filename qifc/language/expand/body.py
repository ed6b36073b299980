"""Expands the body of one instance: unrolls its loops, and resolves its names."""

from typing import Any, Protocol

from qifc.language.core import terms, types
from qifc.language.core.gates import QUBITS
from qifc.language.core.origin import Origin, label
from qifc.language.expand.modules import Item
from qifc.language.expand.packing import LONG, Packed, Unpack
from qifc.language.expand.static import NUMBERS, Evaluator, Value, builtin_gate, wrong_count
from qifc.language.expand.unknown import unknown_name
from qifc.language.syntax import tree
from qifc.language.syntax.static import amplitudes
from qifc.support.diagnostics.error import Note, QifError
from qifc.support.diagnostics.source import Span
from qifc.support.limits import Limits

CONSTANTS: dict[str, Any] = {name: name for name in ("meas", "true", "not", "discard", "abort")}
BASE_TYPES = {"qbit": types.QBIT, "bool": types.BOOL, "unit": types.UNIT}
REGISTER_SHARE = 40  # one register may take this fraction of the size limit: each wire is used many times


class Program(Protocol):
    limits: Limits
    work: int

    def reference(
        self, item: Item, name: tree.Name, values: tuple[Value, ...], origin: Origin | None
    ) -> terms.Definition: ...

    def state(self, amplitudes: Value, span: Span) -> terms.Term: ...


class BodyExpander:
    def __init__(self, program: Program, item: Item, statics: Evaluator, origin: Origin | None, *, pack: bool) -> None:
        self.origin = origin
        self.has_packed = False
        self._pack = pack
        self._packed: dict[str, Packed] = {}
        self.binders: list[terms.Binder] = []
        self.size = 1
        self._program = program
        self._item = item
        self._statics = statics
        self._scope: dict[str, int] = {}
        self._shadowed: list[tuple[str, int | None]] = []  # how to undo each binding
        self._type_variables: dict[str, int] = {}

    def term(self, node: tree.Expr) -> terms.Term:
        self.size += 1
        self._program.work += 1
        if type(node) is tree.Name:
            return self._name(node)
        if type(node) is tree.Apply:
            return terms.Apply(self.term(node.function), self.term(node.argument), node.span)
        match node:
            case tree.Tuple():
                return _tuple([self.term(part) for part in node.parts], node.span)
            case tree.Lambda():
                return self._lambda(node)
            case tree.Block():
                return self._block(node)
            case tree.Ket():
                self._spend(len(node.states) - 1, node.span)
                return _tuple([terms.Ket(state, node.span) for state in node.states], node.span)
            case tree.Slice() if node.name in self._packed:
                variables = self._packed[node.name].slice(self._indices(node))
                self._spend(len(variables), node.span)
                return _tuple([terms.Var(variable, node.span) for variable in variables], node.span)
            case tree.Slice():
                return _tuple([self._variable(name, node.span) for name in self._slice(node)], node.span)
            case tree.Conditional():
                condition, then = self.term(node.condition), self.term(node.then)
                return terms.Conditional(node.quantum, condition, then, self.term(node.otherwise), node.span)
            case tree.StaticIf():
                return self.term(node.then if self._statics.truth(node.condition) else node.otherwise)
            case tree.Typed():
                return terms.Typed(self.term(node.body), self._type(node.type), node.span)
        assert isinstance(node, tree.Adjoint)
        target = self.term(node.name)
        if not isinstance(target, terms.Unitary | terms.Reference):
            what = "a built-in that is not unitary" if isinstance(target, terms.Constant) else "a variable"
            advice = "`adjoint` takes the name of a gate or of a pure definition"
            raise QifError(
                "adjoint", f"`{node.name.span.text}` is {what}, so it has no adjoint", node.span, help=advice
            )
        return terms.Adjoint(target, node.span)

    def _lambda(self, node: tree.Lambda) -> terms.Lambda:
        mark, first = len(self._shadowed), len(self.binders)
        parts = node.pattern.parts if isinstance(node.pattern, tree.Group) else (node.pattern,)
        patterns = [self._packable(part) or self._pattern(part, first) for part in parts]
        body = self.term(node.body)
        self._leave(mark)
        bound = [pattern.pattern() if isinstance(pattern, Packed) else pattern for pattern in patterns]
        self._packed = {name: packed for name, packed in self._packed.items() if packed not in patterns}
        return terms.Lambda(
            bound[0] if len(bound) == 1 else terms.Group(tuple(bound), node.pattern.span), body, node.span
        )

    def _packable(self, node: tree.Pattern) -> Packed | None:
        if not (self._pack and isinstance(node, tree.Slice) and (indices := self._indices(node))[LONG - 1 :]):
            return None
        if node.name in self._packed or any(name.startswith(f"{node.name}[") for name in self._scope):
            raise Unpack
        self._check_width(indices.stop - indices.start, node.span)
        self.has_packed = True
        self._packed[node.name] = Packed(node.name, indices, node.span, self._new_variable)
        return self._packed[node.name]

    def _new_variable(self, name: str, span: Span) -> int:
        self.binders.append(terms.Binder(name, span, self.origin))
        return len(self.binders) - 1

    def check_size(self, span: Span, ahead: int = 0) -> None:
        limits = self._program.limits
        if max(self.size, self._program.work) + ahead > limits.size:
            raise limits.exceeded("size", "this expands to too many terms", span)

    def _spend(self, amount: int, span: Span) -> None:
        """Accounts for a register of `amount` wires."""
        self._check_width(amount, span)
        self.size += amount
        self._program.work += amount
        self.check_size(span)

    def _check_width(self, wires: int, span: Span) -> None:
        if wires * REGISTER_SHARE > self._program.limits.size:
            raise self._program.limits.exceeded("size", "this register has too many wires", span)

    def _name(self, node: tree.Name) -> terms.Term:
        name, span = node.name, node.span
        if not node.indices:
            if name in self._scope:
                return terms.Var(self._scope[name], span)
            values: tuple[Value, ...] = ()
        else:
            values = tuple([self._statics.value(index) for index in node.indices])
            if name in self._packed:
                if len(values) != 1 or type(values[0]) is not int:
                    raise Unpack
                return terms.Var(self._packed[name].element(values[0]), span)
            number = self._scope.get(_indexed(name, values))
            if number is not None:
                return terms.Var(number, span)
        item = self._item.sees(name)
        if item is None and name in QUBITS:
            return terms.Unitary(builtin_gate(name, values, span), span)
        if item is None and name in CONSTANTS:
            if values:
                raise wrong_count(name, (), len(values), span)
            return terms.Constant(CONSTANTS[name], span)
        if item is None and name == "ket" and values and not isinstance(values[0], NUMBERS):
            if len(values) != 1:
                raise wrong_count(name, ("amplitudes",), len(values), span)
            return self._program.state(self._statics.value(amplitudes(node.indices[0])), span)
        if item is None or isinstance(item.syntax, tree.Param):
            is_register = any(local.startswith(name + "[") for local in self._scope)
            raise self._unknown(self._bound_name(node) if is_register else name, span)
        definition = self._program.reference(item, node, values, self.origin)
        self.size += definition.size
        return terms.Reference(definition, span)

    def _variable(self, name: str, span: Span) -> terms.Var:
        if name not in self._scope:
            raise self._unknown(name, span)
        return terms.Var(self._scope[name], span)

    def _unknown(self, name: str, span: Span) -> QifError:
        return unknown_name(name, span, self._item, self._scope, [*QUBITS, *CONSTANTS], self._statics.bound)

    def _bound_name(self, node: tree.Name) -> str:
        if not node.indices:
            return node.name
        return _indexed(node.name, tuple([self._statics.integer(index, "an index") for index in node.indices]))

    def _indices(self, node: tree.Slice) -> range:
        return range(self._statics.integer(node.start, "an index"), self._statics.integer(node.stop, "an index"))

    def _slice(self, node: tree.Slice) -> list[str]:
        indices = self._indices(node)
        self._spend(max(0, indices.stop - indices.start), node.span)
        return [f"{node.name}[{index}]" for index in indices]

    def _block(self, node: tree.Block) -> terms.Term:
        mark = len(self._shadowed)
        statements: list[terms.Let] = []
        result: tree.Expr = node
        while type(result) is tree.Block:  # a chain of `let … in` is one block
            self._statements(result.statements, statements)
            result = result.result
        value = self.term(result)
        self._leave(mark)
        return terms.Block(tuple(statements), value, node.span) if statements else value

    def _statements(self, nodes: tuple[tree.Statement, ...], into: list[terms.Let]) -> None:
        for node in nodes:
            if isinstance(node, tree.For):
                self._loop(node, into)
                continue
            value = self.term(node.value)
            pattern = None if node.pattern is None else self._pattern(node.pattern, len(self.binders))
            into.append(terms.Let(pattern, value, self.origin))

    def _loop(self, node: tree.For, into: list[terms.Let]) -> None:
        bound, program, outer = self._statics.bound, self._program, self.origin
        start = self._statics.integer(node.start, "the start of a loop")
        stop = self._statics.integer(node.stop, "the end of a loop")
        hidden = bound.get(node.name)
        self.check_size(node.span, stop - start)
        cheapest, previous, rising = program.limits.size, 0, 0
        for index in range(start, stop):
            before = self.size
            bound[node.name] = index
            self.origin = Origin(node.name, (index,), loop=True, span=node.span, parent=outer)
            self.size += 1
            program.work += 1
            self._statements(node.body, into)
            self.origin = outer
            # Refuses a runaway early, by a forecast low enough for loops whose turns get cheaper.
            turn = self.size - before
            cheapest, previous, rising = min(cheapest, turn), turn, rising + 1 if turn > previous else 0
            typical = turn if rising > 8 else cheapest if index > start + 1 else 0
            self.check_size(node.span, typical * (stop - index - 1) // 8)
        bound.pop(node.name, None)
        if hidden is not None:
            bound[node.name] = hidden

    def _pattern(self, node: tree.Pattern, first: int) -> terms.Pattern:
        """Binds the pattern's variables, which are numbered from `first`."""
        if type(node) is tree.Name:
            return self._bind(self._bound_name(node), node.span, first)
        if isinstance(node, tree.TypedPattern):
            return terms.TypedPattern(self._pattern(node.pattern, first), self._type(node.type), node.span)
        parts: list[terms.Pattern]
        if isinstance(node, tree.Slice):
            parts = [self._bind(name, node.span, first) for name in self._slice(node)]
        else:
            assert isinstance(node, tree.Group)
            parts = [self._pattern(part, first) for part in node.parts]
        return parts[0] if len(parts) == 1 else terms.Group(tuple(parts), node.span)

    def _bind(self, name: str, span: Span, first: int) -> int:
        if self._packed and name.partition("[")[0] in self._packed:
            raise Unpack
        number = self._new_variable(name, span)
        if name != "_":
            previous = self._scope.get(name)
            if previous is not None and previous >= first:
                note = Note("it is first bound here", self.binders[previous].span)
                raise QifError("duplicate", f"this pattern binds `{name}` twice", span, [note], "rename one of them")
            self._shadowed.append((name, previous))
            self._scope[name] = number
        return number

    def _leave(self, mark: int) -> None:
        while len(self._shadowed) > mark:
            name, previous = self._shadowed.pop()
            if previous is None:
                del self._scope[name]
            else:
                self._scope[name] = previous

    def _type(self, node: tree.Type) -> types.Type:
        if isinstance(node, tree.TypeName):
            known = self._type_variables
            return BASE_TYPES.get(node.name) or types.variable(known.setdefault(node.name, len(known)))
        if isinstance(node, tree.Product):
            return types.product([self._type(factor) for factor in node.factors])
        if isinstance(node, tree.Arrow):
            return types.arrow(self._type(node.argument), self._type(node.result))
        base, count = self._type(node.base), self._statics.integer(node.exponent, "the exponent of a type")
        if count < 0:
            raise QifError("static", f"the exponent of a type cannot be negative, but it is {count}", node.span)
        self._check_width(count * base.size, node.span)
        return types.register(count) if base is types.QBIT else types.product([base] * count)


def _tuple(parts: list[terms.Term], span: Span) -> terms.Term:
    return parts[0] if len(parts) == 1 else terms.Tuple(tuple(parts), span)


def _indexed(name: str, values: tuple[Value, ...]) -> str:
    """The name of a variable with these indices. It is empty, as no name is, if one is no integer."""
    if len(values) == 1 and type(values[0]) is int:
        return f"{name}[{values[0]}]"
    if any(not isinstance(value, int | float) or value != int(value) for value in values):
        return ""
    return label(name, tuple([int(value) for value in values]))
