"""`while`: its exact meaning, its dilation, real loops, and runs that always end."""

import json

import numpy as np
import pytest
from oracle import PROGRAMS, assert_close, choi, circuit_choi, compiled_choi
from qiskit import qasm3
from qiskit_aer import AerSimulator

import qifc
from qifc.circuits import looping
from qifc.circuits.forms.circuit import Nested
from qifc.support.linalg import independent_kraus

ROTATE, INVERT = (PROGRAMS / "gallery" / f"{name}.qif" for name in ("repeat_until_success", "invert"))
HALF = "def main(q) = { let b = meas q; while b { let b = b; } b }"
WEAK = """def weak(y) = { let go = true; while go { let (y, e) = CH(RY[0.7] y, RY[0.9] |0>); let go = meas e; } y }
def main(c, y) = switch(c, y, weak, amplitude_damp[0.4])"""
ONE = np.diag([0, 1])


def ry(angle):
    return np.array([[np.cos(angle / 2), -np.sin(angle / 2)], [np.sin(angle / 2), np.cos(angle / 2)]])


def weak_switch(rounds):
    environment = np.array([ry(0.9)[:, 0], np.array([[1, 1], [1, -1]]) @ ry(0.9)[:, 0] / 2**0.5])
    done, again = (np.diag(environment[:, outcome]) @ ry(0.7) for outcome in (0, 1))
    weak = [done @ np.linalg.matrix_power(again, n) for n in range(rounds)]
    damping = np.array([[[1, 0], [0, 0.6**0.5]], [[0, 0.4**0.5], [0, 0]]])
    return choi([np.kron(ONE, f @ g) + np.kron(np.eye(2) - ONE, g @ f) for f in weak for g in damping])


def test_repeat_until_success():
    program = qifc.load(ROTATE)
    assert_close(program.meaning().matrix, choi([np.diag([1, 0.6 + 0.8j])]), 1e-12)
    assert program.equiv(qifc.load(ROTATE, entry="exactly")) and qifc.loads(program.emit("core")).equiv(program)
    assert program.compile().stats()["two_qubit"] == 0
    compiled = program.compile(dynamic=True)
    assert (compiled.stats()["qubits"], compiled.stats()["gates"]["while"], compiled.stats()["checked"]) == (
        3,
        1,
        "yes",
    )


@pytest.mark.parametrize(
    "options",
    [
        {"format": "qasm3"},
        {"format": "qpy", "basis": "clifford+t"},
        {"format": "qasm2"},
        {"format": "braket", "optimise": False},
    ],
    ids=str,
)
def test_a_real_loop_is_read_back(options):
    assert qifc.load(ROTATE).verify(dynamic=True, **options)


def test_aer_runs_the_exported_loop():
    program = qifc.loads(f'import "{ROTATE.as_posix()}" def main = H (rotate |+>)')
    compiled = program.compile(dynamic=True, basis="u,cx")
    counts = AerSimulator().run(qasm3.loads(compiled.qasm()), shots=2000, seed_simulator=1).result().get_counts()
    assert "while" in compiled.qasm() and compiled.results(counts).counts["0"] / 2000 == pytest.approx(0.8, abs=0.03)


def test_a_fault_in_a_real_loop_is_caught(monkeypatch):
    monkeypatch.setattr(looping, "Nested", lambda bit, _, body, repeats: Nested(bit, 1, body, repeats=False))
    assert not qifc.load(ROTATE).verify(dynamic=True, format="qpy")


@pytest.mark.parametrize(
    "block", ["if coin[0.4] { LOOP y } else { y }", "let b = coin[0.4]; while b { LOOP let b = false; } y"]
)
@pytest.mark.parametrize("optimise", [False, True])
def test_a_nested_loop_may_only_reset_a_qubit(block, optimise):
    loop = "let go = true; while go { let y = reset y; let go = meas |+>; }"
    program = qifc.loads(f"def main(y) = {{ {block.replace('LOOP', loop)} }}")
    resets = 0.4**0.5 * np.array([[[1, 0], [0, 0]], [[0, 1], [0, 0]]])
    assert_close(program.meaning().matrix, choi([0.6**0.5 * np.eye(2), *resets]))
    assert "while" in program.compile(dynamic=True, optimise=optimise).qasm()
    assert program.verify(dynamic=True, optimise=optimise, format="qpy")


def test_kraus_operators_are_reduced_where_the_quick_svd_fails(monkeypatch):
    def fail(*_, **__):
        raise np.linalg.LinAlgError("SVD did not converge")

    kraus = np.array([0.6 * ry(1), 0.48 * ry(2), 0.64 * ry(2)], dtype=complex)
    monkeypatch.setattr(np.linalg, "svd", fail)
    reduced = independent_kraus(kraus)
    assert len(reduced) == 2
    assert_close(choi(reduced), choi(kraus))


def test_a_loop_in_a_switch():
    program, expected = qifc.loads(WEAK), weak_switch(200)
    assert_close(program.meaning().matrix, expected)
    assert_close(compiled_choi(program), expected)
    assert "while" not in program.compile(dynamic=True).stats()["gates"]
    for rounds in (0, 1, 4, 40):
        assert_close(qifc.loads(WEAK, unroll=rounds).meaning().matrix, weak_switch(rounds) if rounds else 0)
    assert_close(weak_switch(40), expected)
    assert_close(compiled_choi(qifc.loads(WEAK, unroll=2), optimise=False), weak_switch(2))


@pytest.mark.parametrize("rounds", [1, 2, 5, None])
def test_success_or_draw(rounds):
    inverse = qifc.loads("def main = adjoint U[1, 2, 3]").meaning().matrix
    assert_close(qifc.load(INVERT, unroll=rounds).meaning().matrix, (1 - 0.75 ** (rounds or np.inf)) * inverse)


CHANNELS = {
    "while true { }": [np.zeros((2, 2))],
    "while false { let y = X y; }": [np.eye(2)],
    "let go = true; while go { let y = T y; }": [np.zeros((2, 2))],
    "let go = true; while go { let (y, e) = CX(RZ[1] y, |0>); let go = meas e; }": [np.diag([1, 0])],
    "let go = true; while go { let y = Z y; let go = coin[1 - 1e-6]; }": [
        np.diag([1, -1]) / (2 - 1e-6) ** 0.5,
        np.eye(2) * ((1 - 1e-6) / (2 - 1e-6)) ** 0.5,
    ],
    "let go = true; while go { let (y, e) = CH(y, |0>); postselect0 e; let go = coin[0.5]; }": [
        np.diag([0.5 ** (n / 2), 0.5**n]) for n in range(1, 60)
    ],
    "let go = true; while go { let more = true; while more { let y = X y; let more = coin[0.5]; } let go = coin[0.5]; }": [
        (4 / 7) ** 0.5 * np.eye(2)[::-1],
        (3 / 7) ** 0.5 * np.eye(2),
    ],
    "let y = if coin[0.5] { let go = true; while go { let y = X y; let go = false; } y } else { y };": [
        0.5**0.5 * np.eye(2),
        0.5**0.5 * np.eye(2)[::-1],
    ],
}


@pytest.mark.parametrize("body", CHANNELS, ids=lambda body: body[-45:])
def test_the_least_fixed_point(body):
    program = qifc.loads(f"def main(y: qbit) = {{ {body} y }}")
    assert_close(program.meaning().matrix, choi(CHANNELS[body]))
    circuit = program.compile(optimise=False).circuit
    assert_close(circuit_choi(circuit, circuit.metadata["qifc"], ["qbit"] * 2), choi(CHANNELS[body]))
    assert program.verify(dynamic=True, format="qpy")


def test_a_digit_may_count_the_rounds():
    text = """import std.qudits def main(y) = { let (n, go) = (measure[3] level[3, 0], true);
      while go { let y = S y; let (n, go) = if n for k in 0..3 { (measure[3] level[3, (k + 1) % 3], static if k < 2 { true } else { false }) }; } y }"""
    assert_close(qifc.loads(text).meaning().matrix, choi([np.diag([1, -1j])]))
    assert qifc.loads(text).verify(format="qpy")


def test_a_shot_that_never_ends_is_aborted():
    program = qifc.loads(HALF)
    assert program.meaning("+").success == pytest.approx(0.5)
    assert 450 < program.run(1000, 1, input="+").aborted < 550
    with pytest.warns(qifc.QifWarning, match="--limit rounds"):
        assert 75 < program.run(200, 1, input="+", dynamic=True).aborted < 125


def test_a_large_state_names_the_ways_out(cli, write):
    source = write(
        "a.qif",
        "def main(q[0..9]) = { let go = true; while go { for i in 0..9 { let q[i] = X q[i]; } let go = coin[0.2]; } q[0..9] }",
    )
    for command in ("compile", "eval"):
        message = cli(command, source, status=1).stderr
        assert "--unroll" in message and "--dynamic" in message and "while go" in message
    assert "while (" in cli("compile", source, "--dynamic").stdout
    assert "0.960000" in cli("eval", source, "--unroll", "2", "--input", "0" * 9).stdout
    assert qifc.load(source, limits={"rounds": 12}).run(600, 1).counts["1" * 9] / 600 == pytest.approx(5 / 6, abs=0.05)


@pytest.mark.parametrize("unroll", [None, 3])
def test_a_name_that_a_round_only_writes_is_state_if_it_is_read_later(unroll):
    text = """def main = { let (r, e, go) = (false, |0>, true); discard r; discard e;
      while go { let more = true; while more { let e = |1>; let r = meas e; let more = not r; } let go = false; } r }"""
    assert qifc.loads(text, unroll=unroll).meaning().probabilities == {"1": pytest.approx(1)}


@pytest.mark.parametrize("use", [qifc.Program.meaning, qifc.Program.compile])
def test_a_loop_too_slow_for_the_precision_is_refused(use):
    program = qifc.loads("def main(y) = { let go = true; while go { let y = Z y; let go = coin[1 - 1e-12]; } y }")
    with pytest.raises(qifc.QifError, match="rounds on average"):
        use(program)


NESTED = "def main(y) = { let a = true; while a { let b = true; while b { let c = true; while c { let y = X y; let c = coin[0.1]; } let b = coin[0.1]; } let a = coin[0.1]; } y }"


def test_nested_loops_run_as_they_are():
    program = qifc.loads(NESTED)
    assert program.run(2000, 1, dynamic=True).counts["1"] / 2000 == pytest.approx(
        program.meaning("0").probabilities["1"], abs=0.03
    )


@pytest.mark.parametrize("rounds", [1, 4, 7])
def test_the_cap_on_rounds_is_exact_and_noiseless(rounds):
    program = qifc.loads("def main = { let a = true; while a { let a = coin[0.9]; } a }", limits={"rounds": rounds})
    with pytest.warns(qifc.QifWarning, match="last round"):
        result = program.run(4000, 1, dynamic=True, noise=(0, 0.5, 0))
    assert result.shots == 4000 and result.aborted / 4000 == pytest.approx(0.9**rounds, abs=0.025)


def cut_off(process, write, text, noise, method, rounds):
    """The share of shots that reach the cap. It runs in a process of its own, which Aer may abort."""
    options = ("--dynamic", "--noise", noise, "--method", method, "--limit", f"rounds={rounds}")
    run = process("run", write("a.qif", text), *options, "--shots", 4000, "--seed", 1, "--json")
    printed, errors = run.communicate()
    assert run.returncode == 0, errors
    return json.loads(printed)["aborted"] / 4000


@pytest.mark.parametrize("method", ["statevector", "density_matrix", "matrix_product_state"])
@pytest.mark.parametrize(("noise", "flip"), [("readout=0.2", 0.2), ("1q=0.2", 0.1)])
def test_noise_strikes_each_round_anew(process, write, method, noise, flip):
    text = "def main = { let a = coin[0.9]; while a { let a = coin[0.9]; } a }"
    again = 0.9 * (1 - flip) + 0.1 * flip
    assert cut_off(process, write, text, noise, method, 5) == pytest.approx(again**6, abs=0.025)


def test_two_qubit_noise_strikes_each_round_anew(process, write):
    text = "def main(y) = { let a = true; while a { let (y, e) = CX(y, RY[2.5] |0>); let a = meas e; } y }"
    one = np.sin(1.25) ** 2
    goes_on = 0.8 * np.diag([one, 1 - one]) + 0.2 / 4  # from each value of y to each
    expected = np.linalg.matrix_power(goes_on, 5)[0].sum()
    assert cut_off(process, write, text, "2q=0.2", "statevector", 5) == pytest.approx(expected, abs=0.025)


def test_the_passes_of_a_loop_in_a_branch():
    program = qifc.loads("def main(b: bool) = if b { let a = true; while a { let a = coin[0.5]; } a } else { b }")
    assert "branches" in program.emit("passes", dynamic=True)


def test_each_entry_of_a_register_is_state_or_not_on_its_own():
    text = "def main = { let r[0] = false; let r[1] = |0>; discard r[1]; let a = true; while a { let r[0] = true; let r[1] = |+>; let a = meas r[1]; } r[0] }"
    assert qifc.loads(text).meaning().probabilities == {"1": pytest.approx(1)}
