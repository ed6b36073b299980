"""A dead worker costs at most its own job."""

import os
import signal
import sys
import time

import psutil
import pytest
from oracle import PROGRAMS

from qifc.support import executors

SLOW = "param t = 0 def main(q) = { for i in 0..300 { let q = bit_flip[t] q; } q }"


def square_or_die(number):
    if number in (0, 17, 18):
        os.kill(os.getpid(), signal.SIGKILL)
    return number**2


def test_a_job_that_kills_its_worker_is_the_only_one_lost():
    outcomes = list(executors.run_all(square_or_die, range(40), lambda _, error: error.code, 3))
    assert outcomes == ["worker" if number in (0, 17, 18) else number**2 for number in range(40)]


def kill_a_worker(command):
    while len(workers := psutil.Process(command.pid).children()) < 2 or sum(workers[0].cpu_times()[:2]) < 0.1:
        assert command.poll() is None
        time.sleep(0.01)
    workers[0].kill()
    return command.communicate(timeout=120)


def test_a_sweep_loses_nothing_to_a_worker_that_is_killed(process, write):
    output, errors = kill_a_worker(process("sweep", write("a.qif", SLOW), "--over", "t=0:1:30", "-j", 2, "-o", "-"))
    assert (errors, len(output.splitlines()), b",\n" in output) == (b"", 31, False)


def test_nor_does_a_batch(process, write, tmp_path):
    for number in range(12):
        write(f"in/{number}.qif", SLOW)
    assert kill_a_worker(process("compile", "in", "--out-dir", "out", "-j", 2)) == (b"12 files: 12 ok, 0 failed\n", b"")
    assert len(list((tmp_path / "out").iterdir())) == 12


def test_windows_gets_no_more_processes_than_it_allows(monkeypatch):
    asked = []

    def pool(work, jobs, processes):
        asked.append(processes)
        yield from ()

    monkeypatch.setattr(executors, "_on_pool", pool)
    monkeypatch.setattr(sys, "platform", "win32")
    list(executors.run_all(abs, range(100), None, 64))
    assert asked == [61]


@pytest.mark.parametrize("stop", ["close", "kill"])
def test_a_scheduler_without_workers_that_then_stops(process, stop):
    script = "import distributed as d; c = d.LocalCluster(n_workers=0, host='127.0.0.1', dashboard_address='127.0.0.1:0', scheduler_port=0); print(c.scheduler_address, flush=True); input(); c.close()"
    with psutil.Popen([sys.executable, "-c", script], stdin=-1, stdout=-1, text=True) as scheduler:
        address = scheduler.stdout.readline().strip()
        sweep = process(
            "sweep", PROGRAMS / "gallery" / "through_noise.qif", "--over", "p=0:1:3", "--scheduler", address
        )
        assert sweep.stderr.readline().startswith(b"note: waiting for a worker")
        scheduler.kill() if stop == "kill" else scheduler.communicate("\n")
    errors = sweep.communicate(timeout=120)[1].decode()
    assert sweep.returncode == 1
    assert errors.startswith("error[io]: the Dask scheduler") and "Traceback" not in errors
