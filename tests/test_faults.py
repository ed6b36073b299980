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
