"""The state in which one arm of a `qif` leaves the other arm's environment."""

import cmath
import math

import numpy as np

from qifc.circuits.forms.simulate import isometry
from qifc.circuits.forms.tree import Body, Call, Qif, Retire
from qifc.circuits.synthesis.literal import literal_ops
from qifc.language.core import types
from qifc.language.core.gates import builtin
from qifc.operational.dilation import terms
from qifc.operational.dilation.supply import Supply
from qifc.operational.dilation.terms import Apply, Term, Tuple
from qifc.operational.machine.reduce import synthesise
from qifc.support.limits import Limits
from qifc.support.linalg import NEGLIGIBLE

Record = tuple[int, ...]  # the values on an arm's output channels, which tell its history
State = dict[Record, complex]


def canonical(arm: terms.Definition, qubits: int, limits: Limits) -> State:
    """Each history weighted by the norm of its Kraus operator. It is empty if they are all zero."""
    needed = 64 * 2 ** (2 * qubits + arm.channels.inputs)
    advice = "use `coefficients uniform;`, give them with `with`, or measure less in one arm"
    limits.require_memory(needed, "finding this arm's canonical coefficients", advice)
    register = types.register(qubits)
    tree = synthesise(terms.Program(arm, types.arrow(register, register)), limits)
    environment = [wire for _, wire in sorted(_environment(tree.body).items())]
    matrix = isometry(literal_ops(tree), tree.inputs, [*environment, *tree.outputs], tree.tests)
    norms = np.linalg.norm(matrix.reshape(2 ** len(environment), -1), axis=1).reshape((2,) * len(environment))
    total = float(np.linalg.norm(norms))
    if total < 1e-12:
        return {}
    return {tuple(map(int, record)): norms[tuple(record)] / total for record in np.argwhere(norms > NEGLIGIBLE * total)}


def _environment(body: Body) -> dict[int, int]:
    wires = {}
    for node in body:
        if isinstance(node, Retire) and not node.test:
            wires[node.channel] = node.wire
        elif isinstance(node, Call | Qif):
            wires.update(_environment(node.body if isinstance(node, Call) else node.otherwise))
    return wires


def prepare(state: State, supply: Supply) -> Term:
    """A term for the state, as its qubits followed by (). A qubit controls the rest only if they are entangled."""
    record = next(iter(state))
    if not record:
        return Apply(builtin("phase", cmath.phase(state[()])), terms.UNIT)
    halves = [{rest[1:]: value for rest, value in state.items() if rest[0] == bit and value} for bit in (0, 1)]
    norms = [math.hypot(*map(abs, half.values())) for half in halves]
    zero, one = ({rest: value / norm for rest, value in half.items()} for half, norm in zip(halves, norms, strict=True))
    first: Term = supply.one() if one else supply.zero()
    if zero and one:
        first = Apply(builtin("RY", -2 * math.atan2(norms[0], norms[1])), first)
        if zero.keys() != one.keys() or any(abs(zero[rest] - one[rest]) > NEGLIGIBLE for rest in zero):
            start = supply.used
            then = prepare(one, supply)
            supply.used = start
            return terms.Qif(first, then, prepare(zero, supply))
    return Tuple((first, prepare(zero or one, supply)))


def pad(state: State | None, channels: range, tests: range, supply: Supply) -> list[terms.Statement]:
    """Feeds the other arm's channels: with `state`, or else with the |1…1> of the vacuum."""
    statements: list[terms.Statement] = [((), terms.Output(test, test=True, value=supply.zero())) for test in tests]
    if state is None:
        return statements + [((), terms.Output(channel, test=False, value=supply.one())) for channel in channels]
    wires = [supply.variable() for _ in channels]
    statements.append(((*wires, ()) if wires else (), prepare(state, supply)))
    return statements + [
        ((), terms.Output(channel, test=False, value=wire)) for channel, wire in zip(channels, wires, strict=True)
    ]
