"""What the optimiser saves. That it keeps the meaning is also tested on generated programs."""

import json
from statistics import geometric_mean

import numpy as np
import pytest
from oracle import BENCHMARKS, PROGRAMS, ROOT, assert_close, choi, circuit_choi, compiled_choi, on_levels
from qiskit.quantum_info import Operator

import qifc
from qifc.circuits.passes.context import Context, Settings
from qifc.circuits.pipeline import optimise
from qifc.circuits.target import Target

PARTS = f'import "{(BENCHMARKS / "parts.qif").as_posix()}"\n'


def cx_count(program, **options):
    return program.compile(measure=False, basis="u,cx", **options).stats()["gates"].get("cx", 0)


@pytest.mark.full_search
def test_benchmark_targets():
    baseline = json.loads((ROOT / "benchmarks" / "baseline.json").read_text())
    counts = {name: cx_count(qifc.load(BENCHMARKS / f"{name}.qif")) for name in baseline}
    assert all(counts[name] <= baseline[name] for name in baseline)
    assert geometric_mean(baseline[name] / counts[name] for name in baseline) >= 16
    assert counts["switch_deep"] <= 220
    assert counts["switch_depolarize"] <= 6


@pytest.mark.slow
@pytest.mark.parametrize(
    "path", sorted(set(BENCHMARKS.glob("*.qif")) - {BENCHMARKS / "parts.qif"}), ids=lambda p: p.stem
)
def test_benchmark_program_is_right(path):
    defines = {"switch_wide": {"n": 4}, "switch_repeated": {"n": 3}}.get(path.stem)
    assert qifc.load(path, defines).verify(format="qpy", measure=False).difference <= 1e-9


def test_depth_of_a_small_channel_costs_nothing():
    program = qifc.load(BENCHMARKS / "switch_deep.qif", {"layers": 400})
    assert cx_count(program) <= 220
    assert program.verify(format="qpy").difference <= 1e-9


@pytest.mark.parametrize("other", ["teleport", "H", "amplitude_damp[0.3]", "depolarize[0.5]"])
def test_teleportation_costs_no_more_than_the_identity(other):
    head = f'import "{(PROGRAMS / "calculus" / "teleport_in_switch.qif").as_posix()}" def main(c, y) = '
    teleported, plain = (qifc.loads(f"{head}switch(c, y, {name}, {other})") for name in ("teleport", "identity"))
    assert cx_count(teleported) <= cx_count(plain)


@pytest.mark.parametrize(
    ("name", "needs", "source"),
    [
        ("shrink", ["resynthesise", "share"], "def main(c, y) = switch(c, y, noisy_teleport[1], noisy_teleport[2])"),
        ("share", [], "def main(c, q) = qif c { adjoint fourier[3] (CCX (fourier[3] q)) } else { q }"),
        (
            "schedule",
            ["shrink"],
            "def main(c, a, b) = { let f = brickwork[2, 9, 0]; qif c { (f a, b) } else { (a, f b) } }",
        ),
        ("route", ["shrink", "schedule"], "def main(c, y) = switch(c, y, brickwork[2, 9, 0], brickwork[2, 9, 50])"),
        (
            "multiplex",
            [],
            "def main(a, b, y) = qif a { qif b { H y } else { T y } } else { qif b { SX y } else { RY[1] y } }",
        ),
        ("difference", [], "def main(c, y) = switch(c, y, depolarize[0.3], pauli[0.1, 0.2, 0.3])"),
        ("propagate", [], "def main(y) = { let (a, y) = CX(|0>, y); CX(y, H (X a)) }"),
        ("prune", [], "def main(y) = { let (a, b) = bell; discard (a, b); y }"),
        ("cancel", [], "def main(a, b) = { let (a, b) = CX(a, b); CX(T a, X b) }"),
        ("resynthesise", [], "def main = brickwork[1, 20, 0]"),
        ("pairs", [], "def main = brickwork[1, 20, 0]"),
        ("thin", [], "def main(a, b, c) = CSWAP(a, b, c)"),
        ("refit", ["resynthesise"], "def main = brickwork[2, 30, 0]"),
    ],
)
@pytest.mark.full_search
def test_each_pass_saves_something(name, needs, source):
    tree = qifc.loads(PARTS + source)._tree
    without, with_ = (
        Target().cost(optimise(tree, Context(Target(), Settings(frozenset(passes)))).circuit.ops)
        for passes in (needs, [*needs, name])
    )
    assert with_ < without


@pytest.mark.parametrize("angle", [1e-4, 1e-6, 1e-8])
def test_small_angles_survive(angle):
    program = qifc.loads(
        f"def main(c, a, b) = qif c {{ CX(CP[{angle}] (CX(a, b))) }} else {{ phase[{angle}] (); (a, b) }}"
    )
    assert_close(compiled_choi(program), program.meaning().matrix, 1e-11)


def test_pure_program_keeps_its_global_phase():
    program = qifc.loads(PARTS + "def main(c, y) = { phase[1] (); switch(c, y, turn[1], turn[2]) }")
    for basis in (None, "u,cx", "rz,sx,cz"):
        circuit = program.compile(measure=False, basis=basis).circuit
        assert_close(Operator(circuit).reverse_qargs().data, program.meaning().kraus[0])


def test_matrix_gate_that_is_a_product():
    program = qifc.loads("gate main = 1j * kron(H, CX, T, CZ) * kron(RY[1], I, S, H, I, I)")
    assert cx_count(program) == 2
    assert_close(Operator(program.compile(measure=False).circuit).reverse_qargs().data, program.meaning().kraus[0])


def test_network_of_cx_needs_no_control():
    source = """param n = 12
    def deep(q[0..n]) = {
      for l in 0..30 { for i in 0..n - 1 { let (q[i], q[i + 1]) = CX(RY[l + i + 1] q[i], q[i + 1]); } }
      q[0..n]
    }
    def main(c, q) = qif c { deep q } else { q }"""
    program = qifc.loads(source)
    assert cx_count(program) < cx_count(program, optimise=False) / 2
    small = qifc.loads(source, {"n": 4})
    compiled = small._compile(Target(exact=True), Settings(frozenset(["share"])), "never")
    assert compiled.stats()["two_qubit"] < cx_count(small, optimise=False) / 2
    assert_close(Operator(compiled.circuit).reverse_qargs().data, small.meaning().kraus[0])


def test_many_controls_cost_linearly():
    source = """def mcx[n](qs) = static if n == 0 { X qs } else { let (q, r) = qs; qif q { mcx[n - 1] r } else { r } }
    param n = 40 def main = mcx[n]"""
    assert cx_count(qifc.loads(source)) <= 7 * 40
    for options in ({}, {"max_qubits": 9}):
        assert qifc.loads(source, {"n": 8}).verify(format="qpy", **options)


@pytest.mark.slow
def test_max_qubits_trades_gates_for_width():
    program = qifc.load(BENCHMARKS / "switch_deep.qif", {"n": 3, "layers": 12})
    wide, narrow = program.compile(), program.compile(max_qubits=6)
    assert narrow.stats()["qubits"] == 6 < wide.stats()["qubits"]
    assert narrow.stats()["two_qubit"] < program.compile(optimise=False).stats()["two_qubit"]
    meaning = program.meaning()
    assert_close(circuit_choi(narrow.circuit, narrow.circuit.metadata["qifc"], meaning.wires, True), meaning.matrix)
    for options in ({"max_qubits": 5}, {"max_qubits": 5, "optimise": False}):
        with pytest.raises(qifc.QifError, match="narrowest one found has 6"):
            program.compile(**options)


def test_max_qubits_can_undercut_the_literal_circuit():
    program = qifc.loads(
        "def main(c, y) = { for i in 0..3 { let (c, y) = switch(c, H y, reset, bit_flip[0.2]); } (c, y) }"
    )
    assert program.compile(max_qubits=6).stats()["qubits"] <= 6 < program.compile(optimise=False).stats()["qubits"]
    assert_close(compiled_choi(program, max_qubits=6), program.meaning().matrix)


def test_cheaper_toffolis_do_not_cost_a_width_that_fits():
    program = qifc.loads("""def main(a: qbit) = {
      let b = coin[0.3];
      let a = X a;
      let a = if not b { a } else {
        let a = if not b { let spare = b; a } else { H a };
        if not b { a } else { let _ = meas (H a); |+> }
      };
      (meas a, b)
    }""")
    assert program.compile(max_qubits=3).stats()["qubits"] == 3


@pytest.mark.parametrize(("levels", "rank", "optimise"), [(2, 4, False), (3, 9, False), (5, 17, True)])
def test_a_channel_costs_an_isometry_and_not_a_unitary(levels, rank, optimise):
    """About 2^(m + n) CX from m qubits to n, and not 4^n / 2. The last case is too wide for any pass to rebuild."""
    entries = np.random.default_rng(1).normal(size=(levels * rank, levels, 2)) @ [1, 1j]
    kraus = np.linalg.qr(entries)[0].reshape(rank, levels, levels)
    program = qifc.loads("param Ks = 0\nchannel K = kraus(Ks)\ndef main(y) = K y", {"Ks": list(kraus)})
    compiled = program.compile(measure=False, optimise=optimise)
    bits = ["qbit"] * len(compiled.inputs + compiled.outputs)
    found = circuit_choi(compiled.circuit, compiled.circuit.metadata["qifc"], bits, measured=False)
    assert compiled.stats()["two_qubit"] <= 1.25 * 2 ** (len(compiled.inputs) + compiled.stats()["qubits"])
    assert_close(on_levels(found, [levels, levels]), choi(kraus))
