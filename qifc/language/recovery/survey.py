"""Expands and checks every definition, whatever is wrong with the others."""

from contextlib import suppress
from typing import NamedTuple

from qifc.language.core import terms
from qifc.language.core.origin import Origin
from qifc.language.core.types import QBIT, QBITS
from qifc.language.expand.defines import Defines, evaluate_defines
from qifc.language.expand.instances import Instances, Sight
from qifc.language.expand.scopes import Item
from qifc.language.expand.static import Evaluator
from qifc.language.expand.values import Callee, Value, key_of
from qifc.language.recovery.files import MOST_FAULTS, TolerantFiles
from qifc.language.typecheck.infer import Inference
from qifc.language.typecheck.typing import Typing
from qifc.support.diagnostics.error import QifError
from qifc.support.diagnostics.source import Span
from qifc.support.limits import Limits

MOST_RUNAWAYS = 2  # each takes the whole of a limit


class Survey(NamedTuple):
    faults: list[QifError]  # in the order of the text, at most one for each definition
    typings: dict[terms.Definition, Typing]  # of the sound ones


def survey(files: TolerantFiles, entry: str | None, defines: Defines, limits: Limits) -> Survey:
    values: dict[str, Value] = {}
    with suppress(QifError):  # a fault of the command line is not one of the program
        values = evaluate_defines(defines, files.params, limits, data=files.data)
    warned = set[Span | None]()
    found = _Surveyor(files, values, limits, warned, pack=True).run(entry)
    if found.has_packed and any(fault.code != "limit" for fault in found.faults.values()):  # packing only guesses
        exact = _Surveyor(files, values, limits, warned, pack=False).run(entry)
        codes = [{fault.code for fault in each.faults.values()} for each in (found, exact)]
        found = found if "limit" in codes[1] and "type-mismatch" not in codes[0] else exact
    faults = [fault for fault in found.faults.values() if not _may_follow(fault, files)]
    return Survey(in_order([*files.faults, *faults], files), found.typings)


def in_order(faults: list[QifError], files: TolerantFiles) -> list[QifError]:
    """A fault in an import stands where that is imported. Only the first at each place is kept."""

    def place(fault: QifError) -> tuple[int, ...]:
        span, offsets = fault.span, list[int]()
        while span is not None:
            offsets, span = [span.start, *offsets], by_name.get(span.source.name)
        return tuple(offsets)

    by_name = {source.name: span for source, span in files.imported_at.items()}
    first = {place(fault): fault for fault in reversed(faults)}
    return [first[key] for key in sorted(first)][:MOST_FAULTS]


def _may_follow(fault: QifError, files: TolerantFiles) -> bool:
    return fault.code == "unknown-name" and fault.span is not None and fault.span.source in files.incomplete


class _NeedsBroken(Exception):
    """The value of a faulty param or gate is needed, so no more can be said of this definition."""


class _Surveyor(Instances):
    files: TolerantFiles

    def run(self, entry: str | None) -> "_Surveyor":
        self.faults: dict[Span, QifError] = {}  # by the name of the definition that has it
        self.typings: dict[terms.Definition, Typing] = {}
        self.broken: set[Item] = {item for item in self.files.items if self.files.is_broken(item)}
        self._runaways = 0
        for item in self.files.items:
            if self._runaways < MOST_RUNAWAYS and item not in self.broken:
                self._top_level(item)
        self._check(self.files.root.find(entry or "main"))
        return self

    def _top_level(self, item: Item) -> None:
        work, definitions = self.work, len(self.definitions)
        try:
            self.expand_item(item)
        except _NeedsBroken:
            self.broken.add(item)
        except (QifError, RecursionError) as error:
            fault = error if isinstance(error, QifError) else self.limits.exceeded("depth", "this nests too deeply")
            self._blame(item.syntax.span, fault)
            self.broken.add(item)
            self._runaways += fault.code == "limit"
            self.work, self._depth, dropped = work, 0, {None, *self.definitions[definitions:]}
            self._done = {key: definition for key, definition in self._done.items() if definition not in dropped}
            del self.definitions[definitions:]

    def _blame(self, name: Span, fault: QifError) -> None:
        fault.span = fault.span or name
        self.faults.setdefault(name, fault)

    def reference(self, item: Item, values: tuple[Value, ...], span: Span, origin: Origin | None) -> terms.Definition:
        return self._stand_in(item) if item in self.broken else super().reference(item, values, span, origin)

    def get(self, item: Item, values: tuple[Value, ...], origin: Origin | None) -> terms.Definition:
        depth = self._depth
        try:
            return super().get(item, values, origin)
        except _NeedsBroken:
            pass
        except QifError as error:
            if error.code == "limit":
                raise
            if item.syntax.span.source.builtin:  # the fault is that of each caller
                del self._done[item, key_of(values)]
                raise
            self._blame(item.syntax.span, error)
        self._depth = depth
        stand_in = self._done[item, key_of(values)] = self._stand_in(item)
        return stand_in

    def _stand_in(self, item: Item) -> terms.Definition:
        self.definitions.append(_faulty(item.syntax.name, item.syntax.span))
        return self.definitions[-1]

    def evaluator(self, user: Item) -> Evaluator:
        return Evaluator(_WarySight(self, user))

    def _check(self, entry: Item | None) -> None:
        typings: dict[terms.Definition, Typing] = {}
        for definition in self.definitions:
            try:
                typings[definition] = Inference(definition, typings, self.limits).run()
                if not _is_faulty(definition):
                    self.typings[definition] = typings[definition]
            except QifError as error:
                self._blame(definition.span, error)
                typings[definition] = Inference(_faulty(definition.name, definition.span), {}, self.limits).run()
        # The entry's open types become `qbit`, but a faulty definition might have closed them.
        main = self._done.get((entry, key_of(())))
        if main in self.typings and not (self.faults or self.files.faults):
            for demand in self.typings[main].demands:
                if demand.forbidden & QBITS:
                    self._blame(main.span, demand.complain(QBIT))


class _WarySight(Sight):
    _program: _Surveyor

    def param(self, name: str) -> Value | None:
        item = self._user.sees(name)
        if item is not None and item in self._program.broken and (item.is_param or self._program.files.is_broken(item)):
            raise _NeedsBroken
        return super().param(name)

    def matrix(self, gate: Callee, span: Span) -> Value:
        if gate.item is not None and _is_faulty(self._program.reference(gate.item, gate.values, span, None)):
            raise _NeedsBroken
        return super().matrix(gate, span)


def _faulty(name: str, span: Span) -> terms.Definition:
    return terms.Definition(name, (), terms.Constant(terms.FAULTY, span), [], 1, span, None)


def _is_faulty(definition: terms.Definition) -> bool:
    return isinstance(definition.body, terms.Constant) and definition.body.name == terms.FAULTY
