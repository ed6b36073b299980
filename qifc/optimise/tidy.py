"""Runs the flat passes in order."""

from qifc.optimise.flat.cancel import cancel
from qifc.optimise.flat.dilation import resynthesise
from qifc.optimise.flat.propagate import propagate
from qifc.optimise.flat.prune import prune
from qifc.optimise.flat.windows import Rebuilt, Stretch, rewrite
from qifc.optimise.piece import Netlist
from qifc.optimise.settings import Settings
from qifc.synthesis.cost import cost
from qifc.synthesis.isometry import worst_cost
from qifc.synthesis.lower import lower

# The inputs and the width of a window. Narrow ones go first, as they see what a wide one would drown.
WINDOWS = ((1, 5), (2, 2), (2, 6), (3, 3), (3, 7), (4, 5), (5, 6), (6, 7))
LONG = 2000  # gates; beyond this, only what is likely to pay is tried


class Tidier:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._rebuilt: dict[Stretch, Rebuilt | None] = {}

    def cost(self, netlist: Netlist) -> int:
        return cost(netlist.ops, self.settings.scratch)

    def simplify(self, netlist: Netlist) -> Netlist:
        """The passes that take linear time."""
        passes = self.settings.passes
        for _ in range(4):
            length = len(netlist.ops)
            wires = netlist.wires()
            if "cancel" in passes:
                netlist = cancel(netlist)
            if "propagate" in passes and len(wires) > netlist.inputs:
                netlist = propagate(netlist)
            if "prune" in passes and (netlist.read or wires - netlist.kept()):
                netlist = prune(netlist)
            if len(netlist.ops) == length or length > LONG:
                break
        return netlist

    def tidy(self, netlist: Netlist) -> Netlist:
        netlist = self.simplify(netlist)
        if "resynthesise" not in self.settings.passes:
            return netlist
        before, width = netlist, len(netlist.wires())
        if len(netlist.ops) > LONG and width <= WINDOWS[-1][1]:
            netlist = self._windows(netlist, width, width)
        spent, covered = self.cost(netlist), False
        for inputs, wires in WINDOWS:
            useful = spent > worst_cost(0, inputs, inputs) or (inputs <= 3 and len(netlist.ops) <= LONG)
            if useful and spent and not covered and (wires == inputs or inputs > 3 or width > netlist.inputs):
                netlist = self._windows(netlist, inputs, wires)
                covered = inputs >= max(2, netlist.inputs) and wires >= width
        return netlist if netlist is before else self.simplify(netlist)

    def lowered(self, netlist: Netlist) -> Netlist:
        """Down to one-qubit gates and CX, with what only shows at that level tidied too."""
        netlist = self._lower(netlist)
        if "cancel" in self.settings.passes:
            netlist = cancel(netlist)
        if "resynthesise" in self.settings.passes:
            for _ in range(3 if len(netlist.ops) <= LONG else 1):
                before, netlist = netlist, self._windows(netlist, 2, 2)
                if netlist is before:
                    break
                netlist = self._lower(netlist)
                netlist = cancel(netlist) if "cancel" in self.settings.passes else netlist
        return self._lower(netlist)

    def _lower(self, netlist: Netlist) -> Netlist:
        top = netlist.top()
        lowered = netlist._replace(ops=lower(netlist.ops, top if self.settings.scratch else None))
        return lowered._replace(clean=(*netlist.clean, *range(top, lowered.top())))

    def _windows(self, netlist: Netlist, inputs: int, width: int) -> Netlist:
        eager = len(netlist.ops) <= LONG

        def rebuild(stretch: Stretch) -> Rebuilt | None:
            if len(stretch.ops) > LONG:
                return resynthesise(stretch, eager, self.settings)
            if stretch not in self._rebuilt:
                self._rebuilt[stretch] = resynthesise(stretch, eager, self.settings)
            return self._rebuilt[stretch]

        return rewrite(netlist, inputs, width, rebuild)
