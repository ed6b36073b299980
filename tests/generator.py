"""Random well-typed programs, as Hypothesis strategies."""

from itertools import count
from typing import NamedTuple

import numpy as np
from hypothesis import strategies as st

FIXED = ["X", "Y", "Z", "H", "S", "Sdg", "T", "SX", "I"]
ANGLES = ["0.3", "1.1", "-2.4", "pi / 2", "pi", "2 * pi", "pi / 3", "1e-6", "4.9"]
NOISE = ["reset", "bit_flip[0.3]", "phase_damp[0.4]", "amplitude_damp[0.6]", "depolarize[0.7]", "thermalize[0.2]"]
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


class OrderWriter(Chooser):
    """Deep channels in orders that a tree of conditionals chooses, which is where calls are scheduled and routed."""

    HEADER = """
def deep[n, layers, seed, kind](q[0..n]) = {
  let q[n] = |0>;
  for l in 0..layers {
    for i in 0..n + 1 { let q[i] = U[seed + l, 2 * i, l * i + seed] q[i]; }
    let (q[l % (n + 1)], q[(l + 1) % (n + 1)]) = CX(q[l % (n + 1)], q[(l + 1) % (n + 1)]);
  }
  static if kind == 0 { discard q[n]; q[0..n] }
  else static if kind == 1 { postselect0 q[n]; q[0..n] }
  else { discard q[0]; q[1..n + 1] }
}
def pure[layers](a, b) = { for l in 0..layers { let (b, a) = CH(RX[l + 1] a, T b); } (a, b) }
"""

    def program(self):
        self.quantum = self.chance(75)
        controls = [f"c{k}" for k in range(self.random.randint(1, 3))]
        data = [f"y{k}" for k in range(self.random.randint(1, 3 if len(controls) < 3 else 2))]
        sizes = {f"f{k}": self.random.randint(1, min(2, len(data))) for k in range(self.random.randint(1, 3))}
        lines = [
            f"let {name} = deep[{size}, {self.random.choice([1, 4, 14])}, {self.random.randrange(2)}, {self.random.randrange(3)}];"
            for name, size in sizes.items()
        ]
        lines += [] if self.quantum else [f"let {control} = meas {control};" for control in controls]
        body = self.block(controls, controls, data, sizes)
        return f"{self.HEADER}def main{pack(controls + data)} = {{ {' '.join(lines)} {body} }}"

    def block(self, controls, untested, data, sizes):
        """Uses every function, and returns the qubits `untested` and then `data`."""
        lines, pending, given = [], list(sizes), untested * self.quantum
        fork = untested and (untested == controls or self.chance(75))
        inside = [name for name in pending if self.chance(80)] if fork else []
        steps = [name for name in pending if name not in inside] + ["fork"] * bool(fork) + ["pure"] * self.chance(25)
        for step in self.take(steps, len(steps)):
            pool = data + given * self.chance(15)
            if step == "fork":
                [control] = self.take(rest := list(untested), 1)
                arms = [self.block(controls, rest, data, {name: sizes[name] for name in inside}) for _ in range(2)]
                result = pack(rest * self.quantum + data)
                head = f"({control}, {result}) = qif" if self.quantum else f"{result} = if"
                lines.append(f"let {head} {control} {arms[0]} else {arms[1]};")
                continue
            size = sizes.get(step, min(2, len(pool)))
            names = pack(pool[:size] if self.chance(60) else self.take(pool, size))
            function = step if step in sizes else f"pure[{self.random.choice([1, 9])}]" if size == 2 else self.gate(1)
            lines.append(f"let {names} = {function} {names};")
        results = given + data
        return "{ " + " ".join([*lines, pack(self.take(results, len(results)) if self.chance(20) else results)]) + " }"


class ScriptWriter(Chooser):
    def __init__(self, random, language):
        super().__init__(random)
        self.language = language
        self.measurements = 0

    def program(self):
        qubits = ["a", "b", "c"][: self.random.randint(2, 3)]
        head = f"qubits {', '.join(qubits)};\n" + (
            "coefficients uniform;\n" if self.language == "qgcl" and self.chance(35) else ""
        )
        body = [self.commands(qubits, 1)[0], self.conditional(qubits, 2, True)[0], self.commands(qubits, 1)[0]]
        return head + "\n".join(body)

    def commands(self, qubits, depth):
        """The text and its number of histories. It ends with the same names alive."""
        lines, histories = [], 1
        for _ in range(self.random.randint(0, 3)):
            kind = self.random.choice(["gate", "gate", "meas", "qif", "if", "own"]) if self.measurements < 5 else "gate"
            self.measurements += kind in ("meas", "if", "own")
            if kind == "own" and self.language == "vac":
                new = self.name("n")
                old = self.random.choice([new, *qubits])
                lines += [f"new {new};", self.commands([*qubits, new], 0)[0], f"discard {old};"]
                lines += [f"new {old}; CX({new}, {old}); discard {new};"] if old != new else []
            elif kind == "own" and self.chance(40) and depth < 1:
                lines.append("abort;")
            elif kind == "meas" and qubits:
                lines.append(f"meas {self.random.choice(qubits)};")
                histories *= 2
            elif kind in ("qif", "if") and qubits and depth:
                text, inner = self.conditional(qubits, depth, kind == "qif")
                lines.append(text)
                histories *= inner
            else:
                size = min(len(qubits), self.random.randint(1, 2))
                lines.append(f"{self.gate(size) if size else 'phase[0.8]'}{pack(self.take(list(qubits), size))};")
        return " ".join(lines), histories

    def conditional(self, qubits, depth, quantum):
        qubit, arms, counts = self.random.choice(qubits), [], []
        for _ in range(2):
            text, histories = self.commands([name for name in qubits if name != qubit or not quantum], depth - 1)
            arms.append(f"{{ {text} }}")
            counts.append(histories)
            if quantum and self.language == "qgcl" and self.chance(30):
                vector = random_isometry(np.random.default_rng(self.random.randrange(99)), histories, 1)
                arms[-1] += f" with {matrix_text(vector.T)[1:-1]}"
        text = f"{'qif' if quantum else 'if meas'} {qubit} {arms[0]} else {arms[1]}"
        return text, counts[0] * counts[1] if quantum else sum(counts)


def qif_programs():
    return st.randoms(use_true_random=True).map(lambda random: QifWriter(random).program())


def order_programs():
    return st.randoms(use_true_random=True).map(lambda random: OrderWriter(random).program())


def scripts(language):
    return st.randoms(use_true_random=True).map(lambda random: ScriptWriter(random, language).program())
