"""Instantiates a program's items, once for each list of static arguments."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from qifc.language.core import terms
from qifc.language.core.gates import Gate
from qifc.language.core.origin import Origin, label, traced
from qifc.language.expand.arithmetic import StaticFault
from qifc.language.expand.body import BodyExpander
from qifc.language.expand.defines import Defines, evaluate_defines
from qifc.language.expand.modules import Files, Item
from qifc.language.expand.packing import Unpack
from qifc.language.expand.static import NUMBERS, Evaluator, Value, located, wrong_count
from qifc.language.syntax import tree
from qifc.language.syntax.static import Symbol, identifier
from qifc.support.diagnostics.error import QifError, QifWarning, did_you_mean
from qifc.support.diagnostics.source import Span
from qifc.support.diagnostics.warn import warn
from qifc.support.limits import Limits

Result = TypeVar("Result")


def expand(
    files: Files, entry: str | None, defines: Defines, limits: Limits, then: Callable[[terms.Module], Result]
) -> Result:
    """Expands every item without formals. With no `entry` named, `main` is the entry if there is one.

    `then` is the type checker, which has the last word on the guesses that packing makes.
    """
    values, warned = evaluate_defines(defines, files.params, limits), set[Span]()
    instances = Instances(values, limits, warned, pack=True)
    try:
        return then(instances.module(files, entry))
    except QifError as error:
        if not instances.has_packed or error.code in ("limit", "rounded"):
            raise
        packed = error
    try:
        return then(Instances(values, limits, warned, pack=False).module(files, entry))
    except QifError as error:
        raise (packed if error.code == "limit" and packed.code != "type-mismatch" else error) from None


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


class Instances:
    def __init__(self, defines: dict[str, Value], limits: Limits, warned: set[Span], *, pack: bool) -> None:
        self.limits = limits
        self.has_packed = False
        self.work = 0  # terms and turns of loops, over all definitions
        self.definitions: list[terms.Definition] = []
        self._defines = defines
        self._params: dict[Item, Value] = {}
        self._done: dict[tuple[Item, tuple[Any, ...]], terms.Definition | None] = {}
        self._depth = 0
        self._warned = warned
        self._pack = pack

    def module(self, files: Files, entry: str | None) -> terms.Module:
        for item in files.items:
            if isinstance(item.syntax, tree.Param):
                self.param(item)
            elif not item.formals and (item.syntax.name != "main" or item.scope is files.root):
                self.get(item, (), None)
        chosen = _entry(files, entry)
        definition = self.get(chosen, (), None) if chosen else None
        return terms.Module(tuple(self.definitions), definition)

    def param(self, item: Item) -> None:
        assert isinstance(item.syntax, tree.Param)
        given = self._defines.get(item.syntax.name)
        self._params[item] = self._evaluator(item).value(item.syntax.value) if given is None else given

    def reference(
        self, item: Item, name: tree.Name | Symbol, values: tuple[Value, ...], origin: Origin | None
    ) -> terms.Definition:
        if len(values) != len(item.formals):
            raise wrong_count(name.name, item.formals, len(values), name.span)
        call = Origin(name.name, values, loop=False, span=name.span, parent=origin)
        return self.get(item, values, call if values else None)

    def get(self, item: Item, values: tuple[Value, ...], origin: Origin | None) -> terms.Definition:
        key = (item, tuple([v if isinstance(v, NUMBERS) else (v.shape, v.tobytes()) for v in values]))
        definition = self._done.get(key)
        if definition is not None:
            return definition
        self._admit(key in self._done, item, values, origin.span if origin else item.syntax.span)
        self._done[key] = None
        self._depth += 1
        work = self.work
        try:
            term, body = self._expanded(item, values, origin, pack=self._pack and bool(values))
        except Unpack:
            self.work = work
            term, body = self._expanded(item, values, origin, pack=False)
        self._depth -= 1
        name, span = item.syntax.name, item.syntax.span
        definition = terms.Definition(name, values, term, body.binders, body.size, span, origin)
        self._done[key] = definition
        self.definitions.append(definition)
        return definition

    def _expanded(
        self, item: Item, values: tuple[Value, ...], origin: Origin | None, *, pack: bool
    ) -> tuple[terms.Term, BodyExpander]:
        statics = self._evaluator(item)
        statics.bound.update(zip(item.formals, values, strict=True))
        body = BodyExpander(self, item, statics, origin, pack=pack)
        try:
            term = body.term(item.syntax.body) if isinstance(item.syntax, tree.Def) else self._matrix(item, statics)
            if isinstance(term, terms.Channel) or (isinstance(term, terms.Unitary) and term.gate.custom is not None):
                self.work += (term.kraus if isinstance(term, terms.Channel) else term.gate.matrix()).size // 2
            body.check_size(item.syntax.span)
        except QifError as error:
            if self._depth:  # only the innermost instance, whose origin is the whole chain
                self._depth = 0
                traced(error, body.origin)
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

    def _evaluator(self, user: Item) -> Evaluator:
        def outer(symbol: Symbol, statics: Evaluator) -> Value | None:
            item = user.sees(symbol.name)
            if item is None:
                return None
            if isinstance(item.syntax, tree.Param) and not symbol.arguments:
                return self._params[item]
            if not isinstance(item.syntax, tree.GateDef | tree.Param):
                advice = "only numbers, params and gates exist at compile time"
                raise QifError("static", f"`{symbol.name}` is not a static value", symbol.span, help=advice)
            values = tuple([statics.value(argument) for argument in symbol.arguments])
            body = self.reference(item, symbol, values, None).body
            assert isinstance(body, terms.Unitary)
            return body.gate.matrix()

        return Evaluator(self.limits, outer)

    def _matrix(self, item: Item, statics: Evaluator) -> terms.Unitary | terms.Channel:
        from qifc.language.expand.exact import as_kraus, as_unitary

        syntax = item.syntax
        name, span = syntax.name, syntax.span
        if isinstance(syntax, tree.GateDef):
            return _custom(name, self._exact(partial(as_unitary, statics.value(syntax.matrix), name), span), span)
        assert isinstance(syntax, tree.ChannelDef)
        operators = [statics.value(operator) for operator in syntax.operators]
        return terms.Channel(self._exact(partial(as_kraus, operators, name), span), span)

    def state(self, amplitudes: Value, span: Span) -> terms.Term:
        """`ket[v]` is a gate applied to |0…0>."""
        from qifc.language.expand.exact import as_preparation

        gate = _custom("ket", self._exact(partial(as_preparation, amplitudes), span), span)
        gate = gate._replace(gate=gate.gate._replace(prepares=True))
        self.work += len(amplitudes) ** 2 // 2
        self.definitions.append(definition := terms.Definition("ket", (), gate, [], 1, span, None))
        zeros = tuple([terms.Ket("0", span) for _ in range(gate.gate.qubits)])
        return terms.Apply(
            terms.Reference(definition, span), zeros[0] if len(zeros) == 1 else terms.Tuple(zeros, span), span
        )

    def _exact(self, make: Callable[[Span], tuple[Value, QifWarning | None]], span: Span) -> Value:
        """Warns once for each place, however many instances it has."""
        try:
            value, warning = make(span)
        except StaticFault as fault:
            raise located(fault, span) from None
        if warning is not None and span not in self._warned:
            self._warned.add(span)
            warn(warning)
        return value


def _custom(name: str, matrix: Value, span: Span) -> terms.Unitary:
    return terms.Unitary(Gate(name, len(matrix).bit_length() - 1, (), matrix), span)
