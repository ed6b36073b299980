"""Infers the type of each definition, and counts the uses of its variables."""

from collections.abc import Callable
from functools import partial

from qifc.language.core import terms, types
from qifc.language.core.origin import Origin, traced
from qifc.language.core.types import ARROWS, BOOL, BOOLS, QBIT, QBITS, UNIT, Type, Unknown, arrow, head
from qifc.language.typecheck import loop_messages, messages
from qifc.language.typecheck.typing import Checked, Demand, Shared, Typing, Use
from qifc.language.typecheck.unify import generalise, resolve, unify
from qifc.support.diagnostics.error import QifError
from qifc.support.diagnostics.source import Span
from qifc.support.limits import Limits

LINEAR = QBITS | ARROWS  # what cannot be copied or dropped
CONSTANTS = {"true": BOOL, "not": arrow(BOOL, BOOL), "abort": UNIT}
GATES = [arrow(types.register(count), types.register(count)) for count in range(4)]


def check(module: terms.Module, limits: Limits) -> Checked | None:
    """Checks every definition. A module without an entry gives nothing to go on with."""
    typings: dict[terms.Definition, Typing] = {}
    for definition in module.definitions:
        typings[definition] = Inference(definition, typings, limits).run()
    if module.entry is None:
        return None
    typing = typings[module.entry]
    for demand in typing.demands:
        if demand.forbidden & QBITS:
            raise demand.complain(QBIT)
    arguments = (QBIT,) * typing.quantified
    return Checked(typings, module.entry, arguments, types.substitute(typing.type, arguments))


class Inference:
    def __init__(self, definition: terms.Definition, typings: dict[terms.Definition, Typing], limits: Limits) -> None:
        self._definition = definition
        self._typings = typings
        self._limits = limits
        count = len(definition.binders)
        self._types: list[Type] = [UNIT] * count
        self._levels = [0] * count  # how many branches enclose each binder
        self._uses: list[list[Use]] = [[] for _ in range(count)]
        self._trail: list[int] = []  # the variables used so far in the open branches
        self._parameters: set[int] = set()
        self._level = 0
        self._coherent = False  # inside a branch of a `qif`
        self._origin = definition.origin
        self._annotations: list[Type] = []
        self._demands: list[tuple[Demand, Origin | None]] = []
        self._impurity: terms.Term | None = None
        self._allocates = self._has_loops = False
        self._arguments: dict[int, tuple[Type, ...]] = {}
        self._shared: dict[int, tuple[Shared, ...]] = {}

    def run(self) -> Typing:
        try:
            type_ = self._infer(self._definition.body)
        except QifError as error:
            raise traced(error, self._origin) from None
        quantified = generalise(type_) if type_.holds & types.UNKNOWNS else 0
        # An unknown that is not in the definition's type has no values, so any type will do for it.
        done: dict[Type, Type] = {}
        type_ = resolve(type_, UNIT, done)
        variables = [resolve(variable, UNIT, done) for variable in self._types]
        arguments = {
            site: tuple([resolve(argument, UNIT, done) for argument in given])
            for site, given in self._arguments.items()
        }
        for largest in (type_, *variables, *done.values()):
            if largest.size > self._limits.size // 10:
                raise self._limits.exceeded("size", "a type here has too many wires", self._definition.span)
        copies = self._linearity()
        demands = self._settle(done) if self._demands else ()
        return Typing(
            type_,
            quantified,
            demands,
            self._impurity,
            self._allocates,
            variables,
            copies,
            arguments,
            self._shared,
            self._has_loops,
        )

    def _linearity(self) -> dict[int, int]:
        copies = {number: len(uses) for number, uses in enumerate(self._uses) if len(uses) != 1}
        binders = self._definition.binders
        # A second use is reported first: it is often the reason why another variable is unused.
        for number in sorted(copies, key=lambda number: not copies[number]):
            self._origin = binders[number].origin
            if copies[number]:
                complain = partial(messages.used_twice, binders[number], self._uses[number], number in self._parameters)
            else:
                complain = partial(messages.unused, binders, number)
            self._demand(self._types[number], LINEAR, complain)
        return copies

    def _demand(self, type_: Type, forbidden: int, complain: Callable[[Type], QifError]) -> None:
        if type_.holds & (forbidden | types.UNKNOWNS):
            self._demands.append((Demand(type_, forbidden, complain), self._origin))

    def _settle(self, done: dict[Type, Type]) -> tuple[Demand, ...]:
        """Reports a demand that fails, and keeps those that depend on a quantified variable."""
        kept: dict[tuple[Type, int], Demand] = {}
        for demand, origin in self._demands:
            type_ = resolve(demand.type, UNIT, done)
            complain = partial(_complain, demand.complain, origin)
            if type_.holds & demand.forbidden:
                raise complain(type_)
            for variable in types.variables(type_):
                kept.setdefault((variable, demand.forbidden), Demand(variable, demand.forbidden, complain))
        return tuple(kept.values())

    def _infer(self, term: terms.Term) -> Type:
        if type(term) is terms.Var:
            number = term.number
            self._uses[number].append((term.span, self._origin))
            if self._level:
                self._trail.append(number)
            if self._coherent:
                binder = self._definition.binders[number]
                self._demand(self._types[number], BOOLS, partial(messages.bool_in_qif, binder.name, term.span))
            return self._types[number]
        if type(term) is terms.Apply:
            return self._apply(term)
        match term:
            case terms.Unitary():
                if term.type is not None:
                    return arrow(term.type, term.type)
                count = term.gate.qubits
                return GATES[count] if count < len(GATES) else arrow(types.register(count), types.register(count))
            case terms.Reference():
                return self._reference(term)
            case terms.Tuple():
                return types.product([self._infer(part) for part in term.parts])
            case terms.Lambda():
                argument = self._pattern(term.pattern)
                self._parameters.update(_bound(term.pattern))
                result = self._infer(term.body)
                return arrow(head(argument), head(result))
            case terms.Block():
                return self._block(term)
            case terms.Ket():
                self._allocates = True
                return QBIT
            case terms.State():
                self._allocates |= len(term.amplitudes) > 1
                return types.qudit(len(term.amplitudes))
            case terms.Conditional():
                return self._conditional(term)
            case terms.Loop():
                return self._loop(term)
            case terms.Adjoint():
                return self._adjoint(term)
            case terms.Typed():
                found, stated = self._infer(term.body), self._annotation(term.type)
                if not unify(found, stated):
                    raise messages.annotation_mismatch(term.span, stated, found)
                return found
            case terms.Channel():
                self._classical(term)
                self._allocates = True
                return arrow(term.argument, term.result)
        assert isinstance(term, terms.Constant)
        if term.name == terms.FAULTY:
            return Unknown()
        self._classical(term)
        if term.name == "meas":
            return arrow(types.qudit(term.levels), types.digit(term.levels))
        if term.name != "discard":
            return CONSTANTS[term.name]
        discarded = Unknown()
        self._arguments[id(term)] = (discarded,)
        self._demand(discarded, ARROWS, partial(messages.discarded_function, term.span))
        return arrow(discarded, UNIT)

    def _classical(self, term: terms.Term) -> None:
        """Notes a term that only CPM has."""
        if self._coherent:
            raise messages.classical_in_qif(term, self._typings)
        self._impurity = self._impurity or term

    def _apply(self, term: terms.Apply) -> Type:
        function, argument = head(self._infer(term.function)), self._infer(term.argument)
        if type(function) is types.Arrow:
            if function.left is argument or unify(function.left, argument):
                return head(function.right)
            raise messages.wrong_argument(term, function.left, argument)
        result = Unknown()
        if not unify(function, arrow(argument, result)):
            raise messages.not_a_function(term, function)
        return result

    def _reference(self, term: terms.Reference) -> Type:
        typing = self._typings[term.definition]
        if typing.impurity is not None:
            self._classical(term)
        self._allocates |= typing.allocates
        type_ = typing.type
        if typing.quantified:
            arguments = self._arguments[id(term)] = tuple([Unknown() for _ in range(typing.quantified)])
            type_ = types.substitute(type_, arguments)
            for demand in typing.demands:
                complain = partial(messages.in_instance, term, demand.complain)
                self._demand(types.substitute(demand.type, arguments), demand.forbidden, complain)
        if self._coherent:
            self._demand(type_, BOOLS, partial(messages.bool_in_qif, term.definition.name, term.span))
        return type_

    def _adjoint(self, term: terms.Adjoint) -> Type:
        target = term.target
        if isinstance(target, terms.Reference):
            typing = self._typings[target.definition]
            if typing.impurity is not None:
                raise messages.adjoint_of_channel(term, self._typings)
            if typing.allocates:
                raise messages.not_invertible(term, typing.type)
        type_, argument, result = self._infer(target), Unknown(), Unknown()
        if not unify(type_, arrow(argument, result)):
            raise messages.not_invertible(term, type_)
        for side in (argument, result):
            self._demand(side, ARROWS | BOOLS, lambda _: messages.not_invertible(term, type_))
        return arrow(head(result), head(argument))

    def _block(self, term: terms.Block) -> Type:
        outer = self._origin
        for pattern, value, self._origin in term.statements:
            found = self._infer(value)
            if type(pattern) is int:
                self._types[pattern], self._levels[pattern] = found, self._level
            elif pattern is None:
                if not unify(found, UNIT):
                    raise messages.statement_has_value(value, found)
            else:
                self._match(pattern, found, value.span)
        self._origin = outer
        return self._infer(term.result)

    def _pattern(self, pattern: terms.Pattern) -> Type:
        """Binds a pattern whose value is not known yet."""
        if isinstance(pattern, int):
            self._types[pattern], self._levels[pattern] = Unknown(), self._level
            return self._types[pattern]
        if isinstance(pattern, terms.Group):
            return types.product([self._pattern(part) for part in pattern.parts])
        stated = self._annotation(pattern.type)
        self._match(pattern.pattern, stated, pattern.span)
        return stated

    def _match(self, pattern: terms.Pattern, found: Type, value: Span) -> None:
        """Binds a pattern to a value of a known type, taking the type apart rather than unifying if it can."""
        if isinstance(pattern, int):
            self._types[pattern], self._levels[pattern] = found, self._level
            return
        rest, factors = head(found), list[Type]()
        if isinstance(pattern, terms.Group) and pattern.parts:
            while len(factors) < len(pattern.parts) - 1 and type(rest) is types.Tensor:
                factors.append(rest.left)
                rest = head(rest.right)
            if len(factors) == len(pattern.parts) - 1:
                for part, factor in zip(pattern.parts, (*factors, rest), strict=True):
                    self._match(part, factor, value)
                return
        wanted = self._pattern(pattern)
        if not unify(wanted, found):
            raise messages.pattern_mismatch(pattern, wanted, value, found)

    def _annotation(self, stated: Type) -> Type:
        for variable in types.variables(stated):
            self._annotations += [Unknown() for _ in range(len(self._annotations), variable.number + 1)]
        return types.substitute(stated, self._annotations)

    def _conditional(self, term: terms.Conditional) -> Type:
        if not term.quantum:
            self._classical(term)
        count, condition = len(term.branches), self._infer(term.condition)
        control = (types.qudit if term.quantum else types.digit)(count)
        if not unify(condition, control):
            raise messages.wrong_condition(term, control, condition)
        coherent, self._coherent = self._coherent, self._coherent or term.quantum
        outer, found, uses = self._origin, dict[int, Type](), dict[int, dict[int, list[Use]]]()
        for value in range(count) if term.turns else (1, 0):  # in the order of the text
            self._origin = term.turns[value] if term.turns else outer
            found[value], uses[value] = self._branch(term.branches[value])
        self._coherent, self._origin = coherent, outer
        numbers = dict.fromkeys([number for used in uses.values() for number in used])
        self._shared[id(term)] = tuple([self._share(term, number, uses) for number in numbers])
        first, *others = found
        for other in others:
            if not unify(found[first], found[other]):
                raise messages.branch_types_differ(term, (first, found[first]), (other, found[other]))
        self._demand(found[first], ARROWS, partial(messages.higher_order_branch, term))
        return types.product([control, found[first]]) if term.quantum else found[first]

    def _loop(self, term: terms.Loop) -> Type:
        self._classical(term)
        self._has_loops = True
        names = [self._definition.binders[variable.number].name for variable in term.state]
        state, test, body = [self._infer(variable) for variable in term.state], term.test.body, term.round.body
        assert isinstance(test, terms.Tuple) and isinstance(body, terms.Block)
        whole = types.product(state)
        for function in (term.test, term.round):
            self._match(function.pattern, whole, term.span)
        allocates, self._allocates = self._allocates, False
        if not unify(found := self._infer(test.parts[0]), BOOL):
            raise loop_messages.wrong_condition(test.parts[0].span, found)
        if self._allocates:
            raise loop_messages.condition_measures(test.parts[0].span, None, BOOL)
        self._allocates = allocates
        for name, type_, variable in zip(names, state, _bound(term.test.pattern), strict=True):
            if self._uses[variable]:
                self._demand(type_, LINEAR, partial(loop_messages.condition_measures, test.parts[0].span, name))
            self._demand(type_, ARROWS, partial(loop_messages.function_in_loop, term.span, name))
        self._infer(test.parts[1])
        self._infer(body)
        ends = body.result.parts if isinstance(body.result, terms.Tuple) else (body.result,)
        for name, type_, end, rebound in zip(names, state, ends, term.rebound, strict=True):
            assert isinstance(end, terms.Var)
            if not rebound:
                self._demand(
                    type_, LINEAR, partial(loop_messages.not_bound_again, term.span, name, self._uses[end.number][0][0])
                )
            elif not unify(type_, self._types[end.number]):
                raise loop_messages.changes_type(term.span, name, end.span, type_, self._types[end.number])
        self._arguments[id(term)] = (whole,)
        return whole

    def _share(self, term: terms.Conditional, number: int, uses: dict[int, dict[int, list[Use]]]) -> Shared:
        """A variable from outside counts as used as often as any one branch uses it."""
        own = {value: used.get(number, []) for value, used in uses.items()}
        user = max(own, key=lambda value: len(own[value]))
        self._uses[number] += own[user]
        if self._level:
            self._trail += [number] * len(own[user])
        if (other := next((value for value in own if not own[value]), None)) is not None:
            name = self._definition.binders[number].name
            complain = partial(messages.branch_mismatch, term, name, own[user][0][0], user, other)
            self._demand(self._types[number], LINEAR, complain)
            # A forgotten variable is usually why the types of the branches differ, so it goes first.
            if head(self._types[number]).holds & LINEAR:
                raise complain(self._types[number])
        return Shared(number, tuple([len(own[value]) for value in range(len(own))]))

    def _branch(self, term: terms.Term) -> tuple[Type, dict[int, list[Use]]]:
        """Infers a branch, and takes back its uses of outer variables: the other branch makes them again."""
        mark = len(self._trail)
        self._level += 1
        type_ = self._infer(term)
        self._level -= 1
        uses: dict[int, list[Use]] = {}
        for number in reversed(self._trail[mark:]):
            if self._levels[number] <= self._level:
                uses.setdefault(number, []).append(self._uses[number].pop())
        del self._trail[mark:]
        return type_, {number: spans[::-1] for number, spans in reversed(uses.items())}


def _bound(pattern: terms.Pattern) -> list[int]:
    if isinstance(pattern, terms.Group):
        return [number for part in pattern.parts for number in _bound(part)]
    return [pattern] if isinstance(pattern, int) else _bound(pattern.pattern)


def _complain(complain: Callable[[Type], QifError], origin: Origin | None, type_: Type) -> QifError:
    return traced(complain(type_), origin)
