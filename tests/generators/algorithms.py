"""Programs aimed at the passes for ordinary algorithms: Pauli networks, paired Toffolis, tables and states."""

from itertools import pairwise

import numpy as np

from generators.aimed import InPlace
from generators.choices import ANGLES, pack

BASES = [("I", "I"), ("H", "H"), ("RX[pi / 2]", "RX[-pi / 2]"), ("SX", "adjoint SX"), ("X", "X")]


class RotationWriter(InPlace):
    """Rotations about Pauli strings that repeat, cancel and commute, with Clifford gates left over, also under `qif`."""

    def program(self):
        wires, self.earlier = list("abcde")[: self.random.randint(3, 5)], []
        lines = self.body(wires, self.random.randint(0, 4))
        if self.chance(55):
            lines.append(self.qif(wires, lambda rest: self.body(rest, self.random.randint(1, 4))))
        return self.main(wires, lines + self.body(wires, self.random.randint(0, 3)), 25)

    def body(self, wires, length):
        lines = []
        for _ in range(length):
            if self.chance(25):
                gates = ["CX", "CX", "CZ", "CY", "H", "S", "Y", "SWAP"]
                lines += [self.on(self.random.choice(gates), wires) for _ in range(self.random.randint(1, 9))]
                continue
            fitting = [string for string in self.earlier if {q for q, _ in string} <= set(wires)]
            support = self.take(list(wires), self.random.randint(2, len(wires)))
            string = [(q, self.random.choice(BASES)) for q in support]
            self.earlier.append(self.random.choice(fitting) if fitting and self.chance(30) else string)
            lines += self.rotation(self.earlier[-1])
        return lines

    def rotation(self, string):
        names = [q for q, _ in string]
        ladder = [f"let ({p}, {q}) = CX({p}, {q});" for p, q in pairwise(names)]
        angle = self.random.choice([*ANGLES, "-0.3", "pi / 4", "pi / 2 + 1e-7", "1e-9"])
        into, back = ([f"let {q} = {basis[side]} {q};" for q, basis in string] for side in (0, 1))
        turn = f"let {names[-1]} = {self.random.choice(['RZ', 'P'])}[{angle}] {names[-1]};"
        return [*into, *ladder, turn, *ladder[::-1], *back]


class ToffoliWriter(InPlace):
    """Toffolis that are undone, around gates that leave their wires' values alone, or restore them, or do not."""

    def program(self):
        wires = list("abcdef")[: self.random.randint(4, 6)]
        lines = [self.qif(wires, lambda rest: self.pair(rest, 2))] if self.chance(40) else self.pair(wires, 3)
        return self.main(wires, lines, 40)

    def pair(self, wires, depth):
        p, q, r = self.take(list(wires), 3)
        linear = [self.on(self.random.choice(["CX", "CX", "X"]), [p, q, r]) for _ in range(self.random.randint(0, 2))]
        middle = [self.on(self.random.choice(["X", "Y", "Z", "T", "H", "CX", "CZ", "CCX"]), wires) for _ in range(2)]
        middle = middle[: self.random.randint(0, 2)]
        inner = self.pair(wires, depth - 1) if depth and self.chance(70) else []
        closing = pack(self.random.choice([(p, q, r), (p, q, r), (q, p, r), (p, r, q)]))
        undoing = linear[::-1] if self.chance(60) else [self.on("CX", [p, q, r]) for _ in linear]
        opening = f"let ({p}, {q}, {r}) = CCX({p}, {q}, {r});"
        restoring = middle[::-1] if self.chance(60) else []
        return [*linear, opening, *middle, *inner, *restoring, f"let {closing} = CCX {closing};", *undoing]


class TableWriter(InPlace):
    """Nested `qif`s whose leaves are Paulis, phases, any gates or states; chains of controls; and random Paulis."""

    def program(self):
        return self.random.choice([self.table, self.table, self.table, self.chain, self.levels, self.mixture])()

    def table(self):
        selects, data = list("stuvw")[: self.random.choice([2, 3, 3, 4, 5])], list("abc")[: self.random.randint(1, 3)]
        self.gates = self.random.choice([["I", "X"], ["I", "X", "Y", "Z"], ["I", "X", "H", "S", "RY[0.3]", "P[1e-6]"]])
        self.fresh = self.chance(20)
        return f"def main{pack([f'{q}: qbit' for q in selects + data])} = {self.select(selects, data)}"

    def select(self, selects, data):
        if selects and (len(selects) > 1 or self.chance(90)):
            arms = [self.select(selects[1:], data) for _ in range(2)]
            return f"qif {selects[0]} {{ {arms[0]} }} else {{ {arms[1]} }}"
        parts = [f"{self.random.choice(self.gates)} {q}" for q in [*data, *["|0>"] * self.fresh]]
        parts = [f"CX({parts[0]}, {parts[1]})"] if len(parts) == 2 and self.chance(2) else parts
        turn = f"phase[{self.random.choice(ANGLES)}] (); " if self.chance(20) else ""
        return f"{{ {turn}{pack([*selects, *parts])} }}"

    def chain(self):
        controls = [f"c{k}" for k in range(self.random.choice([6, 7, 11]))]
        text = self.random.choice(["X y", "RY[1] (T y)", "{ phase[1] (); y }", "H (Z (H (T (S y))))"])
        for position in reversed(range(len(controls))):
            arms = self.shuffled([text, pack([*controls[position + 1 :], "y"])], 50)
            text = f"qif {controls[position]} {{ {arms[0]} }} else {{ {arms[1]} }}"
        return f"def main{pack([f'{q}: qbit' for q in [*controls, 'y']])} = {text}"

    def levels(self):
        wires = list("abcd")[: self.random.randint(3, 4)]
        given = self.chance(50)

        def level(rest):
            turned = f"({self.gate(1)} (RY[{self.random.random():.3f}] {rest[0] if given else '|0>'}))"
            return f"qif {turned} {{ {level(rest[1:])} }} else {{ {level(rest[1:])} }}" if rest[1:] else turned

        return f"def main{pack([f'{q}: qbit' for q in wires]) if given else ''} = {level(wires)}"

    def mixture(self):
        channels = ["bit_flip[0.3]", "phase_flip[1e-6]", "depolarize[0.6]", "pauli[0.1, 0, 0.3]", "X", "Y"]
        channels += ["\\q. RZ[1e-6] (bit_flip[0.2] q)", "\\q. H (phase_flip[0.2] q)", "amplitude_damp[1e-6]"]
        f, g = self.random.choices(channels, k=2)
        return f"def main(c, y) = switch({self.random.choice(['c', 'H c'])}, y, {f}, {g})"


class StateWriter(InPlace):
    """States of every Schmidt rank, with tiny weights, from amplitudes or from gates, and partly discarded."""

    def program(self):
        wires = list("abcde")[: self.random.randint(4, 5)]
        rng = np.random.default_rng(self.random.randint(0, 10**6))
        rank = self.random.randint(1, 4)
        left, right = (rng.normal(size=(size, rank, 2)) @ [1, 1j] for size in (4, 2 ** len(wires) // 4))
        state = (left * self.random.choice([1, 1, 1e-7]) ** np.arange(rank) @ right.T).ravel()
        lines = [f"let {pack(wires)} = ket[{(state / np.linalg.norm(state)).tolist()}];"]
        lines = lines if self.chance(50) else [f"let {pack(wires)} = |{'+' * len(wires)}>;"]
        sizes = [self.random.choice([1, 2, 2, 3]) for _ in range(self.random.randint(0, 14))]
        lines += [self.on(self.gate(size), wires, size) for size in sizes]
        ends = ["{}", "{}", "{}", "discard {}", "meas {}"] if self.chance(40) else ["{}"]
        ends = ["discard {}", "meas {}", "meas {}", "postselect0 {}"] if self.chance(25) else ends
        return f"def main = {self.block(lines, [self.random.choice(ends).format(q) for q in wires])}"
