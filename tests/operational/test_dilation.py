"""QifUnitary: its rules, its printer, and that its checker can say no."""

import pytest

import qifc
from qifc.language.core.types import QBIT, UNIT, arrow, register
from qifc.operational.dilation.check import IllTyped, check_program
from qifc.operational.dilation.supply import CX, X
from qifc.operational.dilation.terms import Apply, Channels, Definition, Input, Lambda, Output, Program, Qif, Tuple


def test_measurement_and_if_follow_the_rules():
    assert qifc.loads("def main(q) = if meas q { abort } else { () }").emit("unitary") == (
        "def main<α0..α1, ζ0..ζ1, τ0> = λx0. {\n"
        "  let (x4, x5) = qif ((λx1. {\n"
        "    let (x2, x3) = CX (x1, α0);\n"
        "    ζ0 := x3;\n"
        "    x2\n"
        "  }) x0) {\n"
        "    τ0 := α1\n"
        "  } else {\n"
        "    τ0 := X α1;\n"
        "    ()\n"
        "  };\n"
        "  ζ1 := x4;\n"
        "  x5\n"
        "}\n"
    )


def test_tree_shows_calls_and_the_permutation():
    assert qifc.loads("def main(c, a, b) = { let f = \\q. H q; qif c { (b, f a) } else { (f a, b) } }").emit("ir") == (
        "inputs q0, q1, q2\n"
        "qif q0 {\n  call f {\n    H q1\n  }\n  move q2 -> q1, q1 -> q2\n"
        "} else {\n  call f {\n    H q1\n  }\n}\n"
        "outputs q0, q1, q2\n"
    )


@pytest.mark.parametrize(
    ("body", "channels", "type_", "reason"),
    [
        (Lambda(0, Tuple((0, 0))), Channels(), arrow(QBIT, register(2)), "used twice"),
        (Lambda(0, Tuple(())), Channels(), arrow(QBIT, UNIT), "never used"),
        (Tuple((Input(0), Input(0))), Channels(1), register(2), "used twice"),
        (Input(0), Channels(2), QBIT, "exactly its own channels"),
        (Apply(CX, Input(0)), Channels(1), register(2), "expected"),
        (Lambda(0, Qif(0, Input(0), Input(1))), Channels(2), arrow(QBIT, register(2)), "only one branch"),
        (Lambda((0, 1), Qif(0, Output(0, False, 1), Output(0, True, 1))), Channels(0, 1, 1), UNIT, "only one branch"),
        (Apply(Lambda((0, 1), Apply(1, 0)), Qif(Input(0), X, X)), Channels(1), QBIT, "returns a function"),
    ],
)
def test_checker_refuses(body, channels, type_, reason):
    with pytest.raises(IllTyped, match=reason):
        check_program(Program(Definition("main", (), body, channels), type_))
