"""Histograms of runs, and line plots and heat maps of sweeps."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from qifc.output.pictures.figures import new_figure
from qifc.output.table import Axes, Table, plotted
from qifc.support.diagnostics.render import printable

if TYPE_CHECKING:
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

    from qifc.output.running.result import Result

MAX_SERIES = 12


def _title(text: str) -> str:
    return printable(text).replace("$", r"\$")


def histogram(result: Result, name: str) -> Figure:
    counts = result.frequent()
    figure = new_figure(max(5, 0.22 * len(counts) + 2), 4)
    axes = figure.subplots()
    labels = [outcome if len(outcome) <= 24 else f"{outcome[:10]}…{outcome[-10:]}" for outcome in counts]
    bars = axes.bar(range(len(counts)), list(counts.values()), tick_label=[label or "()" for label in labels] or None)
    if len(counts) <= 16:
        axes.bar_label(bars)
    if sum(map(len, labels)) > 32:
        axes.tick_params("x", labelrotation=90)
    notes = [f"{result.shots} shots", *([f"{result.aborted} aborted"] if result.aborted else [])]
    notes += [f"the {len(counts)} most frequent outcomes"] if len(counts) < len(result.counts) else []
    axes.set(title=_title(f"{name}: {', '.join(notes)}"), xlabel="outcome, leftmost wire first", ylabel="count")
    axes.margins(y=0.1)
    return figure


def sweep_plot(table: Table, name: str) -> Figure:
    axes = plotted(table.axes)
    order = np.lexsort([table[param] for param in reversed(axes)])  # a list may come in any order
    series = {column: np.array(table[column])[order] for column in table.columns}
    largest = sorted(series, key=lambda column: (column.startswith("P("), -np.nansum(series[column])))[:MAX_SERIES]
    if len(largest) < len(series):
        name += f" ({len(largest)} of {len(series)} columns)"
    labels = {column: f"{column} ({unit})" for column, unit in table.units.items() if unit}
    series = {_title(labels.get(column, column)): values for column, values in series.items() if column in largest}
    return _lines(axes, series, name) if len(axes) == 1 else _heat_maps(axes, series, name)


def _lines(params: Axes, series: dict[str, np.ndarray], name: str) -> Figure:
    figure = new_figure(6.4, 4.2)
    axes, [(param, points)] = figure.subplots(), params.items()
    for index, (label, values) in enumerate(series.items()):
        # Curves often coincide, and different dashes keep both visible.
        axes.plot(
            points,
            values,
            ("-", "--", "-.", ":")[index % 4],
            marker="." if len(points) <= 50 else "",
            label=label,
        )
    outcomes = all(label.startswith("P(") for label in series)
    axes.set(
        title=_title(name),
        xlabel=param,
        ylabel="probability" if outcomes else "value" if len(series) > 1 else next(iter(series)),
    )
    if len(series) > 1 or outcomes:
        axes.legend()
    axes.grid(alpha=0.3)
    return figure


def _heat_maps(params: Axes, series: dict[str, np.ndarray], name: str) -> Figure:
    (first, xs), (second, ys) = params.items()
    across = min(len(series), 2 if len(series) == 4 else 3)
    down = -(-len(series) // across)
    figure = new_figure(4.6 * across, 3.8 * down)
    for index, (label, values) in enumerate(series.items()):
        axes = figure.add_subplot(down, across, index + 1)
        mesh = axes.pcolormesh(
            _cells(xs, axes.xaxis), _cells(ys, axes.yaxis), values.reshape(len(xs), len(ys)).T, shading="nearest"
        )
        axes.set(xlabel=first, ylabel=second)
        figure.colorbar(mesh, label=label)
    figure.suptitle(_title(name))
    return figure


def _cells(points: list[float], axis: Axis) -> list[float]:
    """Points that are not evenly spaced still get cells of one size, each with its label."""
    if len(points) > 1 and points[0] != points[1] and np.allclose(np.diff(points), points[1] - points[0], atol=0):
        return points
    axis.set_ticks(range(len(points)), [f"{point:.4g}" for point in points])
    return [*range(len(points))]
