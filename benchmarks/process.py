"""Times whole processes."""

import subprocess
import sys
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

QIFC = [sys.executable, "-m", "qifc"]
# A child starts with its parent's peak memory, so a small process starts the one that is measured.
LAUNCHER = """
import os, subprocess, sys, time
start = time.perf_counter()
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
print(time.perf_counter() - start, usage.ru_maxrss, usage.ru_utime + usage.ru_stime)
sys.exit(status != 0)
"""


class Usage(NamedTuple):
    seconds: float
    mib: float
    cpu: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.mib:.0f} MiB"


def _once(command: Sequence[object]) -> Usage:
    report = subprocess.run([sys.executable, "-c", LAUNCHER, *map(str, command)], stdout=subprocess.PIPE, check=True)
    seconds, peak, cpu = map(float, report.stdout.split())
    return Usage(seconds, peak / (2**20 if sys.platform == "darwin" else 2**10), cpu)


def side_by_side(commands: Sequence[Sequence[object]], repeats: int) -> list[Usage]:
    """Medians. The commands take turns, so that a slow spell of the machine falls on all of them."""
    rounds = [[_once(command) for command in commands] for _ in range(repeats)]
    return [Usage(*map(median, zip(*runs, strict=True))) for runs in zip(*rounds, strict=True)]
