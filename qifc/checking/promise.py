"""What a circuit is held to."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from qifc.semantics.denotation.allowance import Allowance
from qifc.semantics.denotation.diagram import Channel


class Promise(NamedTuple):
    channel: Callable[[Allowance], Channel]  # reads the program, which takes work
    inputs: Sequence[str]  # the kind of each wire
    outputs: Sequence[str]
    measured: bool = False  # the circuit ends by measuring its outputs and its tests
    exact: bool = False  # it is an isometry: its global phase counts, and its ancillas end in |0>
    error: float = 0  # how far an approximation may be from it, in operator norm
