"""The type system of QifUnitary. A dilated term that fails it shows a fault in qifc, not in the program."""

from qifc.language.core import types
from qifc.language.core.gates import Gate
from qifc.language.core.types import QBIT, UNIT, Type, Unknown, arrow
from qifc.language.typecheck.unify import resolve, unify
from qifc.operational.dilation import terms
from qifc.support.diagnostics.error import QifError

Resource = tuple[str, int]  # a variable "x", or a channel "α", "ζ" or "τ", with its number


class IllTyped(Exception):
    pass


def check_program(program: terms.Program) -> None:
    checker = _Checker()
    _same(checker.definition(program.entry), _dilated(types.encoded(program.type)))
    for result in checker.branch_results:
        if resolve(result, UNIT, {}).holds & types.ARROWS:
            raise IllTyped("a qif returns a function")


def _dilated(type_: Type) -> Type:
    if isinstance(type_, types.Binary):
        return types.make(type(type_), _dilated(type_.left), _dilated(type_.right))
    return QBIT if type_ is types.BOOL else type_


def _same(found: Type, wanted: Type) -> None:
    if not unify(found, wanted):
        raise IllTyped(f"expected {wanted}, found {found}")


def _channels(first: terms.Channels, count: terms.Channels) -> set[Resource]:
    runs = zip("αζτ", first, count, strict=True)
    return {(kind, start + offset) for kind, start, length in runs for offset in range(length)}


class _Checker:
    def __init__(self) -> None:
        self.branch_results: list[Type] = []
        self._definitions: dict[terms.Definition, Type] = {}
        self._variables: dict[int, Type] = {}
        self._used: set[Resource] = set()

    def definition(self, definition: terms.Definition) -> Type:
        if definition not in self._definitions:
            outer, self._variables = self._variables, {}
            self._definitions[definition], used = self._apart(definition.body)
            self._variables = outer
            if used != _channels(terms.Channels(), definition.channels):
                raise IllTyped(f"`{definition.name}` does not use exactly its own channels")
        return self._definitions[definition]

    def _apart(self, term: terms.Term) -> tuple[Type, set[Resource]]:
        outer, self._used = self._used, set()
        type_ = self._infer(term)
        used, self._used = self._used, outer
        return type_, used

    def _use(self, resources: set[Resource]) -> None:
        if resources & self._used:
            raise IllTyped(f"used twice: {sorted(resources & self._used)}")
        self._used |= resources

    def _bind(self, pattern: terms.Pattern, bound: list[int]) -> Type:
        if not isinstance(pattern, int):
            return types.product([self._bind(part, bound) for part in pattern])
        if pattern in self._variables:
            raise IllTyped(f"x{pattern} is bound twice")
        bound.append(pattern)
        return self._variables.setdefault(pattern, Unknown())

    def _unbind(self, bound: list[int]) -> None:
        for variable in bound:
            if ("x", variable) not in self._used:
                raise IllTyped(f"x{variable} is never used")
            self._used.remove(("x", variable))
            del self._variables[variable]

    def _infer(self, term: terms.Term) -> Type:
        bound: list[int] = []
        match term:
            case int():
                if term not in self._variables:
                    raise IllTyped(f"x{term} is not bound")
                self._use({("x", term)})
                return self._variables[term]
            case Gate():
                return arrow(types.register(term.qubits), types.register(term.qubits))
            case terms.Input():
                self._use({("α", term.channel)})
                return QBIT
            case terms.Output():
                self._use({("τ" if term.test else "ζ", term.channel)})
                _same(self._infer(term.value), QBIT)
                return UNIT
            case terms.Instance():
                self._use(_channels(term.first, term.definition.channels))
                return self.definition(term.definition)
            case terms.Adjoint():
                (target, used), result = self._apart(term.target), Unknown()
                if used:
                    raise IllTyped("the target of an adjoint is not closed")
                _same(target, arrow(term.argument, result))
                return arrow(result, term.argument)
            case terms.Tuple():
                return types.product([self._infer(part) for part in term.parts])
            case terms.Lambda():
                function = arrow(self._bind(term.pattern, bound), self._infer(term.body))
                self._unbind(bound)
                return function
            case terms.Apply():
                result = Unknown()
                _same(self._infer(term.function), arrow(self._infer(term.argument), result))
                return result
            case terms.Loop():
                return (
                    self.definition(term.round.entry)
                    if isinstance(term.dilation, QifError)
                    else self._infer(term.dilation)
                )
            case terms.Qif():
                _same(self._infer(term.condition), QBIT)
                (then, used), (otherwise, also_used) = self._apart(term.then), self._apart(term.otherwise)
                if used != also_used:
                    raise IllTyped(f"only one branch uses {sorted(used ^ also_used)}")
                self._use(used)
                _same(otherwise, then)
                self.branch_results.append(then)
                return types.product([QBIT, then])
        for pattern, value in term.statements:
            _same(self._infer(value), self._bind(pattern, bound))
        type_ = self._infer(term.result)
        self._unbind(bound)
        return type_
