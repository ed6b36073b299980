import gc
import os
import re
import signal
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest
from antlr4 import PredictionMode
from antlr4.atn.ParserATNSimulator import ParserATNSimulator
from click.testing import CliRunner
from hypothesis import HealthCheck, Phase, settings

from qifc.api import frontend
from qifc.circuits import thresholds
from qifc.cli.main import qifc
from qifc.operational.dilation.check import check_program

os.environ["QIFC_TRACEBACK"] = "1"  # a fault must fail the test, not become a diagnostic
os.environ["QDK_PYTHON_TELEMETRY"] = "none"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the test processes already fill the cores
os.environ.setdefault("OMP_NUM_THREADS", "1")
# The workers keep the memory that they free, since on a virtual machine getting it back is slow.
os.environ.update(MALLOC_MMAP_THRESHOLD_=str(2**25), MALLOC_TRIM_THRESHOLD_=str(2**29), MALLOC_TOP_PAD_=str(2**25))

HASTY = {name: getattr(thresholds, name) // 10 for name in ("THIN_BUDGET", "NETWORK_BUDGET")}
WARNING = re.compile(r'^warning\[|^::warning |"severity": "warning"', re.MULTILINE)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("QIFC_EXAMPLES", "12")),
    phases=[Phase.generate],
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The long tests go first, so that both cores finish together."""
    items.sort(key=lambda item: item.path.parent.name not in ("circuits", "whole"))


def pytest_collection_finish():
    """The collector would otherwise scan Qiskit and every test module again and again."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(autouse=True)
def check_every_dilation(monkeypatch):
    """Whatever a test dilates in this process also goes through the type checker of QifUnitary."""
    for front in (frontend._QifFront, frontend._ScriptFront):

        def checked(self, limits, dilate=front.dilate):
            check_program(program := dilate(self, limits))
            return program

        monkeypatch.setattr(front, "dilate", checked)


@pytest.fixture(autouse=True)
def quick_openqasm_parser(request, monkeypatch):
    """Without full context ANTLR is several times as fast. It may then refuse a text, but accepts no more."""
    create = ParserATNSimulator.__init__

    def create_quick(simulator, *arguments):
        create(simulator, *arguments)
        simulator.predictionMode = PredictionMode.SLL

    if not request.node.get_closest_marker("peers"):  # other tools read as they do for their users
        monkeypatch.setattr(ParserATNSimulator, "__init__", create_quick)


@pytest.fixture(autouse=True)
def short_searches(request, monkeypatch):
    """They run the same code as long ones. A test of what circuits cost is marked `full_search`."""
    if not request.node.get_closest_marker("full_search"):
        for name, budget in HASTY.items():
            monkeypatch.setattr(thresholds, name, budget)


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs the command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments, status=0, stdin=None, warns=False):
        result = CliRunner().invoke(qifc, list(map(str, arguments)), input=stdin, catch_exceptions=False)
        assert result.exit_code == status, result.output
        assert warns == bool(WARNING.search(result.stderr)), result.stderr
        return result

    return invoke


@pytest.fixture
def process(tmp_path):
    """Starts the command line as a process of its own, in an empty folder, and ends it with the test."""
    started = []

    def start(*arguments, env=None, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "cwd": tmp_path, **options}
        command = [sys.executable, "-m", "qifc", *map(str, arguments)]
        started.append(subprocess.Popen(command, env={**os.environ, **(env or {})}, **options))
        return started[-1]

    # A shell's background job ignores Ctrl-C, and would pass that on to the command.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield start
    signal.signal(signal.SIGINT, inherited)
    for command in started:
        if command.poll() is None:
            for worker in psutil.Process(command.pid).children(recursive=True):
                with suppress(psutil.NoSuchProcess):
                    worker.kill()
            command.kill()
            command.wait()


@pytest.fixture
def write(tmp_path):
    def write_file(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write_file
