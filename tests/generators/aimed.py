"""Programs aimed at the side conditions of the passes. Gates work in place, so any statement can be left out."""

import numpy as np

from generators.choices import NOISE, Chooser, channel_text, pack, random_kraus

INVERSE = {"S": "Sdg", "Sdg": "S", "T": "Tdg", "Tdg": "T"}
ARITY = {"CX": 2, "CZ": 2, "CY": 2, "CH": 2, "SWAP": 2, "CP": 2, "CCX": 3, "CSWAP": 3}


class InPlace(Chooser):
    def on(self, gate, wires, size=None):
        size = ARITY.get(gate.partition("[")[0], 1) if size is None else size
        names = pack(self.take(list(wires), size))
        return f"let {names} = {gate} {names};"

    def block(self, lines, results):
        return "{ " + " ".join([*lines, pack(results)]) + " }"

    def shuffled(self, wires, percent=30):
        return self.take(list(wires), len(wires)) if self.chance(percent) else list(wires)

    def qif(self, wires, branch):
        """`branch` writes the statements for the wires that it is given."""
        rest = list(wires)
        [control] = self.take(rest, 1)
        arms = [self.block(branch(rest) if self.chance(80) else [], self.shuffled(rest, 15)) for _ in range(2)]
        return f"let ({control}, {pack(rest)}) = qif {control} {arms[0]} else {arms[1]};"

    def main(self, wires, lines, percent=50):
        """With that chance, some wires start in known states, and some end discarded or measured."""
        kets = {q: self.random.choice(["|0>", "|0>", "|1>", "|+>", "|->"]) for q in wires if self.chance(40)}
        kets = kets if self.chance(percent) else {}
        ends = ["{}", "{}", "meas {}", "discard {}", "postselect0 {}"] if self.chance(percent) else ["{}"]
        results = [self.random.choice(ends).format(q) for q in self.shuffled(wires)]
        body = self.block([*[f"let {q} = {ket};" for q, ket in kets.items()], *lines], results)
        return f"def main{pack([f'{q}: qbit' for q in wires if q not in kets])} = {body}"


class BracketWriter(InPlace):
    """Few kinds of gate, which often commute, nested like brackets."""

    def program(self):
        self.kinds = ["CX", *self.random.sample(["X", "Z", "X", "Z", "H", "S", "T", "Y", "CX", "CZ", "CCX", "SWAP"], 3)]
        wires = list("abcde")[: self.random.randint(3, 5)]
        return self.main(wires, self.brackets(wires, 4))

    def brackets(self, wires, depth):
        lines = []
        for _ in range(self.random.randint(1, 2)):
            gate = self.random.choice([kind for kind in self.kinds if ARITY.get(kind, 1) <= len(wires)])
            opening = self.on(gate, wires[:3] if self.chance(60) else wires)
            if depth and len(wires) > 2 and self.chance(12):
                lines.append(self.qif(wires, lambda rest: self.brackets(rest, depth - 1)))
            elif depth and self.chance(60):
                closing = opening.replace(f"= {gate} ", f"= {INVERSE.get(gate, gate)} ")
                lines += [opening, *self.brackets(wires, depth - 1), closing]
            else:
                lines.append(opening)
        return lines


class AdjointWriter(InPlace):
    """Adjoints, permutations and phases under `qif`, in definitions that do some of their work before they are applied."""

    def program(self):
        self.sizes, text = {}, ["def late[t](f) = { phase[t] (); f }"]
        for _ in range(self.random.randint(1, 4)):
            name, wires = self.name("g"), list("xyz")[: self.random.randint(1, 3)]
            function = (
                f"\\{pack([f'{q}: qbit' for q in wires])}. {self.block(self.body(wires, 2), self.shuffled(wires, 50))}"
            )
            alike = [f"adjoint {other}" for other, size in self.sizes.items() if size == len(wires)]
            function = self.random.choice(alike) if alike and self.chance(30) else function
            wrapping = self.random.choice(["{}", "{{ phase[0.9] (); {} }}", "late[0.4] ({})"])
            text.append(f"def {name} = {wrapping.format(function)}")
            self.sizes[name] = len(wires)
        wires = list("abcd")[: self.random.randint(2, 4)]
        lines = [*self.body(wires, 1), self.qif(wires, lambda rest: self.body(rest, 1))]
        return "\n".join([*text, self.main(wires, lines, 20)])

    def body(self, wires, depth):
        lines = []
        for _ in range(self.random.randint(1, 3)):
            fitting = [name for name, size in self.sizes.items() if size <= len(wires)]
            if fitting and self.chance(55):
                name = self.random.choice(fitting)
                lines.append(self.on(self.random.choice([name, f"adjoint {name}"]), wires, self.sizes[name]))
            elif depth and len(wires) > 1 and self.chance(40):
                lines.append(self.qif(wires, lambda rest: self.body(rest, depth - 1)))
            elif self.chance(25):
                lines.append(f"phase[{self.random.choice(['1', 'pi', 'pi / 2'])}] ();")
            else:
                size = self.random.randint(1, len(wires[:3]))
                lines.append(self.on(self.random.choice(["", "adjoint "]) + self.gate(size), wires, size))
        return lines


class BoolWriter(InPlace):
    """Copied bools, nested `if` and post-selection."""

    def program(self):
        self.budget, wires = 4, list("abc")[: self.random.randint(1, 3)]
        given = ["m"] * self.chance(35)
        bools, lines = list(given), []
        for _ in range(self.random.randint(3, 7)):
            lines.append(self.statement(wires, bools, 2))
        results = [self.random.choice([q, q, f"meas {q}", f"discard {q}"]) for q in wires]
        results += [self.formula(bools, 0) for _ in range(self.random.randint(0, 2))]
        arguments = [f"{q}: qbit" for q in wires] + [f"{b}: bool" for b in given]
        return f"def main{pack(arguments)} = {self.block(lines, self.shuffled(results))}"

    def formula(self, bools, depth):
        if depth and self.chance(35):
            return f"{self.random.choice(['and', 'or', 'xor'])}({self.formula(bools, 0)}, {self.formula(bools, depth - 1)})"
        atom = self.random.choice(bools) if bools and self.chance(90) else self.random.choice(["true", "false"])
        return f"(not {atom})" if self.chance(30) else atom

    def statement(self, wires, bools, depth):
        kind, q = (
            self.random.choice(["gate", "gate", "measure", "if", "if", "abort", "copy"]),
            self.random.choice(wires),
        )
        if self.budget and (kind == "measure" or not bools):
            self.budget -= 1
            bools.append(b := self.name("b"))
            return self.random.choice(
                [
                    f"let ({q}, t) = CX({q}, |0>); let {b} = meas t;",
                    f"let {b} = meas {q}; let {q} = if {b} {{ |1> }} else {{ |0> }};",
                    f"let {b} = meas (H {q}); let {q} = |+>;",
                    f"let {b} = coin[0.3];",
                ]
            )
        if kind == "if" and depth:
            arms = []
            for _ in range(2):
                known = list(bools)
                inner = [self.statement(wires, known, depth - 1) for _ in range(self.random.randint(0, 2))]
                arms.append(self.block(inner, self.shuffled(wires, 20)))
            return f"let {pack(wires)} = if {self.formula(bools, 1)} {arms[0]} else {arms[1]};"
        if kind == "abort" and self.chance(50):
            return f"if {self.formula(bools, 1)} {{ abort }} else {{ () }};"
        if kind == "copy":
            value = self.formula(bools, 1)
            bools.append(self.name("b"))
            return f"let {bools[-1]} = {value};"
        return self.on(self.random.choice(["X", "Z", "H", "S", "RY[0.8]", *["CX", "CZ"] * (len(wires) > 1)]), wires)


class ArityWriter(InPlace):
    """Channels of every arity, shared by the branches of nested `qif`s."""

    def program(self):
        header, lines, functions = [], [], {}
        for _ in range(self.random.randint(1, 3)):
            name, inputs, outputs = self.name("f"), self.random.randint(0, 2), self.random.randint(0, 2)
            lines.append(f"let {name} = {self.channel(header, inputs, outputs)};")
            functions[name] = inputs, outputs
        size = max([i for i, _ in functions.values()]) + sum([max(0, i - o) for i, o in functions.values()])
        data, controls = [f"y{k}" for k in range(min(size, 2))], ["c", "d", "e"][: self.random.randint(1, 3)]
        lines += [f"let y{k} = RY[{k}] |0>;" for k in range(2, size)]
        wires = [f"y{k}" for k in range(size)]
        body = self.tree(controls, wires, functions)
        extra = size + sum([o - i for i, o in functions.values()])
        results = [*controls, *[f"r{k}" for k in range(extra)]]
        ending = [*results[: len(controls) + 2], *[f"discard {name}" for name in results[len(controls) + 2 :]]]
        lines.append(f"let {pack([*controls, pack(results[len(controls) :])])} = {body};")
        return (
            "".join(header) + f"def main{pack([f'{q}: qbit' for q in controls + data])} = {self.block(lines, ending)}"
        )

    def channel(self, header, inputs, outputs):
        if inputs == outputs == 1 and self.chance(50):
            return self.random.choice(NOISE)
        if self.chance(50):
            rank, name = max(self.random.randint(1, 2), 2 ** (inputs - outputs)), self.name("k")
            rng = np.random.default_rng(self.random.randrange(99))
            header.append(channel_text(name, random_kraus(rng, rank, outputs, inputs)))
            return name
        wires = [f"x{k}" for k in range(max(inputs, outputs) + self.chance(50))]
        lines = [f"let {q} = {self.random.choice(['|0>', '|+>'])};" for q in wires[inputs:]]
        for _ in range(self.random.randint(0, 4) if wires else 0):
            lines.append(self.on(self.gate(self.random.randint(1, min(2, len(wires)))), wires))
        order = self.shuffled(wires)
        lines += [f"{self.random.choice(['discard', 'discard', 'postselect0'])} {q};" for q in order[outputs:]]
        return f"\\{pack([f'{q}: qbit' for q in wires[:inputs]])}. {self.block(lines, order[:outputs])}"

    def tree(self, controls, wires, functions):
        """Gives the controls, and then the tuple of the other qubits."""
        wires, lines = list(wires), []
        early = [name for name in functions if not controls or self.chance(20)]
        for name in self.shuffled(early, 100):
            given, made = self.take(wires, functions[name][0]), [self.name("q") for _ in range(functions[name][1])]
            lines.append(f"let {pack(made)} = {name} {pack(given)};")
            wires += made
        if not controls:
            return self.block(lines, self.shuffled(wires))
        later = {name: arity for name, arity in functions.items() if name not in early}
        arms = [self.tree(controls[1:], wires, later) for _ in range(2)]
        return "{ " + " ".join([*lines, f"qif {controls[0]} {arms[0]} else {arms[1]}"]) + " }"


class LongWriter(InPlace):
    """Long blocks in several orders, pure or not, which are run on blanks rather than controlled."""

    def program(self):
        size, pure, header = self.random.randint(2, 4), self.chance(55), []
        data, controls = [f"y{k}" for k in range(size)], ["c", "d"][: self.random.randint(1, 2)]
        self.names = ["f", "g", "h"][: self.random.randint(1, 3 if size < 4 else 2)]
        for name in self.names:
            wires = data if pure else [*data[: size - 1], "e"]
            layer = [self.on(f"U[i + {k}, {k} * i, 1]", wires) + self.on("CX", wires) for k in range(size + 1)]
            lines = [f"for i in 0..{self.random.choice([2, 6, 12])} {{ {' '.join(layer)} }}"]
            ending = self.random.choice(["discard e;", "postselect0 e;"])
            lines = lines if pure else ["let e = |0>;", *lines, ending]
            arguments = pack([f"{q}: qbit" for q in data])
            header.append(f"def {name}0{arguments} = {self.block(lines, self.shuffled(data))}\n")
        lines = [f"let {name} = {name}0;" for name in self.names]
        lines.append(f"let {pack([*controls, *data])} = {self.orders(controls, data)};")
        return "".join(header) + self.main(controls + data, lines, 15)

    def orders(self, controls, data):
        if controls:
            return f"qif {controls[0]} {{ {self.orders(controls[1:], data)} }} else {{ {self.orders(controls[1:], data)} }}"
        calls = [
            f"let {pack(data)} = {name} {pack(self.shuffled(data, 10))};" for name in self.shuffled(self.names, 90)
        ]
        return self.block(calls, data)


class AngleWriter(InPlace):
    """Angles next to special values, where a decomposition is nearly degenerate."""

    HEADER = """
gate XX[t] = cos(t) * kron(I, I) + 1j * sin(t) * kron(X, X)
gate YY[t] = cos(t) * kron(I, I) + 1j * sin(t) * kron(Y, Y)
gate ZZ[t] = cos(t) * kron(I, I) + 1j * sin(t) * kron(Z, Z)
gate Two[a, b, c] = XX[a] * YY[b] * ZZ[c]
gate Three[a, b] = kron(XX[a], I) * CCX * kron(RY[b], ZZ[b])
"""

    def program(self):
        wires = list("abcd")[: self.random.randint(2, 4)]
        return self.HEADER + self.main(wires, self.body(wires, 2), 35)

    def nudge(self):
        return f"{self.random.choice('+-')} 1e-{self.random.randint(3, 15)}" if self.chance(70) else ""

    def angle(self):
        return f"{self.random.choice([0, 0, 1, 2, 2, 3, 4, 4, 8, -2])} * pi / 4 {self.nudge()}"

    def body(self, wires, depth):
        lines, a = [], self.angle
        for _ in range(self.random.randint(1, 5 if depth == 2 else 3)):
            gates = [(f"{self.random.choice(['RX', 'RY', 'RZ', 'P'])}[{a()}]", 1), (f"U[{a()}, {a()}, {a()}]", 1)]
            gates += [("CX", 2), (f"CP[{a()}]", 2), (f"Two[{a()}, {a()}, {a()}]", 2), (f"phase[{a()}]", 0)]
            gates += [(f"Three[{a()}, {a()}]", 3)] * self.chance(30)
            if depth == 2 and self.chance(15):
                chance = self.random.choice(["1e-%d", "1 - 1e-%d", "0.5 + 1e-%d"]) % self.random.randint(3, 15)
                gates = [(f"{self.random.choice(['amplitude_damp', 'depolarize', 'bit_flip'])}[{chance}]", 1)]
            gate, size = self.random.choice([gate for gate in gates if gate[1] <= len(wires)])
            if depth and len(wires) > 1 and self.chance(25):
                lines.append(self.qif(wires, lambda rest: self.body(rest, depth - 1)))
            else:
                lines.append(self.on(gate, wires, size))
        return lines
