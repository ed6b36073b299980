"""From a circuit tree to the cheapest circuit that a target allows: runs the passes, and chooses among the results."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import accumulate
from math import inf
from time import perf_counter
from typing import NamedTuple

from qifc.circuits import thresholds
from qifc.circuits.forms.circuit import Circuit
from qifc.circuits.forms.tree import Tree, has_loop
from qifc.circuits.looping import with_loops
from qifc.circuits.passes.branches.assemble import branches
from qifc.circuits.passes.context import Context, Settings, Stage, Step
from qifc.circuits.passes.order import DISCRETE, DYNAMIC, FROM_STATIC, LOWER, NOTHING, PIPELINE, STEERING
from qifc.circuits.synthesis.cost import CX
from qifc.circuits.synthesis.literal import literal, literal_ops
from qifc.circuits.synthesis.lower import is_lowered
from qifc.circuits.target import Target
from qifc.support.diagnostics.error import QifError, plural


class Built(NamedTuple):
    circuit: Circuit
    stages: list[Stage]  # how it came about, if the settings ask
    sites: tuple[int, ...] | None = None  # on a device, the physical qubit of each wire


def build(tree: Tree, target: Target, settings: Settings | None, bools: Collection[int]) -> Built:
    """Without `settings` it is the literal circuit. `bools` are the positions of the classical results."""
    settings = settings and settings._replace(used=set())
    if settings and target.black_box:
        settings = settings._replace(passes=settings.passes & STEERING, outside=settings.passes)
    found = (
        [_looping(tree, target, settings, bools)]
        if has_loop(tree.body)
        else list(_candidates(tree, target, settings, bools))
    )
    best = _best(found, target)
    if not target.fits(best.circuit):
        advice = "allow more qubits" + ("" if target.dynamic else ", or use `--dynamic`, which reuses measured ones")
        allowed, least = plural(target.max_qubits or 0, "qubit"), best.circuit.qubits
        raise QifError("limit", f"no circuit fits in {allowed}: the narrowest one found has {least:,}", help=advice)
    if target.device is not None and target.device.is_coupled:
        best = _mapped([best, *found], _variations(tree, target, settings, bools, best), target, settings)
    return best._replace(circuit=best.circuit.measured()) if target.measured else best


def optimise(tree: Tree, context: Context, bools: Collection[int] = (), passes: Sequence[Step] | None = None) -> Built:
    start, circuit = perf_counter(), branches(tree, context, bools)
    passes = _pipeline(context.target) if passes is None else passes
    return _through(passes, [Stage("branches", circuit, perf_counter() - start)], context)


def lowered(circuit: Circuit) -> Circuit:
    """With CX as the only controlled gate, on the same wires. Nothing else changes."""
    return circuit if is_lowered(circuit.ops) else Context(Target(ancillas=False), NOTHING).run([LOWER], circuit)


def _pipeline(target: Target) -> Sequence[Step]:
    return DISCRETE if target.discrete else PIPELINE


def _best(found: Iterable[Built], target: Target) -> Built:
    """The cheapest that fits, or else the narrowest."""
    bare = target._replace(ancillas=False)
    return min(
        found, key=lambda built: (0 if bare.fits(built.circuit) else built.circuit.qubits, bare.rank(built.circuit))
    )


def _looping(tree: Tree, target: Target, settings: Settings | None, bools: Collection[int]) -> Built:
    def compile_(stretch: Tree, read: Collection[int]) -> Circuit:
        goal = target._replace(measured=False, dynamic=True)
        return lowered(_best(_candidates(stretch, goal, settings, read), goal).circuit)

    start = perf_counter()
    circuit = with_loops(tree, bools, compile_)
    return Built(circuit, [Stage("branches", circuit, perf_counter() - start)])


def _variations(
    tree: Tree, target: Target, settings: Settings | None, bools: Collection[int], usual: Built
) -> Iterator[Built]:
    """Circuits with more gates may need fewer swaps."""
    from qifc.circuits.mapping.search import widest

    ways = [(target._replace(max_qubits=widest(target)), settings)] * (usual.circuit.qubits > widest(target))
    if settings and len(usual.circuit.ops) <= thresholds.VARIED_GATES:
        used, cost = settings.used or set(), target.run_cost(usual.circuit)
        settings = settings.without("network")  # it is slow, and joins wires that are far apart
        ways += [(target._replace(in_line=True), settings)] * (not used.isdisjoint(["refit", "network"]))
        omissions = [["refit"], ["route"], ["table"]]
        if cost <= thresholds.HOPEFUL:
            omissions += [["resynthesise"], ["schedule", "route"]]
        ways += [(target, settings.without(*names)) for names in omissions if not used.isdisjoint(names)]
        ways += [(target._replace(ancillas=False), settings)] * (cost <= thresholds.BARE_COST)
    for way in ways:
        yield from _candidates(tree, *way, bools)


def _mapped(usual: Sequence[Built], variations: Iterable[Built], target: Target, settings: Settings | None) -> Built:
    from qifc.circuits.mapping.search import Mapper

    start, context = perf_counter(), Context(target._replace(ancillas=False, dynamic=False), settings or NOTHING)
    mapper, tried = Mapper(context), list[Built]()

    def offer(built: Built) -> None:
        has_more_t = target.discrete and mapper.least < inf and _best([built, *tried], target) is not built
        if target.fits(built.circuit) and not has_more_t:
            tried.append(built)
            mapper.add(lowered(built.circuit))

    for built in usual:
        offer(built)
    # Variations are seldom cheaper before mapping than the static circuit is, or than any that needs no swap.
    enough = max([mapper.cost(built.circuit) for built in usual if built is usual[0] or built.circuit.is_static])
    for built in variations if mapper.least > enough else ():
        offer(built)
    if (found := mapper.best()) is None:
        message = (
            f"the circuit needs {plural(tried[0].circuit.qubits, 'qubit')}, and too few of the backend's are coupled"
        )
        raise QifError("backend", message, help="couplers that fail half of the time or more are not used")
    number, (circuit, sites) = found
    return Built(circuit, [*tried[number].stages, Stage("mapping", circuit, perf_counter() - start)], sites)


def _candidates(tree: Tree, target: Target, settings: Settings | None, bools: Collection[int]) -> Iterator[Built]:
    """A dynamic circuit competes with the static one, so it is never the dearer."""
    yield (first := _direct(tree, target, settings, bools))
    circuit = first.circuit
    if settings and target.dynamic and not target.black_box and (target.run_cost(circuit) or not target.fits(circuit)):
        for width in dict.fromkeys([None, target.max_qubits]):
            static = _direct(tree, target._replace(dynamic=False, max_qubits=width).priced(), settings, bools)
            stages = _ending_in(static.circuit.but(read=static.circuit.read.union(bools)), static.stages)
            context = Context(target._replace(ancillas=False, narrow=width is not None), settings)
            yield from (static, _through(FROM_STATIC, stages, context))
            if target.fits(static.circuit):
                return


def _direct(tree: Tree, target: Target, settings: Settings | None, bools: Collection[int]) -> Built:
    """The optimised circuit, or the literal one if that is cheaper still."""
    bools = bools if target.measured or target.dynamic else ()
    bare = target._replace(ancillas=False)
    if settings is None:
        return _tidied(_literal(tree, bare, bools), target, NOTHING) if target.discrete else _literal(tree, bare, bools)
    if target.discrete:  # `frame` spends T to save CX, and a Toffoli must stay whole for `erase` to see it
        settings = settings.without("frame", *["relative"] * target.dynamic)
    best = _best(_attempts(tree, target, settings, bools), target)
    if _may_refit(best.circuit, target):
        fitted = _direct(tree, target._replace(discrete=False, epsilon=None, prices=CX), settings, bools)
        fitted = fitted._replace(stages=_ending_in(fitted.circuit, fitted.stages))
        best = _best([best, _tidied(fitted, target, settings)], target)
    if target.fits(best.circuit) and not target.dynamic and not _literal_is_cheaper(tree, bare, best.circuit):
        return best
    plain = _literal(tree, bare, bools)
    if target.fits(best.circuit) and bare.run_cost(best.circuit) <= bare.run_cost(plain.circuit):
        return best
    found = [best, _tidied(plain, target, settings)] if target.fits(plain.circuit) else [best]
    return _best(found if target.discrete else [*found, plain], target)


def _may_refit(circuit: Circuit, target: Target) -> bool:
    """A circuit that is approximate anyway pays for each angle, and the one with the fewest CX has few."""
    if not target.discrete or target.dynamic or (target.epsilon or 0) < thresholds.FITTED_EPSILON:
        return False
    return target.cost(circuit.ops) != target._replace(epsilon=None).priced().cost(circuit.ops)


def _tidied(plain: Built, target: Target, settings: Settings) -> Built:
    """Some gates of a discrete circuit are exact only with an ancilla, so that may have them."""
    targets = [*[target] * target.discrete, target._replace(ancillas=False)]
    return _best([_through(_pipeline(target), plain.stages, Context(each, settings)) for each in targets], target)


def _attempts(tree: Tree, target: Target, settings: Settings, bools: Collection[int]) -> Iterator[Built]:
    """The cheapest circuit and, if that is too wide, narrower ones."""
    bare = target._replace(ancillas=False)
    narrow = bare._replace(narrow=True)
    plain = settings.without("relative", "network", "frame")  # these can hide that a wire is only read
    for round_ in (
        [(target, settings)],
        [(target, settings.without("route")), (bare, settings), (narrow, settings)],
        [(bare, plain), (narrow, plain)],
    ):
        yield from (found := [optimise(tree, Context(*attempt), bools) for attempt in round_])
        if any(target.fits(built.circuit) for built in found):
            return


def _literal(tree: Tree, target: Target, bools: Collection[int]) -> Built:
    start, circuit = perf_counter(), literal(tree).but(read=frozenset(bools))
    stages = [Stage("literal", circuit, perf_counter() - start)]
    return Built(Context(target, NOTHING).run([DYNAMIC], circuit, stages), stages)


def _ending_in(circuit: Circuit, stages: Sequence[Stage]) -> list[Stage]:
    """Unless they are traced, the stages stop at the first."""
    return [*stages[:-1], stages[-1]._replace(circuit=circuit)]


def _through(passes: Sequence[Step], earlier: Sequence[Stage], context: Context) -> Built:
    stages = list(earlier)
    return Built(context.run(passes, stages[-1].circuit, stages if context.settings.traced else None), stages)


def _literal_is_cheaper(tree: Tree, target: Target, circuit: Circuit) -> bool:
    """Stops as soon as it knows, which is usually within the first few gates."""
    cost = target.run_cost(circuit)
    return cost > 0 and all(total < cost for total in accumulate(map(target.prices.gate, literal_ops(tree))))
