"""Costs the ways to compile a `qif`, and takes the cheapest."""

import sys
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress

from qifc.circuits.forms.blocks import Netlist, Option, Piece, Region
from qifc.circuits.forms.ops import Op
from qifc.circuits.passes.branches.control import controlled_piece, estimate
from qifc.circuits.passes.branches.guards import Transitions
from qifc.circuits.passes.branches.paths import MAX_DEPTH, Compiler, Path, Use, paths_of, selects_of
from qifc.circuits.passes.branches.route import Infeasible, Router
from qifc.circuits.passes.branches.schedule import Slot, lockstep, supersequence
from qifc.circuits.passes.branches.share import gatewise
from qifc.circuits.passes.branches.whole import from_matrices
from qifc.circuits.passes.tidy import Tidier
from qifc.circuits.synthesis.cost import cost
from qifc.circuits.synthesis.isometry import worst_cost

SWAP = 7  # CX in a controlled swap
DEAR = 20  # CX in a piece
FINALISTS = 3
SHORT = 400  # gates; finalists this short are compared after tidying
RECORDED_PORTS = 14  # a wider qif could not be checked within the budget


class Chooser:
    def __init__(self, compiler: Compiler, tidier: Tidier) -> None:
        self._compiler = compiler
        self._tidier = tidier
        self._settings = compiler.settings
        self._controlled: dict[tuple[Piece, bool], list[Op]] = {}
        self._costs: dict[Piece, int] = {}

    def choose(self, region: Region) -> tuple[Netlist, Netlist | None]:
        """The cheapest netlist, and a gate-by-gate one, which an outer qif may find cheaper to control."""
        settings, tidier = self._settings, self._tidier
        if region.classical and settings.dynamic:
            return next(gatewise(region, self._arms(region), False, settings.scratch)), None
        nested = (region.depth > 1 and paths_of(region, self._compiler, nested=True)) or []
        options: list[Option] = []
        plain = reference = None
        if len(nested) > 2:
            self._propose(region, nested, options)
        # Where many paths only reorder the same calls, compiling the inner regions apart takes long and never wins.
        calls = {frozenset(Counter([use.piece for use in path.uses]).items()) for path in nested}
        if not (options and len(nested) > 4 and len(calls) == 1):
            arms = self._arms(region)
            shared = list(gatewise(region, arms, "share" in settings.passes, settings.scratch))
            if "share" in settings.passes and any(use.piece.literal for path in arms for use in path.uses):
                shared += gatewise(region, [_untidied(path) for path in arms], True, settings.scratch)
            options += [Option("share", netlist) for netlist in shared]
            plain = shared[-1]
            if region.depth <= MAX_DEPTH and min([tidier.cost(netlist) for _, netlist in options]):
                self._propose(region, arms, options)
            if settings.rewrites is not None and region.ports <= RECORDED_PORTS:
                reference = next(gatewise(region, arms, False, settings.scratch))
        option, netlist = self._best(options)
        if reference is not None:
            settings.record(option.name, reference, option.netlist)
        return netlist, plain

    def _best(self, options: list[Option]) -> tuple[Option, Netlist]:
        """The cheapest option, and its netlist, which is tidied if it took that to tell."""
        tidier = self._tidier
        options = sorted(options, key=lambda option: self._rank(option.netlist))
        least = tidier.cost(options[0].netlist)
        close = [option for option in options[:FINALISTS] if tidier.cost(option.netlist) <= 1.5 * least]
        if len(close) > 1 and all(len(option.netlist.ops) <= SHORT for option in close):
            tidied = [(option, tidier.tidy(option.netlist)) for option in close]
            return min(tidied, key=lambda entry: self._rank(tidier.lowered(entry[1])))
        return options[0], options[0].netlist

    def _arms(self, region: Region) -> list[Path]:
        arms = paths_of(region, self._compiler, nested=False)
        assert arms is not None
        return arms

    def _propose(self, region: Region, paths: Sequence[Path], options: list[Option]) -> None:
        """Adds what the paths allow, leaving out what is plainly dearer than an option already there."""
        settings = self._settings
        best = min([self._tidier.cost(netlist) for _, netlist in options], default=sys.maxsize)
        transitions = Transitions(paths) if settings.scratch else None
        for slots in self._schedules(region, paths):
            for uncontrolled in self._routings(region, paths, slots):
                if sum([self._price(slot, paths, uncontrolled) for slot in slots]) <= 1.1 * best + 2 * SWAP:
                    with suppress(Infeasible):
                        netlist = Router(region, paths, transitions, self._control).run(slots, uncontrolled)
                        options.append(Option("route" if uncontrolled else "schedule", netlist))
                        best = min(best, self._tidier.cost(netlist))
        options += from_matrices(region, paths, settings, best)

    def _price(self, slot: Slot, paths: Sequence[Path], uncontrolled: set[Piece]) -> float:
        piece, *others = dict.fromkeys([use.piece for use in slot.values()])
        if others:
            worst = worst_cost(len(selects_of(paths)), piece.inputs, piece.width)
            return worst / 2 if piece.width <= 2 else worst
        return piece.cost if len(slot) == len(paths) or piece in uncontrolled else self._control_cost(piece)

    def _rank(self, netlist: Netlist) -> tuple[int, int]:
        return self._tidier.cost(netlist), len(netlist.wires())

    def _control(self, piece: Piece, clean: bool) -> list[Op]:
        key = (piece, clean or piece.inputs == piece.width)
        if key not in self._controlled:
            self._controlled[key] = controlled_piece(*key, self._tidier)
        return self._controlled[key]

    def _control_cost(self, piece: Piece) -> int:
        """A dear piece's is estimated, since building its controlled form takes long and is often in vain."""
        if piece not in self._costs:
            exact = piece.cost < DEAR
            self._costs[piece] = cost(self._control(piece, False), self._settings.scratch) if exact else estimate(piece)
        return self._costs[piece]

    def _schedules(self, region: Region, paths: Sequence[Path]) -> list[list[Slot]]:
        def in_place(use: Use) -> Hashable:
            return use.piece, tuple([min(thread, region.inputs) for thread in use.threads])

        def if_it_pays(use: Use) -> Hashable:
            saving = self._control_cost(use.piece) - use.piece.cost
            return use.piece if saving > SWAP * use.piece.inputs else in_place(use)

        found: list[list[Slot] | None] = []
        if "schedule" in self._settings.passes or "route" in self._settings.passes:
            keys: list[Callable[[Use], Hashable]] = [lambda use: use.piece, if_it_pays, in_place]
            uses = [use for path in paths for use in path.uses]
            distinct = {len({key(use) for use in uses}): key for key in keys}
            found += [supersequence(paths, key, self._control_cost) for key in distinct.values()]
        if "multiplex" in self._settings.passes:
            found.append(lockstep(paths))
        return [slots for index, slots in enumerate(found) if slots is not None and slots not in found[:index]]

    def _routings(self, region: Region, paths: Sequence[Path], slots: list[Slot]) -> list[set[Piece]]:
        """Which pieces to run on blanks rather than control: none, or those for which it may pay."""
        settings = self._settings
        if not (region.free and settings.scratch and "route" in settings.passes):
            return [set()]
        partial = {use.piece for slot in slots if len(slot) < len(paths) for use in slot.values()}
        if not region.classical:
            runs = [[use.piece for use in path.uses] for path in paths]
            partial = {piece for piece in partial if len({run.count(piece) for run in runs}) == 1}
        dear = {piece for piece in partial if self._control_cost(piece) > piece.cost + SWAP * piece.inputs}
        return [dear, set()] if dear else [set()]


def _untidied(path: Path) -> Path:
    return path._replace(uses=[Use(use.piece.literal or use.piece, use.threads) for use in path.uses])
