"""Qudits and digits through every command, against numpy."""

import json

import numpy as np
import pytest
from faults import plant_in_pass
from generators.choices import random_isometry
from oracle import BENCHMARKS, assert_close, choi, circuit_choi, layout_of, on_levels

import qifc

RNG = np.random.default_rng(0)
U3, V3, U6, U15 = (random_isometry(RNG, size, size) for size in (3, 3, 6, 15))
FILES = {
    "U3": U3,
    "V3": V3,
    "U6": U6,
    "U15": U15,
    "K": random_isometry(RNG, 15, 3).reshape(3, 5, 3),
    "L": random_isometry(RNG, 6, 6).reshape(3, 2, 6),
}
HEADER = "".join(f"param {name} = 0 " for name in FILES)
P = [np.diag(row) for row in np.eye(3)]


def load(text):
    return qifc.loads(HEADER + text, FILES)


CHANNELS = {
    "def main = U3": ("qudit[3] -o qudit[3]", [U3]),
    "gate G = U3 def main = adjoint G": ("qudit[3] -o qudit[3]", [U3.conj().T]),
    "gate G: qudit[3] * qbit = U6 def main(a, b) = G(U3 a, b)": (
        "qudit[3] * qbit -o qudit[3] * qbit",
        [U6 @ np.kron(U3, np.eye(2))],
    ),
    "gate G: qbit * qudit[3] = U6 def main = adjoint G": ("qbit * qudit[3] -o qbit * qudit[3]", [U6.conj().T]),
    "channel N = kraus(K) def main = N": ("qudit[3] -o qudit[5]", FILES["K"]),
    "channel N: qbit * qudit[3] -o qbit = kraus(L) def main = N": ("qbit * qudit[3] -o qbit", FILES["L"]),
    "channel N: qudit[3] -o digit[3] = kraus(U3) def main = N": ("qudit[3] -o digit[3]", [p @ U3 for p in P]),
    "def main(q) = measure[3] (U3 q)": ("qudit[3] -o digit[3]", [p @ U3 for p in P]),
    "def main(q: qudit[3]) = { discard q; ket[[0.6, 0, 0.8j]] }": (
        "qudit[3] -o qudit[3]",
        [np.outer([0.6, 0, 0.8j], e) for e in np.eye(3)],
    ),
    "def main(x: digit[3]) = (x, x)": (
        "digit[3] -o digit[3] * digit[3]",
        [np.outer(np.kron(e, e), e) for e in np.eye(3)],
    ),
    "def main(c, y) = qif c for k in 0..3 { phase[k] (); P[k] y }": (
        "qudit[3] * qbit -o qudit[3] * qbit",
        [np.diag([np.exp(1j * k * (1 + b)) for k in range(3) for b in range(2)])],
    ),
    "def main(x, y) = if x for k in 0..3 { static if k == 1 { U3 y } else { V3 y } }": (
        "digit[3] * qudit[3] -o qudit[3]",
        [np.kron(e, U3 if e[1] else V3) for e in np.eye(3)],
    ),
    "def f(c, y) = qif c for k in 0..3 { static if k { U3 y } else { y } } def main = adjoint f": (
        "qudit[3] * qudit[3] -o qudit[3] * qudit[3]",
        [np.kron(P[0], np.eye(3)) + np.kron(P[1] + P[2], U3.conj().T)],
    ),
}


@pytest.mark.parametrize("text", CHANNELS)
def test_meaning_circuit_and_core(text):
    program, (type_, kraus) = load(text), CHANNELS[text]
    meaning = program.meaning()
    assert str(program.type) == type_
    assert_close(meaning.matrix, choi(kraus))
    assert qifc.loads(program.emit("core")).equiv(program)
    for options in ({"optimise": False}, {"dynamic": True}):
        circuit = program.compile(measure=False, **options).circuit
        bits = [
            kind
            for wire, levels in zip(meaning.wires, meaning.levels, strict=True)
            for kind in ["bool" if wire[:2] in ("bo", "di") else "qbit"] * (levels - 1).bit_length()
        ]
        assert_close(
            on_levels(circuit_choi(circuit, circuit.metadata["qifc"], bits, False), meaning.levels), choi(kraus)
        )


def test_a_split_that_takes_more_qubits_than_the_whole():
    program = load("gate G: qudit[3] * qudit[5] = U15 def main = G")
    assert_close(program.meaning().kraus[0], U15)
    assert program.verify(optimise=False, measure=False, format="qpy")


def test_a_power_of_two_is_a_register():
    program = qifc.loads(
        "def main(c: qudit[4], x: digit[2], y) = { let ((a, b), y) = qif c for k in 0..4 { H y }; (x, measure[8](a, b, y)) }"
    )
    assert str(program.type) == "(qbit * qbit) * bool * qbit -o bool * bool * bool * bool"
    assert layout_of(program.compile().qasm())["version"] == 1
    lookup = "def main = qif |10> for k in 0..4 { static if k == 2 { |1> } else { |0> } }"
    assert qifc.loads(lookup).meaning().probabilities == pytest.approx({"101": 1})


def test_a_process_has_the_true_dimensions():
    meaning = load("def main(f: qudit[3] -o qudit[3]) = f (ket[[0, 0.6, 0.8]])").meaning()
    vector = np.kron([0, 0.6, 0.8], np.eye(3).ravel())
    assert meaning.wires == ["qudit[3]"] * 3
    assert_close(meaning.matrix, np.outer(vector, vector))


def test_the_commands(cli, write):
    source = write("a.qif", "param t = 0 def main(x: digit[3], q: qudit[5], b) = (x, q, RY[t] b)")
    fields = json.loads(cli("eval", source, "--input", "2+1", "--json").stdout)
    assert fields["wires"] == ["digit[3]", "qudit[5]", "qbit"] and len(fields["matrix"]["re"]) == 30
    assert fields["probabilities"] == pytest.approx({f"2{k}1": 0.2 for k in range(5)})
    assert (
        json.loads(cli("run", source, "--input", "2+1", "--json").stdout)["counts"].keys()
        == fields["probabilities"].keys()
    )
    assert "|241>" in cli("eval", source, "--input", "2,4,1").stdout
    assert cli("sweep", source, "--over", "t=0:pi:2", "--input", "140", "-o", "-").stdout.startswith(
        "t,P(140),P(141)\n"
    )
    layout = layout_of(cli("compile", source).stdout)
    assert (layout["version"], layout["input_levels"], layout["output_levels"], len(layout["inputs"])) == (
        2,
        [3, 5, 2],
        [3, 5, 2],
        6,
    )
    assert "q[2]" in cli("draw", source).stdout
    cli("verify", source, "--format", "qasm2")
    for wrong in ("300", "+00", "050", "0-0", "00", "002"):
        assert "error[input]" in cli("run", source, "--input", wrong, status=2).stderr


def test_many_levels_are_separated_by_commas():
    program = qifc.loads("def main(q: qudit[12], b: bool) = (q, b)")
    assert (
        list(program.meaning("+,1").probabilities)
        == list(program.run(500, 1, input="+,1").counts)
        == [f"{k},1" for k in range(12)]
    )
    assert qifc.loads("def main = measure[12]").run(5, input="11").counts == {"11": 5}


def test_a_shot_that_noise_takes_out_of_its_levels_is_aborted():
    result = load("def main = ket[[1, 0, 0]]").compile().results({"11": 2, "01": 3})
    assert (result.aborted, result.counts) == (2, {"2": 3})


def test_equiv_finds_an_input_that_shows_a_phase():
    comparison = load("gate G = diag([1, 1, 1j]) def main = G").equiv(load("def main(q: qudit[3]) = q"))
    assert (comparison.input, comparison.distance) == ("+", pytest.approx(2 / 3))


def test_qiskits_objects_have_the_levels():
    meaning = load("def main = (ket[[0, 0, 1]], |1>)").meaning()
    assert meaning.to_density_matrix().dims() == (3, 2) and meaning.to_density_matrix().probabilities([0])[
        2
    ] == pytest.approx(1)
    assert load("channel N: qbit * qudit[3] -o qbit = kraus(L) def main = N").meaning().to_kraus().input_dims() == (
        2,
        3,
    )


def test_the_self_check_covers_them(monkeypatch):
    plant_in_pass(monkeypatch, "cancel")
    with pytest.warns(qifc.QifWarning, match="self-check"):
        load("def main = U3").compile()


@pytest.mark.parametrize(("n", "shape", "name"), [(3, "2, 10", "all_orders"), (4, "1, 6", "orders_24")])
def test_all_orders_cost_about_as_much_as_by_hand(n, shape, name):
    text = f"""import "{BENCHMARKS.as_posix()}/parts.qif" import std.orders
    def main(c, y) = {{ for i in 0..{n} {{ let f[i] = brickwork[{shape}, 100 * i]; }} all_orders[{n}](c, y, f[0..{n}]) }}"""
    listed, by_hand = (
        each.compile(measure=False).stats()["two_qubit"]
        for each in (qifc.loads(text), qifc.load(BENCHMARKS / f"{name}.qif"))
    )
    assert listed <= 1.25 * by_hand
