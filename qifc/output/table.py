"""The outcome of a sweep."""

import csv
import io
from collections.abc import Mapping
from itertools import product

from qifc.language.core.wires import in_order

Axes = dict[str, list[float]]
Row = dict[str, float]


class Table:
    """A row for each point, the last param varying fastest. A figure that could not be found is missing."""

    def __init__(self, axes: Axes, metrics: Mapping[str, str | None], rows: list[Row]) -> None:
        """`metrics` gives the unit of each."""
        outcomes = sorted(
            {column for row in rows for column in row if column.startswith("P(")},
            key=lambda column: in_order(column[2:-1]),
        )
        self.axes = axes
        self.units = metrics
        self.columns = [
            column for metric in metrics for column in (outcomes if metric == "probabilities" else [metric])
        ]
        self.rows = [dict.fromkeys(outcomes, 0.0) | row if row.keys() & outcomes else row for row in rows]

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
        """Every cell is a number, an identifier or a metric's name, so none can be taken for a formula."""
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(self._cells("z.12g", ""))
        return text.getvalue()

    def __str__(self) -> str:
        cells = self._cells("z.6f", "-")
        for row in cells[1:]:
            row[: len(self.axes)] = [f"{float(value):.6g}" for value in row[: len(self.axes)]]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        return "\n".join(["  ".join(map(str.rjust, row, widths)) for row in cells])
