"""Ordinary algorithms: qifc beside the best peer on record, and beside Qiskit and TKET as they run here."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean

from qiskit import qasm2, transpile

import qifc
from benchmarks.costs import HERE, Row, after_qiskit
from benchmarks.process import QIFC, side_by_side

WORKLOADS = HERE / "workloads"
BEST = json.loads((WORKLOADS / "best.json").read_text())


def _load(row: str) -> qifc.Program:
    file, *defines = row.split(" -D ")
    return qifc.load(WORKLOADS / file, dict(define.split("=") for define in defines))


def _stats(row: str) -> dict[str, int]:
    return _load(row).compile(measure=False, basis="u,cx").stats()


def _command(row: str, scratch: Path) -> list[object]:
    file, *defines = row.split()
    return [*QIFC, "compile", WORKLOADS / file, *defines, "--no-measure", "--basis", "u,cx", "-o", scratch / "out.qasm"]


def _name(row: str) -> str:
    return row.replace(".qif", "").replace(" -D", "")


def rows(scratch: Path, repeats: int, *, tket: bool) -> Iterator[Row]:
    ratios = []
    for row, best in BEST.items():
        stats, literal = _stats(row), _load(row).compile(measure=False, optimise=False).circuit
        peer = f"{best['cx']} CX on record; Qiskit {after_qiskit(literal).count_ops()['cx']} CX"
        commands = [_command(row, scratch)]
        if tket and "GreedyPauliSimp" in best["by"]:
            qasm2.dump(
                transpile(literal, basis_gates=["rz", "ry", "rx", "h", "s", "sdg", "cx"], optimization_level=0),
                scratch / "in.qasm",
            )
            commands.append([sys.executable, HERE / "peers" / "greedy_pauli.py", scratch / "in.qasm", scratch / "cx"])
        ours, *theirs = side_by_side(commands, repeats)
        ratios.append(stats["two_qubit"] / best["cx"])
        ratio = f"{ratios[-1]:.2f} of the CX"
        for usage in theirs:
            peer += f"; TKET {(scratch / 'cx').read_text()} CX, {usage.cpu:.1f} s"
            ratio += f", {ours.cpu / usage.cpu:.2f} of the time"
        size = f"{stats['two_qubit']} CX, depth {stats['depth']}, {stats['qubits']} qubits"
        yield _name(row), f"{size}; {ours.cpu:.1f} s, {ours.mib:.0f} MiB", peer, ratio
    yield (
        "algorithms: geometric mean",
        "",
        "best.json",
        f"{geometric_mean(ratios):.2f} of the CX; at most {max(ratios):.2f}",
    )


def growth(scratch: Path, repeats: int) -> Iterator[Row]:
    for large, small in (
        ("qrom.qif -D m=8", "qrom.qif -D m=5"),
        ("mcx.qif -D n=1000", "mcx.qif -D n=100"),
        ("stateprep.qif -D n=9", "stateprep.qif -D n=8"),
        ("heisenberg.qif -D steps=40", "heisenberg.qif -D steps=4"),
    ):
        ours, theirs = side_by_side([_command(large, scratch), _command(small, scratch)], repeats)
        more, fewer = (_stats(row)["two_qubit"] for row in (large, small))
        ratio = f"{more / fewer:.1f} of the CX, {ours.seconds / theirs.seconds:.1f} of the time"
        yield f"growth: {_name(large)}", f"{more} CX; {ours}", f"qifc on {_name(small)}: {fewer} CX; {theirs}", ratio
