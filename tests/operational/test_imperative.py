"""The laws that tell .vac and .qgcl from each other, and from Qif."""

import numpy as np
import pytest
from oracle import PROGRAMS, assert_close, choi, compiled_choi

import qifc

ZERO, ONE = np.diag([1, 0]), np.diag([0, 1])


def script(language, body):
    """Each is also checked against its circuits."""
    program = qifc.loads(f"qubits c, q; {body}", language=language)
    for optimise in (False, True):
        assert_close(compiled_choi(program, optimise=optimise), program.meaning().matrix)
    return program


@pytest.mark.parametrize(("language", "holds"), [("vac", True), ("qgcl", False)])
def test_splitting_a_qif_over_a_sequence(language, holds):
    whole = script(language, "qif c { meas q; meas q; } else { H(q); T(q); }")
    split = script(language, "qif c { meas q; } else { H(q); } qif c { meas q; } else { T(q); }")
    assert bool(whole.equiv(split)) == holds


@pytest.mark.parametrize(("language", "block"), [("vac", [[0.5, 0], [0, 0]]), ("qgcl", [[0.25, 0.25], [0.25, 0.25]])])
def test_the_same_measurement_in_both_arms_is_not_that_measurement(language, block):
    both = script(language, "qif c { meas q; } else { meas q; }")
    assert not both.equiv(script(language, "meas q;"))
    assert_close(2 * both.meaning("++").matrix[:2, 2:], block)


@pytest.mark.parametrize("name", ["flips.qif", "flips_vacuum.vac", "flips_canonical.qgcl", "flips_uniform.qgcl"])
def test_only_qif_gives_the_switch(name):
    switch = qifc.load(PROGRAMS / "semantics" / "flips.qif", entry="by_definition")
    assert bool(qifc.load(PROGRAMS / "semantics" / name).equiv(switch)) == (name == "flips.qif")


def test_uniform_coefficients_over_three_histories():
    program = script("qgcl", "coefficients uniform; qif c { if meas q { meas q; } }")
    histories = [ZERO, 0 * ZERO, ONE]
    assert_close(
        program.meaning().matrix, choi([np.kron(ONE, k) + np.kron(ZERO, np.eye(2)) / 3**0.5 for k in histories])
    )


def test_explicit_coefficients_follow_the_order_of_histories():
    weights = np.array([0.1, 0.5j, -0.7, 0.5])
    program = script("qgcl", "qif c { meas q; H(q); meas q; } with [0.1, 0.5j, -0.7, 0.5]")
    hadamard = np.array([[1, 1], [1, -1]]) / 2**0.5
    histories = [second @ hadamard @ first for first in (ZERO, ONE) for second in (ZERO, ONE)]
    kraus = [np.kron(ONE, k) + weight * np.kron(ZERO, np.eye(2)) for k, weight in zip(histories, weights, strict=True)]
    assert_close(program.meaning().matrix, choi(kraus))


def test_a_single_coefficient_is_a_phase_on_the_other_arm():
    assert script("qgcl", "qif c { skip; } with [1j]").equiv(
        qifc.loads("def main(c, q) = (Sdg c, q)"), up_to_phase=True
    )


def test_an_arm_that_always_aborts_gets_uniform_coefficients():
    program = script("qgcl", "qif c { meas q; abort; }")
    assert_close(program.meaning().matrix, choi([np.kron(ZERO, np.eye(2))]))


def test_outputs_are_in_order_of_first_appearance():
    program = script("vac", "new z; X(z); new a; discard c; discard q; new c; qif z { new k; X(k); } else { new k; }")
    assert program.meaning("00").probabilities == pytest.approx({"0101": 1})


def test_every_command_takes_these_files(cli, write):
    path = write("coin.VAC", "qubits; new q; H(q); meas q;")
    assert cli("check", path).stdout == "qbit\n"
    assert cli("run", path).stdout.count("%") == 2
    assert "0.500000" in cli("eval", path).stdout
    assert "ok" in cli("verify", path, "--dynamic").stdout
    assert "q:" in cli("draw", path).stdout
    assert "ζ0" in cli("compile", "-", "--language", "vac", "--emit", "unitary", stdin=path.read_text()).stdout
    assert cli("equiv", path, write("mixed.qif", "def main = depolarize[1] |0>")).stdout == "equivalent\n"
