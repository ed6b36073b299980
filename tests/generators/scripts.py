"""Random `.vac` and `.qgcl` files."""

import numpy as np

from generators.choices import Chooser, matrix_text, pack, random_isometry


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
