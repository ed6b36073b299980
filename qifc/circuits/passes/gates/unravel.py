"""unravel: rebuilds a channel as a tree of measurements, which `dynamic` then puts on one ancilla.

Each measurement halves the Kraus operators that are left (Iten, Colbeck and Christandl 2017).
"""

from collections.abc import Sequence

from qifc.circuits import thresholds
from qifc.circuits.forms.circuit import Circuit
from qifc.circuits.forms.ops import NOWHERE, Control, Op, Z, controlled, inverse, ry
from qifc.circuits.passes.context import Context
from qifc.circuits.passes.gates.cancel import cancelled
from qifc.circuits.passes.gates.cuts import cuts
from qifc.circuits.passes.gates.dynamic import allocated
from qifc.circuits.passes.gates.windows import Rebuilt, Stretch, replaced, rewrite
from qifc.circuits.synthesis.isometry import halved, short_of_diagonal, synthesise
from qifc.circuits.synthesis.multiplexor import rotations
from qifc.support.linalg import Array, close, dagger


def unravel(circuit: Circuit, context: Context) -> Circuit:
    if not (context.target.dynamic and circuit.is_static) or circuit.wires <= circuit.kept:
        return circuit
    for inputs, wires in thresholds.UNRAVEL_WINDOWS:
        circuit = rewrite(circuit, inputs, wires, "unravel", _rebuilt, context, watch_reads=True)
    return circuit


def _rebuilt(stretch: Stretch, context: Context) -> Rebuilt | None:
    target, inputs = context.target, len(stretch.inputs)
    if stretch.feeds_forward or not stretch.ends:
        return None  # a tree would hide that a result is classical
    if not (found := cuts(stretch, target.prices.gate)):
        return None
    cut = found[-1]
    matrix, wires, outputs = cut.isometry(stretch.inputs)
    before = allocated(replaced(stretch, Rebuilt(cut.length, cut.alive, Circuit([], inputs, outputs))))
    if not target.narrow and target.run_cost(before) < target.generic(0, inputs, max(inputs, len(outputs))) // 2:
        return None
    ancillas = [wire for wire in wires if wire >= inputs and wire not in outputs]
    order = [*ancillas, *[wire for wire in wires if wire not in ancillas]]
    matrix = matrix.reshape((2,) * len(wires) + (-1,)).transpose([*map(wires.index, order), len(wires)])
    tree = Circuit(_tree(matrix.reshape(-1, 2**inputs), ancillas, order[len(ancillas) :], inputs), inputs, outputs)
    after = allocated(tree)
    is_better = target.rank(after)[:3] < target.rank(before)[:3]
    return Rebuilt(cut.length, cut.alive, tree) if is_better else None


def _tree(matrix: Array, ancillas: Sequence[int], others: Sequence[int], inputs: int) -> list[Op]:
    """Level by level, so that each ancilla is only read once the next is in use."""
    nodes: dict[tuple[Control, ...], Array] = {(): matrix}
    ops: list[Op] = []
    for ancilla in ancillas:
        children: dict[tuple[Control, ...], Array] = {}
        for outcomes, block in nodes.items():
            gates, halves = _measurement(block, range(inputs), ancilla)
            ops += _where(outcomes, gates)
            children |= {(*outcomes, (ancilla, value)): half for value, half in enumerate(halves)}
        nodes = children
    for outcomes, block in nodes.items():
        ops += _where(outcomes, synthesise(block[None], [], others))
    return ops


def _measurement(block: Array, inputs: Sequence[int], ancilla: int) -> tuple[list[Op], Array]:
    """Gates that entangle the ancilla, and for each of its values the isometry that is left to do."""
    halves, angles, basis = halved(block)
    if close(angles, angles[:1]):
        return [Op(ancilla, ry(2 * angles[0]))], halves @ basis  # a coin toss
    # A diagonal passes through the rotation, so the halves take over the basis's, and the rotation's last CZ.
    undoing, diagonal = short_of_diagonal(dagger(basis), inputs)
    halves = halves * diagonal.conj()
    halves[1, :, len(angles) // 2 :] *= -1
    return inverse(undoing) + rotations(ry, 2 * angles, inputs, ancilla, Z, leave=len(angles) // 2), halves


def _where(outcomes: tuple[Control, ...], ops: list[Op]) -> list[Op]:
    return controlled([op for op in cancelled(ops) if op.target != NOWHERE], outcomes)
