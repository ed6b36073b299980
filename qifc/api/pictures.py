"""Pictures as the bytes of a file."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from qifc.api.program import Program
from qifc.output.pictures import figures

if TYPE_CHECKING:
    from qifc.output.running.result import Result
    from qifc.output.table import Table


class Picture:
    """Made before the work whose result it shows, so that a wrong name or a missing package costs no time."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._format = path.suffix.lower().removeprefix(".")
        if self._format not in figures.FORMATS:
            raise ValueError("a picture's name ends in .svg, .png or .pdf")
        figures.require_matplotlib()

    def of_circuit(self, program: Program, **options: Any) -> bytes:
        return figures.figure_bytes(program.draw("mpl", **options), self._format)

    def of_counts(self, result: Result, source: str) -> bytes:
        from qifc.output.pictures.plots import histogram

        return figures.figure_bytes(histogram(result, Path(source).name), self._format)

    def of_table(self, table: Table, source: str) -> bytes:
        from qifc.output.pictures.plots import sweep_plot

        return figures.figure_bytes(sweep_plot(table, Path(source).name), self._format)
