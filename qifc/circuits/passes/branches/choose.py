"""Costs the ways to compile a `qif`, and takes the cheapest."""

import sys
from collections import Counter
from collections.abc import Iterator, Sequence

from qifc.circuits import thresholds
from qifc.circuits.forms.blocks import Region
from qifc.circuits.forms.circuit import Circuit
from qifc.circuits.passes.branches.frame import framed, rotations_in
from qifc.circuits.passes.branches.mixture import mixture
from qifc.circuits.passes.branches.paths import Compiler, Option, Path, Use, paths_of
from qifc.circuits.passes.branches.planner import Planner
from qifc.circuits.passes.branches.share import by_layers, gatewise, shared
from qifc.circuits.passes.branches.table import tables
from qifc.circuits.passes.order import CANCEL, LOWERING, NETWORK, RELATIVE, TIDY


class Chooser:
    def __init__(self, compiler: Compiler) -> None:
        self._compiler = compiler
        self._context = compiler.context
        self._target = compiler.context.target
        self._planner = Planner(compiler.context)
        self._level = 0  # how many regions are waiting for the one being compiled

    def choose(self, region: Region) -> tuple[Circuit, Circuit | None]:
        """The cheapest circuit, and a gate-by-gate one, which an outer qif may find cheaper to control."""
        context = self._context
        if region.measured:
            return gatewise(region, self._arms(region)), None
        options: list[Option] = []
        plain = reference = None
        if not self._all_at_once(region, options):
            arms = self._arms(region)
            plain = self._by_arms(region, arms, options)
            if context.settings.rewrites is not None and region.ports <= thresholds.RECORDED_PORTS:
                reference = gatewise(region, arms)
        options = [Option(name, _kept(circuit, region)) for name, circuit in options]
        option, circuit = self._best(options)
        if context.allows("mixture", rebuilds=True) and (mixed := mixture(circuit, context)) is not None:
            option, circuit = self._best([option, Option("mixture", mixed)])
        context.note(option.name)
        if reference is not None:
            read = frozenset([0] if region.classical else [])  # its control is about to be discarded
            context.record(option.name, _kept(reference, region).but(read=read), option.circuit)
        return circuit, plain

    def _all_at_once(self, region: Region, options: list[Option]) -> bool:
        """Adds the ways that view nested regions as one list of paths. True if the inner ones need no compiling."""
        paths = (region.depth > 1 and self._paths(region, nested=True)) or []
        if len(paths) <= 2:
            return False
        if self._context.allows("table"):
            options += [Option("table", circuit) for circuit in tables(region, paths, self._context)]
        if options and len(paths) > thresholds.SEARCHED_PATHS:
            return True
        if len(paths) <= (thresholds.SEARCHED_PATHS if self._level else thresholds.SCHEDULED_PATHS):
            options += self._planner.options(region, paths, self._least(options))
        # Where many paths only reorder the same calls, compiling the inner regions apart takes long and never wins.
        calls = {frozenset(Counter([use.piece for use in path.uses]).items()) for path in paths}
        return bool(options) and len(paths) > 4 and len(calls) == 1

    def _by_arms(self, region: Region, arms: Sequence[Path], options: list[Option]) -> Circuit:
        """Adds the ways that take the two arms as they are, and gives the one that keeps their pattern."""
        context, target = self._context, self._target
        untidied = [_untidied(path) for path in arms]
        layers = by_layers(region, untidied) if context.allows("layers", rebuilds=True) else None
        if layers is not None and not options and self._is_inner_layer(region, layers):
            options.append(Option("layers", layers))
            return layers  # the outermost region will try the other ways
        found = list(shared(region, arms, target)) if context.allows("share") else [gatewise(region, arms)]
        if context.allows("share") and untidied != arms:
            found += shared(region, untidied, target)
        options += [Option("share", context.run([RELATIVE], circuit)) for circuit in found]
        options += [Option("layers", layers)] if layers else []
        if region.depth <= thresholds.NESTING and self._least(options):
            options += self._planner.options(region, arms, self._least(options))
        options += self._framed(region, arms, self._least(options))
        return layers if layers and target.cost(layers.ops) <= target.cost(found[-1].ops) else found[-1]

    def _is_inner_layer(self, region: Region, layers: Circuit) -> bool:
        """Of a tree of rotations, as in state preparation: it is fresh or wide, and has no more than their CX."""
        is_tree = self._target.cost(layers.ops) <= 2 ** (region.ports + 1)
        return self._level > 0 and is_tree and (region.inputs == 1 or region.ports > 3)

    def _framed(self, region: Region, arms: Sequence[Path], least: int) -> Iterator[Option]:
        context, bound = self._context, thresholds.FRAME_PROMISE * least
        if not context.allows("frame") or least < thresholds.NETWORK_LEAST or region.depth > thresholds.FRAMED_NESTING:
            return
        untidied = [_untidied(path) for path in arms]
        if sum([rotations_in(use.piece.ops) for path in untidied for use in path.uses]) > least:
            return  # under the control each is two rotations, and takes a CX for each
        circuit = context.run([CANCEL], next(shared(region, untidied, self._target, framed)).but(pinned=True))
        if self._target.cost(circuit.ops) <= bound:
            yield Option("frame", context.run([NETWORK], circuit))

    def _least(self, options: Sequence[Option]) -> int:
        return min([self._target.cost(option.circuit.ops) for option in options], default=sys.maxsize)

    def _best(self, options: list[Option]) -> tuple[Option, Circuit]:
        """The cheapest option, and its circuit, which is tidied if it took that to tell."""
        context, target = self._context, self._target
        options = sorted(options, key=lambda option: target.rank(option.circuit))[: thresholds.FINALISTS]
        least = self._least(options[:1])
        close = [option for option in options if target.cost(option.circuit.ops) <= thresholds.FINALIST_COST * least]
        if len(close) > 1 and all(len(option.circuit.ops) <= thresholds.FINALIST_GATES for option in close):
            lowering = [] if target.discrete else LOWERING
            tidied = [(option, context.run(TIDY, option.circuit)) for option in close]
            return min(tidied, key=lambda entry: target.rank(context.run(lowering, entry[1])))
        return options[0], options[0].circuit

    def _paths(self, region: Region, *, nested: bool) -> list[Path] | None:
        """Inner regions that do not fork are compiled on the way."""
        self._level += 1
        paths = paths_of(region, self._compiler, nested=nested)
        self._level -= 1
        return paths

    def _arms(self, region: Region) -> list[Path]:
        arms = self._paths(region, nested=False)
        assert arms is not None
        return arms


def _kept(circuit: Circuit, region: Region) -> Circuit:
    return circuit if region.kept == region.ports else circuit.but(outputs=circuit.outputs[: region.kept])


def _untidied(path: Path) -> Path:
    return path._replace(uses=[Use(use.piece.literal or use.piece, use.threads) for use in path.uses])
