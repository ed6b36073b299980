"""Where independent jobs run: in this process, in local ones, or on a Dask cluster."""

import gc
import multiprocessing
import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

from qifc.diagnostics.error import QifError

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")
CONNECT_SECONDS = 10


def run_all(
    work: Callable[[Job], Outcome],
    jobs: Sequence[Job],
    lost: Callable[[Job, QifError], Outcome],
    processes: int,
    scheduler: str | None = None,
) -> Iterator[Outcome]:
    """The outcomes in order. `lost` stands in for that of a job whose worker failed."""
    gc.enable()  # the garbage of many jobs does add up
    if scheduler is None and min(processes, len(jobs)) <= 1:
        yield from map(work, jobs)
        return
    with _cluster(scheduler) if scheduler else _local(min(processes, len(jobs))) as executor:
        for job, future in zip(jobs, [executor.submit(work, job) for job in jobs], strict=True):
            try:
                yield future.result()
            except Exception as error:
                advice = "it may have run out of memory; try fewer jobs" if isinstance(error, BrokenExecutor) else None
                yield lost(job, QifError("worker", f"a worker failed: {type(error).__name__}: {error}", help=advice))


def _leave_signals_to_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)


@contextmanager
def _signals_deferred() -> Iterator[None]:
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


@contextmanager
def _local(processes: int) -> Iterator[Executor]:
    others = set(multiprocessing.active_children())
    executor = ProcessPoolExecutor(processes, initializer=_leave_signals_to_parent)
    try:
        # A pool that is interrupted while it starts cannot be shut down, and a new worker is not yet deaf to Ctrl-C.
        with _signals_deferred():
            for _ in range(processes):
                executor.submit(int)
        yield executor
    except BaseException:
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        raise
    finally:
        executor.shutdown()


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        advice = 'install the extra: `pip install "qifc[cluster]"`, or `pip install ".[cluster]"` in a clone of qifc'
        raise QifError("dependency", "`--scheduler` needs Dask", help=advice) from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        advice = "give the address that `dask scheduler` prints, as in tcp://127.0.0.1:8786"
        raise QifError("io", f"cannot reach a Dask scheduler at `{address}`: {error}", help=advice) from None
    with client:
        yield client.get_executor(pure=False)
