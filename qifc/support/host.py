"""The caller's process, in which qifc is a guest: settings that it borrows, and the memory that it may use."""

import gc
import logging
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path

CGROUPS, OWN_CGROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")
UNKNOWN_MEMORY = 8 * 2**30


class _Borrowed:
    """A setting of the whole process. The first thread to need it changes it, and the last one puts it back."""

    def __init__(self, change: Callable[[], AbstractContextManager[object]]) -> None:
        self._change = change
        self._undo = ExitStack()
        self._users = 0
        self.lock = threading.Lock()

    def __enter__(self) -> None:
        with self.lock:
            if not self._users:
                self._undo.enter_context(self._change())
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self.lock:
            self._users -= 1
            if not self._users:
                self._undo.close()


@contextmanager
def _recursion_limit_restored() -> Iterator[None]:
    frames = sys.getrecursionlimit()
    yield
    sys.setrecursionlimit(frames)


def _one_blas_thread() -> AbstractContextManager[object]:
    import numpy  # noqa: F401  (only a library that is loaded can be limited)
    from threadpoolctl import threadpool_limits

    limit: AbstractContextManager[object] = threadpool_limits(1, "blas")
    return limit


def quiet(*names: str) -> _Borrowed:
    """Silences a library's loggers, for failures that qifc reports itself."""

    @contextmanager
    def silenced() -> Iterator[None]:
        levels = {logger: logger.level for logger in map(logging.getLogger, names)}
        for logger in levels:
            logger.setLevel(logging.CRITICAL + 1)
        yield
        for logger, level in levels.items():
            logger.setLevel(level)

    return _Borrowed(silenced)


_recursion_limit = _Borrowed(_recursion_limit_restored)
# Sums split over threads round differently, and a circuit must not depend on the number of cores.
one_blas_thread = _Borrowed(_one_blas_thread)


@contextmanager
def deep_recursion(frames: int) -> Iterator[None]:
    """The limit only ever rises while it is borrowed: Python aborts if it falls below a running thread."""
    with _recursion_limit:
        with _recursion_limit.lock:
            sys.setrecursionlimit(max(sys.getrecursionlimit(), frames))
        yield


@contextmanager
def collector_paused() -> Iterator[None]:
    """Whoever pauses it resumes it, so threads that keep overlapping cannot keep it off for good."""
    if not gc.isenabled():
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def memory() -> int:
    """The machine's bytes, or the least quota of a container or a batch job: that is what the OOM killer goes by."""
    total = UNKNOWN_MEMORY
    with suppress(AttributeError, OSError, ValueError):
        total = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    for quota in _quota_files():
        with suppress(OSError, ValueError):
            total = min(total, int(quota.read_text()))
    return total


def _quota_files() -> Iterator[Path]:
    """Of this process's cgroup and all those above it, in versions 2 and 1."""
    groups = {"": "/", "memory": "/"}
    with suppress(OSError, ValueError):
        for line in OWN_CGROUPS.read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            groups.update(dict.fromkeys(controllers.split(","), group))
    for controller, name in (("", "memory.max"), ("memory", "memory.limit_in_bytes")):
        own = Path(groups[controller].lstrip("/"))
        yield from [CGROUPS / controller / folder / name for folder in (own, *own.parents)]


@contextmanager
def signals_deferred() -> Iterator[None]:
    """Holds back Ctrl-C, and a request to terminate, until the end. Only the main thread is ever interrupted."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    arrived: list[int] = []
    numbers = signal.SIGINT, signal.SIGTERM
    handlers = [signal.signal(number, lambda number, _: arrived.append(number)) for number in numbers]
    try:
        yield
    finally:
        for number, handler in zip(numbers, handlers, strict=True):
            signal.signal(number, handler)
    if arrived:
        signal.raise_signal(arrived[0])
