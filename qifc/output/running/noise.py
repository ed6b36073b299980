"""A simple model of a noisy device."""

from typing import NamedTuple

NAMES = {"1q": "one_qubit", "2q": "two_qubit", "readout": "readout"}


class Noise(NamedTuple):
    """Depolarising parameters for one- and two-qubit gates, and the chance that a measured bit is flipped."""

    one_qubit: float = 0
    two_qubit: float = 0
    readout: float = 0

    @staticmethod
    def parse(text: str) -> "Noise":
        """Reads `0.001,0.01,0.02`, or any of `1q=0.001,2q=0.01,readout=0.02`."""
        parts = [part.strip() for part in text.split(",")]
        try:
            if any("=" in part for part in parts):
                return Noise(**{NAMES[name.strip()]: float(value) for name, value in (p.split("=") for p in parts)})
            one_qubit, two_qubit, readout = map(float, parts)
        except (KeyError, ValueError):
            raise ValueError("give three rates, as in 0.001,0.01,0.02, or name them: 1q=…,2q=…,readout=…") from None
        return Noise(one_qubit, two_qubit, readout)

    def checked(self) -> "Noise":
        if not all(0 <= rate <= 1 for rate in self):
            raise ValueError("an error rate lies between 0 and 1")
        return self
