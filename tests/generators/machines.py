"""Programs aimed at the passes for dynamic circuits and for Clifford+T."""

import numpy as np

from generators.choices import NOISE, Chooser, channel_text, pack, random_kraus


class FeedWriter(Chooser):
    """Formulas of measured bits that steer gates, channels and further measurements."""

    def __init__(self, random):
        super().__init__(random)
        self.header = ""

    def formula(self, bools, depth):
        if not depth or self.chance(25):
            return self.random.choice([*bools, *bools, "true"])
        a, b, c = (self.formula(bools, depth - 1) for _ in range(3))
        return self.random.choice(
            [f"and({a}, {b})", f"or({a}, {b})", f"xor({a}, {b})", f"not ({a})", f"(if {a} {{ {b} }} else {{ {c} }})"]
        )

    def channel(self, outputs, inputs):
        rank = self.random.randint(2 ** max(0, inputs - outputs), 4)
        kraus = random_kraus(np.random.default_rng(self.random.randrange(99)), rank, outputs, inputs)
        self.header += channel_text(name := self.name("K"), kraus)
        return name

    def statement(self, bools, depth):
        first, second = self.random.sample("xy", 2)
        kind = self.random.choice(
            ["gate", "pair", "measure", "if", "if", "if", "channel", "noise", "toffolis", "abort"]
        )
        if kind == "measure" or (kind in ("if", "abort") and not bools):
            bools.append(self.name("b"))
            return f"let ({first}, e) = CX({self.gate(1)} {first}, {self.gate(1)} |0>); let {bools[-1]} = meas e;"
        if kind == "if" and depth:
            arms = [self.statements(list(bools), depth - 1, self.random.randint(0, 2)) for _ in range(2)]
            ends = [pack(self.random.sample("xy", 2) if self.chance(20) else "xy") for _ in arms]
            return f"let (x, y) = if {self.formula(bools, 2)} {{ {arms[0]} {ends[0]} }} else {{ {arms[1]} {ends[1]} }};"
        if kind == "channel":
            size = self.random.randint(1, 2)
            names = pack([first, second][:size])
            return f"let {names} = {self.channel(size, 1)} ({self.channel(1, size)} {names});"
        if kind == "noise":
            return f"let {first} = {self.random.choice(NOISE)} {first};"
        if kind == "toffolis":
            middle = self.random.choice(
                ["let e = T e;", f"let (e, {first}) = CZ(e, {first});", f"let {first} = H {first};"]
            )
            return f"let (x, y, e) = CCX(x, y, |0>); {middle} let (x, y, e) = CCX(x, y, e); discard e;"
        if kind == "abort" and self.chance(40):
            return f"if and(coin[0.5], {self.formula(bools, 1)}) {{ abort }} else {{ () }};"
        return f"let (x, y) = {self.gate(2)}({first}, {second});" if kind == "pair" else f"let x = {self.gate(1)} x;"

    def statements(self, bools, depth, number):
        return " ".join(self.statement(bools, depth) for _ in range(number))

    def program(self):
        bools = ["a", "b"]
        body = self.statements(bools, 2, self.random.randint(2, 4))
        results = ["x", "y", *[self.formula(bools, 2)] * self.chance(40)]
        return f"{self.header}def main(a: bool, x: qbit, y: qbit) = {{ let b = coin[0.3]; {body} {pack(results)} }}"


class ExactWriter(Chooser):
    """Clifford+T gates under any controls, which must compile exactly."""

    def word(self, name):
        for _ in range(self.random.choice([1, 1, 2, 4, 9, 70 if self.chance(10) else 3])):
            name = f"{self.random.choice(['H', 'H', 'T', 'T', 'Tdg', 'S', 'Sdg', 'X', 'Y', 'Z', 'SX'])} ({name})"
        return name

    def statement(self, names, depth):
        chosen = self.random.sample(names, len(names))
        kind, first = self.random.choice(["word", "word", "gate", "qif", "qif", "phase", "pair", "call"]), chosen[0]
        if kind == "qif" and depth and len(names) > 1:
            rest = [name for name in names if name != first]
            arms = [
                f"{{ {self.statements(rest, depth - 1, self.random.randint(0, 3))} {pack(self.shuffled(rest))} }}"
                for _ in "01"
            ]
            return f"let ({first}, {pack(rest)}) = qif {first} {arms[0]} else {arms[1]};"
        if kind == "phase":
            return f"phase[{self.random.randint(1, 7)} * pi / 4] ();"
        if kind == "gate" and len(names) > 1:
            size = self.random.randint(2, min(3, len(names)))
            gate = self.random.choice(
                ["CX", "CZ", "CH", "CY", "CP[pi / 2]", "CP[pi / 4]"] if size == 2 else ["CCX", "CSWAP"]
            )
            return f"let {pack(chosen[:size])} = {gate}{pack(chosen[:size])};"
        if kind == "pair" and len(names) > 2:
            toffoli = f"let {pack(chosen[:3])} = CCX{pack(chosen[:3])};"
            return f"{toffoli} {self.statement(names, 0)} {toffoli}"
        return f"let {first} = {f'again {first}' if kind == 'call' else self.word(first)};"

    def shuffled(self, names):
        return self.random.sample(names, len(names)) if self.chance(25) else names

    def statements(self, names, depth, number):
        return " ".join(self.statement(names, depth) for _ in range(number))

    def program(self):
        names = list("abcd"[: self.random.randint(2, 4)])
        known = names[-1:] * self.chance(40)
        lines = [f"let {name} = {self.word('|0>')};" for name in known]
        lines.append(self.statements(names, 3, self.random.randint(1, 4)))
        if self.chance(35):
            channels = [
                f"\\q. {{ let (q, e) = {self.random.choice(['CX', 'CH'])}({self.word('q')}, {self.word('|0>')}); discard e; q }}"
                for _ in "fg"
            ]
            lines.append(f"let (a, b) = switch(a, b, {channels[0]}, {channels[1]});")
        if self.chance(25):
            lines.append(f"let a = if meas ({self.word('|0>')}) {{ {self.word('a')} }} else {{ a }};")
        inputs = pack([f"{name}: qbit" for name in names if name not in known])
        return f"def again(q) = {self.word('q')}\ndef main{inputs} = {{ {' '.join(lines)} {pack(names)} }}"
