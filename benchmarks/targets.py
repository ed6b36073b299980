"""Circuits for a device, for Clifford+T, and dynamic ones."""

import time
from collections.abc import Iterator
from statistics import geometric_mean

from qiskit import transpile
from qiskit_ibm_runtime.fake_provider import FakeTorino

import qifc
from benchmarks.costs import HERE, Row

# The CZ of Qiskit's level 3, at best of five seeds, on the circuits of qifc 0.1.
ROUTED = {
    "switch_depolarize": 25,
    "switch_decay": 14,
    "all_orders": 560,
    "cyclic_orders": 113,
    "superswitch": 203,
    "switch_deep": 510,
}
# Textbook constructions from relative-phase Toffolis.
T_COUNTS = {"adder": 64, "cadder": 127, "mcx": 31, "grover": 90, "qrom": 188, "switch_depolarize": 72}
DYNAMIC = [("kraus", {"rank": 4}), ("kraus", {"rank": 16}), ("repetition", {}), ("retries", {})]


def _load(name: str, defines: dict[str, int] | None = None) -> qifc.Program:
    return qifc.load(next(HERE.glob(f"*/{name}.qif")), defines)


def _on_torino() -> Iterator[Row]:
    backend, ratios = FakeTorino(), []
    for name, goal in ROUTED.items():
        program, start = _load(name), time.perf_counter()
        free = program.compile(measure=False).circuit
        middle = time.perf_counter()
        stats = program.compile(measure=False, backend=backend).stats()
        longer = time.perf_counter() - middle - (middle - start)
        options = {"optimization_level": 3, "qubits_initially_zero": False}
        peer = min(transpile(free, backend, seed_transpiler=seed, **options).count_ops()["cz"] for seed in range(5))
        ratios.append((stats["two_qubit"] / goal, stats["two_qubit"] / peer))
        ours = f"{stats['two_qubit']} CZ, {longer:.1f} s more"
        yield f"fake_torino: {name}", ours, f"baseline {goal}; Qiskit {peer}", "{:.2f}; {:.2f}".format(*ratios[-1])
    means = [f"{geometric_mean(column):.2f}" for column in zip(*ratios, strict=True)]
    yield "fake_torino: geometric mean", "", "baseline; Qiskit", "; ".join(means)


def rows() -> Iterator[Row]:
    yield from _on_torino()
    for name, goal in T_COUNTS.items():
        static, dynamic = (
            _load(name).compile(measure=False, basis="clifford+t", dynamic=on).stats()["t_count"]
            for on in (False, True)
        )
        yield f"T: {name}", f"{static}; dynamic {dynamic}", f"baseline {goal}", f"{static / goal:.2f}"
    for name, defines in DYNAMIC:
        static, dynamic = (_load(name, defines).compile(measure=False, dynamic=on).stats() for on in (False, True))
        ours = f"{dynamic['two_qubit']} CX, {dynamic['qubits']} qubits, {dynamic['gates']['measure']} measurements"
        label = " ".join([name, *[f"{key}={value}" for key, value in defines.items()]])
        peer = f"static {static['two_qubit']} CX, {static['qubits']} qubits"
        yield f"dynamic: {label}", ours, peer, f"{dynamic['two_qubit'] / static['two_qubit']:.2f}"
