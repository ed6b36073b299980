"""Programs with loops: nested, under an `if`, inside a SWITCH, aborting, and never ending."""

from generators.choices import NOISE, Chooser


class LoopWriter(Chooser):
    def outcome(self):
        """Ends with a bool `m`."""
        coupling = self.random.choice(
            ["CX(y, RY[0.9] |0>)", "CH(y, |0>)", "CZ(y, |+>)", "(y, RY[1.3] |0>)", "CX(y, |0>)"]
        )
        return f"let (y, e) = {coupling}; let m = meas ({self.random.choice(['I', 'I', 'X', 'H'])} e);"

    def loop(self, depth):
        flag = self.name("go")
        body = " ".join(self.statement(depth - 1) for _ in range(self.random.randint(0, 2)))
        update = self.random.choice(["m", "m", "not m", "and(m, b)", "xor(m, b)"])
        start = self.random.choice(["true", "true", "b", "coin[0.6]"])
        return f"let {flag} = {start}; while {flag} {{ {body} {self.outcome()} let {flag} = {update}; }}"

    def statement(self, depth):
        kind = self.random.choice(["gate", "gate", "noise", "if", "abort", "loop", "move"])
        if kind == "loop" and depth:
            return self.loop(depth)
        if kind == "if":
            return f"let y = if b {{ {self.loop(depth) if depth else self.statement(0)} y }} else {{ {self.statement(0)} y }};"
        if kind == "abort":
            return "let (y, e) = CH(y, |0>); postselect0 e;"
        if kind == "move":
            return "let (y, e) = CX(y, |0>); discard (H y); let y = e;"
        return f"let y = {self.random.choice(NOISE) if kind == 'noise' else self.gate(1)} y;"

    def program(self):
        looping = f"def looping(y) = {{ let b = coin[0.4]; {self.statement(1)} {self.loop(2)} y }}"
        main = self.random.choice(
            ["looping y", "looping y", f"switch(|+>, y, looping, {self.random.choice(NOISE)})", "CX(looping y, |0>)"]
        )
        return f"{looping}\ndef main(y) = {main}"
