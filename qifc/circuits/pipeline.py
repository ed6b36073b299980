"""From a circuit tree to the cheapest circuit that the options allow."""

from collections.abc import Collection, Iterator, Sequence
from itertools import accumulate, groupby

from qifc.circuits.forms.blocks import Netlist
from qifc.circuits.forms.circuit import Circuit, Instruction, When
from qifc.circuits.forms.ops import Op
from qifc.circuits.forms.tree import Tree
from qifc.circuits.passes.branches.assemble import optimise
from qifc.circuits.passes.gates.dynamic import make_dynamic
from qifc.circuits.passes.settings import Settings
from qifc.circuits.passes.tidy import Tidier
from qifc.circuits.synthesis.cost import cost, direct_cost
from qifc.circuits.synthesis.literal import literal, literal_ops
from qifc.support.diagnostics.error import QifError, plural

SHORT_RUN = 16  # gates between two measurements that are not worth rebuilding


def build(
    tree: Tree,
    settings: Settings | None,
    bools: Collection[int],
    measure: bool,
    dynamic: bool,
    max_qubits: int | None,
) -> Circuit:
    """Without `settings` it is the literal circuit. `bools` are the positions of the classical outputs."""
    found = list(_optimised(tree, settings, bools, measure, dynamic, max_qubits)) if settings else []
    fitting = [circuit for circuit in found if max_qubits is None or circuit.qubits <= max_qubits]
    best = min(fitting, key=two_qubit_count, default=None)
    if best is None or dynamic or _literal_is_cheaper(tree, two_qubit_count(best)):
        found.append(plain := make_dynamic(literal(tree), bools) if dynamic else literal(tree))
        fits = max_qubits is None or plain.qubits <= max_qubits
        if fits and (best is None or two_qubit_count(plain) < two_qubit_count(best)):
            best = lowered(plain, settings._replace(scratch=False)) if settings else plain
    if best is None:
        advice = "allow more qubits" + ("" if dynamic else ", or use `--dynamic`, which reuses measured ones")
        least = min(circuit.qubits for circuit in found)
        message = f"no circuit fits in {plural(max_qubits or 0, 'qubit')}: the narrowest one found has {least:,}"
        raise QifError("limit", message, help=advice)
    return best.measured() if measure else best


def _literal_is_cheaper(tree: Tree, count: int) -> bool:
    """Stops as soon as it knows, which is usually within the first few gates."""
    return count > 0 and all(total < count for total in accumulate(map(direct_cost, literal_ops(tree))))


def _optimised(
    tree: Tree, settings: Settings, bools: Collection[int], measure: bool, dynamic: bool, max_qubits: int | None
) -> Iterator[Circuit]:
    """The cheapest circuit and, if that is too wide, narrower ones."""
    settings = settings._replace(dynamic=dynamic)
    frugal = settings._replace(scratch=False)
    for attempt in (settings, settings.without("route"), frugal, frugal._replace(narrow=True)):
        circuit = optimise(tree, attempt, bools if measure or dynamic else (), lower=not dynamic)
        yield (circuit := lowered(make_dynamic(circuit, bools), attempt) if dynamic else circuit)
        if attempt is settings and (max_qubits is None or circuit.qubits <= max_qubits):
            return


def lowered(circuit: Circuit, settings: Settings | None = None) -> Circuit:
    """With CX as the only controlled gate. Without `settings`, nothing else changes."""
    settings = settings or Settings(frozenset(), scratch=False)
    tidier, qubits = Tidier(settings), circuit.qubits

    wires = tuple(range(circuit.qubits))

    def lower(ops: Sequence[Op]) -> Sequence[Op]:
        nonlocal qubits
        netlist = Netlist(ops, circuit.qubits, wires)
        netlist = tidier.lowered(tidier.refit(tidier.tidy(netlist)) if len(ops) > SHORT_RUN else netlist)
        qubits = max(qubits, netlist.top())
        return netlist.ops

    instructions: list[Instruction] = []
    for is_gate, run in groupby(circuit.instructions, key=lambda step: isinstance(step, Op)):
        if is_gate:
            instructions += lower([op for op in run if isinstance(op, Op)])
        else:
            instructions += [When(s.conditions, tuple(lower(s.ops))) if isinstance(s, When) else s for s in run]
    return circuit._replace(instructions=instructions, qubits=qubits)


def two_qubit_count(circuit: Circuit) -> int:
    """The CX that the circuit has once it is lowered without further qubits."""
    return cost(circuit.gates(), scratch=False)
