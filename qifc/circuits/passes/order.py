"""The passes, in order. To add one, write its function in `gates/`, name it here, and put it in a list."""

from qifc.circuits.passes.context import Pass, Repeat, Settings
from qifc.circuits.passes.gates.cancel import cancel
from qifc.circuits.passes.gates.compact import compact
from qifc.circuits.passes.gates.dynamic import dynamic
from qifc.circuits.passes.gates.lower import lower
from qifc.circuits.passes.gates.propagate import propagate
from qifc.circuits.passes.gates.prune import prune
from qifc.circuits.passes.gates.refit import refit, thin
from qifc.circuits.passes.gates.resynthesise import pairs, resynthesise

CANCEL = Pass("cancel", cancel)
PROPAGATE = Pass("propagate", propagate)
PRUNE = Pass("prune", prune)
RESYNTHESISE = Pass("resynthesise", resynthesise, rebuilds=True)
REFIT = Pass("refit", refit, rebuilds=True)
PAIRS = Pass("pairs", pairs, rebuilds=True)
THIN = Pass("thin", thin, rebuilds=True)
DYNAMIC = Pass("dynamic", dynamic, required=True, whole=True)
LOWER = Pass("lower", lower, required=True)
COMPACT = Pass("compact", compact, required=True, whole=True)

SIMPLIFY = Repeat([CANCEL, PROPAGATE, PRUNE], rounds=4)  # each takes linear time
TIDY: list[Pass | Repeat] = [SIMPLIFY, RESYNTHESISE, SIMPLIFY]
LOWERING: list[Pass | Repeat] = [LOWER, CANCEL, Repeat([PAIRS, LOWER, CANCEL], rounds=3)]

# What runs on a whole program, once `branches` has made a circuit of its tree.
PIPELINE: list[Pass | Repeat] = [
    SIMPLIFY,
    DYNAMIC,  # before any rebuilding, which would turn conditions that are free into gates
    RESYNTHESISE,
    SIMPLIFY,
    REFIT,
    *LOWERING,
    THIN,
    COMPACT,
]

WAYS = ("shrink", "share", "schedule", "route", "multiplex", "difference")  # that compete within `branches`
_LISTED = [one for step in PIPELINE for one in (step.passes if isinstance(step, Repeat) else [step])]
NAMES = tuple(dict.fromkeys(["branches", *WAYS, *[step.name for step in _LISTED]]))
PASSES = tuple(dict.fromkeys([*WAYS, *[step.name for step in _LISTED if not step.required]]))  # that can be off
EVERYTHING, NOTHING = Settings(frozenset(PASSES)), Settings(frozenset())
