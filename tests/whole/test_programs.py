"""The examples in programs/, and the published values of the gallery."""

import numpy as np
import pytest
from oracle import PROGRAMS, assert_close, choi

import qifc
from qifc.semantics.metrics import figures

IDENTITY = choi([np.eye(2)])


def meaning(name, entry=None, input=None, **defines):
    [path] = PROGRAMS.rglob(f"{name}.qif")
    return qifc.load(path, defines, entry).meaning(input)


def digits(value):
    return pytest.approx(value, abs=5e-7)


def holevo(name, **defines):
    return figures("holevo", meaning(name, **defines))["holevo"]


def test_verify_passes(cli):
    assert cli("verify", PROGRAMS).stdout.endswith(" ok, 0 failed\n")


def test_the_folder_compiles(cli):
    assert cli("compile", PROGRAMS, "-O0", "--out-dir", "out").stdout.endswith(" ok, 0 failed\n")


def test_switch_recovers_its_input():
    assert_close(meaning("switch", "recovered").matrix, IDENTITY)
    assert meaning("switch").probabilities == pytest.approx({"10": 0.5, "11": 0.5})


def test_postselection_example():
    # |1>, then H and the filter in either order: the filter passes |1> with amplitude 1/√2.
    assert meaning("postselection").success == pytest.approx((3 / 4 + 1 / 2) / 2)


@pytest.mark.parametrize("n", [1, 2, 5])
def test_qft(n):
    assert_close(meaning("qft", n=n).kraus[0], np.fft.ifft(np.eye(2**n), norm="ortho"))


def test_phase_estimation():
    assert meaning("phase_estimation").probabilities == pytest.approx({"0101": 1})
    assert meaning("phase_estimation", digits=3, theta=0.75).probabilities == pytest.approx({"110": 1})


@pytest.mark.parametrize(("n", "marked", "rounds"), [(4, 11, 3), (3, 0, 2), (6, 37, 6)])
def test_grover(n, marked, rounds):
    found = meaning("grover", n=n, marked=marked).probabilities[format(marked, f"0{n}b")]
    assert found == pytest.approx(np.sin((2 * rounds + 1) * np.arcsin(2 ** (-n / 2))) ** 2)


@pytest.mark.parametrize("n", [1, 4, 40])
def test_reversed_order(n):
    # blocks[a, b] is the sum of K_a ⊗ conj(K_b). A step joins the product on the left for control 1, else on the right.
    blocks = dict.fromkeys(np.ndindex(2, 2), np.einsum("pq,rs->pqrs", np.eye(2), np.eye(2)))
    for i in range(n):
        c, s = np.cos((i + 1) / 2), np.sin((i + 1) / 2)
        kraus = np.array([[[1, 0], [0, np.sqrt(0.7)]], [[0, np.sqrt(0.3)], [0, 0]]]) @ [[c, -s], [s, c]]
        for (a, b), block in blocks.items():
            (left, ket), (right, bra) = ("kpx", "xq") if a else ("kxq", "px"), ("kry", "ys") if b else ("kys", "ry")
            blocks[a, b] = np.einsum(f"{left},{right},{ket}{bra}->pqrs", kraus, kraus, block)
    expected = np.zeros((2,) * 8)
    for (a, b), block in blocks.items():
        expected[a, :, a, :, b, :, b, :] = block.transpose(1, 0, 3, 2)
    assert_close(meaning("reversed_order", n=n).matrix, expected.reshape(16, 16))


def test_communication_through_noise():
    assert meaning("through_noise", "control").probabilities["0"] == digits(5 / 8)
    assert holevo("through_noise") == digits(0.048795)
    assert holevo("through_noise", p=0) == digits(1)


@pytest.mark.parametrize(("p", "q"), [(0.5, 0.5), (0.3, 0.8)])
def test_heralded_transmission(p, q):
    assert_close(meaning("heralded", p=p, q=q).matrix, p * q * choi([[[0, -1j], [1j, 0]]]))


def test_perfect_transmission():
    assert_close(meaning("perfect").matrix, IDENTITY)


def test_commute_or_anticommute():
    assert meaning("commute").probabilities == digits({"01": 1})


def test_six_orders():
    assert holevo("six_orders") == digits(0.098070)


@pytest.mark.parametrize("m", [1, 2, 3])
def test_cyclic_orders(m):
    kept, n = meaning("cyclic_orders", "heralded", "0", m=m), 2**m
    assert kept.success == digits((n + 3) / (4 * n))
    assert kept.probabilities["0"] == digits((n + 1) / (n + 3))


def test_cyclic_orders_capacity():
    assert holevo("cyclic_orders") == digits(0.105843)


def test_hadamard_promise():
    results = [meaning("hadamard_promise", set=index).probabilities for index in range(4)]
    assert [list(result.values()) for result in results] == [[digits(1)]] * 4
    assert {outcome for result in results for outcome in result} == {"00", "01", "10", "11"}


def test_refrigeration():
    cooled, heated = meaning("refrigeration", "cooled"), meaning("refrigeration", "heated")
    assert (cooled.success, cooled.probabilities["1"], heated.probabilities["1"]) == digits(
        (0.718750, 0.184783, 0.416667)
    )


def test_superswitch():
    assert_close(meaning("superswitch").matrix, 0.0196 * IDENTITY)


@pytest.mark.parametrize(("t", "a"), [(1, 0.5), (2.5, 0.2), (0, 1)])
def test_phase_from_the_control(t, a):
    plus = meaning("phase_from_control", t=t, a=a).probabilities["0"]
    assert 2 * plus - 1 == digits(a * (1 - a) * np.cos(t) + (1 + a) ** 2 / 4)
