"""Channels in orders that conditionals choose."""

from generators.choices import Chooser, pack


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
