"""Expands the body of one instance: unrolls its loops, and resolves its names."""

from collections.abc import Iterator
from typing import Any, Protocol

from qifc.language.core import terms, types
from qifc.language.core.gates import ANGLES, QUBITS
from qifc.language.core.origin import Origin, label
from qifc.language.expand.arithmetic import StaticFault, integer
from qifc.language.expand.loops import close, one_round
from qifc.language.expand.packing import LONG, Packed, Unpack
from qifc.language.expand.scopes import Item
from qifc.language.expand.static import Evaluator, builtin_gate, located, wrong_count
from qifc.language.expand.unknown import unknown_name
from qifc.language.expand.values import NUMBERS, Callee, Value
from qifc.language.expand.variables import Carried, Variables
from qifc.language.syntax import tree
from qifc.language.syntax.static import Clause, Symbol, amplitudes
from qifc.support.diagnostics.error import QifError, QifWarning
from qifc.support.diagnostics.source import Span
from qifc.support.limits import Limits

CONSTANTS: dict[str, Any] = {name: name for name in ("meas", "true", "not", "discard", "abort")}
BUILT_IN = (*CONSTANTS, "measure", "ket")  # besides the gates
BASE_TYPES = {"qbit": types.QBIT, "bool": types.BOOL, "unit": types.UNIT}
REGISTER_SHARE = 40  # one register may take this fraction of the size limit: each wire is used many times


class Program(Protocol):
    limits: Limits
    work: int
    unroll: int | None
    has_loops: bool
    carried: set[Carried]

    def reference(
        self, item: Item, values: tuple[Value, ...], span: Span, origin: Origin | None
    ) -> terms.Definition: ...
    def state(self, amplitudes: Value, span: Span) -> terms.Term: ...
    def gate(self, name: str, matrix: Value, span: Span) -> terms.Definition: ...
    def warn_once(self, warning: QifWarning) -> None: ...


class BodyExpander:
    def __init__(self, program: Program, item: Item, statics: Evaluator, origin: Origin | None, *, pack: bool) -> None:
        self.has_packed = False
        self._pack = pack
        self._packed: dict[str, Packed] = {}
        self.variables = Variables(origin)
        self.size = 1
        self._program = program
        self._item = item
        self._statics = statics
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
                return terms.tuple_of([self.term(part) for part in node.parts], node.span)
            case tree.Lambda():
                return self._lambda(node)
            case tree.Block():
                return self._block(node)
            case tree.Ket():
                self._spend(len(node.states) - 1, node.span)
                return terms.tuple_of([terms.Ket(state, node.span) for state in node.states], node.span)
            case tree.Slice() if node.name in self._packed:
                variables = self._packed[node.name].slice(self._indices(node))
                self._spend(len(variables), node.span)
                return terms.tuple_of([terms.Var(variable, node.span) for variable in variables], node.span)
            case tree.Slice():
                return terms.tuple_of([self._variable(name, node.span) for name in self._slice(node)], node.span)
            case tree.Conditional():
                condition, then = self.term(node.condition), self.term(node.then)
                return terms.Conditional(node.quantum, condition, (self.term(node.otherwise), then), node.span)
            case tree.Cases():
                return self._cases(node)
            case tree.StaticIf():
                return self.term(node.then if self._statics.truth(node.condition) else node.otherwise)
            case tree.Typed():
                return terms.Typed(self.term(node.body), self.annotation(node.type), node.span)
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
        mark, first = len(self.variables.shadowed), len(self.variables.binders)
        parts = node.pattern.parts if isinstance(node.pattern, tree.Group) else (node.pattern,)
        patterns = [self._packable(part) or self._pattern(part, first) for part in parts]
        body = self.term(node.body)
        self.variables.leave(mark)
        bound = [pattern.pattern() if isinstance(pattern, Packed) else pattern for pattern in patterns]
        self._packed = {name: packed for name, packed in self._packed.items() if packed not in patterns}
        return terms.Lambda(terms.group_of(bound, node.pattern.span), body, node.span)

    def _packable(self, node: tree.Pattern) -> Packed | None:
        if not (self._pack and isinstance(node, tree.Slice) and (indices := self._indices(node))[LONG - 1 :]):
            return None
        if node.name in self._packed or any(name.startswith(f"{node.name}[") for name in self.variables.scope):
            raise Unpack
        self._check_width(indices.stop - indices.start, node.span)
        self.has_packed = True
        self._packed[node.name] = Packed(node.name, indices, node.span, self.variables.new)
        return self._packed[node.name]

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
            if name in self.variables.scope:
                return self.variables.use(self.variables.scope[name], span)
            values: tuple[Value, ...] = ()
        else:
            indices = (amplitudes(node.indices[0]), *node.indices[1:]) if name == "ket" else node.indices
            values = tuple([self._statics.argument(index) for index in indices])
            if name in self._packed:
                if len(values) != 1 or type(values[0]) is not int:
                    raise Unpack
                return terms.Var(self._packed[name].element(values[0]), span)
            number = self.variables.scope.get(_indexed(name, values))
            if number is not None:
                return self.variables.use(number, span)
        item = self._item.sees(name)
        if self._means_static_value(node, item):
            held = self._statics.argument(Symbol(name, node.indices, span))
            if isinstance(held, Callee):
                return self._global(held.name, held.item, held.values, span)
            if getattr(held, "ndim", 0) == 2:
                return self._instance(self._program.gate(name, held, span), span)
        is_ket = name == "ket" and values and not isinstance(values[0], NUMBERS)
        is_built_in = name in QUBITS or name in CONSTANTS or is_ket or (name == "measure" and values)
        if isinstance(item.syntax, tree.Param) if item else not is_built_in:
            is_register = any(local.startswith(name + "[") for local in self.variables.scope)
            raise self._unknown(self._bound_name(node) if is_register else name, span)
        return self._global(name, item, values, span)

    def _means_static_value(self, node: tree.Name, item: Item | None) -> bool:
        """A formal that holds a gate or a matrix does not hide a name that already has a meaning as a term."""
        name, held = node.name, self._statics.bound.get(node.name)
        is_param = item is not None and isinstance(item.syntax, tree.Param)
        if held is None or isinstance(held, NUMBERS):
            return held is None and is_param
        count = len(item.formals) if item else ANGLES.get(name, 0 if name in CONSTANTS else None)
        if is_param or count != len(node.indices) or (isinstance(held, Callee) and not held.is_gate):
            return True
        message = f"`{name}` here is the {'definition' if item else 'built-in'} of that name, and not the formal"
        self._program.warn_once(QifWarning("shadowed", message, node.span, help="give the formal another name"))
        return False

    def _global(self, name: str, item: Item | None, values: tuple[Value, ...], span: Span) -> terms.Term:
        if item is not None:
            return self._instance(self._program.reference(item, values, span, self.variables.origin), span)
        if name in QUBITS:
            return terms.Unitary(builtin_gate(name, values, span), span)
        formals = {"ket": ("amplitudes",), "measure": ("levels",)}.get(name, ())
        if len(values) != len(formals):
            raise wrong_count(name, formals, len(values), span)
        if name == "ket":
            return self._program.state(values[0], span)
        if name == "measure":
            return terms.Constant("meas", span, self._levels(values[0], span))
        return terms.Constant(CONSTANTS[name], span)

    def _instance(self, definition: terms.Definition, span: Span) -> terms.Reference:
        self.size += definition.size
        return terms.Reference(definition, span)

    def _levels(self, value: Value, span: Span) -> int:
        try:
            levels = integer(value, "a number of levels")
        except StaticFault as fault:
            raise located(fault, span) from None
        if levels < 2:
            raise QifError("static", f"a qudit or a digit has at least 2 levels, not {levels}", span)
        self._spend(levels.bit_length(), span)
        return levels

    def _variable(self, name: str, span: Span) -> terms.Var:
        if name not in self.variables.scope:
            raise self._unknown(name, span)
        return self.variables.use(self.variables.scope[name], span)

    def _unknown(self, name: str, span: Span) -> QifError:
        return unknown_name(name, span, self._item, self.variables.scope, [*QUBITS, *CONSTANTS], self._statics.bound)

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
        mark = len(self.variables.shadowed)
        statements: list[terms.Let] = []
        result: tree.Expr = node
        while type(result) is tree.Block:  # a chain of `let … in` is one block
            self._statements(result.statements, statements)
            result = result.result
        value = self.term(result)
        self.variables.leave(mark)
        return terms.Block(tuple(statements), value, node.span) if statements else value

    def _statements(self, nodes: tuple[tree.Statement, ...], into: list[terms.Let]) -> None:
        for node in nodes:
            if isinstance(node, tree.For):
                for _ in self._counted(node.clause, self._range(node.clause)):
                    self._statements(node.body, into)
                continue
            if isinstance(node, tree.While):
                self._while(node, into)
                continue
            value = self.term(node.value)
            pattern = None if node.pattern is None else self._pattern(node.pattern, len(self.variables.binders))
            into.append(terms.Let(pattern, value, self.variables.origin))

    def _while(self, node: tree.While, into: list[terms.Let]) -> None:
        if self._packed:
            raise Unpack
        self._program.has_loops = True
        loop, names, hidden = close(node, self.variables, self._program.carried, self.term, self._statements)
        self._spend(3 * len(names), node.span)
        if self._program.unroll is None:
            first = len(self.variables.binders)
            parts = tuple([self._bind(name or "_", node.span, first) for name in names])
            into.append(terms.Let(terms.group_of(parts, node.span), loop, self.variables.origin))
        else:
            self._unrolled(node, [name for name in names if name], self._program.unroll, into)
        for name in hidden:
            self.variables.left_behind[self._bind(name, node.span, len(self.variables.binders))] = node.span, name

    def _unrolled(self, node: tree.While, names: list[str], rounds: int, into: list[terms.Let]) -> None:
        span = node.span
        for _ in self._turns(span, "round", range(1, rounds + 1)):
            self._statements((one_round(node, names),), into)
        endings = terms.Tuple((), span), terms.Constant("abort", span)
        unfinished = terms.Conditional(quantum=False, condition=self.term(node.condition), branches=endings, span=span)
        into.append(terms.Let(None, unfinished, self.variables.origin))

    def _cases(self, node: tree.Cases) -> terms.Conditional:
        condition, values = self.term(node.condition), self._range(node.clause)
        if values.start != 0 or not values:
            message = f"the branches are for the values from 0 up, but this range is {values.start}..{values.stop}"
            advice = f"write `for {node.clause.name} in 0..d` for d levels, and pick among them with `static if`"
            raise QifError("static", message, node.clause.span, help=advice)
        turns, branches = [], []
        for turn in self._counted(node.clause, values):
            turns.append(turn)
            branches.append(self.term(node.body))
        return terms.Conditional(node.quantum, condition, tuple(branches), node.span, tuple(turns))

    def _range(self, clause: Clause) -> range:
        start = self._statics.integer(clause.start, "the start of a loop")
        return range(start, self._statics.integer(clause.stop, "the end of a loop"))

    def _counted(self, clause: Clause, indices: range) -> Iterator[Origin]:
        turns = self._turns(clause.span, clause.name, indices)
        return (turn for turn, _ in zip(turns, self._statics.each(clause.name, indices), strict=True))

    def _turns(self, span: Span, name: str, indices: range) -> Iterator[Origin]:
        """The caller expands the body once for each."""
        program, outer = self._program, self.variables.origin
        self.check_size(span, indices.stop - indices.start)
        cheapest, previous, rising = program.limits.size, 0, 0
        for index in indices:
            before = self.size, program.work
            self.variables.origin = Origin(name, (index,), loop=True, span=span, parent=outer)
            self.size += 1
            program.work += 1
            yield self.variables.origin
            self.variables.origin = outer
            # Refuses a runaway early, by a forecast low enough for loops whose turns get cheaper.
            turn = max(self.size - before[0], program.work - before[1])
            cheapest, previous, rising = min(cheapest, turn), turn, rising + 1 if turn > previous else 0
            typical = turn if rising > 8 else cheapest if index > indices.start + 1 else 0
            self.check_size(span, typical * (indices.stop - index - 1) // 8)

    def _pattern(self, node: tree.Pattern, first: int) -> terms.Pattern:
        """Binds the pattern's variables, which are numbered from `first`."""
        if isinstance(node, tree.Name):
            return self._bind(self._bound_name(node), node.span, first)
        if isinstance(node, tree.TypedPattern):
            return terms.TypedPattern(self._pattern(node.pattern, first), self.annotation(node.type), node.span)
        parts: list[terms.Pattern]
        if isinstance(node, tree.Slice):
            parts = [self._bind(name, node.span, first) for name in self._slice(node)]
        else:
            assert isinstance(node, tree.Group)
            parts = [self._pattern(part, first) for part in node.parts]
        return terms.group_of(parts, node.span)

    def _bind(self, name: str, span: Span, first: int) -> int:
        if self._packed and name.partition("[")[0] in self._packed:
            raise Unpack
        return self.variables.bind(name, span, first)

    def annotation(self, node: tree.Type) -> types.Type:
        if isinstance(node, tree.TypeName):
            known = self._type_variables
            return BASE_TYPES.get(node.name) or types.variable(known.setdefault(node.name, len(known)))
        if isinstance(node, tree.Levels):
            return (types.qudit if node.quantum else types.digit)(
                self._levels(self._statics.value(node.levels), node.span)
            )
        if isinstance(node, tree.Product):
            return types.product([self.annotation(factor) for factor in node.factors])
        if isinstance(node, tree.Arrow):
            return types.arrow(self.annotation(node.argument), self.annotation(node.result))
        base, count = self.annotation(node.base), self._statics.integer(node.exponent, "the exponent of a type")
        if count < 0:
            raise QifError("static", f"the exponent of a type cannot be negative, but it is {count}", node.span)
        self._check_width(count * base.size, node.span)
        return types.register(count) if base is types.QBIT else types.product([base] * count)


def _indexed(name: str, values: tuple[Value, ...]) -> str:
    """The name of a variable with these indices. It is empty, as no name is, if one is no integer."""
    if len(values) == 1 and type(values[0]) is int:
        return f"{name}[{values[0]}]"
    if any(not isinstance(value, int | float) or value != int(value) for value in values):
        return ""
    return label(name, tuple([int(value) for value in values]))
