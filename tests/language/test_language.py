"""Typing and the compile-time layer, rule by rule."""

import numpy as np
import pytest
from oracle import assert_close, choi, compiled_choi

import qifc
from qifc.operational.dilation.check import check_program
from qifc.support.limits import Limits


@pytest.mark.parametrize(
    ("source", "type_"),
    [
        ("def main(x) = x", "qbit -o qbit"),
        ("def main = switch", "qbit * qbit * (qbit -o qbit) * (qbit -o qbit) -o qbit * qbit"),
        ("def id(x) = x def main = (id |0>, id true, id H |0>)", "qbit * bool * qbit"),
        ("def main(x, y)(z) = ((x, y), z)", "qbit * qbit -o qbit -o (qbit * qbit) * qbit"),
        ("def main(b: bool * unit) = (b, b)", "bool * unit -o (bool * unit) * bool * unit"),
        ("def main(x: qubit ^ 0, y: bool ^ 1): (qbit ⊸ qbit) ⊗ bool = (H, y)", "unit * bool -o (qbit -o qbit) * bool"),
        ("def main(q: qbit ^ 9, b: bool) = (b, q)", "qbit ^ 9 * bool -o bool * qbit ^ 9"),
        ("def main(f: 'a -o 'a, x: 'a) = f x", "(qbit -o qbit) * qbit -o qbit"),
        ("def main = let p' ⊗ y₁ = |0+⟩ in y1 ⊗ p';", "qbit * qbit"),
        ("def main = { }", "unit"),
        ("def main(y) = qif (reset |1>) { X y } else { y }", "qbit -o qbit * qbit"),
        ("def H(q) = meas q def main = H", "qbit -o bool"),
        ("def main(iffy, letter, forth) = CCX(iffy, letter, forth)", "qbit * qbit * qbit -o qbit * qbit * qbit"),
        ("gate g = [[1j]] def main = g", "unit -o unit"),
        ("channel t = kraus([[1, 0]], [[0, 1]]) def main = t", "qbit -o unit"),
        ("def main = static if 1 < 2 < 3 && !(2 == 3) { |0> } else { no such thing }", "qbit"),
        ("def f[n] = |0> def main = { let f[1] = true; (f[1], f[2], f[1.0]) }", "bool * qbit * bool"),
        ("def main(q[0..0], r[2..3]) = (q[0..0], r[2])", "unit * qbit -o unit * qbit"),
        ("def main = { for i in 0..2 { for j in 0..1 { let q[i, j] = |0>; } } (q[1, 0], q[0, 0]) }", "qbit * qbit"),
    ],
)
def test_type(source, type_):
    program = qifc.loads(source)
    assert str(program.type) == type_
    assert qifc.loads(f"def main(x: {type_}) = x").type.left is program.type
    check_program(program._front.dilate(Limits()))


@pytest.mark.parametrize(
    ("source", "code"),
    [
        ("def main(a, b) = H a", "unused"),
        ("def main(x) = (x, x)", "used-twice"),
        ("def main = { let id = \\x. x; (id |0>, id |1>) }", "used-twice"),
        ("def main = { let f = not; true }", "unused"),
        ("def main(q) = { let f = \\x. CX(q, x); (f |0>, q) }", "used-twice"),
        ("def drop(x) = () def main = drop |0>", "unused"),
        ("def d(q) = reset q def e(q) = d q def main(c, y) = qif c { e y } else { e y }", "classical-in-qif"),
        ("def main(c) = qif c { abort } else { () }", "classical-in-qif"),
        ("def main(c, y) = qif c { qif (reset y) { () } else { () } } else { (y, ()) }", "classical-in-qif"),
        (
            "def main(c, y) = { let m = meas; let u = \\b. if b { |0> } else { |1> }; qif c { u (m y) } else { u (m y) } }",
            "classical-in-qif",
        ),
        ("def pick(b, x, y) = if b { (x, y) } else { (y, x) } def main = pick(true, H, X)", "higher-order-branch"),
        ("def main = adjoint switch", "adjoint"),
        ("def main = adjoint meas", "adjoint"),
        ("def main = { let q = |0>; q } def main = |1>", "duplicate"),
        ("def main = { { let q = |0>; discard q; }; q }", "unknown-name"),
        ("param p = p", "unknown-name"),
        ("def f = H gate g = f", "static"),
        ("gate g = [[1, 0], [0]]", "static"),
        ("gate g = X + 1", "static"),
        ("channel c = kraus(I, [[1, 0]])", "static"),
        ("def main(q: qbit ^ (-1)) = q", "static"),
        ("param x = log(0)", "static"),
    ],
)
def test_refused(source, code):
    with pytest.raises(qifc.QifError) as caught:
        qifc.loads(source)
    assert caught.value.code == code


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-2 ^ 2", -4),
        ("2 ^ 3 ^ 0", 2),
        ("2 ^ -1", 0.5),
        ("-7 % 3", 2),
        ("7 / 2 - 1 - 1", 1.5),
        ("floor(-0.5) + max(1, 2, 0) * min(3, 1)", 1),
        ("abs(3 + 4j) / 5 + 1j * 1j", 0),
        ("sqrt(1 - 0.3 - 0.7 - 1e-16)", 0),
        ("(1 == 1) + (0 || 2 >= 3) + (1 != 1 && 1 / 0)", 1),
        ("acos(cos(π / 3)) + asin(0) + atan(tan(.25)) + log(exp(1.))", np.pi / 3 + 1.25),
    ],
)
def test_static_value(text, value):
    assert_close(qifc.loads(f"def main = phase[{text}] ()").meaning().kraus.item(), np.exp(1j * value))


@pytest.mark.parametrize(
    ("source", "outcome"),
    [
        ("def main = (and(true, false), or(true, false), xor(true, true), xor(false, true), not false)", "01011"),
        (
            "def main = { let b = meas |1>; let f = \\q. if b { X q } else { q }; (f |0>, b, if b { b } else { false }) }",
            "111",
        ),
        ("def two(x) = (x, x) def main = two (two (true, false))", "10101010"),
        ("def cycle(a, b, c) = (b, c, a) def main = adjoint cycle |100>", "010"),
        (
            "def turn(c, a, b, d) = qif c { (b, d, X a) } else { (a, b, d) } def main = adjoint turn (turn |1010>)",
            "1010",
        ),
        ("def nest(a, b) = (b, ((), a)) def main = adjoint nest (|1>, ((), |0>))", "01"),
        ("def inner(q) = adjoint S (H q) def main = adjoint inner (Sdg |->)", "1"),
        ("gate g[M] = M * M def apply[M](q) = g[M] q def main = apply[SX] |0>", "1"),
    ],
)
def test_outcome(source, outcome):
    program = qifc.loads(source)
    assert program.meaning().probabilities == pytest.approx({outcome: 1})
    for optimise in (False, True):
        assert_close(compiled_choi(program, optimise=optimise), program.meaning().matrix)


def test_imports_are_relative_and_may_be_shadowed(write):
    write("lib/deep.qif", "param turn = 1 param twice = 2 * turn def spin = RZ[twice] def H = X def main = oops")
    write("lib/all.qif", 'import "deep.qif" def both(q) = H (spin q)')
    path = write("main.qif", 'import "lib/all.qif" import "lib/deep.qif" def spin = Z def main(q) = spin (both q)')
    expected = np.diag([1, -1]) @ np.array([[0, 1], [1, 0]]) @ np.diag(np.exp([-0.25j, 0.25j]))
    assert_close(qifc.load(path, defines={"turn": "1 / 4"}).meaning().matrix, choi([expected]))


def test_import_cycle_names_every_file(write):
    write("b.qif", 'import "a.qif"')
    with pytest.raises(qifc.QifError, match=r"a\.qif -> .*b\.qif -> .*a\.qif"):
        qifc.load(write("a.qif", 'import "b.qif"'))


def test_defines_take_numbers_of_any_kind():
    source = "param n = 1 param t = 0 def main(q: qbit ^ n) = (q, RY[t] |0>)"
    program = qifc.loads(source, defines={"n": np.int64(2), "t": np.float32(0.5)})
    assert program.meaning("00").probabilities["001"] == pytest.approx(np.sin(0.25) ** 2)
    with pytest.raises(qifc.QifError, match="did you mean `n`"):
        qifc.loads(source, defines={"N": 2})
    with pytest.raises(qifc.QifError, match="not finite"):
        qifc.loads(source, defines={"t": float("nan")})


def test_core_keeps_names_apart():
    source = "def f(q) = X q def main(d_f, d[0], H') = { let X = T; let d_f_1 = f d_f; (X d_f_1, d[0], f H') }"
    program = qifc.loads(source)
    assert qifc.loads(program.emit("core")).equiv(program)
