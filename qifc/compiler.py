"""From a circuit tree to the cheapest circuit that the options allow."""

from collections.abc import Collection, Iterator, Sequence
from itertools import groupby

from qifc.circuit.circuit import Circuit, Instruction, When
from qifc.circuit.ops import Op
from qifc.diagnostics.error import QifError, plural
from qifc.machine.tree import Tree
from qifc.optimise.dynamic import make_dynamic
from qifc.optimise.piece import Netlist
from qifc.optimise.pipeline import optimise
from qifc.optimise.settings import Settings
from qifc.optimise.tidy import Tidier
from qifc.synthesis.cost import cost
from qifc.synthesis.literal import literal


def build(
    tree: Tree,
    settings: Settings | None,
    bools: Collection[int],
    measure: bool,
    dynamic: bool,
    max_qubits: int | None,
) -> Circuit:
    """Without `settings` it is the literal circuit. `bools` are the positions of the classical outputs."""
    plain = make_dynamic(literal(tree), bools) if dynamic else literal(tree)
    options, widths = [], [plain.qubits]
    for attempt in _attempts(settings._replace(dynamic=dynamic)) if settings else ():
        circuit = optimise(tree, attempt, bools if measure or dynamic else (), lower=not dynamic)
        if dynamic:
            circuit = lowered(make_dynamic(circuit, bools), attempt)
        widths.append(circuit.qubits)
        if max_qubits is None or circuit.qubits <= max_qubits:
            options.append(circuit)
            if len(widths) == 2:
                break
    fits = max_qubits is None or plain.qubits <= max_qubits
    if fits and all(two_qubit_count(plain) < two_qubit_count(option) for option in options):
        options.append(lowered(plain, settings._replace(scratch=False)) if settings else plain)
    if not options:
        advice = "allow more qubits" + ("" if dynamic else ", or use `--dynamic`, which reuses measured ones")
        message = f"no circuit fits in {plural(max_qubits or 0, 'qubit')}: the narrowest one found has {min(widths):,}"
        raise QifError("limit", message, help=advice)
    best = min(options, key=two_qubit_count) if options[1:] else options[0]
    return best.measured() if measure else best


def _attempts(settings: Settings) -> Iterator[Settings]:
    """The cheapest settings first, then ever narrower ones."""
    yield settings
    yield settings.without("route")
    yield settings._replace(scratch=False)
    yield settings._replace(scratch=False, narrow=True)


def lowered(circuit: Circuit, settings: Settings | None = None) -> Circuit:
    """With CX as the only controlled gate. Without `settings`, nothing else changes."""
    settings = settings or Settings(frozenset(), scratch=False)
    tidier, qubits = Tidier(settings.without("refit")), circuit.qubits

    def lower(ops: Sequence[Op]) -> Sequence[Op]:
        nonlocal qubits
        wires = tuple(range(circuit.qubits))
        netlist = tidier.lowered(Netlist(ops, circuit.qubits, wires))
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
    conditional = [op for step in circuit.instructions if isinstance(step, When) for op in step.ops]
    return cost([step for step in circuit.instructions if isinstance(step, Op)] + conditional, scratch=False)
