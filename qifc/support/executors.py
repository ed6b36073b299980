"""Where independent jobs run: in this process, in local ones, or on a Dask cluster."""

import gc
import multiprocessing
import signal
import sys
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, ProcessPoolExecutor, wait
from contextlib import closing, contextmanager, suppress
from functools import partial
from typing import Any, TypeVar

from qifc.support import host
from qifc.support.diagnostics.error import QifError, missing

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")
WINDOWS_PROCESSES = 61  # the most that it can wait for
CONNECT_SECONDS = 10
POLL_SECONDS = 1
QUIET = host.quiet("distributed.client", "distributed.batched", "distributed.comm", "tornado.application")

Finishing = Generator[tuple[int, "Future[Any]"], None, None]  # each job's position and future, as it finishes


def run_all(
    work: Callable[[Job], Outcome],
    jobs: Sequence[Job],
    lost: Callable[[Job, QifError], Outcome],
    processes: int,
    *,
    scheduler: str | None = None,
    note: Callable[[str], None] = lambda _: None,
) -> Iterator[Outcome]:
    """The outcomes in order. `lost` stands in for that of a job whose worker failed."""
    processes = min(processes, len(jobs), WINDOWS_PROCESSES if sys.platform == "win32" else processes)
    if scheduler is None and processes <= 1:
        yield from map(work, jobs)
        return
    finishing = _on_cluster(work, jobs, scheduler, note) if scheduler else _on_pool(work, jobs, processes)
    early: dict[int, Future[Any]] = {}
    following = 0
    with closing(finishing):
        for index, future in finishing:
            early[index] = future
            while following in early:
                yield _outcome(early.pop(following), partial(lost, jobs[following]))
                following += 1


def _outcome(future: "Future[Outcome]", lost: Callable[[QifError], Outcome]) -> Outcome:
    try:
        return future.result()
    except BrokenExecutor:
        advice = "it died again when it ran alone, so it may need more memory than there is; try `--limit memory=MIB`"
        return lost(QifError("worker", "the worker process died", help=advice))
    except QifError as error:
        return lost(error)
    except Exception as error:
        return lost(QifError("worker", f"a worker failed: {type(error).__name__}: {error}"))


def _on_pool(work: Callable[[Job], object], jobs: Sequence[Job], processes: int) -> Finishing:
    """One death breaks a whole pool. The few jobs that were in it then run alone, so only the guilty one is lost."""
    waiting = deque(range(len(jobs)))
    while waiting:
        running: dict[Future[Any], int] = {}
        with _pool(processes) as pool, suppress(BrokenExecutor):
            while waiting or running:
                while waiting and len(running) < 2 * processes:
                    future = pool.submit(work, jobs[waiting[0]])
                    running[future] = waiting.popleft()
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    if isinstance(error := future.exception(), BrokenExecutor):
                        raise error
                    yield running.pop(future), future
        for index in running.values():
            with _pool(1) as pool:
                wait([future := pool.submit(work, jobs[index])])
            yield index, future


def _start_worker() -> None:
    gc.enable()  # the garbage of many jobs does add up
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent deals with it
    signal.signal(signal.SIGTERM, signal.SIG_DFL)


@contextmanager
def _pool(processes: int) -> Iterator[Executor]:
    others = set(multiprocessing.active_children())
    executor = ProcessPoolExecutor(processes, initializer=_start_worker)
    try:
        # A pool that is interrupted while it starts cannot be shut down, and a new worker is not yet deaf to Ctrl-C.
        with host.signals_deferred(), suppress(BrokenExecutor):
            for _ in range(processes):
                executor.submit(int)
        yield executor
    except BaseException:
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        raise
    finally:
        executor.shutdown()


def _on_cluster(
    work: Callable[[Job], object], jobs: Sequence[Job], address: str, note: Callable[[str], None]
) -> Finishing:
    """Dask itself runs a dead worker's jobs again. If the scheduler stops, the outcomes that have come are kept."""
    client = _client(address)  # importing Dask sets its loggers' levels
    with QUIET, client:
        executor, had_workers = client.get_executor(pure=False), True
        running: dict[Future[Any], int] = {}
        done = set[int]()
        with suppress(Exception):  # Dask reports a lost scheduler in many ways
            running = {executor.submit(work, job): index for index, job in enumerate(jobs)}
            while running and client.status == "running":
                finished = wait(running, POLL_SECONDS).done
                for future in finished:
                    if not future.cancelled():
                        done.add(running[future])
                        yield running[future], future
                    del running[future]
                has_workers = bool(finished or client.nthreads())
                if had_workers and not has_workers:
                    note(f"waiting for a worker to join the scheduler at `{address}`")
                had_workers = has_workers
    for index in sorted(set(range(len(jobs))) - done):
        stopped = Future[Any]()
        advice = "start the scheduler and its workers again, or leave out `--scheduler`"
        stopped.set_exception(QifError("io", f"the Dask scheduler at `{address}` has stopped", help=advice))
        yield index, stopped


def _client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise missing("cluster", "`--scheduler` needs Dask") from None
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        advice = "give the address that `dask scheduler` prints, as in tcp://127.0.0.1:8786"
        raise QifError("io", f"cannot reach a Dask scheduler at `{address}`: {error}", help=advice) from None
