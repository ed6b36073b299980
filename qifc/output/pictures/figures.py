"""What every picture needs from matplotlib, which is optional."""

from __future__ import annotations

import io
import warnings
from importlib.util import find_spec
from typing import TYPE_CHECKING

from qifc.support.diagnostics.error import missing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# With no date in it, the same picture gives the same bytes.
FORMATS: dict[str, dict[str, None]] = {"svg": {"Date": None}, "png": {}, "pdf": {"CreationDate": None}}
MAX_PIXELS = 6000


def require_matplotlib() -> None:
    if not all(find_spec(package) for package in ("matplotlib", "pylatexenc")):
        raise missing("plot", "pictures need matplotlib and pylatexenc")


def new_figure(width: float, height: float, *, fitted: bool = True) -> Figure:
    require_matplotlib()
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout="constrained" if fitted else None)


def figure_bytes(figure: Figure, format_: str) -> bytes:
    import matplotlib

    buffer = io.BytesIO()
    dots = min(150, MAX_PIXELS / max(figure.get_size_inches()))
    with matplotlib.rc_context({"svg.hashsalt": "qifc"}), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about glyphs that the font lacks
        figure.savefig(buffer, format=format_, dpi=dots, bbox_inches="tight", metadata=FORMATS[format_])
    return buffer.getvalue()
