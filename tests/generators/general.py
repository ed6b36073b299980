"""Random well-typed programs that use the whole language."""

from typing import NamedTuple

import numpy as np

from generators.choices import ANGLES, NOISE, Chooser, channel_text, matrix_text, pack, random_isometry, random_kraus

PURE = """
def twist(a, b) = { let (a, b) = CX(T a, RY[0.7] b); (b, a) }
def fork(a, b, c) = qif a { (H c, b) } else { phase[0.4] (); CX(b, c) }
"""
MAX_QUBITS = 4


class Generated(NamedTuple):
    text: str
    twin: str  # the same program, with other Kraus operators for the same channels

    def __repr__(self):
        return self.text


class Function(NamedTuple):
    name: str
    inputs: int
    outputs: int
    higher: bool = False  # it first takes a closure from one qubit to `outputs - inputs + 1`


class QifWriter(Chooser):
    def __init__(self, random):
        super().__init__(random)
        self.headers = [PURE, PURE]
        self.measurements = 0

    def program(self):
        qubits = [self.name("q") for _ in range(self.random.randint(1, 3))]
        bools = [self.name("b")] if self.chance(15) else []
        arguments = pack([f"{name}: qbit" for name in qubits] + [f"{name}: bool" for name in bools])
        lines = []
        for _ in range(self.random.randint(1, 3)):
            self.statement(lines, qubits, bools, 2)
        self.branching(lines, qubits, bools, 2)
        for _ in range(self.random.randint(0, 2)):
            self.statement(lines, qubits, bools, 1)
        self.resize(lines, qubits, min(len(qubits), 3))
        results = self.take(qubits, len(qubits)) + [name for name in bools[:2] if self.chance(50)]
        body = f"def main{arguments} = {{\n  " + "\n  ".join([*lines, pack(results)]) + "\n}\n"
        return Generated(*[header + body for header in self.headers])

    def apply(self, lines, qubits, function, inputs, outputs):
        results = [self.name("q") for _ in range(outputs)]
        lines.append(f"let {pack(results)} = {function} {pack(self.take(qubits, inputs))};")
        qubits += results

    def ket(self, lines, qubits):
        self.apply(lines, qubits, f"(\\(). {self.random.choice(['|0>', '|1>', '|+>', '|->', 'RY[0.9] |0>'])})", 0, 1)

    def unitary(self, lines, qubits):
        size = self.random.randint(0 if self.chance(30) else 1, 3) if qubits else 0
        size = min(size, len(qubits))
        if size == 0:
            lines.append(f"phase[{self.random.choice(ANGLES)}] ();")
            return
        gate = [None, None, "twist", "fork"][size] if size > 1 and self.chance(25) else self.gate(size)
        if self.chance(10):
            gate = self.name("V")
            matrix = random_isometry(np.random.default_rng(self.random.randrange(99)), 2**size, 2**size)
            self.headers = [f"{header}gate {gate} = {matrix_text(matrix)}\n" for header in self.headers]
        if not self.chance(20):
            self.apply(lines, qubits, f"adjoint {gate}" if self.chance(20) else gate, size, size)
            return
        names = pack(inner := self.take(qubits, size))
        middle = f"let {inner[0]} = {self.gate(1)} {inner[0]};"
        lines += [f"let {names} = {gate} {names};", middle, f"let {names} = adjoint {gate} {names};"]
        qubits += inner

    def resize(self, lines, qubits, size):
        while len(qubits) < size:
            self.ket(lines, qubits)
        while len(qubits) > size:
            ending = self.random.choice(["discard", "discard", "let _ = meas", "postselect0", "postselect1"])
            lines.append(f"{ending} ({self.gate(1)} {self.take(qubits, 1)[0]});")

    def statement(self, lines, qubits, bools, depth):
        kind = self.random.choice(["unitary", "unitary", "measure", "if", "qif", "noise", "logic", "ket"])
        self.measurements += kind in ("measure", "if", "noise")
        if self.measurements > 5:
            self.unitary(lines, qubits)
        elif kind == "measure" or (kind == "if" and not bools):
            self.resize(lines, qubits, max(len(qubits), 2))
            if len(qubits) > 1:
                self.apply(lines, qubits, self.gate(2), 2, 2)
            bools.append(self.name("b"))
            lines.append(f"let {bools[-1]} = meas ({self.gate(1)} {self.take(qubits, 1)[0]});")
            if kind == "if" and depth:
                self.classical(lines, qubits, bools, depth)
        elif kind == "if" and depth:
            self.classical(lines, qubits, bools, depth)
        elif kind == "qif" and depth:
            self.branching(lines, qubits, bools, depth - 1)
        elif kind == "noise" and qubits:
            self.apply(lines, qubits, self.random.choice(NOISE), 1, 1)
        elif kind == "logic" and bools:
            a, b = self.random.choice(bools), self.random.choice([*bools, "true", "coin[0.3]"])
            bools.append(self.name("b"))
            lines.append(f"let {bools[-1]} = {self.random.choice([f'not {a}', f'and({a}, {b})', f'xor({b}, {a})'])};")
        elif kind == "ket" and len(qubits) < MAX_QUBITS:
            self.ket(lines, qubits)
        else:
            self.unitary(lines, qubits)

    def classical(self, lines, qubits, bools, depth):
        given = self.take(qubits, self.random.randint(0, min(2, len(qubits))))
        shared = [self.function(lines, [], bools, 0, 1, 1)] if given and self.chance(25) else []
        outputs, with_bool, branches = self.random.randint(0, 2), self.chance(25), []
        for may_abort in self.random.sample([False, True], 2):
            inner, alive, known = ["abort;"] if may_abort and self.chance(15) else [], list(given), list(bools)
            for function in shared:
                self.apply(inner, alive, function.name, 1, 1)
            for _ in range(self.random.randint(0, 2)):
                self.statement(inner, alive, known, depth - 1)
            self.resize(inner, alive, outputs)
            results = self.take(alive, outputs) + [self.random.choice([*known, "false"])] * with_bool
            branches.append("{ " + " ".join([*inner, pack(results)]) + " }")
        results, extra = [self.name("q") for _ in range(outputs)], [self.name("b")] * with_bool
        lines.append(f"let {pack(results + extra)} = if {self.random.choice(bools)} {branches[0]} else {branches[1]};")
        qubits += results
        bools += extra

    def function(self, lines, spare, bools, depth, inputs, outputs):
        """Binds a channel, which may capture one of the `spare` qubits and read the bools."""
        name, kind = self.name("f"), self.random.choice(["closure", "closure", "kraus", "noise", "higher"])
        if kind == "noise" and inputs == outputs == 1:
            lines.append(f"let {name} = {self.random.choice(NOISE)};")
        elif kind == "kraus":
            rng = np.random.default_rng(self.random.randrange(99))
            kraus = random_kraus(rng, self.random.randint(2 ** max(0, inputs - outputs), 4), outputs, inputs)
            mixed = np.tensordot(random_isometry(rng, len(kraus) + 1, len(kraus)), kraus, 1)
            self.headers = [
                header + channel_text(f"k{name}", form)
                for header, form in zip(self.headers, (kraus, mixed), strict=True)
            ]
            lines.append(f"let {name} = k{name};")
        elif kind == "higher" and inputs == 1 <= outputs and depth:
            before, after = (self.function(lines, [], bools, 0, size, size).name for size in (1, outputs))
            lines.append(f"let {name} = \\k. \\z. {after} (k ({before} z));")
            return Function(name, inputs, outputs, True)
        else:
            arguments, inner = [self.name("q") for _ in range(inputs)], []
            alive, known = arguments + self.take(spare, int(len(spare) > 2 and self.chance(30))), list(bools)
            for _ in range(self.random.randint(1, 4)):
                self.statement(inner, alive, known, depth)
            self.resize(inner, alive, outputs)
            lines.append(
                f"let {name} = \\{pack(arguments)}. {{ {' '.join([*inner, pack(self.take(alive, outputs))])} }};"
            )
        return Function(name, inputs, outputs)

    def branching(self, lines, qubits, bools, depth):
        shapes = [(1, 1), (1, 1), (1, 1), (2, 2), (1, 2), (2, 1), (0, 1), (1, 0)]
        self.resize(lines, qubits, min(3, max(len(qubits), 2)))
        functions = [
            self.function(lines, qubits, bools, min(depth, 1), *self.random.choice(shapes))
            for _ in range(self.random.randint(0, 1 + depth))
        ]
        self.qif(lines, qubits, functions, depth)

    def qif(self, lines, qubits, functions, depth):
        [control] = self.take(qubits, 1)
        # Enough qubits for the calls to be made in any order.
        needed = max([f.outputs if f.higher else f.inputs for f in functions], default=0)
        needed += sum(max(0, f.inputs - f.outputs) for f in functions)
        kets = max(0, needed - len(qubits))
        branches = [self.coherent(list(qubits), list(functions), kets, depth) for _ in range(2)]
        qubits[:] = [self.name("q") for _ in range(1 + branches[0][1])]
        lines.append(f"let ({qubits[0]}, {pack(qubits[1:])}) = qif {control} {branches[0][0]} else {branches[1][0]};")

    def coherent(self, qubits, functions, kets, depth):
        lines, size = [], len(qubits) + kets + sum(f.outputs - f.inputs - f.higher * (f.outputs - 1) for f in functions)
        for _ in range(kets):
            self.ket(lines, qubits)
        while functions or self.chance(30):
            simple = [f for f in functions if f[1:] == (1, 1, False)]
            if depth and len(qubits) > 1 and self.chance(35):
                inner = [f for f in simple if self.chance(80)]
                functions = [f for f in functions if f not in inner]
                self.qif(lines, qubits, inner, depth - 1)
            elif not functions or self.chance(25):
                self.unitary(lines, qubits)
            elif (function := self.take(functions, 1)[0]).higher:
                body = f"{self.gate(1)} z"
                if simple and self.chance(60):
                    functions.remove(simple[0])
                    body = f"{simple[0].name} ({body})"
                if function.outputs == 2:
                    body = f"{self.gate(2)} ({self.take(qubits, 1)[0]}, {body})"
                self.apply(lines, qubits, f"{function.name} (\\z. {body})", 1, function.outputs)
            else:
                self.apply(lines, qubits, *function[:3])
        assert len(qubits) == size
        results = self.take(qubits, size) if self.chance(50) else sorted(qubits)
        return "{ " + " ".join([*lines, pack(results)]) + " }", size
