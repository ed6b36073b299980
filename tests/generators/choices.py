"""What every writer of random programs uses."""

from itertools import count

import numpy as np

FIXED = ["X", "Y", "Z", "H", "S", "Sdg", "T", "SX", "I"]
ANGLES = ["0.3", "1.1", "-2.4", "pi / 2", "pi", "2 * pi", "pi / 3", "1e-6", "4.9"]
NOISE = ["reset", "bit_flip[0.3]", "phase_damp[0.4]", "amplitude_damp[0.6]", "depolarize[0.7]", "thermalize[0.2]"]


def pack(names):
    return f"({', '.join(names)})"


def matrix_text(matrix):
    return (
        "["
        + ", ".join("[" + ", ".join(f"{z.real!r} + {z.imag!r}j" for z in row) + "]" for row in matrix.tolist())
        + "]"
    )


def random_isometry(rng, rows, columns):
    return np.linalg.qr(rng.normal(size=(rows, columns)) + 1j * rng.normal(size=(rows, columns)))[0]


def random_kraus(rng, rank, outputs, inputs):
    return random_isometry(rng, rank * 2**outputs, 2**inputs).reshape(rank, 2**outputs, 2**inputs)


def channel_text(name, kraus):
    return f"channel {name} = kraus({', '.join(map(matrix_text, kraus))})\n"


class Chooser:
    def __init__(self, random):
        self.random = random
        self._numbers = count()

    def name(self, stem):
        return f"{stem}{next(self._numbers)}"

    def chance(self, percent):
        return self.random.randint(1, 100) > 100 - percent

    def take(self, pool, number):
        return [pool.pop(self.random.randrange(len(pool))) for _ in range(number)]

    def gate(self, qubits):
        pick, angle = self.random.choice, self.random.choice(ANGLES)
        if qubits == 1:
            return pick([pick(FIXED), f"{pick(['RX', 'RY', 'RZ', 'P'])}[{angle}]", f"U[{angle}, 0.5, 2]"])
        return pick(["CX", "CZ", "CH", "CY", f"CP[{angle}]", "SWAP"] if qubits == 2 else ["CCX", "CSWAP"])
