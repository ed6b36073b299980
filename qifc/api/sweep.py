"""Exact figures over a grid of values of params."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import islice, product
from math import isfinite, prod
from numbers import Real
from typing import Any, NamedTuple

from qifc.api.frontend import Request
from qifc.api.inputs import Given
from qifc.api.metrics import Figures
from qifc.api.program import Program
from qifc.language.core.origin import show_value
from qifc.language.expand.arithmetic import StaticFault, real
from qifc.language.expand.defines import evaluate_defines, static_value
from qifc.language.expand.values import is_list
from qifc.language.syntax.static import identifier
from qifc.output.table import Axes, Row, Table, columns, plotted
from qifc.semantics.metrics import METRICS, known_metric
from qifc.support.arguments import refused
from qifc.support.diagnostics.error import Note, QifError, QifWarning, plural
from qifc.support.diagnostics.warn import warn, warnings_to
from qifc.support.executors import run_all
from qifc.support.limits import Limits

__all__ = ["parse_axes", "plotted", "tabulate"]

POINT_SHARE = 4  # a sweep may have this fraction of the size limit in points


def parse_axes(over: Mapping[str, Any], limits: Limits) -> Axes:
    """Each param has numbers, or the text of a range or a list. A wrong form raises ValueError."""
    axes: Axes = {}
    for given, values in over.items():
        name, room = identifier(given.strip()), limits.size // POINT_SHARE // prod(map(len, axes.values()))
        points = _parsed(name, values, limits) if isinstance(values, str) else _numbers(name, values)
        if name in axes:
            raise ValueError(f"`{name}` is swept twice")
        axes[name] = list(islice(points, room + 1))
        if len(axes[name]) > room:
            raise limits.exceeded("size", "the sweep has too many points")
    if not axes or not all(axes.values()):
        raise ValueError("a sweep needs a param, and at least one value of each")
    return axes


def _numbers(name: str, values: Any) -> Iterator[float]:
    for value in values if isinstance(values, Iterable) else [values]:
        if not isinstance(value, Real) or not isfinite(value):
            raise refused(f"over[{name!r}]", 'real numbers, or a text such as "0:1:11"', value)
        yield float(value)


def _parsed(name: str, text: str, limits: Limits) -> Iterator[float]:
    *ends, count = (text := text.strip().removesuffix(",")).split(":")
    if not text.strip() or (ends and (len(ends) != 2 or not count.strip().isdecimal() or int(count) < 1)):
        message = f"`{name}={text}` is not NAME=START:STOP:COUNT with a positive COUNT, as in p=0:1:11"
        raise ValueError(f"{message}, or a list, as in p=1,2,5")
    try:
        if ends:
            start, stop = (real(static_value(end, f"--over {name}", limits), "the end of a range") for end in ends)
            return _spaced(start, stop, int(count))
        values: Any = static_value(
            text if text.startswith("[") and text.endswith("]") else f"[{text}]", f"--over {name}", limits
        )
        return iter([float(real(value, "a point")) for value in (values if is_list(values) else [values])])
    except (QifError, StaticFault) as error:
        raise ValueError(error.message) from None


def _spaced(start: float, stop: float, count: int) -> Iterator[float]:
    """Both ends exactly, and between them 0.3 rather than 0.30000000000000004."""
    yield start
    for k in range(1, count):
        yield stop if k == count - 1 else float(f"{(start * (count - 1 - k) + stop * k) / (count - 1):.15g}")


def tabulate(
    program: Program,
    axes: Axes,
    metrics: Sequence[str],
    given: Given,
    *,
    jobs: int,
    scheduler: str | None,
    progress: Callable[[int, int], None],
    note: Callable[[str], None],
) -> Table:
    parsed, grid = program._parsed, [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]
    for metric in metrics:
        parsed.fetch(known_metric(metric)[1], "--metric")
    evaluate_defines(dict.fromkeys(parsed.request.defines, 0), parsed.params, program._limits)
    evaluate_defines(grid[0], parsed.params, program._limits, "--over")
    units = {metric: METRICS[known_metric(metric)[0]].unit for metric in metrics}
    rows: list[Row] = []
    alike: dict[str, list[QifError]] = {}
    warned: set[object] = set()
    progress(0, len(grid))
    work = partial(measure, parsed.request, list(units), given)
    for row, error, warnings in run_all(work, grid, _failed, jobs, scheduler=scheduler, note=note):
        rows.append(row)
        if error is not None:
            alike.setdefault(error.message, []).append(error)
        for warning in warnings:
            if (place := (warning.file, warning.line, warning.column)) not in warned:
                warned.add(place)
                warn(warning)
        progress(len(rows), len(grid))
    errors = [first for first, *_ in alike.values()]
    if not any(rows):
        raise errors[0]
    for first, *others in alike.values():
        first.notes += [Note(f"and at {plural(len(others), 'more point')}")] if others else []
    return Table(axes, units, rows, errors)


class Measured(NamedTuple):
    row: Row  # the figures that could be found
    error: QifError | None = None  # the first reason why one could not
    warnings: Sequence[QifWarning] = ()


def _failed(point: dict[str, float], error: QifError) -> Measured:
    error.notes.append(Note("at " + ", ".join([f"{name} = {show_value(value)}" for name, value in point.items()])))
    return Measured({}, error)


def measure(request: Request, metrics: Sequence[str], given: Given, point: dict[str, float]) -> Measured:
    row: Row = {}
    errors: list[QifError] = []
    warnings: list[QifWarning] = []
    with warnings_to(warnings.append):
        program = Program(request)._with(point)
        with _noted(errors), program._guard():
            figures = Figures(program, given)
            for metric in metrics:
                with _noted(errors), program._guard():
                    row |= columns(metric, figures.of(metric))
    if errors:
        return _failed(point, errors[0].about(request.source.name))._replace(row=row, warnings=warnings)
    return Measured(row, None, warnings)


@contextmanager
def _noted(errors: list[QifError]) -> Iterator[None]:
    try:
        yield
    except QifError as error:
        errors.append(error)
