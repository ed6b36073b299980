"""The passes by name, and what they may use."""

from typing import NamedTuple

from qifc.circuits.forms.blocks import Netlist, Rewrite

RECORDED = 20_000  # gates; a longer rewrite could not be checked within the budget
PASSES = (
    "shrink",
    "share",
    "schedule",
    "route",
    "multiplex",
    "difference",
    "propagate",
    "prune",
    "cancel",
    "resynthesise",
    "refit",
)


class Settings(NamedTuple):
    passes: frozenset[str] = frozenset(PASSES)
    scratch: bool = True  # whether clean ancillas may be added
    narrow: bool = False  # whether fewer wires count for more than fewer gates
    exact: bool = False  # whether the circuit must be the program's isometry, and so may leave no garbage
    dynamic: bool = False  # whether a condition on a measured qubit is free
    rewrites: list[Rewrite] | None = None  # where the passes leave a record of their work

    def record(self, name: str, before: Netlist, after: Netlist) -> Netlist:
        if self.rewrites is not None and len(before.ops) + len(after.ops) <= RECORDED and before != after:
            self.rewrites.append(Rewrite(name, before, after))
        return after

    def without(self, *passes: str) -> "Settings":
        return self._replace(passes=self.passes - set(passes))
