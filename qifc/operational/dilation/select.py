"""A conditional with any number of branches, as a tree of `qif`s on the bits of its control."""

from collections.abc import Sequence

from qifc.operational.dilation.supply import Supply
from qifc.operational.dilation.terms import Channels, Output, Qif, Term, Tuple, block, group, tensor


def select(control: Term, branches: Sequence[Term], supply: Supply, *, quantum: bool) -> Term:
    """There is a branch for each value, and all use the same channels. An `if` discards each bit once it is tested."""
    if len(branches) == 2:
        qif = Qif(control, branches[1], branches[0], not quantum)
        if quantum:
            return qif
        bit, result = supply.variable(), supply.variable()
        return block([((bit, result), qif), supply.discard(bit)], result)
    bits = [supply.variable() for _ in range((len(branches) - 1).bit_length())]
    channels = [] if quantum else [supply.take(Channels(outputs=1)).outputs for _ in bits]

    def tree(level: int, first: int) -> Term:
        if level == len(bits):
            return branches[first]
        middle, low = first + 2 ** (len(bits) - level - 1), tree(level + 1, first)
        # Where a 1 would spell no level, the bit is 0, and needs no test.
        node = (
            Qif(bits[level], tree(level + 1, middle), low, not quantum)
            if middle < len(branches)
            else Tuple((bits[level], low))
        )
        if quantum:
            return node
        bit, result = supply.variable(), supply.variable()
        return block([((bit, result), node), ((), Output(channels[level], test=False, value=bit))], result)

    if not quantum:
        return block([(group(bits), control)], tree(0, 0))
    after, result = [supply.variable() for _ in bits], supply.variable()
    return block([(group(bits), control), (group([*after, result]), tree(0, 0))], Tuple((tensor([*after]), result)))
