"""Programs that sit on a side condition of the compiler, each against a matrix worked out in numpy."""

import numpy as np
import pytest
from oracle import CASES, assert_close, choi, compiled_choi

import qifc

FAULTS = CASES / "faults"


def test_a_merge_that_is_not_diagonal_keeps_its_wire_changed():
    expected = np.zeros((8, 8))
    for t, u, v in np.ndindex(2, 2, 2):
        expected[4 * (1 - t) + 2 * (1 - u) + v, 4 * t + 2 * u + v] = (-1) ** t
    program = qifc.load(FAULTS / "cancel.qif")
    assert_close(compiled_choi(program), choi([expected]))
    assert program.run(10, input="000").counts == {"110": 10}


@pytest.mark.parametrize("optimise", [False, True])
def test_adjoint_undoes_its_target(optimise):
    assert_close(compiled_choi(qifc.load(FAULTS / "adjoint.qif"), optimise=optimise), choi([np.eye(4)]))


@pytest.mark.parametrize("optimise", [False, True])
@pytest.mark.parametrize(
    ("definitions", "angle"),
    [
        ("def g = { phase[1] (); S }", -1),
        ("def k(())= { phase[1] (); S } def g = k ()", -1),
        ("def k(f) = { phase[1] (); f } def g = k (k S)", -2),
        ("def h = { phase[1] (); Sdg } def g = adjoint h", 1),
        ("def h = { phase[1] (); Sdg } def g = { phase[3] (); adjoint h }", -2),
    ],
)
def test_adjoint_inverts_what_evaluating_its_target_does(definitions, angle, optimise):
    program = qifc.loads(definitions + " def main(c, y) = qif c { adjoint g y } else { y }")
    expected = np.diag([1, 1, np.exp(1j * angle), -1j * np.exp(1j * angle)])
    assert_close(compiled_choi(program, optimise=optimise), choi([expected]))
