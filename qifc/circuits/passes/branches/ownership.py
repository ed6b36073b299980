"""Which calls under a `qif` may be compiled once, on their own."""

from collections import Counter
from collections.abc import Hashable
from typing import NamedTuple

from qifc.circuits.forms.tree import Body, Call, Fresh, Qif, Retire, Unitary
from qifc.circuits.passes.branches.chains import only_qif

Channel = tuple[bool, int]


class Summary(NamedTuple):
    shape: int  # equal for calls that do the same to the same channels, on whichever wires
    wires: tuple[int, ...]  # in order of first use
    channels: list[Channel]  # one entry for each write


class Ownership:
    """Another dilation of a channel is as good only if every branch uses it.

    So a call owns its environment if all that ever writes to its channels are calls of the same shape.
    """

    def __init__(self, qif: Qif) -> None:
        self._shapes: dict[Hashable, int] = {}
        self._calls: Counter[int] = Counter()
        self.summaries: dict[int, Summary] = {}
        self._describe((qif,), {}, writes := list[Channel]())
        self._writes = Counter(writes)

    def owns(self, call: Call) -> bool:
        """A pure call has no environment, and is worth compiling on its own if it occurs again.

        One that is just a `qif` stays open, so that its paths can be seen.
        """
        shape, _, channels = self.summaries[id(call)]
        if not channels:
            return self._calls[shape] > 1 and only_qif(call.body) is None
        return all(self._writes[channel] == count * self._calls[shape] for channel, count in Counter(channels).items())

    def _describe(self, body: Body, number: dict[int, int], channels: list[Channel]) -> int:
        def local(wires: tuple[int, ...]) -> int | tuple[int, ...]:
            if len(wires) == 1:
                return number.setdefault(wires[0], len(number))
            return tuple([number.setdefault(wire, len(number)) for wire in wires])

        parts: list[tuple[object, ...]] = []
        for node in body:
            if type(node) is Unitary:
                gate = node.gate
                parts.append((gate if gate.custom is None else (gate.custom.tobytes(), gate.blank), local(node.wires)))
            elif type(node) is Call:
                summary = self._summarise(node)
                parts.append(("call", summary.shape, local(summary.wires)))
                channels += summary.channels
            elif type(node) is Fresh:
                parts.append(("fresh", local((node.wire,))))
            elif type(node) is Retire:
                parts.append(("retire", local((node.wire,)), node.test, node.channel))
                channels.append((node.test, node.channel))
            else:
                assert type(node) is Qif
                control = local((node.control,))
                arms = [self._describe(arm, number, channels) for arm in (node.then, node.otherwise)]
                parts.append(("qif", control, *arms, tuple([local(move) for move in node.moves])))
        return self._shapes.setdefault(tuple(parts), len(self._shapes))

    def _summarise(self, call: Call) -> Summary:
        number: dict[int, int] = {}
        channels: list[Channel] = []
        shape = self._describe(call.body, number, channels)
        self._calls[shape] += 1
        summary = self.summaries[id(call)] = Summary(shape, tuple(number), channels)
        return summary
