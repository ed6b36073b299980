"""The passes, in order. To add one, write its function in `gates/`, name it here, and put it in a list."""

from collections.abc import Iterator, Sequence

from qifc.circuits.passes.context import Either, Pass, Repeat, Settings, Step
from qifc.circuits.passes.gates.cancel import cancel
from qifc.circuits.passes.gates.compact import compact
from qifc.circuits.passes.gates.dynamic import dynamic
from qifc.circuits.passes.gates.erase import erase
from qifc.circuits.passes.gates.fold import fold
from qifc.circuits.passes.gates.lower import lower, toffolis
from qifc.circuits.passes.gates.network import network
from qifc.circuits.passes.gates.prepare import prepare
from qifc.circuits.passes.gates.propagate import propagate
from qifc.circuits.passes.gates.prune import prune
from qifc.circuits.passes.gates.refit import refit, thin
from qifc.circuits.passes.gates.relative import relative
from qifc.circuits.passes.gates.resynthesise import pairs, resynthesise
from qifc.circuits.passes.gates.unravel import unravel

CANCEL = Pass("cancel", cancel)
PROPAGATE = Pass("propagate", propagate)
PRUNE = Pass("prune", prune)
RELATIVE = Pass("relative", relative, whole=True)
NETWORK = Pass("network", network)
PREPARE = Pass("prepare", prepare, rebuilds=True)
RESYNTHESISE = Pass("resynthesise", resynthesise, rebuilds=True)
REFIT = Pass("refit", refit, rebuilds=True)
PAIRS = Pass("pairs", pairs, rebuilds=True)
THIN = Pass("thin", thin, rebuilds=True)
UNRAVEL = Pass("unravel", unravel, rebuilds=True, whole=True)
DYNAMIC = Pass("dynamic", dynamic, required=True, whole=True)
LOWER = Pass("lower", lower, required=True)
TOFFOLIS = Pass("toffolis", toffolis, required=True)
ERASE = Pass("erase", erase, whole=True)
FOLD = Pass("fold", fold)
COMPACT = Pass("compact", compact, required=True, whole=True)

SIMPLIFY = Repeat([CANCEL, PROPAGATE, PRUNE], rounds=4)  # each takes linear time
TIDY: list[Step] = [SIMPLIFY, RELATIVE, RESYNTHESISE, SIMPLIFY, RELATIVE]
LOWERING: list[Step] = [LOWER, CANCEL, Repeat([PAIRS, LOWER, CANCEL], rounds=3)]

MEASURING = Either([DYNAMIC], [UNRAVEL, DYNAMIC])

# Rebuilding from matrices hides the Pauli rotations, so the two are tried side by side.
PIECE: list[Step] = [SIMPLIFY, RELATIVE, Either([PREPARE, RESYNTHESISE, SIMPLIFY, RELATIVE, REFIT], [NETWORK, CANCEL])]

# A `channel` in a branch that will be a condition.
MEASURED_PIECE: list[Step] = [SIMPLIFY, UNRAVEL]

# What runs on a whole program, once `branches` has made a circuit of its tree.
PIPELINE: list[Step] = [
    SIMPLIFY,
    MEASURING,  # before any rebuilding, which would turn conditions that are free into gates
    RELATIVE,
    Either(
        [PREPARE, RESYNTHESISE, SIMPLIFY, RELATIVE, REFIT, *LOWERING],
        [NETWORK, SIMPLIFY, *LOWERING],
    ),
    THIN,
    COMPACT,
]


# What takes its place for Clifford+T.
DISCRETE: list[Step] = [
    SIMPLIFY,
    DYNAMIC,
    TOFFOLIS,
    ERASE,
    RELATIVE,
    LOWER,
    CANCEL,
    PRUNE,
    Repeat([FOLD, CANCEL], rounds=4),
    NETWORK,
    CANCEL,
    COMPACT,
]

# What makes a dynamic circuit of the best static one, at no further cost.
FROM_STATIC: list[Step] = [MEASURING, *LOWERING]


def _listed(steps: Sequence[Step]) -> Iterator[Pass]:
    for step in steps:
        if isinstance(step, Pass):
            yield step
        else:
            yield from _listed(step.passes if isinstance(step, Repeat) else [*step.usual, *step.rival])


# The ways to compile a `qif`, which compete within `branches`.
WAYS = ("shrink", "share", "frame", "layers", "schedule", "route", "table", "multiplex", "difference", "mixture")
_LISTED = list(_listed([*PIPELINE, *DISCRETE]))
NAMES = tuple(dict.fromkeys(["branches", *WAYS, *[step.name for step in _LISTED]]))
PASSES = tuple(dict.fromkeys([*WAYS, *[step.name for step in _LISTED if not step.required]]))  # that can be off
EVERYTHING, NOTHING = Settings(frozenset(PASSES)), Settings(frozenset())
STEERING = frozenset(["shrink", "schedule", "route"])  # what is left on around black boxes: they rewrite no gate
