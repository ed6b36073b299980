"""Random well-typed programs. Each kind is a function from a `random.Random` to a text."""

from hypothesis import strategies as st

from generators.aimed import AdjointWriter, AngleWriter, ArityWriter, BoolWriter, BracketWriter, LongWriter
from generators.algorithms import RotationWriter, StateWriter, TableWriter, ToffoliWriter
from generators.general import QifWriter
from generators.levels import LevelWriter
from generators.loops import LoopWriter
from generators.machines import ExactWriter, FeedWriter
from generators.orders import OrderWriter
from generators.scripts import ScriptWriter

AIMED = {
    "brackets": lambda random: BracketWriter(random).program(),
    "adjoints": lambda random: AdjointWriter(random).program(),
    "bools": lambda random: BoolWriter(random).program(),
    "arities": lambda random: ArityWriter(random).program(),
    "long": lambda random: LongWriter(random).program(),
    "angles": lambda random: AngleWriter(random).program(),
    "rotations": lambda random: RotationWriter(random).program(),
    "toffolis": lambda random: ToffoliWriter(random).program(),
    "tables": lambda random: TableWriter(random).program(),
    "feeds": lambda random: FeedWriter(random).program(),
    "exact": lambda random: ExactWriter(random).program(),
    "levels": lambda random: LevelWriter(random).program(),
    "loops": lambda random: LoopWriter(random).program(),
    "states": lambda random: StateWriter(random).program(),
}
KINDS = {
    **AIMED,
    "qif": lambda random: QifWriter(random).program().text,
    "orders": lambda random: OrderWriter(random).program(),
    "vac": lambda random: ScriptWriter(random, "vac").program(),
    "qgcl": lambda random: ScriptWriter(random, "qgcl").program(),
}


def language_of(kind):
    return kind if kind in ("vac", "qgcl") else "qif"


def programs(kind):
    """A Hypothesis strategy."""
    return st.randoms(use_true_random=True).map(KINDS[kind])


def twins():
    return st.randoms(use_true_random=True).map(lambda random: QifWriter(random).program())
