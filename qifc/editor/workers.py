"""Processes that analyse documents, so that one that runs away can be ended."""

import asyncio
import pickle
import sys
from asyncio.subprocess import PIPE, Process
from contextlib import suppress

from qifc.editor.analysis import Analysis
from qifc.editor.documents import Document
from qifc.support.diagnostics.error import QifError

MOST = 3  # at once
SECONDS = 60  # for one document


class Workers:
    def __init__(self) -> None:
        self._idle: list[Process] = []
        self._busy: set[Process] = set()
        self._turns = asyncio.Semaphore(MOST)

    async def analyse(self, document: Document) -> Analysis:
        """Cancelling it ends the worker."""
        async with self._turns:
            self._busy.add(worker := self._idle.pop() if self._idle else await _started())
            try:
                found = await asyncio.wait_for(_asked(worker, document), SECONDS)
            except TimeoutError:
                fault = QifError("limit", f"checking this file took over {SECONDS} s", help="try `qifc check`")
            except (OSError, ValueError, EOFError):
                fault = QifError("internal", "the process that checks this file has died", help="try `qifc check`")
            else:
                self._busy.remove(worker)
                self._idle.append(worker)
                return found
            finally:
                if worker in self._busy:
                    self._busy.remove(worker)
                    _end(worker)
            return Analysis([fault], {}, {})

    def close(self) -> None:
        for worker in (*self._idle, *self._busy):
            _end(worker)


async def _started() -> Process:
    # With -P, no module comes from the folder that is being edited.
    script = "from qifc.editor.analysis import serve; serve()"
    return await asyncio.create_subprocess_exec(sys.executable, "-P", "-c", script, stdin=PIPE, stdout=PIPE)


async def _asked(worker: Process, document: Document) -> Analysis:
    assert worker.stdin is not None and worker.stdout is not None
    worker.stdin.write(pickle.dumps(document))
    await worker.stdin.drain()
    found: Analysis = pickle.loads(await worker.stdout.readexactly(int(await worker.stdout.readline())))
    return found


def _end(worker: Process) -> None:
    with suppress(ProcessLookupError):
        worker.kill()
