"""Sampled outcomes of a program."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from qifc.circuit.circuit import Circuit
from qifc.core.types import Type

BAR = 40
ROWS = 64


@dataclass(frozen=True, repr=False)
class Result:
    """`counts` has the runs that did not abort, keyed by the result's wires from left to right."""

    type: Type
    shots: int
    aborted: int
    counts: dict[str, int]

    def frequent(self) -> dict[str, int]:
        """The outcomes that a histogram has room for."""
        return dict(sorted(Counter(self.counts).most_common(ROWS)))

    def __repr__(self) -> str:
        kept, shown = self.shots - self.aborted, self.frequent()
        lines = [
            f"type: {self.type}",
            f"shots: {self.shots}" + (f" ({self.aborted} aborted)" if self.aborted else ""),
        ]
        most = max(shown.values(), default=1)
        for outcome, count in shown.items():
            bar = "#" * round(BAR * count / most)
            lines.append(f"{outcome or '()'}  {count:>{len(str(most))}}  {count / kept:6.1%}  {bar}".rstrip())
        if len(shown) < len(self.counts):
            lines.append(f"... and {len(self.counts) - len(shown):,} rarer outcomes; --json lists them all")
        return "\n".join(lines)


def decode(counts: Mapping[str, int], circuit: Circuit, type_: Type) -> Result:
    """Reads Qiskit's count keys, binary or hexadecimal, in which `c[0]` is the least significant bit."""
    tests = sum(1 << bit for bit in circuit.test_bits)
    kept = Counter[str]()
    for key, count in counts.items():
        value = int(key, 16) if key.startswith("0x") else int(key.replace(" ", "") or "0", 2)
        if not value & tests:
            kept["".join(["01"[value >> bit & 1] for bit in circuit.output_bits])] += int(count)
    shots = sum(map(int, counts.values()))
    return Result(type_, shots, shots - kept.total(), dict(sorted(kept.items())))
