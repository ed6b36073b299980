"""prepare: rebuilds a stretch that has no inputs from the Schmidt decomposition of its state."""

from collections.abc import Sequence

import numpy as np

from qifc.circuits import thresholds
from qifc.circuits.forms.circuit import Circuit
from qifc.circuits.forms.ops import Op, cx, moved
from qifc.circuits.forms.simulate import isometry
from qifc.circuits.passes.context import Context
from qifc.circuits.passes.gates.cancel import cancelled
from qifc.circuits.passes.gates.cuts import cuts
from qifc.circuits.passes.gates.refit import refit
from qifc.circuits.passes.gates.windows import Rebuilt, Stretch, rewrite
from qifc.circuits.synthesis.isometry import synthesise
from qifc.support.linalg import NEGLIGIBLE, Array, qubits_for

FITTED = 0.6  # about the share of a synthesised matrix's cost that is left after `refit`


def prepare(circuit: Circuit, context: Context) -> Circuit:
    if len(circuit.wires) - circuit.inputs < 4:
        return circuit
    circuit = rewrite(circuit, 0, thresholds.STATE_WIDTH, "prepare", _rebuilt, context)
    is_sampled = not circuit.inputs and 0 < len(circuit.read) == len(circuit.outputs) < len(circuit.wires)
    return min(circuit, _distribution(circuit, context), key=context.target.rank) if is_sampled else circuit


def _distribution(circuit: Circuit, context: Context) -> Circuit:
    """Where every output is only read, any state with the same chances will do, and it needs no environment."""
    size = len(circuit.outputs)
    if len(circuit.wires) > thresholds.STATE_WIDTH or 2**size > 4 * context.target.cost(circuit.ops):
        return circuit
    state = isometry(circuit.ops, [], [*circuit.outputs, *circuit.wires.difference(circuit.outputs)])
    ops = state_ops(np.linalg.norm(state.reshape(2**size, -1), axis=1), range(size), context)
    return circuit.but(body=cancelled(ops), outputs=tuple(range(size)), clean=())


def _rebuilt(stretch: Stretch, context: Context) -> Rebuilt | None:
    target, spent = context.target, context.target.cost(stretch.ops)
    found = cuts(stretch, target.prices.gate) if stretch.width >= 4 and spent > stretch.width else []
    if not found or found[-1].length < len(stretch.ops):
        return None
    state, wires, outputs = found[-1].isometry(())
    if not 4 <= len(wires) <= thresholds.STATE_WIDTH:
        return None
    half, shared = len(wires) // 2, qubits_for(len(_schmidt(state, len(wires) // 2)[1]))
    if shared and FITTED * (target.generic(0, shared, half) + target.generic(0, shared, len(wires) - half)) >= spent:
        return None
    ops = cancelled(state_ops(state.ravel(), wires, Context(target, context.settings)))  # with a budget of its own
    return Rebuilt(len(stretch.ops), found[-1].alive, Circuit(ops, 0, outputs)) if target.cost(ops) < spent else None


def _schmidt(state: Array, wires: int) -> tuple[Array, Array, Array]:
    """Across the cut after so many wires, with a power of two of terms."""
    left, weights, right = np.linalg.svd(state.reshape(2**wires, -1), full_matrices=False)
    terms = 2 ** qubits_for(int(np.count_nonzero(weights > NEGLIGIBLE)))
    return left[:, :terms], weights[:terms], right[:terms].T


def state_ops(state: Array, wires: Sequence[int], context: Context) -> list[Op]:
    """The weights on one half, copied to the other, and then each half's basis."""
    if len(wires) <= 3:
        return _isometry(state[:, None], wires, context)
    first, second = wires[: len(wires) // 2], wires[len(wires) // 2 :]
    left, weights, right = _schmidt(state, len(first))
    if not (shared := qubits_for(len(weights))):
        return state_ops(left[:, 0], first, context) + state_ops(right[:, 0], second, context)
    copies = map(cx, first[-shared:], second[-shared:])
    weighing = state_ops(weights / np.linalg.norm(weights), first[-shared:], context)
    return [*weighing, *copies, *_isometry(left, first, context), *_isometry(right, second, context)]


def _isometry(matrix: Array, wires: Sequence[int], context: Context) -> list[Op]:
    """Its inputs are the last of the wires."""
    inputs = qubits_for(matrix.shape[1])
    local = (*range(inputs, len(wires)), *range(inputs))
    circuit = Circuit(cancelled(synthesise(matrix[None], [], local)), inputs, local)
    circuit = refit(circuit, context) if context.allows("refit") else circuit
    return moved(circuit.ops, dict(zip(circuit.outputs, wires, strict=True)))
