"""Circuit cost: qifc's circuit beside the literal one after Qiskit, and on request TKET."""

import json
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean

from qiskit import QuantumCircuit, qasm2, transpile

import qifc

HERE = Path(__file__).parent
PROGRAMS = sorted(path for path in (HERE / "programs").glob("*.qif") if path.stem != "parts")
BASELINE: dict[str, int] = json.loads((HERE / "baseline.json").read_text())

Row = tuple[str, str, str, str]


def _size(circuit: QuantumCircuit) -> str:
    return f"{circuit.count_ops().get('cx', 0)} CX, depth {circuit.depth()}, {circuit.num_qubits} qubits"


def after_qiskit(circuit: QuantumCircuit) -> QuantumCircuit:
    return transpile(
        circuit, basis_gates=["u", "cx"], optimization_level=3, seed_transpiler=0, qubits_initially_zero=False
    )


def _with_tket(circuit: QuantumCircuit) -> int:
    from pytket.passes import FullPeepholeOptimise
    from pytket.qasm import circuit_from_qasm_str

    tket = circuit_from_qasm_str(qasm2.dumps(transpile(circuit, basis_gates=["u3", "cx"], optimization_level=0)))
    FullPeepholeOptimise().apply(tket)
    return int(tket.n_2qb_gates())


def rows(tket: bool) -> Iterator[Row]:
    gains: dict[str, list[float]] = {"baseline.json": [], "Qiskit, on the other programs": []}
    for path in sorted(PROGRAMS, key=lambda path: path.stem not in BASELINE):
        program = qifc.load(path)
        ours = program.compile(measure=False, basis="u,cx").circuit
        literal = program.compile(measure=False, optimise=False).circuit
        theirs = after_qiskit(literal)
        count, peer = ours.count_ops()["cx"], theirs.count_ops()["cx"]
        text = f"Qiskit {_size(theirs)}" + (f"; TKET {_with_tket(theirs)} CX" if tket else "")
        if path.stem in BASELINE:
            peer = BASELINE[path.stem]
            text += f"; baseline {peer} CX"
        gains["baseline.json" if path.stem in BASELINE else "Qiskit, on the other programs"].append(peer / count)
        yield f"cost: {path.stem}", _size(ours), text, f"{peer / count:.1f} times fewer"
    for name, ratios in gains.items():
        yield "cost: geometric mean", "", name, f"{geometric_mean(ratios):.1f} times fewer"
