"""Chooses how to simulate: which form of the circuit, and which of Aer's methods.

The constants are rough times in seconds. They only have to rank the options.
"""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from qifc.circuits.forms.circuit import Circuit, Measure, Reset
from qifc.circuits.forms.ops import Op
from qifc.circuits.forms.tree import Tree, Unitary, every_node, has_loop
from qifc.circuits.passes.context import Context, Settings
from qifc.circuits.passes.gates.dynamic import measured_early, recycled
from qifc.circuits.passes.order import COMPACT, NOTHING, SIMPLIFY, TIDY
from qifc.circuits.pipeline import Built, build, lowered, optimise
from qifc.circuits.synthesis.literal import literal
from qifc.circuits.synthesis.pauli.one_qubit import clifford_word
from qifc.circuits.target import Target
from qifc.output.running.methods import METHODS
from qifc.output.running.preparation import is_product, preparation, prepared
from qifc.support.diagnostics.error import QifError
from qifc.support.limits import Limits, show_bytes
from qifc.support.linalg import Array

AMPLITUDE, GATE, SHOT = 1e-9, 2e-7, 5e-6
DENSE = 6  # qubits of a matrix that is synthesised in about a second
QUICK = 0.2  # a plan this fast is not worth the time that it takes to improve it
HUGE = 1000  # exponents are capped, to stay within floats


class Plan(NamedTuple):
    seconds: float
    memory: int
    method: str
    circuit: Circuit
    per_shot: bool  # whether Aer runs the whole circuit again for every shot
    sites: tuple[int, ...] | None = None  # on a device


class Job(NamedTuple):
    tree: Tree
    given: Sequence[Array]  # the input, as a column for each group of its qubits
    bools: Collection[int]
    shots: int
    method: str | None
    noisy: bool
    dynamic: bool | None  # None leaves the choice open
    settings: Settings | None = None  # None for the literal circuit
    target: Target | None = None  # under noise, what to compile for


def is_quick_to_compile(tree: Tree) -> bool:
    return all(len(node.wires) <= DENSE for node in every_node(tree.body) if isinstance(node, Unitary))


def choose(job: Job, limits: Limits) -> Plan:
    plans: list[Plan] = []
    if not is_product(job.given):
        job = job._replace(tree=prepared(job.tree, job.given), given=[])
    compiled = job.noisy or has_loop(job.tree.body)
    forms = _device_forms(job) if compiled else (Built(form, []) for form in _simulation_forms(job))
    for circuit, _, sites in forms:
        methods = [job.method] if job.method else METHODS
        plans += [plan._replace(sites=sites) for method in methods for plan in _plan(circuit, method, job)]
        fitting = [plan for plan in plans if plan.memory <= limits.memory_bytes]
        # Under noise the circuit is part of the answer, so the first form that fits stands.
        if fitting and (compiled or min(plan.seconds for plan in fitting) < QUICK):
            break
    if fitting:
        return min(fitting, key=lambda plan: plan.seconds)
    if not plans:
        advice = "leave out `--method`, and qifc will choose one"
        raise QifError("method", "the stabilizer method needs a circuit of Clifford gates, without noise", help=advice)
    least = min(plans, key=lambda plan: plan.memory)
    message = f"simulating {least.circuit.qubits} qubits needs {show_bytes(least.memory)}"
    advice = (
        "leave out `--method`" if job.method else "if there is little entanglement, try `--method matrix_product_state`"
    )
    raise QifError(
        "limit",
        f"{message}, and {show_bytes(limits.memory_bytes)} is allowed",
        help=f"{advice}; or use fewer qubits, or raise `--limit memory=MIB`",
    )


def _device_forms(job: Job) -> Iterator[Built]:
    """What `compile` would give."""
    assert job.target is not None
    may_change = job.dynamic is None and job.target.device is None
    for dynamic in (False, True) if may_change else (bool(job.dynamic),):
        built = build(job.tree, job.target._replace(dynamic=dynamic).priced(), job.settings, job.bools)
        yield built._replace(circuit=built.circuit.but(body=[*preparation(job.given), *built.circuit.body]))


def _simulation_forms(job: Job) -> Iterator[Circuit]:
    """Forms that take ever longer to find. Controls are free in a simulator, and qubits are dear."""
    context = Context(
        Target(ancillas=False, narrow=True),
        (job.settings or NOTHING).without("refit", "route", "relative", "network", "frame"),
    )
    for shrinking in (False, True) if job.settings else (False,):
        read = range(len(job.tree.outputs))
        circuit = optimise(job.tree, context, read, TIDY).circuit if shrinking else literal(job.tree)
        # Its inputs are prepared, and every output is measured.
        body, everything = [*preparation(job.given), *circuit.ops], frozenset(range(len(circuit.outputs)))
        circuit = context.run([SIMPLIFY, COMPACT], circuit.but(body=body, inputs=0, clean=(), read=everything))
        if not job.dynamic:
            yield circuit.measured()
        if job.dynamic is not False:
            yield recycled(circuit).measured()
            yield measured_early(circuit)


def _plan(circuit: Circuit, method: str, job: Job) -> Iterator[Plan]:
    qubits, finals = circuit.qubits, len(circuit.outputs)
    if method != "statevector" or job.noisy:
        if job.method is None and not job.noisy and qubits <= 10 and circuit.bits == finals and not _resets(circuit):
            return  # nothing beats a small state vector
        if method == "stabilizer" and (job.noisy or any(len(op.controls) > 1 for op in circuit.ops)):
            return
        circuit = lowered(circuit)
    gates, steps = circuit.ops, len(circuit.body)
    measures = sum(isinstance(step, Measure) for step in circuit.body)
    per_shot = measures > finals or (method != "density_matrix" and (job.noisy or _resets(circuit)))
    sampling = SHOT * job.shots
    if method == "stabilizer":
        if any(not op.controls and clifford_word(op.matrix) is None for op in gates):
            return
        memory, run = qubits**2, GATE * (steps + len(gates)) * (1 + qubits / 50)
        sampling += job.shots * measures * qubits**2 * AMPLITUDE / 8
    elif method == "matrix_product_state":
        bonds = _bonds(gates, qubits)
        memory = 0 if job.method else 128 * sum(bond**2 for bond in bonds)  # the bound may be far too high
        spans = [bonds[min(op.wires) : max(op.wires)] for op in gates if op.controls]
        run = 10 * GATE * steps + sum(50 * GATE + 50 * AMPLITUDE * bond**3 for span in spans for bond in span)
        sampling += job.shots * sum(5 * GATE + AMPLITUDE * bond**2 for bond in bonds)
    else:
        exponent = qubits * (2 if method == "density_matrix" else 1)
        memory, run = (
            16 * 2**exponent,
            max(steps, len(gates)) * (GATE + AMPLITUDE * 2.0 ** min(exponent, HUGE - 100)),
        )
    yield Plan(
        run * (job.shots if per_shot else 1) + sampling + 100 * GATE * len(gates),
        memory,
        method,
        circuit,
        per_shot,
    )


def _resets(circuit: Circuit) -> bool:
    return any(isinstance(step, Reset) for step in circuit.body)


def _bonds(gates: Sequence[Op], qubits: int) -> list[int]:
    """For each cut of the line of qubits, a bound on the Schmidt rank: each CX across it at most doubles that."""
    change = [0] * (qubits + 1)
    for op in gates:
        if op.controls:
            change[min(op.wires)] += 1
            change[max(op.wires)] -= 1
    bonds, crossing = [], 0
    for cut in range(qubits - 1):
        crossing += change[cut]
        bonds.append(2 ** min(crossing, cut + 1, qubits - cut - 1, HUGE // 4))
    return bonds
