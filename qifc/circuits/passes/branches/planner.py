"""The ways that work on a region's paths, piece by piece: which schedules and routings are worth laying out."""

from collections.abc import Callable, Hashable, Iterator, Sequence

from qifc.circuits import thresholds
from qifc.circuits.forms.blocks import Piece, Region
from qifc.circuits.forms.ops import Op
from qifc.circuits.passes.branches.control import controlled_piece, estimate
from qifc.circuits.passes.branches.guards import Transitions
from qifc.circuits.passes.branches.paths import Option, Path, Use, selects_of
from qifc.circuits.passes.branches.route import Infeasible, Router
from qifc.circuits.passes.branches.schedule import Slot, lockstep, supersequence
from qifc.circuits.passes.branches.whole import from_matrices
from qifc.circuits.passes.context import Context


class Planner:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._target = context.target
        self._swap = context.target.controlled_swap
        self._controlled: dict[tuple[Piece, bool], list[Op]] = {}
        self._costs: dict[Piece, int] = {}

    def options(self, region: Region, paths: Sequence[Path], best: int) -> Iterator[Option]:
        """Leaves out what would plainly cost more than the `best` so far."""
        transitions = Transitions(paths, self._target) if self._target.ancillas else None
        for slots in self._schedules(region, paths):
            for uncontrolled in self._routings(region, paths, slots):
                if sum([self._price(slot, paths, uncontrolled) for slot in slots]) <= 1.1 * best + 2 * self._swap:
                    try:
                        circuit = Router(region, paths, transitions, self._control).run(slots, uncontrolled)
                    except Infeasible:
                        continue
                    yield Option("route" if uncontrolled else "schedule", circuit)
                    best = min(best, self._target.cost(circuit.ops))
        yield from from_matrices(region, paths, self._context, best)

    def _price(self, slot: Slot, paths: Sequence[Path], uncontrolled: set[Piece]) -> float:
        piece, *others = dict.fromkeys([use.piece for use in slot.values()])
        if others:
            worst = self._target.generic(len(selects_of(paths)), piece.inputs, piece.width)
            return worst / 2 if piece.width <= 2 else worst
        return piece.cost if len(slot) == len(paths) or piece in uncontrolled else self._control_cost(piece)

    def _control(self, piece: Piece, *, clean: bool) -> list[Op]:
        clean = clean or piece.inputs == piece.width
        if (piece, clean) not in self._controlled:
            self._controlled[piece, clean] = controlled_piece(piece, self._context, clean=clean)
        return self._controlled[piece, clean]

    def _control_cost(self, piece: Piece) -> int:
        if piece not in self._costs:
            if piece.cost < thresholds.ESTIMATED_CONTROL:
                self._costs[piece] = self._target.cost(self._control(piece, clean=False))
            else:
                self._costs[piece] = estimate(piece, self._target)
        return self._costs[piece]

    def _schedules(self, region: Region, paths: Sequence[Path]) -> list[list[Slot]]:
        def in_place(use: Use) -> Hashable:
            return use.piece, tuple([min(thread, region.inputs) for thread in use.threads])

        def if_it_pays(use: Use) -> Hashable:
            saving = self._control_cost(use.piece) - use.piece.cost
            return use.piece if saving > self._swap * use.piece.inputs else in_place(use)

        found: list[list[Slot] | None] = []
        if self._context.allows("schedule") or self._context.allows("route"):
            keys: list[Callable[[Use], Hashable]] = [lambda use: use.piece, if_it_pays, in_place]
            uses = [use for path in paths for use in path.uses]
            distinct = {len({key(use) for use in uses}): key for key in keys}
            found += [supersequence(paths, key, self._control_cost) for key in distinct.values()]
        if self._context.allows("multiplex", rebuilds=True):
            found.append(lockstep(paths))
        return [slots for index, slots in enumerate(found) if slots is not None and slots not in found[:index]]

    def _routings(self, region: Region, paths: Sequence[Path], slots: list[Slot]) -> list[set[Piece]]:
        """Which pieces to run on blanks rather than control: none, or those for which it may pay."""
        if not (region.free and self._target.ancillas and self._context.allows("route")):
            return [set()]
        partial = {use.piece for slot in slots if len(slot) < len(paths) for use in slot.values()}
        if not region.classical:
            runs = [[use.piece for use in path.uses] for path in paths]
            partial = {piece for piece in partial if len({run.count(piece) for run in runs}) == 1}
        dear = {piece for piece in partial if self._control_cost(piece) > piece.cost + self._swap * piece.inputs}
        return [dear, set()] if dear else [set()]
