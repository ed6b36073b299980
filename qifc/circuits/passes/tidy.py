"""Runs the flat passes in order."""

from collections.abc import Callable

from qifc.circuits.forms.blocks import Netlist
from qifc.circuits.passes.gates.cancel import cancel
from qifc.circuits.passes.gates.propagate import propagate
from qifc.circuits.passes.gates.prune import prune
from qifc.circuits.passes.gates.refit import MAX_WIDTH, Refitter, enough
from qifc.circuits.passes.gates.resynthesise import resynthesise
from qifc.circuits.passes.gates.windows import Rebuilt, Stretch, replaced, rewrite
from qifc.circuits.passes.settings import Settings
from qifc.circuits.synthesis.cost import cost
from qifc.circuits.synthesis.isometry import worst_cost
from qifc.circuits.synthesis.lower import lower

# The inputs and the width of a window. Narrow ones go first, as they see what a wide one would drown.
WINDOWS = ((1, 5), (2, 2), (2, 6), (3, 3), (3, 7), (4, 5), (5, 6), (6, 7))
DENSE_WINDOWS = ((2, 4), (3, 3), (3, 5), (4, 4))
THINNED_WINDOWS = ((3, 3), (4, 4))
LONG = 2000  # gates; beyond this, only what is likely to pay is tried
THINNED = 150  # CX; in a dearer circuit, the few that a search saves are not worth its time

Rebuild = Callable[[Stretch], Rebuilt | None]


class Tidier:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._refitter = Refitter()
        self._rebuilt: dict[tuple[str, Stretch], Rebuilt | None] = {}

    def cost(self, netlist: Netlist) -> int:
        return cost(netlist.ops, self.settings.scratch)

    def simplify(self, netlist: Netlist) -> Netlist:
        """The passes that take linear time."""
        passes, record = self.settings.passes, self.settings.record
        for _ in range(4):
            length = len(netlist.ops)
            wires = netlist.wires()
            if "cancel" in passes:
                netlist = record("cancel", netlist, cancel(netlist))
            if "propagate" in passes and len(wires) > netlist.inputs:
                netlist = record("propagate", netlist, propagate(netlist))
            if "prune" in passes and (netlist.read or wires - netlist.kept()):
                netlist = record("prune", netlist, prune(netlist))
            if len(netlist.ops) == length or length > LONG:
                break
        return netlist

    def tidy(self, netlist: Netlist) -> Netlist:
        netlist = self.simplify(netlist)
        if "resynthesise" not in self.settings.passes:
            return netlist
        before, width = netlist, len(netlist.wires())
        if len(netlist.ops) > LONG and width <= WINDOWS[-1][1]:
            netlist = self._resynthesise(self._dense(netlist, width, width), width, width)
        spent, covered = self.cost(netlist), False
        for inputs, wires in WINDOWS:
            useful = spent > worst_cost(0, inputs, inputs) or (inputs <= 3 and len(netlist.ops) <= LONG)
            if useful and spent and not covered and (wires == inputs or inputs > 3 or width > netlist.inputs):
                netlist = self._resynthesise(netlist, inputs, wires)
                covered = inputs >= max(2, netlist.inputs) and wires >= width
        return netlist if netlist is before else self.simplify(netlist)

    def refit(self, netlist: Netlist) -> Netlist:
        """Gives dense stretches the fewest CX that any matrix of their size needs."""
        if "refit" not in self.settings.passes or len(netlist.ops) > 10 * LONG:
            return netlist
        width = len(netlist.wires())
        if (whole := self._dense(netlist, width, width)) is not netlist:
            return whole
        for inputs, wires in DENSE_WINDOWS:
            if self.cost(netlist) > enough(inputs, inputs, 0):
                netlist = self._dense(netlist, inputs, wires)
        return netlist

    def lowered(self, netlist: Netlist) -> Netlist:
        """Down to one-qubit gates and CX, with what only shows at that level tidied too."""
        netlist = self._lower(netlist)
        if "resynthesise" in self.settings.passes:
            for _ in range(3 if len(netlist.ops) <= LONG else 1):
                before, netlist = netlist, self._resynthesise(netlist, 2, 2)
                if netlist is before:
                    break
                netlist = self._lower(netlist)
        return netlist

    def finished(self, netlist: Netlist) -> Netlist:
        netlist = self.lowered(self.refit(netlist))
        if "refit" in self.settings.passes and self.cost(netlist) <= THINNED:
            for inputs, wires in THINNED_WINDOWS:
                netlist = self._lower(self._rewrite(netlist, inputs, wires, "thin", self._refitter.thin))
        return netlist

    def _lower(self, netlist: Netlist) -> Netlist:
        top = netlist.top()
        lowered = netlist._replace(ops=lower(netlist.ops, top if self.settings.scratch else None))
        lowered = lowered._replace(clean=(*netlist.clean, *range(top, lowered.top())))
        self.settings.record("lower", netlist, lowered)
        # Cancelling CX against CX leaves only CX, so the result stays lowered.
        return self.settings.record("cancel", lowered, cancel(lowered)) if "cancel" in self.settings.passes else lowered

    def _dense(self, netlist: Netlist, inputs: int, width: int) -> Netlist:
        if "refit" not in self.settings.passes or width > MAX_WIDTH:
            return netlist
        return self._rewrite(netlist, inputs, width, "dense", self._refitter.dense)

    def _resynthesise(self, netlist: Netlist, inputs: int, width: int) -> Netlist:
        eager = len(netlist.ops) <= LONG
        return self._rewrite(
            netlist, inputs, width, "exact", lambda stretch: resynthesise(stretch, eager, self.settings)
        )

    def _rewrite(self, netlist: Netlist, inputs: int, width: int, method: str, rebuild: Rebuild) -> Netlist:
        name = "resynthesise" if method == "exact" else "refit"

        def recorded(stretch: Stretch) -> Rebuilt | None:
            if (rebuilt := rebuild(stretch)) is not None:
                self.settings.record(name, replaced(stretch, rebuilt), rebuilt.netlist)
            return rebuilt

        def remembered(stretch: Stretch) -> Rebuilt | None:
            if len(stretch.ops) > LONG:
                return recorded(stretch)
            if (method, stretch) not in self._rebuilt:
                self._rebuilt[method, stretch] = recorded(stretch)
            return self._rebuilt[method, stretch]

        return self.settings.record(name, netlist, rewrite(netlist, inputs, width, remembered))
