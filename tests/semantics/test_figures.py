"""Metrics, the diamond norm and causal robustness, against closed forms and numpy."""

import json
import sys
from itertools import product

import numpy as np
import pytest
from oracle import PROGRAMS
from qiskit.quantum_info import DensityMatrix, negativity, random_density_matrix, random_hermitian, random_unitary

import qifc
from qifc.semantics.figures import sdp

GALLERY = PROGRAMS / "gallery"
SEEDS = range(4)


def binary_entropy(p):
    return -p * np.log2(p) - (1 - p) * np.log2(1 - p)


@pytest.mark.parametrize(
    ("name", "options", "metric", "value"),
    [
        ("capacity", {}, "capacity", 0.272068),
        ("capacity", {"entry": "flips"}, "capacity", 1),
        ("capacity", {"entry": "flips"}, "holevo", 0),
        ("metrology", {}, "qfi:p", 2.357895),
        ("metrology", {"entry": "fixed"}, "qfi:p", 1.066667),
        ("entanglement", {}, "negativity:1", 0.023183),
        ("entanglement", {"entry": "fixed"}, "negativity:1", 0),
        ("work", {}, "ergotropy:diag([0, 1])", 0.021776),
        ("work", {"defines": {"beta": 2}}, "ergotropy:diag([0, 1])", 0),
    ],
)
def test_published_values(name, options, metric, value):
    assert qifc.load(GALLERY / f"{name}.qif", **options).metric(metric) == pytest.approx(value, abs=5e-7)


@pytest.mark.parametrize("seed", SEEDS)
def test_capacity_of_a_turned_pauli_channel(seed):
    chances = np.random.default_rng(seed).dirichlet([1] * 4)
    text = "param p = 0 param u = 0 gate G = u def main(y) = pauli[p[1], p[2], p[3]] (G y)"
    program = qifc.loads(text, {"p": chances, "u": random_unitary(2, seed)})
    sharpest = max(abs(2 * (chances[0] + other) - 1) for other in chances[1:])
    assert program.metric("capacity") == pytest.approx(1 - binary_entropy((1 + sharpest) / 2), abs=1e-8)


def test_capacity_may_need_unequal_chances():
    z_channel = qifc.loads("def main(b: bool) = if b { coin[0.5] } else { false }")
    assert z_channel.metric("capacity") == pytest.approx(np.log2(5 / 4), abs=1e-8)


@pytest.mark.parametrize(
    ("body", "at", "value"),
    [
        ("coin[t]", 0.3, 1 / 0.21),
        ("coin[t]", 1e-4, 1 / (1e-4 * (1 - 1e-4))),
        ("RZ[t] |+>", 0, 1),
        ("RZ[4000 * t] |+>", 1, 4000**2),
        ("RZ[t / 1000] |+>", 5, 1e-6),
        ("phase_flip[0.1] (RZ[t] |+>)", 2, 0.8**2),
        ("amplitude_damp[t] |+>", 0.99, None),
        ("depolarize[t] |0>", 1, 1),
        ("RY[exp(-(t / 1e-9) ^ 2)] |0>", 5e-10, 1e18 * np.exp(-0.5)),
        ("RZ[t * 1e-6] |+>", 5e9, 1e-12),
        ("RZ[t] |+>", 1e-9, 1),
        ("coin[t]", 1e-9, 1e9),
        ("{ postselect0 (RY[t] |0>); |+> }", 1, 0),
    ],
)
def test_fisher_information(body, at, value):
    if value is None:  # from the Bloch vector r: |r'|² + (r·r')² / (1 − |r|²)
        r, slope = np.array([(1 - at) ** 0.5, at]), np.array([-0.5 / (1 - at) ** 0.5, 1])
        value = slope @ slope + (r @ slope) ** 2 / (1 - r @ r)
    assert qifc.loads(f"param t = {at} def main = {body}").metric("qfi:t") == pytest.approx(value, rel=1e-6, abs=0)


@pytest.mark.parametrize("seed", SEEDS)
def test_figures_of_a_given_state(seed):
    state, matrix = random_density_matrix(12, 1 + seed, seed=seed).data, random_hermitian(12, seed=seed).data
    program = qifc.loads("param m = 0 def main(x: qbit * qudit[3] * qbit) = x", {"m": matrix})
    energy = np.trace(state @ matrix).real
    passive = np.linalg.eigvalsh(state)[::-1] @ np.linalg.eigvalsh(matrix)
    assert program.metric("expect:m", state) == pytest.approx(energy)
    assert program.metric("ergotropy:2 * m", state) == pytest.approx(2 * (energy - passive))
    assert program.metric("negativity:2", state) == pytest.approx(negativity(DensityMatrix(state, (2, 6)), [0]))


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("RY[abs(t)] |0>", "no derivative"),
        ("RY[max(t, 0)] |0>", "no derivative"),
        ("bit_flip[t * 1e-6] |0>", "infinite"),
    ],
)
def test_where_there_is_no_fisher_information(body, words):
    with pytest.raises(qifc.QifError, match=words):
        qifc.loads(f"param t = 0 def main = {body}").metric("qfi:t")


def test_a_figure_may_be_in_joules():
    assert qifc.loads("def main = |1>").metric("ergotropy:diag([0, 3.3e-24])") == pytest.approx(3.3e-24, abs=0)


def test_ergotropy_knows_the_classical_wires():
    text = "def main = { let b = coin[0.5]; (if b { |1> } else { |0> }, %s) }"
    assert qifc.loads(text % "b").metric("ergotropy:diag([0, 1])") == pytest.approx(0.5)
    assert qifc.loads(text % "true").metric("ergotropy:diag([0, 1])") == pytest.approx(0)


@pytest.mark.parametrize(
    ("metric", "status", "words"),
    [
        ("capcity", 2, "did you mean `capacity`"),
        ("qfi", 2, "qfi:PARAM"),
        ("purity:2", 2, "nothing after"),
        ("qfi:q", 1, "no param `q`"),
        ("qfi:p", 1, "infinite"),
        ("qfi:n", 1, "no derivative"),
        ("negativity:2", 1, "one side empty"),
        ("negativity:0.5", 1, "number of wires"),
        ("expect:X", 1, "4 levels"),
        ("expect:kron(S, I)", 1, "not Hermitian"),
        ("expect:kron(X,", 1, "error[syntax]"),
        ("expect:3", 1, "matrix"),
        ("capacity", 1, "no inputs"),
    ],
)
def test_bad_metrics(cli, write, metric, status, words):
    path = write(
        "a.qif", "param p = 0 param n = 1 def main = { let q = |0>; for i in 0..n { let q = H q; } (coin[p], q) }"
    )
    assert words in cli("eval", path, "--metric", metric, status=status).stderr


def test_eval_prints_metrics_as_typed(cli):
    arguments = (
        "eval",
        GALLERY / "capacity.qif",
        "--input",
        "1",
        "--metric",
        "expect:kron( I,Z)",
        "--metric",
        "holevo",
    )
    found = json.loads(cli(*arguments, "--json").stdout)["metrics"]
    assert list(found) == ["expect:kron( I,Z)", "holevo"] and found["expect:kron( I,Z)"] == pytest.approx(0.5)
    assert cli(*arguments).stdout.splitlines() == [f"{name}: {value:.6f}" for name, value in found.items()]


@pytest.mark.parametrize("seed", SEEDS)
def test_diamond_norm_of_two_unitaries(seed):
    """It is the chord between the outermost eigenvalues of U†V."""
    basis, spread = random_unitary(4, seed).data, [1e-4, 0.3, 2, 3][seed]
    turn = basis @ np.diag(np.exp(1j * spread * np.array([0, 0.2, 0.7, 1]))) @ basis.conj().T
    first, second = (qifc.loads("param u = 0 gate G = u def main = G", {"u": u}) for u in (basis, basis @ turn))
    norm = 2 * np.sin(spread / 2)
    assert first.diamond(second) == pytest.approx((norm, 0.5 + norm / 4), rel=1e-6)


@pytest.mark.parametrize(
    ("first", "second", "norm", "chance"),
    [
        ("I", "depolarize[1]", 1.5, 0.875),
        ("I", "\\q. X (X q)", 0, 0.5),
        ("|0>", "|+>", 2**0.5, 0.5 + 2**0.5 / 4),
        ("I", "\\q. { postselect0 |+>; I q }", 0.5, 0.75),
    ],
)
def test_diamond_norm(first, second, norm, chance):
    found = qifc.loads(f"def main = {first}").diamond(qifc.loads(f"def main = {second}"))
    assert found == pytest.approx((norm, chance), abs=1e-6)


def test_two_copies_side_by_side(cli):
    path = GALLERY / "discrimination.qif"
    assert "apart: 0.834629" in cli("equiv", path, f"{path}:flipped", "--diamond", status=3).stdout


def test_the_witness_of_the_switch(cli):
    path = GALLERY / "causal_order.qif"
    found = json.loads(cli("causal", path, "--entry", "kept", "--json", "--witness", "s.npy").stdout)
    assert found == {"separable": False, "random": 1.576027, "generalised": 0.545351}
    witness = np.load("s.npy")
    assert np.trace(witness @ qifc.load(path, entry="kept").meaning().matrix) == pytest.approx(-1.576027, abs=1e-6)
    text = "param u = 0 gate G = u def f(m, y) = G(m, y) def main(a, b) = { let (m, y) = f(|0>, |0>); let (m, y) = f(m, %s y); let (m, y) = f(m, %s y); discard y; m }"
    for seed, order in product(range(10), ("ab", "ba")):
        ordered = qifc.loads(text % tuple(order), {"u": random_unitary(4, seed)})
        assert np.trace(witness @ ordered.meaning().matrix).real >= 0


def test_robustness_ignores_local_unitaries():
    text = "def main(a)(b) = { let (c, y) = switch(|+>, |0>, \\q. T (a (RX[1] q)), b); discard y; S c }"
    assert qifc.loads(text).causal()[:3] == pytest.approx((False, 1.576027, 0.545351), abs=1e-6)


@pytest.mark.parametrize("entry", ["forgotten", "tossed"])
def test_separable_processes(cli, tmp_path, entry):
    result = cli("causal", GALLERY / "causal_order.qif", "--entry", entry, "--json", "--witness", "s.npy")
    assert json.loads(result.stdout) == {"separable": True, "random": 0, "generalised": 0}
    assert "no witness" in result.stderr and not list(tmp_path.iterdir())


def test_a_noisy_switch_that_defeats_the_quick_solver():
    text = "def main(a, b) = { let (c, y) = switch(|+>, depolarize[0.1] |0>, a, b); discard y; phase_flip[0.3] c }"
    found = qifc.loads(text).causal()
    assert 0 < found.generalised < found.random < 1.576 and not found.separable


def test_slots_of_other_shapes():
    assert qifc.loads("def main(a: unit -o bool, b: bool -o qudit[3]) = b (a ())").causal().separable


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("def main(a, b, c) = a (b (c |0>))", "3 slots"),
        ("def main(a) = a |0>", "1 slot"),
        ("def main(y, a, b) = switch(|+>, y, a, b)", "not a function"),
        ("def main(a, b) = b (a H)", "not first order"),
        ("def main(a, b) = { let (c, y) = switch(|+>, |0>, a, b); postselect0 c; y }", "can abort"),
        ("def main(a, b) = switch(|+>, |00>, a, b)", "the solver takes"),
    ],
)
def test_what_causal_refuses(text, words):
    with pytest.raises(qifc.QifError, match=words):
        qifc.loads(text).causal()


def test_an_inaccurate_solution_is_not_printed(cli, monkeypatch):
    monkeypatch.setattr(sdp, "ATTEMPTS", [])
    monkeypatch.setattr(sdp, "INTERIOR", {"solver": "SCS", "eps": 1e-2})  # the solver calls this optimal
    result = cli("causal", GALLERY / "causal_order.qif", "--entry", "kept", status=1)
    assert "error[solver]" in result.stderr and not result.stdout


def test_a_missing_solver_is_named(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "cvxpy", None)
    for name in ("sdp", "causal"):
        monkeypatch.delitem(sys.modules, f"qifc.semantics.figures.{name}", raising=False)
    monkeypatch.delattr("qifc.semantics.figures.sdp")
    assert "qifc[sdp]" in cli("causal", GALLERY / "causal_order.qif", "--entry", "kept", status=1).stderr
