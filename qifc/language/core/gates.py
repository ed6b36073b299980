"""The unitary constants of the calculus. Matrices put the first qubit most significant."""

from __future__ import annotations

from cmath import exp
from collections.abc import Callable
from math import cos, pi, sin, sqrt
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    Array = NDArray[np.complex128]

Entries = tuple[complex, complex, complex, complex]  # a 2 × 2 matrix, row by row
HALF = sqrt(0.5)


def _u(theta: float, phi: float, lam: float) -> Entries:
    c, s = cos(theta / 2), sin(theta / 2)
    return c, -exp(1j * lam) * s, exp(1j * phi) * s, exp(1j * phi) * exp(1j * lam) * c


ONE_QUBIT: dict[str, Callable[..., Entries]] = {
    "I": lambda: (1, 0, 0, 1),
    "X": lambda: (0, 1, 1, 0),
    "Y": lambda: (0, -1j, 1j, 0),
    "Z": lambda: (1, 0, 0, -1),
    "H": lambda: (HALF, HALF, HALF, -HALF),
    "S": lambda: (1, 0, 0, 1j),
    "Sdg": lambda: (1, 0, 0, -1j),
    "T": lambda: (1, 0, 0, exp(1j * pi / 4)),
    "Tdg": lambda: (1, 0, 0, exp(-1j * pi / 4)),
    "SX": lambda: (0.5 + 0.5j, 0.5 - 0.5j, 0.5 - 0.5j, 0.5 + 0.5j),
    "RX": lambda t: (cos(t / 2), -1j * sin(t / 2), -1j * sin(t / 2), cos(t / 2)),
    "RY": lambda t: (cos(t / 2), -sin(t / 2), sin(t / 2), cos(t / 2)),
    "RZ": lambda t: (exp(-0.5j * t), 0, 0, exp(0.5j * t)),
    "P": lambda t: (1, 0, 0, exp(1j * t)),
    "U": _u,
}
CONTROLLED = {"CX": "X", "CY": "Y", "CZ": "Z", "CH": "H", "CP": "P", "CCX": "X", "CSWAP": "SWAP"}
CONTROLLED |= {"CRX": "RX", "CRY": "RY", "CRZ": "RZ"}
PAIR_ROTATIONS = {"RXX": "X", "RYY": "Y", "RZZ": "Z"}
QUBITS = {
    **dict.fromkeys(ONE_QUBIT, 1),
    **dict.fromkeys(("CX", "CY", "CZ", "CH", "CP", "SWAP", "CRX", "CRY", "CRZ", *PAIR_ROTATIONS, "ISWAP"), 2),
    **dict.fromkeys(("CCX", "CSWAP"), 3),
    "phase": 0,
}
ANGLES = {**dict.fromkeys(QUBITS, 0), **dict.fromkeys(("RX", "RY", "RZ", "P", "CP", "phase"), 1), "U": 3}
ANGLES |= dict.fromkeys(("CRX", "CRY", "CRZ", *PAIR_ROTATIONS), 1)


class Gate(NamedTuple):
    """A built-in gate with its angles, or, if `custom` is given, a gate that is that matrix."""

    name: str
    qubits: int
    angles: tuple[float, ...] = ()
    custom: Array | None = None
    blank: int = 0  # its first so many qubits are only ever |0>, so it need be no more than an isometry

    def matrix(self) -> Array:
        import numpy as np

        if self.custom is not None:
            return self.custom
        if self.name == "phase":
            return np.array([[exp(1j * self.angles[0])]])
        if self.name == "ISWAP":
            return np.diag([1, 1j, 1j, 1])[[0, 2, 1, 3]]
        if self.name in PAIR_ROTATIONS:
            pauli, half = builtin(PAIR_ROTATIONS[self.name]).matrix(), self.angles[0] / 2
            return np.asarray(cos(half) * np.eye(4) - 1j * sin(half) * np.kron(pauli, pauli))
        name = CONTROLLED.get(self.name, self.name)
        if name == "SWAP":
            block = np.eye(4, dtype=complex)[[0, 2, 1, 3]]
        else:
            block = np.array(ONE_QUBIT[name](*self.angles), dtype=complex).reshape(2, 2)
        if name == self.name:
            return block
        whole = np.eye(2**self.qubits, dtype=complex)
        whole[-len(block) :, -len(block) :] = block
        return whole

    def __str__(self) -> str:
        return f"{self.name}[{', '.join(map(repr, self.angles))}]" if self.angles else self.name


def builtin(name: str, *angles: float) -> Gate:
    return Gate(name, QUBITS[name], angles)
