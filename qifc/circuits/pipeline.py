"""From a circuit tree to the cheapest circuit that a target allows: runs the passes, and chooses among the results."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import accumulate
from time import perf_counter
from typing import NamedTuple

from qifc.circuits.forms.circuit import Circuit
from qifc.circuits.forms.tree import Tree
from qifc.circuits.passes.branches.assemble import branches
from qifc.circuits.passes.context import Context, Settings, Stage, Step
from qifc.circuits.passes.order import DISCRETE, DYNAMIC, FROM_STATIC, LOWER, NOTHING, PIPELINE
from qifc.circuits.synthesis.literal import literal, literal_ops
from qifc.circuits.synthesis.lower import is_lowered
from qifc.circuits.target import Target
from qifc.support.diagnostics.error import QifError, plural


class Built(NamedTuple):
    circuit: Circuit
    stages: list[Stage]  # how it came about, if the settings ask


def build(tree: Tree, target: Target, settings: Settings | None, bools: Collection[int]) -> Built:
    """Without `settings` it is the literal circuit. `bools` are the positions of the classical results."""
    best = _best(_candidates(tree, target, settings, bools), target)
    if not target.fits(best.circuit):
        advice = "allow more qubits" + ("" if target.dynamic else ", or use `--dynamic`, which reuses measured ones")
        allowed, least = plural(target.max_qubits or 0, "qubit"), best.circuit.qubits
        raise QifError("limit", f"no circuit fits in {allowed}: the narrowest one found has {least:,}", help=advice)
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


def _candidates(tree: Tree, target: Target, settings: Settings | None, bools: Collection[int]) -> Iterator[Built]:
    """A dynamic circuit competes with the static one, so it is never the dearer."""
    yield (first := _direct(tree, target, settings, bools))
    circuit = first.circuit
    if settings and target.dynamic and (target.run_cost(circuit) or not target.fits(circuit)):
        for width in dict.fromkeys([None, target.max_qubits]):
            static = _direct(tree, target._replace(dynamic=False, max_qubits=width).priced(), settings, bools)
            *earlier, last = static.stages
            last = last._replace(circuit=static.circuit.but(read=static.circuit.read.union(bools)))
            context = Context(target._replace(ancillas=False, narrow=width is not None), settings)
            yield from (static, _through(FROM_STATIC, [*earlier, last], context))


def _direct(tree: Tree, target: Target, settings: Settings | None, bools: Collection[int]) -> Built:
    """The optimised circuit, or the literal one if that is cheaper still."""
    bools = bools if target.measured or target.dynamic else ()
    bare = target._replace(ancillas=False)
    if settings is None:
        return _tidied(_literal(tree, bare, bools), target, NOTHING) if target.discrete else _literal(tree, bare, bools)
    if target.discrete:  # `frame` spends T to save CX, and a Toffoli must stay whole for `erase` to see it
        settings = settings.without("frame", *["relative"] * target.dynamic)
    best = _best(_attempts(tree, target, settings, bools), target)
    if target.fits(best.circuit) and not target.dynamic and not _literal_is_cheaper(tree, bare, best.circuit):
        return best
    plain = _literal(tree, bare, bools)
    if target.fits(best.circuit) and bare.run_cost(best.circuit) <= bare.run_cost(plain.circuit):
        return best
    found = [best, _tidied(plain, target, settings)] if target.fits(plain.circuit) else [best]
    return _best(found if target.discrete else [*found, plain], target)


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


def _through(passes: Sequence[Step], earlier: Sequence[Stage], context: Context) -> Built:
    stages = list(earlier)
    return Built(context.run(passes, stages[-1].circuit, stages if context.settings.traced else None), stages)


def _literal_is_cheaper(tree: Tree, target: Target, circuit: Circuit) -> bool:
    """Stops as soon as it knows, which is usually within the first few gates."""
    cost = target.run_cost(circuit)
    return cost > 0 and all(total < cost for total in accumulate(map(target.prices.gate, literal_ops(tree))))
