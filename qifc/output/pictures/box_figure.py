"""Draws the box view with matplotlib. Qiskit's drawer would paint a box over a control that lies between its wires."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import TYPE_CHECKING

from qifc.output.pictures.boxes import DISCARD, SWAP, Box
from qifc.output.pictures.figures import new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Lengths are in inches.
ROW, GAP, LETTER, PADDING, FOLD = 0.55, 0.16, 0.088, 0.22, 14.0
COLOURS = ("#9ecae1", "#fdae6b", "#a1d99b", "#fa9fb5", "#bcbddc", "#ffe97f", "#8dd3c7", "#d9b38c", "#e5c4e8", "#c7d36f")
PLAIN = ("meas", "discard")  # they have no colour
FONT = {"family": "monospace", "size": 10, "va": "center", "parse_math": False}


def box_figure(boxes: Sequence[Box], names: Sequence[str], inputs: int) -> Figure:
    """The first `inputs` rows have a value from the start. A long program is folded into several bands."""
    places = list(_placed(boxes, len(names)))
    bands, pitch = 1 + max([band for band, _ in places], default=0), ROW * (len(names) + 1)
    margin = LETTER * max(map(len, names), default=0) + 0.3
    width = max([left + _width(box) for box, (_, left) in zip(boxes, places, strict=True)], default=0) + 2 * GAP
    figure = new_figure(margin + width, bands * pitch, fitted=False)
    axes = figure.add_axes((0, 0, 1, 1), xlim=(-margin, width), ylim=(bands * pitch - ROW, -ROW))
    axes.set_axis_off()
    functions = dict.fromkeys([box.text for box in boxes if box.is_function and box.text not in PLAIN])
    colours = {text: COLOURS[number % len(COLOURS)] for number, text in enumerate(functions)}
    for box, (band, left) in zip(boxes, places, strict=True):
        _draw(axes, box, left, band * pitch, colours.get(box.text, "white") if box.is_function else "white")
    for row, name in enumerate(names):
        touching = [(box, place) for box, place in zip(boxes, places, strict=True) if row in box.rows]
        starts = row >= inputs and touching and row in touching[0][0].starts
        first = _middle(*touching[0]) if starts else (0, 0.0)
        last = _middle(*touching[-1]) if touching and row in touching[-1][0].ends else (bands - 1, width)
        for band in range(first[0], last[0] + 1):
            ends = first[1] if band == first[0] else 0, last[1] if band == last[0] else width
            axes.plot(ends, [band * pitch + row * ROW] * 2, color="black", linewidth=1, zorder=1)
            left = touching[0][1][1] if starts and band == first[0] else 0
            axes.text(left - 0.08, band * pitch + row * ROW, name, FONT, ha="right")
    return figure


def _middle(box: Box, place: tuple[int, float]) -> tuple[int, float]:
    return place[0], place[1] + _width(box) / 2


def _width(box: Box) -> float:
    return 0.25 if _is_mark(box) else LETTER * len(box.text) + PADDING


def _is_mark(box: Box) -> bool:
    return box.text in (SWAP, DISCARD) and not box.is_function


def _placed(boxes: Sequence[Box], rows: int) -> Iterator[tuple[int, float]]:
    """The band and the left edge of each, as early as the rows that it crosses allow."""
    band, free = 0, [GAP] * rows
    for box in boxes:
        used = [*box.rows, *[row for row, _ in box.controls]]
        crossed = range(min(used), max(used) + 1)
        if (left := max([free[row] for row in crossed])) + _width(box) > FOLD and left > GAP:
            band, free, left = band + 1, [GAP] * rows, GAP
        free[crossed.start : crossed.stop] = [left + _width(box) + GAP] * len(crossed)
        yield band, left


def _draw(axes: Axes, box: Box, left: float, top: float, colour: str) -> None:
    from matplotlib.patches import Rectangle

    middle, heights = left + _width(box) / 2, [top + ROW * row for row in (*box.rows, *dict(box.controls))]
    axes.plot([middle] * 2, [min(heights), max(heights)], color="black", linewidth=1, zorder=2)
    for row, value in box.controls:
        fill, ink = ("black", "white") if value else ("white", "black")
        axes.plot(middle, top + ROW * row, "o", markersize=14, color="black", markerfacecolor=fill, zorder=5)
        axes.text(middle, top + ROW * row + 0.01, str(value), FONT, ha="center", size=9, color=ink, zorder=6)
    if _is_mark(box):
        for row in box.rows:
            mark = "x" if box.text == SWAP else "|"
            axes.plot(
                middle,
                top + ROW * row,
                mark,
                markersize=11,
                markeredgewidth=2,
                color="black",
            )
        return
    # A box is cut where another row passes through, so it hides nothing.
    for _, run in groupby(enumerate(sorted(box.rows)), key=lambda pair: pair[1] - pair[0]):
        rows = [row for _, row in run]
        upper, height = top + ROW * (rows[0] - 0.35), ROW * (len(rows) - 0.3)
        edge = "none" if box.starts and not box.is_function else "black"
        axes.add_patch(Rectangle((left, upper), _width(box), height, facecolor=colour, edgecolor=edge, zorder=3))
        axes.text(middle, upper + height / 2, box.text, FONT, ha="center", zorder=4)
    if list(box.rows) != sorted(box.rows):
        for position, row in enumerate(box.rows):
            axes.text(left + 0.02, top + ROW * (row - 0.2), str(position), FONT, size=6, zorder=4)
