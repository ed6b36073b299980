"""Sampling on Aer, with and without noise, and circuits for a backend."""

import pytest
from oracle import BENCHMARKS, CASES, ROOT, assert_close, circuit_choi
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit_aer import AerSimulator

import qifc
from qifc.checking import sampling
from qifc.output.running import plan
from qifc.support.limits import Limits

LONG = ROOT / "benchmarks" / "long"
SHOTS = 4000
FEED_FORWARD = """def main(c, y) = {
  let (c, y) = switch(c, y, amplitude_damp[0.4], \\q. { let (q, a) = CH(q, |0>); postselect0 a; H q });
  let b = meas (H c);
  (if b { RY[1] y } else { y }, b, |1>)
}"""


def assert_sampled(result, meaning):
    """Within five standard deviations."""
    assert result.shots == result.aborted + sum(result.counts.values())
    assert result.counts.keys() <= meaning.probabilities.keys()
    expected = {outcome: meaning.success * p for outcome, p in meaning.probabilities.items()}
    for count, p in [
        (result.aborted, 1 - meaning.success),
        *[(result.counts.get(o, 0), p) for o, p in expected.items()],
    ]:
        assert abs(count - p * result.shots) <= 5 * abs(result.shots * p * (1 - p)) ** 0.5 + 1


@pytest.mark.parametrize("path", sorted((CASES / "accept").iterdir()), ids=lambda path: path.stem)
def test_counts_follow_the_meaning(path):
    program = qifc.load(path)
    kets = "".join("1" if wire == "bool" else "+-1"[k % 3] for k, wire in enumerate(program._signature[0]))
    assert_sampled(program.run(SHOTS, 1, input=kets), program.meaning(kets))


@pytest.mark.parametrize("dynamic", [False, True])
@pytest.mark.parametrize("method", ["statevector", "density_matrix", "matrix_product_state"])
def test_every_method_and_form(method, dynamic):
    program = qifc.loads(FEED_FORWARD)
    assert_sampled(program.run(SHOTS, 2, input="+1", method=method, dynamic=dynamic), program.meaning("+1"))


def test_stabilizer_needs_clifford_gates():
    program = qifc.loads("def main = { let (a, b) = bell; (meas (H (S (S a))), H b) }")
    assert_sampled(program.run(SHOTS, 1, method="stabilizer"), program.meaning())
    with pytest.raises(qifc.QifError, match="Clifford"):
        qifc.loads("def main = H (T |+>)").run(method="stabilizer")


def test_long_and_wide_programs():
    assert qifc.load(LONG / "ghz.qif").run(200, 1).counts.keys() == {"0" * 100, "1" * 100}
    for program in (qifc.load(LONG / "switch_chain.qif"), qifc.load(BENCHMARKS / "teleport_chain.qif", {"hops": 200})):
        assert_sampled(program.run(1000, 1, input="+"), program.meaning("+"))


def test_many_measured_outputs_need_few_qubits():
    source = """def main = {
      let y = |1>;
      for i in 0..80 { let (c, y) = switch(|+>, y, amplitude_damp[0.2], T); let b[i] = meas (H c); }
      let (y, a) = CX(RY[1] y, |0>);
      (b[0..80], y, not (meas a))
    }"""
    counts = qifc.loads(source).run(100, 1).counts
    assert sum(counts.values()) == 100
    assert {(len(outcome), outcome[-2:]) for outcome in counts} == {(82, "01"), (82, "10")}


def test_seeds_repeat_and_neighbouring_seeds_do_not():
    program = qifc.loads("def main = |++++++++>")
    first, again, other = (program.run(50, seed, noise=(0.01, 0, 0)).counts for seed in (1, 1, 2))
    assert first == again
    assert len(first.keys() & other.keys()) < 25


def test_too_large_is_refused_with_its_size():
    source = """def main = {
      for i in 0..60 { let q[i] = RY[i + 1] |0>; }
      for r in 1..9 { for i in 0..60 { let (q[i], q[(i + 7 * r) % 60]) = CX(T q[i], H q[(i + 7 * r) % 60]); } }
      q[0..60]
    }"""
    with pytest.raises(qifc.QifError, match="simulating 60 qubits needs") as caught:
        qifc.loads(source).run()
    assert caught.value.code == "limit"


def test_failed_job_is_an_error(monkeypatch):
    choose = plan.choose
    monkeypatch.setattr(sampling, "choose", lambda job, limits: choose(job, Limits(memory=2**40)))
    with pytest.raises(qifc.QifError) as caught:
        qifc.load(LONG / "ghz.qif", {"n": 24}, limits={"memory": 1}).run(method="statevector", dynamic=False)
    assert caught.value.code == "simulation"


def test_progress_is_reported_for_a_long_run(monkeypatch):
    monkeypatch.setattr(plan, "GATE", 1e-3)
    seen = []
    qifc.loads(FEED_FORWARD).run(500, 1, noise=(0.1, 0, 0), method="statevector", progress=lambda *p: seen.append(p))
    assert len(seen) > 2
    assert seen == sorted(seen)
    assert seen[-1] == (500, 500)


@pytest.mark.parametrize("dynamic", [False, True])
@pytest.mark.parametrize(
    ("source", "noise", "outcome", "chance"),
    [
        ("def main = |1>", (0.4, 0, 0), "0", 0.2),
        ("def main = |1>", (0, 0.9, 0.1), "0", 0.1),
        ("def main(a, b) = CX(a, b)", (0, 0.4, 0), "00", 0.7),
    ],
)
def test_noise_rates(source, noise, outcome, chance, dynamic):
    counts = qifc.loads(source).run(SHOTS, 1, noise=noise, dynamic=dynamic).counts
    assert counts[outcome] / SHOTS == pytest.approx(chance, abs=0.035)


@pytest.mark.parametrize("dynamic", [False, True])
def test_backend_circuit_keeps_layout_and_results(dynamic):
    line = [[a, b] for a in range(7) for b in range(7) if abs(a - b) == 1]
    backend = GenericBackendV2(7, coupling_map=line, control_flow=True, seed=1)
    program = qifc.loads(FEED_FORWARD)
    compiled = program.compile(backend=backend, dynamic=dynamic)
    circuit = compiled.circuit
    for step in circuit.data:
        qubits = tuple(circuit.find_bit(qubit).index for qubit in step.qubits)
        assert step.name == "if_else" or backend.target.instruction_supported(step.name, qubits)
    assert_close(circuit_choi(circuit, circuit.metadata["qifc"], program.meaning().wires), program.meaning().matrix)
    assert program.verify(backend=backend.target, dynamic=dynamic)
    counts = AerSimulator().run(circuit, shots=SHOTS, seed_simulator=1).result().get_counts()
    assert_sampled(compiled.results(counts), program.meaning("00"))


def test_backend_that_cannot_run_it():
    program = qifc.loads(FEED_FORWARD)
    with pytest.raises(qifc.QifError, match="no circuit fits in 2 qubits"):
        program.compile(backend=GenericBackendV2(2, seed=1))
    with pytest.raises(qifc.QifError, match="if_else"):
        program.compile(backend=GenericBackendV2(7, seed=1), dynamic=True)
