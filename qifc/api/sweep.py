"""Exact figures over a range of one param, or a grid of two."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from math import prod
from typing import NamedTuple

from qifc.api.frontend import Parsed, Request
from qifc.api.loading import open_program
from qifc.language.core.origin import show_value
from qifc.language.core.wires import spelt
from qifc.language.expand.arithmetic import StaticFault, real
from qifc.language.expand.defines import evaluate_defines, static_value
from qifc.language.syntax.static import identifier
from qifc.output.table import Axes, Row, Table
from qifc.semantics.metrics import METRICS, figures
from qifc.support.diagnostics.error import Note, QifError, QifWarning, plural
from qifc.support.diagnostics.warn import warn, warnings_to
from qifc.support.executors import run_all
from qifc.support.limits import Limits

POINT_SHARE = 4  # a sweep may have this fraction of the size limit in points


def parse_axes(ranges: Sequence[str], limits: Limits) -> Axes:
    """Reads `NAME=START:STOP:COUNT`. A wrong form raises ValueError."""
    parsed = {}
    for text in ranges:
        name, _, rest = text.partition("=")
        *ends, count = rest.split(":")
        if len(ends) != 2 or not count.strip().isdecimal() or int(count) < 1:
            raise ValueError(f"`{text}` is not NAME=START:STOP:COUNT with a positive COUNT, as in p=0:1:11")
        try:
            start, stop = (real(static_value(end, f"--over {name}", limits), "the end of a range") for end in ends)
        except (QifError, StaticFault) as error:
            raise ValueError(error.message) from None
        parsed[identifier(name.strip())] = start, stop, int(count)
    if not 1 <= len(parsed) == len(ranges) <= 2:
        raise ValueError("sweep over one param, or over two different ones")
    if prod(count for _, _, count in parsed.values()) * POINT_SHARE > limits.size:
        raise limits.exceeded("size", "the sweep has too many points")
    return {name: _spaced(*bounds) for name, bounds in parsed.items()}


def _spaced(start: float, stop: float, count: int) -> list[float]:
    """Both ends exactly, and between them 0.3 rather than 0.30000000000000004."""
    inner = [float(f"{(start * (count - 1 - k) + stop * k) / (count - 1):.15g}") for k in range(1, count - 1)]
    return [start, *inner, stop][:count]


def tabulate(
    parsed: Parsed,
    axes: Axes,
    metrics: Sequence[str],
    kets: str | None,
    *,
    jobs: int,
    scheduler: str | None,
    progress: Callable[[int, int], None],
    note: Callable[[str], None],
) -> tuple[Table, list[QifError]]:
    """The table, and one error for each reason why cells of it are empty."""
    request, grid = parsed.request, [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]
    evaluate_defines(request.defines, parsed.params, request.limits)
    evaluate_defines(grid[0], parsed.params, request.limits, "--over")
    units = {name: METRICS[name].unit for name in metrics}
    rows: list[Row] = []
    alike: dict[str, list[QifError]] = {}
    warned: set[object] = set()
    progress(0, len(grid))
    work = partial(measure, request, list(units), kets)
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
    return Table(axes, units, rows), errors


class Measured(NamedTuple):
    row: Row  # the figures that could be found
    error: QifError | None = None  # the first reason why one could not
    warnings: Sequence[QifWarning] = ()


def _failed(point: dict[str, float], error: QifError) -> Measured:
    error.notes.append(Note("at " + ", ".join([f"{name} = {show_value(value)}" for name, value in point.items()])))
    return Measured({}, error)


def measure(request: Request, metrics: Sequence[str], kets: str | None, point: dict[str, float]) -> Measured:
    row: Row = {}
    warnings: list[QifWarning] = []
    try:
        with warnings_to(warnings.append):
            program = open_program(request._replace(defines={**request.defines, **point}))
        inputs = program._signature[0]
        meanings = {}
        for metric in sorted(metrics, key=lambda metric: metric != "success"):
            of_state = not METRICS[metric].of_channel
            if not (of_state or inputs):
                advice = "give the entry an argument, as in `def main(y) = …`"
                raise QifError(
                    "metric", f"`{metric}` is a figure of a channel, and the entry has no inputs", help=advice
                )
            if of_state not in meanings:
                meanings[of_state] = program.meaning((kets or spelt([0] * len(inputs), inputs)) if of_state else None)
            row |= figures(metric, meanings[of_state])
    except QifError as error:
        return _failed(point, error.about(request.source.name))._replace(row=row, warnings=warnings)
    return Measured(row, None, warnings)
