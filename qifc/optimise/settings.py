"""The passes by name, and what they may use."""

from typing import NamedTuple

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

    def without(self, *passes: str) -> "Settings":
        return self._replace(passes=self.passes - set(passes))
