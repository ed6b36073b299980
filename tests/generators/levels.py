"""Programs with qudits, n-way conditionals, lists and functions as formals."""

import numpy as np

from generators.choices import NOISE, Chooser, matrix_text, pack, random_isometry

HEADER = """import std.qudits import std.orders import std.algorithms
def twice[f](q) = f (f q)
"""


class LevelWriter(Chooser):
    """`x` has d levels, and `y` is a qubit."""

    def __init__(self, random):
        super().__init__(random)
        self.header, self.d = HEADER, random.choice([3, 3, 3, 4, 5, 6])

    def isometry(self, rows, columns):
        return random_isometry(np.random.default_rng(self.random.randrange(99)), rows, columns)

    def on_x(self):
        d = self.d
        if self.chance(30):
            self.header += f"gate {(name := self.name('G'))} = {matrix_text(self.isometry(d, d))}\n"
            return name
        return self.random.choice(
            [f"shift[{d}]", f"clock[{d}]", f"adjoint fourier[{d}]", f"twice[shift[{d}]]", f"twice[dagger(shift[{d}])]"]
        )

    def on_y(self):
        angles = f"[{self.random.random():.2f} * i for i in 0..{self.d + 1} if i != 1]"
        gates = f"[{', '.join(self.random.choices('IXZHT', k=self.d))}]"
        self.header += f"param {(name := self.name('gates'))} = {gates}\n"
        return self.random.choice(
            [f"RY[{angles}[k]]", f"{name}[k]", f"repeat[k, {self.gate(1)}]", "P[permutation(3, k % 6)[0]]"]
        )

    def statement(self):
        d, kind = self.d, self.random.choice(["gate", "qif", "qif", "orders", "if", "controlled", "channel", "split"])
        if kind == "qif":
            return (
                f"let (x, y) = qif x for k in 0..{d} {{ phase[k * {self.random.randrange(2)}] (); {self.on_y()} y }};"
            )
        if kind == "orders":
            orders = [self.random.sample(range(2), 2) for _ in range(d)]
            return f"let (x, y) = orders[{orders}](x, y, {self.random.choice(NOISE)}, {self.random.choice([*NOISE, 'H'])});"
        if kind == "if":
            again = f"let x = if m for k in 0..{d} {{ level[{d}, (k + {self.random.randrange(d)}) % {d}] }};"
            return f"let m = measure[{d}] x; let y = if m for k in 0..{d} {{ {self.on_y()} y }}; {again}"
        if kind == "controlled":
            return f"let (y, x) = qif y {{ {self.on_x()} x }} else {{ x }};"
        if kind == "channel":
            kraus = ", ".join(map(matrix_text, self.isometry(2 * d, d).reshape(2, d, d)))
            self.header += f"channel {(name := self.name('K'))} = kraus([{kraus}])\n"
            return f"let x = {name} x;"
        if kind == "split" and d == 3:
            names = self.random.sample("xy", 2)
            self.header += f"gate {(name := self.name('G'))}: {' * '.join('qudit[3]' if n == 'x' else 'qbit' for n in names)} = {matrix_text(self.isometry(6, 6))}\n"
            return f"let {pack(names)} = {name}{pack(names)};"
        return f"let x = {self.on_x()} x;"

    def program(self):
        d, is_input = self.d, self.chance(60)
        start = "" if is_input else f"let x = ket{matrix_text(self.isometry(d, 1).T)};"
        body = " ".join(self.statement() for _ in range(self.random.randint(1, 3)))
        end = self.random.choice(["(x, y)", "(y, x)", f"(measure[{d}] x, y)", "discard x; y"])
        return f"{self.header}def main({f'x: qudit[{d}], ' * is_input}y: qbit) = {{ {start} {body} {end} }}"
