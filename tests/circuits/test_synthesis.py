"""Matrices and controlled gates to CX: exact, and within the known counts."""

import numpy as np
import pytest
from generators.choices import random_isometry
from oracle import assert_close
from scipy.linalg import block_diag, expm

from qifc.circuits.forms.ops import H, Op, X, entries, ry, scaled
from qifc.circuits.forms.simulate import isometry
from qifc.circuits.passes.branches import swaps
from qifc.circuits.synthesis.cost import CX
from qifc.circuits.synthesis.fit import Fit
from qifc.circuits.synthesis.isometry import synthesise, worst_cost
from qifc.circuits.synthesis.lower import lower
from qifc.circuits.synthesis.two_qubit import two_qubit

PAULI_PAIRS = [np.kron(pauli, pauli) for pauli in ([[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]])]


def count(ops):
    assert all(op.controls == () or (op.matrix == X and len(op.controls) == 1) for op in ops)
    return sum(bool(op.controls) for op in ops)


def permutation(rng, rows, columns):
    return (np.eye(rows)[rng.permutation(rows)] * 1j ** rng.integers(4, size=rows))[:, :columns]


def nearly_identity(rng, rows, columns):
    noise = rng.normal(size=(rows, rows)) + 1j * rng.normal(size=(rows, rows))
    return expm(1e-8 * (noise - noise.conj().T))[:, :columns]


@pytest.mark.parametrize("make", [random_isometry, permutation, nearly_identity])
@pytest.mark.parametrize(
    "shape",
    [(0, 0, 0), (2, 0, 0), (3, 1, 1), (0, 2, 2), (2, 2, 2), (0, 4, 4), (0, 0, 3), (1, 1, 3), (0, 3, 4), (1, 0, 3)],
)
def test_multiplexed_isometry(shape, make):
    selects, inputs, outputs = shape
    rng = np.random.default_rng(sum(shape))
    blocks = np.array([make(rng, 2**outputs, 2**inputs) for _ in range(2**selects)])
    wires = list(range(selects + outputs))
    ops = lower(synthesise(blocks, wires[:selects], wires[selects:]))
    given = wires[:selects] + wires[len(wires) - inputs :]
    assert_close(isometry(ops, given, wires), block_diag(*blocks), 1e-11)
    assert make is nearly_identity or count(ops) <= worst_cost(*shape) + 1


@pytest.mark.parametrize(
    ("coordinates", "expected"),
    [((0, 0, 0), 0), ((np.pi / 2, 0, np.pi), 0), ((0, np.pi / 4, 0), 1), ((0.3, 0, 0), 2), ((1e-10, 0, 0), 2),
     ((np.pi / 4, np.pi / 4, 0), 2), ((np.pi / 4,) * 3, 3), ((0.1, 0.2, 1e-10), 3)],
)  # fmt: skip
def test_two_qubit_gate_takes_the_fewest_cx(coordinates, expected):
    rng = np.random.default_rng(0)
    for _ in range(20):
        before, after = (np.kron(random_isometry(rng, 2, 2), random_isometry(rng, 2, 2)) for _ in range(2))
        unitary = after @ expm(1j * np.tensordot(coordinates, PAULI_PAIRS, 1)) @ before
        ops = lower(two_qubit(unitary, [0, 1]))
        assert_close(isometry(ops, [0, 1], [0, 1]), unitary, 1e-12)
        assert count(ops) == expected


@pytest.mark.parametrize("controls", [1, 2, 3, 7])
def test_lowering_is_exact_and_costs_what_was_estimated(controls):
    rng, wires = np.random.default_rng(controls), range(controls + 1)
    for matrix in (X, ry(0.3), entries(random_isometry(rng, 2, 2)), (1j, 0, 0, 1j), scaled(1j, H)):
        ops = [Op(controls, matrix, tuple((wire, int(rng.integers(2))) for wire in range(controls))) for _ in range(2)]
        for scratch in (None, controls + 1) if controls < 7 else (None,):
            lowered = lower(ops, scratch)
            clean = range(controls + 1, 2 * controls) if scratch else ()
            assert_close(isometry(lowered, wires, wires, clean), isometry(ops, wires, wires), 1e-12)
            assert count(lowered) == CX.of(ops, scratch=scratch is not None)


@pytest.mark.parametrize("value", [0, 1])
@pytest.mark.parametrize(
    ("empty_on", "empty_off", "expected"),
    [({1}, {1}, 4), ({2}, {1}, 4), (set(), {2}, 5), ({1}, set(), 5), (set(), set(), 8)],
)
def test_controlled_swap_on_empty_wires(empty_on, empty_off, expected, value):
    ops = swaps.cheapest_swap((1, 2), (0, value), empty_on, empty_off)
    matrix = isometry(ops, range(3), range(3))
    for column, bits in enumerate(np.ndindex(2, 2, 2)):
        if not any(bits[wire] for wire in (empty_on if bits[0] == value else empty_off)):
            row = 4 * bits[0] + 2 * bits[2] + bits[1] if bits[0] == value else column
            assert_close(matrix[:, column], np.eye(8)[row])
    assert CX.of(ops, scratch=True) == expected


def test_fit_is_exact_or_gives_up():
    rng = np.random.default_rng(0)
    target, pattern = random_isometry(rng, 8, 4), [(0, 1), (0, 2), (1, 2)] * 4
    fit = Fit(target, [])
    gates = fit.solve(pattern, fit.random_gates(pattern, rng))
    assert_close(isometry(fit.ops(pattern, gates), [1, 2], range(3)), target, 1e-12)
    assert fit.solve(pattern[:8], fit.random_gates(pattern[:8], rng)) is None
