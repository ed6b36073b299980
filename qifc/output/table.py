"""The outcome of a sweep."""

import re
from collections.abc import Mapping, Sequence
from itertools import product
from math import nan

from qifc.language.core.wires import in_order
from qifc.support.diagnostics.error import QifError

Axes = dict[str, list[float]]
Row = dict[str, float]
PLAIN = re.compile(r"[\w'():\u0300-\u036f]+|[a-z-]+")


def columns(metric: str, figure: float | dict[str, float]) -> Row:
    return {f"P({name})": value for name, value in figure.items()} if isinstance(figure, dict) else {metric: figure}


def plotted(axes: Axes) -> Axes:
    """The params that a plot has an axis for, with their values in order. Too many raise ValueError."""
    shown = axes if len(axes) <= 2 else {name: values for name, values in axes.items() if len(values) > 1}
    if len(shown) > 2:
        raise ValueError(f"a plot has room for two params, but {len(shown)} vary")
    return {name: sorted(values) for name, values in (shown or dict([*axes.items()][:1])).items()}


class Table:
    """A row for each point, the last param varying fastest. A figure that could not be found is missing."""

    def __init__(
        self, axes: Axes, metrics: Mapping[str, str | None], rows: list[Row], errors: Sequence[QifError] = ()
    ) -> None:
        """`metrics` gives the unit of each. There is one error for each reason why figures are missing."""
        outcomes = sorted(
            {column for row in rows for column in row if column.startswith("P(")},
            key=lambda column: in_order(column[2:-1]),
        )
        self.axes = axes
        self.errors = list(errors)
        self.units = metrics
        self.columns = [
            column for metric in metrics for column in (outcomes if metric == "probabilities" else [metric])
        ]
        self.rows = [dict.fromkeys(outcomes, 0.0) | row if row.keys() & outcomes else row for row in rows]

    def __getitem__(self, name: str) -> list[float]:
        """The column of a param or of a figure, with NaN for what is missing."""
        if name in self.columns:
            return [row.get(name, nan) for row in self.rows]
        position = {param: position for position, param in enumerate(self.axes)}[name]
        return [point[position] for point in product(*self.axes.values())]

    def _cells(self, figure: str, missing: str) -> list[list[str]]:
        points = product(*self.axes.values())
        body = [
            [
                *[f"{value:.15g}" for value in point],
                *[format(row[c], figure) if c in row else missing for c in self.columns],
            ]
            for point, row in zip(points, self.rows, strict=True)
        ]
        return [[*self.axes, *self.columns], *body]

    def csv(self) -> str:
        """Every heading starts with a letter, and any but the plainest is quoted, so no part can become a formula."""
        header, *body = self._cells("z.12g", "")
        header = [name if PLAIN.fullmatch(name) else '"' + name.replace('"', '""') + '"' for name in header]
        return "".join([",".join(row) + "\n" for row in (header, *body)])

    def __str__(self) -> str:
        cells = self._cells("z.6f", "-")
        for row in cells[1:]:
            row[: len(self.axes)] = [f"{float(value):.6g}" for value in row[: len(self.axes)]]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        return "\n".join(["  ".join(map(str.rjust, row, widths)) for row in cells])

    __repr__ = __str__
