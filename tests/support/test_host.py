"""The API as a guest in its caller's process."""

import gc
import logging
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest
from oracle import BENCHMARKS, PROGRAMS
from threadpoolctl import threadpool_info, threadpool_limits

import qifc
from qifc.support import host
from qifc.support.limits import MIB, Limits, guarded

DEEP_IN_TWO_THREADS = """
import qifc, sys
from concurrent.futures import ThreadPoolExecutor
sys.setswitchinterval(1e-4)
text = "def f[n](q: qbit) = static if n == 0 { q } else { H (f[n - 1] q) } def main = f[%d]"
with ThreadPoolExecutor(2) as pool:
    print({str(p.type) for p in pool.map(qifc.loads, [text % n for n in [300, 3000, 300, 300] * 3])}, sys.getrecursionlimit())
"""


def settings():
    blas = {entry["filepath"]: entry["num_threads"] for entry in threadpool_info() if entry["user_api"] == "blas"}
    loggers = [(logger.level, [*logger.handlers]) for logger in map(logging.getLogger, ["", "qiskit_aer"])]
    return sys.getrecursionlimit(), gc.isenabled(), gc.get_threshold(), blas, loggers, [*warnings.filters]


def everything(program):
    compiled = program.compile(dynamic=True)
    outcome = program.run(50, 1).counts, str(program.meaning()), bool(program.verify()), str(program.draw())
    return compiled.qasm(), compiled.export("qpy"), outcome


def test_deep_programs_in_two_threads():
    done = subprocess.run([sys.executable, "-c", DEEP_IN_TWO_THREADS], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("{'qbit -o qbit'} 1000\n", "")


def test_threads_get_the_same_results_and_leave_the_process_as_it_was():
    programs = [qifc.load(PROGRAMS / name) for name in ("switch.qif", "gallery/heralded.qif", "semantics/flips.qif")]
    alone = [everything(program) for program in programs]
    with threadpool_limits(2, "blas"), ThreadPoolExecutor(4) as pool:
        before = settings()
        assert list(pool.map(everything, programs * 3)) == alone * 3
        assert settings() == before


def test_the_first_thread_in_may_be_the_first_out():
    before, inside, leave = settings(), threading.Event(), threading.Event()

    def first():
        with guarded(Limits(), "a"), host.one_blas_thread:
            inside.set()
            leave.wait()

    (thread := threading.Thread(target=first)).start()
    inside.wait()
    with guarded(Limits(), "b"), host.one_blas_thread:
        leave.set()
        thread.join()
        assert sys.getrecursionlimit() > 100_000
    assert settings() == before


def test_a_collector_that_was_off_stays_off():
    gc.disable()
    try:
        qifc.loads("def main = H").compile()
        assert not gc.isenabled()
    finally:
        gc.enable()


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        ("0::/slurm/job_7/step_0", {"slurm/job_7/memory.max": 64 * MIB, "slurm/job_7/step_0/memory.max": "max"}),
        ("5:cpu:/a\n4:blkio,memory:/slurm/job_7", {"memory/slurm/job_7/memory.limit_in_bytes": 64 * MIB}),
        ("0::/not/mounted/here", {"memory.max": 64 * MIB}),
    ],
)
def test_the_quota_of_a_nested_cgroup(membership, files, write, tmp_path, monkeypatch):
    for name, quota in files.items():
        write(f"groups/{name}", f"{quota}\n")
    monkeypatch.setattr(host, "CGROUPS", tmp_path / "groups")
    monkeypatch.setattr(host, "OWN_CGROUPS", write("own", membership))
    assert Limits().memory_bytes == 32 * MIB


def test_expanding_leaves_no_cycles_for_the_paused_collector():
    def garbage(layers):
        with host.collector_paused():
            gc.collect()
            qifc.load(BENCHMARKS / "switch_deep.qif", {"layers": layers})
            return gc.collect()

    assert garbage(200) < 2 * garbage(2)
