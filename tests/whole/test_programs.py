"""The examples in programs/, and the published values of the gallery."""

from functools import reduce
from itertools import permutations, product

import numpy as np
import pytest
from oracle import PROGRAMS, assert_close, choi

import qifc
from qifc.semantics.metrics import figure

IDENTITY = choi([np.eye(2)])


def meaning(name, entry=None, input=None, **defines):
    [path] = PROGRAMS.rglob(f"{name}.qif")
    return qifc.load(path, defines, entry).meaning(input)


def digits(value):
    return pytest.approx(value, abs=5e-7)


def holevo(name, **defines):
    return figure("holevo", meaning(name, **defines))


def test_verify_takes_a_folder(cli):
    """Each example is verified where its self-check is tested."""
    assert cli("verify", PROGRAMS / "semantics", "--format", "qpy").stdout.endswith(" ok, 0 failed\n")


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


def in_orders(kraus, orders):
    """The Kraus operators of copies of one channel, in a uniform superposition of these orders."""
    return [
        np.vstack([reduce(np.matmul, [chosen[k] for k in order[::-1]]) for order in orders]) / len(orders) ** 0.5
        for chosen in product(kraus, repeat=len(orders[0]))
    ]


def erasing(d):
    return np.eye(d * d).reshape(-1, d, d) / d**0.5


@pytest.mark.parametrize(("d", "bits"), [(3, 0.018311), (4, 0.008572), (5, 0.004655)])
def test_qudit_noise(d, bits):
    assert_close(meaning("qudit_noise", d=d).matrix, choi(in_orders(erasing(d), [(1, 0), (0, 1)])))
    assert holevo("qudit_noise", d=d) == digits(bits)


@pytest.mark.parametrize(("n", "bits"), [(1, 0), (2, 0.048795), (3, 0.098070), (4, 0.153275), (5, 0.192373)])
def test_all_orders(n, bits):
    found = meaning("all_orders", N=n)
    assert_close(found.matrix, choi(in_orders(erasing(2), list(permutations(range(n))))))
    assert figure("holevo", found) == digits(bits)


@pytest.mark.parametrize("secret", range(6))
def test_fourier_promise(secret):
    shift, clock = np.roll(np.eye(6), 1, axis=0), np.diag(np.exp(2j * np.pi * np.arange(6) * secret / 6))
    gates = [clock, shift, shift @ shift @ clock**4]
    products = [
        reduce(np.matmul, [gates[int(k)] for k in order[::-1]]) for order in ("012", "102", "021", "120", "201", "210")
    ]
    assert_close(products, [np.exp(2j * np.pi * k * secret / 6) * products[0] for k in range(6)])
    assert meaning("fourier_promise", secret=secret).probabilities == digits({str(secret): 1})


def test_a_circuit_file_and_a_quantum_error_in_a_switch():
    from qiskit_aer.noise import amplitude_damping_error, pauli_error

    error = amplitude_damping_error(0.3).expand(pauli_error([("I", 0.8), ("Y", 0.2)]))  # the damping is on qubit 0
    damping, flip = (
        [[[1, 0], [0, 0.7**0.5]], [[0, 0.3**0.5], [0, 0]]],
        [0.8**0.5 * np.eye(2), 0.2**0.5 * np.array([[0, -1j], [1j, 0]])],
    )
    noise = [np.kron(a, b) for a in damping for b in flip]
    entangle = np.eye(4)[[0, 1, 3, 2]] @ np.kron([[1, 1], [1, -1]], np.eye(2)) / 2**0.5
    circuit = [np.kron(np.eye(2), np.diag(bit)) @ entangle for bit in np.eye(2)]
    kraus = [np.kron(np.diag([1, 0]), g @ f) + np.kron(np.diag([0, 1]), f @ g) for f in circuit for g in noise]
    assert_close(meaning("from_elsewhere", noise=error).matrix, choi(kraus))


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
