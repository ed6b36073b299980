"""Finds metrics of a program: reads what follows each colon, and gives each metric the meaning that it is of."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qifc.api.inputs import Given
from qifc.language.core.wires import spelt
from qifc.language.expand.arithmetic import StaticFault, integer, real
from qifc.language.expand.defines import evaluate_defines
from qifc.language.expand.matrices import require_matrix
from qifc.language.syntax.static import identifier
from qifc.semantics.figures.fisher import Family
from qifc.semantics.meaning import Meaning
from qifc.semantics.metrics import METRICS, figure, known_metric
from qifc.support.diagnostics.error import QifError
from qifc.support.diagnostics.warn import warnings_to

if TYPE_CHECKING:
    from qifc.api.program import Program


class Figures:
    """Several metrics share one evaluation."""

    def __init__(self, program: Program, given: Given) -> None:
        self._program = program
        self._inputs = program._signature[0]
        is_zero = given is None or (isinstance(given, str) and not given)
        self._given = spelt([0] * len(self._inputs), self._inputs) if is_zero else given
        self._meanings: dict[bool, Meaning] = {}

    def of(self, text: str) -> float | dict[str, float]:
        name, argument = known_metric(text)
        metric = METRICS[name]
        if metric.of_channel and not self._inputs:
            advice = "give the entry an argument, as in `def main(y) = …`"
            raise QifError("metric", f"`{name}` is a figure of a channel, and the entry has no inputs", help=advice)
        try:
            arguments = [self._read(argument, metric.takes)] if metric.takes else []
        except StaticFault as fault:
            raise QifError("metric", f"in `{text}`: {fault.message}", help=fault.advice) from None
        if metric.of_channel not in self._meanings:
            self._meanings[metric.of_channel] = self._program.meaning(None if metric.of_channel else self._given)
        return figure(name, self._meanings[metric.of_channel], *arguments)

    def _read(self, text: str, kind: str) -> Any:
        parsed, limits = self._program._parsed, self._program._limits
        if kind == "PARAM":
            evaluate_defines({text: 0}, parsed.params, limits, "--metric")
        value = parsed.value(text, "--metric")
        if kind == "PARAM":
            return Family(text, float(real(value, "the param")), lambda other: self._state_at(identifier(text), other))
        return integer(value, "the number of wires") if kind == "K" else require_matrix(value, "an observable", limits)

    def _state_at(self, param: str, value: float) -> Meaning:
        with warnings_to(lambda _: None):  # they were given for the param's own value
            return self._program._with({param: value}).meaning(self._given)
