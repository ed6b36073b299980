"""network: rebuilds a circuit from its Pauli rotations and its Clifford, where that takes fewer CX."""

from collections.abc import Iterator, Sequence
from itertools import product

from qifc.circuits import thresholds
from qifc.circuits.forms.circuit import Circuit
from qifc.circuits.forms.ops import Op, cx, inverse, moved, on_first_wires
from qifc.circuits.passes.context import Context
from qifc.circuits.passes.gates.lower import lower
from qifc.circuits.synthesis.cost import CX
from qifc.circuits.synthesis.pauli.network import Network
from qifc.circuits.synthesis.pauli.one_qubit import ROTATIONS, split
from qifc.circuits.synthesis.pauli.rotations import Rotations
from qifc.circuits.synthesis.pauli.steering import Taste

# No one taste suits every circuit. Each is a discount, a power and the tableau's share.
TASTES = (Taste(0.4, 0.15, 3), Taste(0.1, 1, 3), Taste(0.5, 1, 1.5))
BEAMS = (1, 8, 32)
STEP, STATE = 150, 30  # estimated microseconds for a move of the search, and for each state of its beam


def network(circuit: Circuit, context: Context) -> Circuit:
    target = context.target
    if not target.discrete:
        return _in_segments(circuit, context)
    if circuit.pinned:
        return circuit  # a part of a circuit keeps its Toffolis, which may yet be paired
    found = _in_segments(circuit, Context(target._replace(prices=CX, discrete=False), context.settings))
    return found if target.cost(found.ops) <= target.cost(circuit.ops) else circuit


def _in_segments(circuit: Circuit, context: Context) -> Circuit:
    if context.target.cost(circuit.ops) < thresholds.NETWORK_LEAST:
        return circuit
    lowered = lower(circuit, context)
    place, ops, changed = list(range(lowered.qubits)), list[Op](), False
    for segment in _segments(lowered.ops):
        local, wires = on_first_wires(segment)
        homes = [place[wire] for wire in wires]
        found = _cheaper(local, len(wires), context, pinned=circuit.pinned)
        ops += moved(local if found is None else found.ops, homes)
        if found is not None:
            changed = True
            for wire, end in zip(wires, found.outputs, strict=True):
                place[wire] = homes[end]
    if not changed:
        return circuit
    ops += _clean_wires_off_inputs(lowered, place)
    outputs, clean = (tuple([place[wire] for wire in wires]) for wires in (lowered.outputs, lowered.clean))
    return lowered.but(body=ops, outputs=outputs, clean=clean)


def _cheaper(ops: list[Op], width: int, context: Context, *, pinned: bool) -> Circuit | None:
    spelt = _spelt_out(ops, width)
    found = None if spelt is None else _search(spelt, width, context, pinned=pinned)
    if found is None or context.target.cost(found.ops) >= context.target.cost(ops):
        return None
    context.record("network", found.but(body=spelt, outputs=tuple(range(width))), found, same_rotations=True)
    return found


def _clean_wires_off_inputs(circuit: Circuit, place: list[int]) -> Iterator[Op]:
    """A wire that held an input cannot be handed on as scratch."""
    others = [wire for wire in sorted(circuit.wires.difference(circuit.clean)) if place[wire] >= circuit.inputs]
    for wire in circuit.clean:
        if place[wire] < circuit.inputs:
            other = others.pop()
            yield from (cx(place[other], place[wire]), cx(place[wire], place[other]))
            place[wire], place[other] = place[other], place[wire]


def _segments(ops: Sequence[Op]) -> Iterator[Sequence[Op]]:
    start, wires = 0, set[int]()
    for position, op in enumerate(ops):
        wires.update(op.wires)
        if len(wires) > thresholds.NETWORK_WIDTH or position - start >= thresholds.NETWORK_GATES:
            yield ops[start:position]
            start, wires = position, set(op.wires)
    yield ops[start:]


def _spelt_out(ops: list[Op], width: int) -> list[Op] | None:
    """With each rotation a gate of its own, so that it is the same read backwards. None if there is little to gain."""
    given, spelt = _cx(ops), list[Op]()
    if width <= 2 or given < max(width + 1, thresholds.NETWORK_LEAST):
        return None
    rotations = thresholds.ROTATIONS_PER_CX * given + 3 * width
    for op in ops:
        turns, clifford = split(op.matrix)
        spelt += [*[Op(op.target, ROTATIONS[pauli](angle)) for pauli, angle in turns], op._replace(matrix=clifford)]
        if (rotations := rotations - len(turns)) < 0:
            return None
    return spelt


def _cx(ops: Sequence[Op]) -> int:
    return sum([bool(op.controls) for op in ops])


def _search(ops: list[Op], width: int, context: Context, *, pinned: bool) -> Circuit | None:
    """One quick attempt, and if that comes close, as many more as the budget allows."""
    if context.spent["network in vain"] > thresholds.NETWORK_BUDGET:
        return None
    given, forwards = _cx(ops), Rotations(width, ops)
    if width <= thresholds.FIT_WIDTH and len(forwards.strings) > 4 ** (width + 1):
        return None  # far more angles than its matrix has, so rebuilding that wins
    sources, best, bound = [forwards], None, int(thresholds.NETWORK_PROMISE * given) + 1
    # The parts of a program share a smaller budget, since the whole is searched again.
    account, budget = ("parts", thresholds.NETWORK_BUDGET // 3) if pinned else ("whole", thresholds.NETWORK_BUDGET)
    for beam, taste, backwards in product(BEAMS, TASTES if forwards.strings else TASTES[:1], (False, True)):
        effort = beam * thresholds.TABLEAU_EFFORT
        work = effort + bound * (STEP + beam * (STATE + width)) * bool(forwards.strings)
        hopeless = bound >= given - 1 and taste != TASTES[0]
        if best is not None and (hopeless or context.spent[f"network: {account}"] + work > budget):
            break
        if backwards and len(sources) == 1:
            sources.append(Rotations(width, inverse(ops)))
        attempt = Network(sources[backwards])
        context.spent[f"network: {account}"] += work
        if attempt.rotate(taste, beam, bound) and attempt.finish(effort, bound, pinned=pinned):
            best, bound = (attempt, backwards), attempt.cx - 1
        elif best is None:
            break
    if best is None or best[0].cx >= given:
        context.spent["network in vain"] += 200 * min(given, 1000)
        return None
    return _written(best[0], backwards=best[1])


def _written(found: Network, *, backwards: bool) -> Circuit:
    ops, places = found.ops(), found.places()
    if not backwards:
        return Circuit(ops, len(places), tuple(places))
    # The inverse takes each input from the wire where the network left it.
    home = {place: wire for wire, place in enumerate(places)}
    return Circuit(moved(inverse(ops), home), len(places), tuple([home[wire] for wire in range(len(places))]))
