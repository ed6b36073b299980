"""Pauli strings as bit masks, and how Clifford gates move them."""

from typing import NamedTuple

from qifc.circuits.synthesis.pauli.one_qubit import Image


class String(NamedTuple):
    """i^turns X^x Z^z, where bit k of a mask is for wire k."""

    x: int
    z: int
    turns: int = 0

    @staticmethod
    def on(wire: int, image: Image) -> "String":
        pauli, sign = image
        return String((pauli & 1) << wire, (pauli >> 1) << wire, (pauli == 3) + 1 - sign)

    def times(self, other: "String") -> "String":
        turns = self.turns + other.turns + 2 * (self.z & other.x).bit_count()
        return String(self.x ^ other.x, self.z ^ other.z, turns % 4)

    def commutes(self, other: "String") -> bool:
        return not ((self.x & other.z) ^ (self.z & other.x)).bit_count() % 2

    @property
    def sign(self) -> int:
        """Of a Hermitian string, when it is written with Y for iXZ."""
        return 1 - (self.turns - (self.x & self.z).bit_count()) % 4

    def paulis(self, width: int) -> list[int]:
        return [(self.x >> wire & 1) + 2 * (self.z >> wire & 1) for wire in range(width)]
