"""Instantiates a program's items, once for each list of static arguments."""

import sys
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, TypeVar

from qifc.language.core import terms
from qifc.language.core.gates import QUBITS
from qifc.language.core.origin import Origin, label, traced
from qifc.language.core.padding import on_levels
from qifc.language.expand.arithmetic import StaticFault
from qifc.language.expand.body import BUILT_IN, BodyExpander
from qifc.language.expand.defines import Defines, evaluate_defines
from qifc.language.expand.modules import Files
from qifc.language.expand.packing import Unpack
from qifc.language.expand.scopes import Item
from qifc.language.expand.static import Budget, Evaluator, Surroundings, located, wrong_count
from qifc.language.expand.values import Callee, Value, key_of
from qifc.language.expand.variables import Carried, ReadLater
from qifc.language.syntax import tree
from qifc.language.syntax.static import Number, identifier
from qifc.support.diagnostics.error import QifError, QifWarning, did_you_mean
from qifc.support.diagnostics.source import Source, Span
from qifc.support.diagnostics.warn import warn
from qifc.support.limits import Limits

Result = TypeVar("Result")


def expand(
    files: Files,
    entry: str | None,
    defines: Defines,
    limits: Limits,
    unroll: int | None,
    then: Callable[[terms.Module], Result],
) -> Result:
    """Expands every item without formals. With no `entry` named, `main` is the entry if there is one.

    `then` is the type checker, which has the last word on the guesses that packing makes.
    """
    values, warned = evaluate_defines(defines, files.params, limits, data=files.data), set[Span | None]()
    instances = Instances(files, values, limits, warned, pack=True)
    try:
        result = then(instances.module(entry))
    except QifError as packed:
        if not instances.has_packed or packed.code in ("limit", "rounded"):
            raise
        try:
            result = then((instances := Instances(files, values, limits, warned, pack=False)).module(entry))
        except QifError as error:
            raise (packed if error.code == "limit" and packed.code != "type-mismatch" else error) from None
    if unroll is None or not instances.has_loops:
        return result
    # The loops were checked as loops first, so `--unroll` changes no diagnostic.
    return then(Instances(files, values, limits, warned, pack=instances.pack, unroll=unroll).module(entry))


def statics_after(files: Files, defines: Defines, limits: Limits) -> Evaluator:
    """For expressions that see every param and gate of a file, as if they stood at its end."""
    values = evaluate_defines(defines, files.params, limits, data=files.data)
    instances = Instances(files, values, limits, set(), pack=False)
    for item in files.items:
        if isinstance(item.syntax, tree.Param):
            instances.param(item)
    nowhere = Span(Source("", ""), 0, 0)
    return instances.evaluator(Item(tree.Param("", Number(0, nowhere), nowhere), files.root, sys.maxsize))


def _entry(files: Files, entry: str | None) -> Item | None:
    name = identifier(entry or "main")
    item = files.root.find(name)
    if item is None:
        if entry is None:
            return None
        defined = [other for other in files.root.own if other not in files.params]
        advice = did_you_mean(name, defined) or f"the file defines: {', '.join(defined) or 'nothing'}"
        raise QifError("entry", f"there is no definition `{name}` to use as the entry", help=advice)
    if isinstance(item.syntax, tree.Param):
        raise QifError("entry", f"`{name}` is a param, so it cannot be the entry", item.syntax.span)
    if item.formals:
        advice = f"make them params, or add `def start = {name}[…]` and use `--entry start`"
        raise QifError("entry", f"the entry `{name}` cannot have formals", item.syntax.span, help=advice)
    return item


class Instances(Budget):
    def __init__(
        self,
        files: Files,
        defines: dict[str, Value],
        limits: Limits,
        warned: set[Span | None],
        *,
        pack: bool,
        unroll: int | None = None,
    ) -> None:
        super().__init__(limits)
        self.files = files
        self.unroll = unroll
        self.carried: set[Carried] = set()
        self.has_loops = False
        self.has_packed = False
        self.definitions: list[terms.Definition] = []
        self.params: dict[Item, Value] = {}
        self.callees: dict[Hashable, Callee] = {}
        self._defines = defines
        self._done: dict[Hashable, terms.Definition | None] = {}
        self._depth = 0
        self._warned = warned
        self.pack = pack

    def module(self, entry: str | None) -> terms.Module:
        for item in self.files.items:
            self.expand_item(item)
        chosen = _entry(self.files, entry)
        definition = self.get(chosen, (), None) if chosen else None
        return terms.Module(tuple(self.definitions), definition)

    def expand_item(self, item: Item) -> None:
        """One with formals waits for its arguments, and an imported `main` is left out."""
        if item.is_param:
            self.param(item)
        elif not item.formals and (item.syntax.name != "main" or item.scope is self.files.root):
            self.get(item, (), None)

    def param(self, item: Item) -> None:
        assert isinstance(item.syntax, tree.Param)
        given = self._defines.get(item.syntax.name)
        self.params[item] = self.evaluator(item).value(item.syntax.value) if given is None else given

    def reference(self, item: Item, values: tuple[Value, ...], span: Span, origin: Origin | None) -> terms.Definition:
        name = item.syntax.name
        if len(values) != len(item.formals):
            raise wrong_count(name, item.formals, len(values), span)
        call = Origin(name, values, loop=False, span=span, parent=origin)
        return self.get(item, values, call if values else None)

    def get(self, item: Item, values: tuple[Value, ...], origin: Origin | None) -> terms.Definition:
        key = (item, key_of(values))
        definition = self._done.get(key)
        if definition is not None:
            return definition
        self._admit(key in self._done, item, values, origin.span if origin else item.syntax.span)
        self._done[key] = None
        self._depth += 1
        work = self.work
        try:
            term, body = self._expanded(item, values, origin, pack=self.pack and bool(values))
        except Unpack:
            self.work = work
            term, body = self._expanded(item, values, origin, pack=False)
        self._depth -= 1
        name, span = item.syntax.name, item.syntax.span
        definition = terms.Definition(name, values, term, body.variables.binders, body.size, span, origin)
        self._done[key] = definition
        self.definitions.append(definition)
        return definition

    def _expanded(
        self, item: Item, values: tuple[Value, ...], origin: Origin | None, *, pack: bool
    ) -> tuple[terms.Term, BodyExpander]:
        statics = self.evaluator(item)
        statics.bound.update(zip(item.formals, values, strict=True))
        body = BodyExpander(self, item, statics, origin, pack=pack)
        try:
            term = (
                body.term(item.syntax.body) if isinstance(item.syntax, tree.Def) else self._matrix(item, body, statics)
            )
            body.check_size(item.syntax.span)
        except ReadLater as later:
            self.carried.add(later.carried)
            return self._expanded(item, values, origin, pack=pack)
        except QifError as error:
            if self._depth:  # only the innermost instance, whose origin is the whole chain
                self._depth = 0
                traced(error, body.variables.origin)
            raise
        finally:
            self.has_packed |= body.has_packed
        return term, body

    def _admit(self, started: bool, item: Item, values: tuple[Value, ...], span: Span) -> None:
        name = item.syntax.name
        if started:
            advice = "a recursion needs a `static if` that ends it, and arguments that move towards that end"
            raise QifError("limit", f"`{label(name, values)}` refers to itself without end", span, help=advice)
        if self._depth >= self.limits.depth:
            error = self.limits.exceeded("depth", f"the recursion of `{name}` goes too deep", span)
            error.help = f"a recursion needs a `static if` that ends it; {error.help}"
            raise error
        if len(self._done) >= self.limits.instances:
            raise self.limits.exceeded("instances", "the program instantiates too many definitions", span)

    def evaluator(self, user: Item) -> Evaluator:
        return Evaluator(Sight(self, user))

    def _matrix(self, item: Item, body: BodyExpander, statics: Evaluator) -> terms.Term:
        from qifc.language.expand.exact import as_kraus, as_unitary

        syntax = item.syntax
        assert isinstance(syntax, tree.GateDef | tree.ChannelDef)
        stated = None if syntax.type is None else body.annotation(syntax.type)
        if isinstance(syntax, tree.GateDef):
            return self._exact(partial(as_unitary, statics.value(syntax.matrix), syntax.name, stated), syntax.span)
        operators = [statics.value(operator) for operator in syntax.operators]
        return self._exact(partial(as_kraus, operators, syntax.name, stated), syntax.span)

    def state(self, amplitudes: Value, span: Span) -> terms.Term:
        from qifc.language.expand.exact import as_state

        return self._exact(partial(as_state, amplitudes), span)

    def gate(self, name: str, matrix: Value, span: Span) -> terms.Definition:
        """For a static value that is used as a gate."""
        from qifc.language.expand.exact import as_unitary

        key = ("gate", key_of(matrix))
        if (definition := self._done.get(key)) is None:
            term = self._exact(partial(as_unitary, matrix, name, None), span)
            definition = self._done[key] = terms.Definition(name, (), term, [], 1, span, None)
            self.definitions.append(definition)
        return definition

    def warn_once(self, warning: QifWarning) -> None:
        """For each place, however many instances it has."""
        if warning.span not in self._warned:
            self._warned.add(warning.span)
            warn(warning)

    def _exact(self, make: Callable[[Limits, Span], tuple[terms.Term, QifWarning | None]], span: Span) -> terms.Term:
        try:
            term, warning = make(self.limits, span)
        except StaticFault as fault:
            raise located(fault, span) from None
        except QifError as error:
            error.span = error.span or span
            raise
        if warning is not None:
            self.warn_once(warning)
        matrix: Any = _numbers(term)
        self.work += (len(matrix) if isinstance(term, terms.State) else 1) * matrix.size // 2
        return term


class Sight(Surroundings):
    """What one item sees."""

    advice = None

    def __init__(self, program: Instances, user: Item) -> None:
        super().__init__(program, program.files.data)
        self._program = program
        self._user = user

    def param(self, name: str) -> Value | None:
        item = self._user.sees(name)
        return None if item is None else self._program.params.get(item)

    def callee(self, name: str, values: Callable[[], tuple[Value, ...]]) -> Callee | None:
        item = self._user.sees(name)
        if item is None and name not in QUBITS and name not in BUILT_IN:
            return None
        is_gate = isinstance(item.syntax, tree.GateDef) if item else name in QUBITS
        return self.filled(Callee(name, item, (), is_gate=is_gate), values())

    def filled(self, callee: Callee, values: tuple[Value, ...]) -> Callee:
        key = callee.name, callee.item, key_of(values)
        return self._program.callees.setdefault(key, super().filled(callee, values))

    def matrix(self, gate: Callee, span: Span) -> Value:
        if gate.item is None:
            return super().matrix(gate, span)
        body = self._program.reference(gate.item, gate.values, span, None).body
        assert isinstance(body, terms.Unitary)
        return on_levels(body.gate.matrix(), body.type, body.type)


def _numbers(term: terms.Term) -> Any:
    if isinstance(term, terms.Unitary):
        return term.gate.matrix()
    assert isinstance(term, terms.State | terms.Channel)
    return term.amplitudes if isinstance(term, terms.State) else term.kraus
