"""The global phase of Clifford gates, which a tableau forgets."""

from collections.abc import Iterable

from qifc.circuits.forms.ops import NOWHERE, Op
from qifc.circuits.synthesis.pauli.one_qubit import action
from qifc.circuits.synthesis.pauli.strings import String
from qifc.language.core.gates import Entries


def phase_of(ops: Iterable[Op], width: int) -> complex:
    """<0…0| ops |0…0>, for one-qubit Clifford gates and CX that leave that state as it is but for this factor."""
    state = _State(width)
    for target, matrix, controls in ops:
        if controls:
            state.cx(controls[0][0], target)
        elif target == NOWHERE:
            state.amplitude *= matrix[0]
        else:
            state.gate(target, matrix)
    return state.amplitude / abs(state.amplitude)


class _State:
    """A stabiliser state, with one basis state of its support and the amplitude there."""

    def __init__(self, width: int) -> None:
        self.stabilisers = [String(0, 1 << wire) for wire in range(width)]
        self.point = 0
        self.amplitude: complex = 1

    def cx(self, control: int, target: int) -> None:
        self.point ^= (self.point >> control & 1) << target
        self.stabilisers = [
            String(x ^ (x >> control & 1) << target, z ^ (z >> target & 1) << control, turns)
            for x, z, turns in self.stabilisers
        ]

    def gate(self, wire: int, m: Entries) -> None:
        mask, bit = 1 << wire, self.point >> wire & 1
        mixes = abs(m[0]) > 0.1 and abs(m[1]) > 0.1
        here, there = self.amplitude, self._neighbour(mask) if mixes else 0
        zero, one = (there, here) if bit else (here, there)
        zero, one = m[0] * zero + m[1] * one, m[2] * zero + m[3] * one
        self.point, self.amplitude = (self.point | mask, one) if abs(one) > abs(zero) else (self.point & ~mask, zero)
        images = action(m)
        assert images is not None
        of_x, of_z = (String.on(wire, image) for image in images)
        for index, (x, z, turns) in enumerate(self.stabilisers):
            if (x | z) & mask:
                string = String(x & ~mask, z & ~mask, turns)
                string = string.times(of_x) if x & mask else string
                self.stabilisers[index] = string.times(of_z) if z & mask else string

    def _neighbour(self, mask: int) -> complex:
        """The amplitude with those bits flipped. It is 0 unless some stabiliser flips just them."""
        pivots: dict[int, String] = {}
        for index, string in enumerate(self.stabilisers):
            while string.x.bit_length() in pivots:
                string = string.times(pivots[string.x.bit_length()])
            self.stabilisers[index] = string
            if string.x:
                pivots[string.x.bit_length()] = string
        flip = String(0, 0)
        while (missing := (flip.x ^ mask).bit_length()) in pivots:
            flip = flip.times(pivots[missing])
        return 0 if missing else self.amplitude * 1j ** (flip.turns + 2 * (flip.z & self.point).bit_count())
