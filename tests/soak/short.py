"""Every short circuit over a small alphabet, through each pass over gates, against plain numpy."""

from collections.abc import Callable
from functools import lru_cache, partial
from itertools import permutations
from random import Random
from typing import NamedTuple

import numpy as np

from qifc.checking.unwinding import unwinds
from qifc.circuits.forms.circuit import Circuit, Measure, When
from qifc.circuits.forms.ops import NOWHERE, H, Op, X, Z, controlled, cx, shift
from qifc.circuits.passes import order
from qifc.circuits.passes.branches.frame import framed
from qifc.circuits.passes.branches.sparing import control
from qifc.circuits.passes.context import Context
from qifc.circuits.passes.gates.network import TASTES
from qifc.circuits.synthesis.pauli.network import Network
from qifc.circuits.synthesis.pauli.rotations import Rotations
from qifc.circuits.target import Target
from qifc.semantics.denotation.allowance import Allowance
from qifc.support.limits import Limits

WIRES = 3


def _alphabet(*gates):
    return [Op(wire, gate) for wire in range(WIRES) for gate in gates] + [
        cx(*pair) for pair in permutations(range(WIRES), 2)
    ]


CLIFFORD = _alphabet(X, Z, H, shift(np.pi / 2))
WITH_T = _alphabet(H, shift(np.pi / 2), shift(np.pi / 4))
WITH_TOFFOLI = _alphabet(X, H) + [Op(t, X, tuple((c, 1) for c in range(WIRES) if c != t)) for t in range(WIRES)]


def circuits(length, alphabet, start=()):
    """All that begin with `start` and have up to `length` gates, but for two symmetries.

    Wires are numbered in the order of their first use, and neighbours that share no wire come in one order only.
    """
    yield start
    used = max([wire for op in start for wire in op.wires], default=-1) + 1
    for op in alphabet if len(start) < length else ():
        new = [wire for wire in op.wires if wire >= used]
        apart = start and set(op.wires).isdisjoint(start[-1].wires)
        if new == list(range(used, used + len(new))) and not (apart and min(op.wires) < min(start[-1].wires)):
            yield from circuits(length, alphabet, (*start, op))


def _with_roles(ops, random):
    """Some wires start in |0>, and some end discarded or read."""
    place, inputs = random.sample(range(WIRES), WIRES), random.randint(0, WIRES)
    ops = [Op(place[target], m, tuple((place[wire], v) for wire, v in controls)) for target, m, controls in ops]
    outputs = tuple(wire for wire in range(WIRES) if random.random() < 0.7)
    return Circuit(ops, inputs, outputs, (), frozenset(k for k in range(len(outputs)) if random.random() < 0.35))


def _plain(ops, random):
    return Circuit(list(ops), WIRES, tuple(range(WIRES)))


def _under_control(ops, random):
    return Circuit(controlled(ops, ((WIRES, random.randint(0, 1)),)), WIRES + 1, tuple(range(WIRES + 1)))


def _share(control, circuit):
    bare = [op._replace(controls=op.controls[1:]) for op in circuit.ops]
    return circuit.but(body=control(bare, circuit.ops[0].controls[0], Target())) if bare else circuit


def _running(*passes, **wishes):
    memory = {}

    def rewrite(circuit):
        context = Context(Target(**wishes).priced(), order.EVERYTHING)
        context.memory = memory  # most stretches recur
        return context.run(passes, circuit)

    return rewrite


def _network(circuit):
    """Whether or not it is cheaper, which it seldom is in so few gates."""
    found = Network(Rotations(WIRES, circuit.ops))
    assert found.rotate(TASTES[0], 1, 99) and found.finish(0, 99, pinned=len(circuit.ops) % 2 == 0)
    after = circuit.but(body=found.ops(), outputs=tuple(found.places()))
    assert unwinds(circuit, after, Allowance(Limits()))
    return after


class Trial(NamedTuple):
    setting: Callable  # how a list of gates is set before the pass
    rewrite: Callable
    alphabet: list = CLIFFORD
    longest: int = 6  # gates; each one more takes 13 times as long


PASSES = {
    "cancel": Trial(_plain, _running(order.CANCEL)),
    "propagate": Trial(_with_roles, _running(order.PROPAGATE)),
    "prune": Trial(_with_roles, _running(order.PRUNE)),
    "relative": Trial(_with_roles, _running(order.RELATIVE), WITH_TOFFOLI),
    "network": Trial(_plain, _network, WITH_T, 5),
    "resynthesise": Trial(_with_roles, _running(order.RESYNTHESISE, order.LOWER, order.PAIRS), longest=5),
    "refit": Trial(_with_roles, _running(order.REFIT, order.THIN), longest=4),
    "share": Trial(_under_control, partial(_share, control), longest=5),
    "frame": Trial(_under_control, partial(_share, framed), WITH_T, 4),
    "lower": Trial(_under_control, _running(order.LOWER), longest=5),
    "toffolis": Trial(_under_control, _running(order.TOFFOLIS, order.LOWER, discrete=True), WITH_T, 4),
    "fold": Trial(_plain, _running(order.FOLD, discrete=True), WITH_T, 5),
    "erase": Trial(_with_roles, _running(order.ERASE, discrete=True, dynamic=True), WITH_TOFFOLI, 5),
    "unravel": Trial(_with_roles, _running(order.UNRAVEL, dynamic=True, narrow=True), WITH_T, 4),
    "dynamic": Trial(_with_roles, _running(order.DYNAMIC, dynamic=True)),
}


def first_wrong(name, candidates, seed=0):
    """The number of circuits tried, and the first that the pass gets wrong, if any."""
    (setting, rewrite, *_), random, tried = PASSES[name], Random(seed), 0
    for tried, ops in enumerate(candidates, 1):
        before = setting(ops, random)
        after = rewrite(before)
        if after != before and not _same(before, after):
            return tried, before
    return tried, None


def _same(before, after):
    exact = len(before.outputs) == max(before.inputs, WIRES) and not before.read
    left, right = _kraus(before), _kraus(after)
    if exact and after.is_static:
        return np.abs(left[0] - right[0]).max() <= 1e-12
    read = sum(1 << (len(before.outputs) - 1 - position) for position in before.read)
    rows = np.repeat(np.arange(left.shape[1]), left.shape[2])
    first, second = (flat.T @ flat.conj() for flat in (kraus.reshape(len(kraus), -1) for kraus in (left, right)))
    return np.abs((first - second)[(rows[:, None] ^ rows) & read == 0]).max() <= 1e-12


def _kraus(circuit):
    """Indexed by what is discarded, the outputs and the inputs. Wire 0 is the least significant bit of a row."""
    size = max(1, circuit.qubits)
    branches = [({}, np.eye(2**size, 2**circuit.inputs, dtype=complex))]
    for step in circuit.body:
        branches = [branch for bits, state in branches for branch in _step(step, bits, state, size)]
    wires = [*[wire for wire in range(size) if wire not in circuit.outputs], *circuit.outputs]
    states = np.array([state for _, state in branches]).reshape(-1, *(2,) * size, 2**circuit.inputs)
    states = states.transpose([0, *[size - wire for wire in wires], size + 1])
    return states.reshape(-1, 2 ** len(circuit.outputs), 2**circuit.inputs)


def _step(step, bits, state, size):
    if isinstance(step, Op):
        return [(bits, _matrix(step, size) @ state)]
    if isinstance(step, When):
        for op in step.ops if all(bits[bit] == value for bit, value in step.conditions) else ():
            state = _matrix(op, size) @ state
        return [(bits, state)]
    zero, one = (_matrix(Op(step.qubit, part), size) @ state for part in ((1, 0, 0, 0), (0, 0, 0, 1)))
    if isinstance(step, Measure):
        return [({**bits, step.bit: 0}, zero), ({**bits, step.bit: 1}, one)]
    return [(bits, zero), (bits, _matrix(Op(step.qubit, X), size) @ one)]


@lru_cache(maxsize=4096)
def _matrix(op, size):
    if op.target == NOWHERE:
        return op.matrix[0] * np.eye(2**size)
    matrix = np.eye(2**size, dtype=complex)
    for low in range(2**size):
        if not low >> op.target & 1 and all(low >> wire & 1 == value for wire, value in op.controls):
            high = low | 1 << op.target
            matrix[low, low], matrix[low, high], matrix[high, low], matrix[high, high] = op.matrix
    return matrix
