"""What one evaluation may spend: memory, and for the self-check also work."""

from math import inf

from qifc.support.limits import Limits

BYTES_PER_ENTRY = 16 * 4  # a contraction holds its operands, their transposes and its result
# Work is in estimated microseconds. It is counted, never timed, so that what gets checked is repeatable.
PER_STEP, PER_ENTRY, PER_PRODUCT = 25, 0.008, 0.0003


class Exhausted(Exception):
    """An evaluation would take more work, or a larger array, than it was allowed."""


class Allowance:
    def __init__(self, limits: Limits, work: float = inf, entries: float = inf) -> None:
        self.limits = limits
        self.work = work  # what is left
        self.entries = entries  # of the largest array

    def spend(self, work: float) -> None:
        if work > self.work:
            raise Exhausted
        self.work -= work

    def require(self, entries: int) -> None:
        """An array of this size must fit."""
        if entries > self.entries:
            raise Exhausted
        if entries > 4096:
            advice = "discard qubits as soon as they are done with, fix the inputs with `--input`, or use `qifc run`"
            self.limits.require_memory(entries * BYTES_PER_ENTRY, "the exact meaning", advice)

    def compute(self, entries: int, products: int = 1) -> None:
        """Accounts for making an array, each of whose entries is a sum of that many products."""
        self.require(entries)
        self.spend(PER_STEP + entries * (PER_ENTRY + PER_PRODUCT * products))
