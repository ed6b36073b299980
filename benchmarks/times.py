"""Whole-process time and peak memory."""

import sys
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

from qiskit import qpy

import qifc
from benchmarks.costs import HERE, PROGRAMS, Row
from benchmarks.process import QIFC, Usage, side_by_side

DEEP = HERE / "programs" / "switch_deep.qif"


def _row(name: str, ours: Usage, peer: str, theirs: Usage) -> Row:
    return name, str(ours), f"{peer} {theirs}", f"{ours.seconds / theirs.seconds:.2f} of the time"


def _peer(script: str, *arguments: object) -> list[object]:
    return [sys.executable, HERE / "peers" / script, *arguments]


def compiling(scratch: Path, repeats: int) -> Iterator[Row]:
    def command(path: Path, *defines: str) -> list[object]:
        return [*QIFC, "compile", path, *[f"-D{define}" for define in defines], "-o", scratch / "out.qasm"]

    peers = {"Q#": "switch_deep_qsharp.py"} if find_spec("qdk") else {}
    peers["Qiskit by hand"] = "switch_deep_qiskit.py"
    for layers in (40, 2000):
        others = [_peer(script, layers, scratch / "peer") for script in peers.values()]
        ours, *theirs = side_by_side([command(DEEP, f"layers={layers}"), *others], repeats)
        for name, usage in zip(peers, theirs, strict=True):
            yield _row(f"compile: switch_deep, {layers} layers", ours, name, usage)

    for count in (1000, 10_000):
        body = "let (a, b) = CX(RY[0.1] b, T a);\n" * count
        (scratch / f"{count}.qif").write_text(f"def main(a, b) = {{\n{body}(a, b)\n}}\n")
    ghz, qft = HERE / "long" / "ghz.qif", HERE.parent / "programs" / "algorithms" / "qft.qif"
    for name, large, smaller, small in (
        ("switch_deep, 2000 layers", command(DEEP, "layers=2000"), "200 layers", command(DEEP, "layers=200")),
        ("switch_deep, 20000 layers", command(DEEP, "layers=20000"), "2000 layers", command(DEEP, "layers=2000")),
        ("10,000 statements", command(scratch / "10000.qif"), "1,000", command(scratch / "1000.qif")),
        ("GHZ on 10,000 qubits", command(ghz, "n=10000"), "1,000", command(ghz, "n=1000")),
        ("QFT on 100 qubits", command(qft, "n=100"), "32, a tenth of the gates,", command(qft, "n=32")),
    ):
        ours, theirs = side_by_side([large, small], repeats)
        yield _row(f"growth: {name}", ours, f"qifc on {smaller}", theirs)

    check = [*QIFC, "check", HERE.parent / "programs" / "switch.qif"]
    ours, theirs = side_by_side([check, [sys.executable, "-c", "import qiskit"]], 3 * repeats)
    yield _row("check: switch.qif", ours, "import qiskit", theirs)


def running(scratch: Path, repeats: int) -> Iterator[Row]:
    for name, arguments in (
        ("teleport_chain, 200 hops", [HERE / "programs" / "teleport_chain.qif", "-Dhops=200"]),
        ("100 SWITCHes", [HERE / "long" / "switch_chain.qif"]),
        ("GHZ on 100 qubits", [HERE / "long" / "ghz.qif"]),
    ):
        yield f"run: {name}", str(side_by_side([[*QIFC, "run", *arguments]], repeats)[0]), "", ""
    for path in PROGRAMS:
        with (scratch / "literal.qpy").open("wb") as file:
            qpy.dump(qifc.load(path).compile(optimise=False).circuit, file)
        commands = [[*QIFC, "run", path], _peer("literal_on_aer.py", scratch / "literal.qpy", 1000)]
        ours, theirs = side_by_side(commands, repeats)
        yield _row(f"run: {path.stem}", ours, "literal on Aer", theirs)


def evaluating(scratch: Path, repeats: int) -> Iterator[Row]:
    steps = scratch / "steps.qif"
    steps.write_text("def main(q) = { for i in 0..1000 { let q = depolarize[0.01] (RY[0.1] q); } q }")
    yield "eval: 1,000 noisy steps", str(side_by_side([[*QIFC, "eval", steps]], repeats)[0]), "", ""
    usages = side_by_side([[*QIFC, "eval", path] for path in PROGRAMS], 1)
    slowest, path = max(zip(usages, PROGRAMS, strict=True))
    yield f"eval: the slowest program, {path.stem}", str(slowest), "", ""
