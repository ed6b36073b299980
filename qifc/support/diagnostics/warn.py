"""Where warnings go: to Python's `warnings`, unless this thread is collecting them."""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

from qifc.support.diagnostics.error import QifWarning

Handler = Callable[[QifWarning], None]
_handler: ContextVar[Handler | None] = ContextVar("handler", default=None)


def warn(warning: QifWarning) -> None:
    handler = _handler.get()
    if handler is not None:
        handler(warning)
        return
    level, frame = 1, sys._getframe()
    while _is_ours(frame) and frame.f_back is not None:
        level, frame = level + 1, frame.f_back
    warnings.warn(warning, stacklevel=level)


def _is_ours(frame: FrameType) -> bool:
    return str(frame.f_globals.get("__name__")).partition(".")[0] in ("qifc", "functools")


@contextmanager
def warnings_to(handler: Handler, *, strict: bool = False) -> Iterator[None]:
    """If `strict`, a warning is raised as an error instead."""
    token = _handler.set(_refuse if strict else handler)
    try:
        yield
    finally:
        _handler.reset(token)


def _refuse(warning: QifWarning) -> None:
    raise warning.as_error()
