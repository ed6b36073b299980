"""Sampled outcomes of a program."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from numbers import Integral
from typing import Any

from qifc.circuits.forms.circuit import Circuit
from qifc.language.core import types, wires
from qifc.language.core.types import Type
from qifc.support import arguments
from qifc.support.diagnostics.error import plural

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
        shown = dict((+Counter(self.counts)).most_common(ROWS))
        return {outcome: count for outcome, count in self.counts.items() if outcome in shown}

    def __repr__(self) -> str:
        kept, shown = self.shots - self.aborted, self.frequent()
        lines = [
            f"type: {self.type}",
            f"shots: {self.shots}" + (f" ({self.aborted} aborted)" if self.aborted else ""),
        ]
        most, longest = max(shown.values(), default=1), max(map(len, shown), default=0)
        for outcome, count in shown.items():
            bar = "#" * round(BAR * count / most)
            lines.append(
                f"{outcome or '()':<{longest}}  {count:>{len(str(most))}}  {count / kept:6.1%}  {bar}".rstrip()
            )
        if len(shown) == ROWS < len(self.counts):
            lines.append(f"... and {len(self.counts) - len(shown):,} rarer outcomes; --json lists them all")
        return "\n".join(lines)


def decode(counts: Mapping[Any, int], circuit: Circuit, type_: Type) -> Result:
    if not hasattr(counts, "items"):
        raise arguments.refused("counts", "a mapping from outcomes to counts, as `get_counts()` gives", counts)
    tests = sum(1 << bit for bit in circuit.test_bits)
    kept, shots, kinds = Counter[str](), 0, types.wires(type_)
    for key, given in counts.items():
        value, count = _bits(key, circuit.bits), arguments.whole(given, f"counts[{key!r}]", 0)
        shots += count
        outcome = _outcome("".join(["01"[value >> bit & 1] for bit in circuit.output_bits]), kinds)
        if outcome is not None and not value & tests:
            kept[outcome] += count
    return Result(
        type_, shots, shots - kept.total(), dict(sorted(kept.items(), key=lambda item: wires.in_order(item[0])))
    )


def _outcome(bits: str, kinds: Sequence[str]) -> str | None:
    """None if noise has taken a qudit out of its levels."""
    if len(bits) == len(kinds):
        return bits
    rest = iter(bits)
    values = [int("".join(islice(rest, wires.width(kind))), 2) for kind in kinds]
    is_valid = all(value < wires.levels(kind) for value, kind in zip(values, kinds, strict=True))
    return wires.spelt(values, kinds) if is_valid else None


def _bits(key: object, width: int) -> int:
    """Reads one of Qiskit's keys: binary, hexadecimal or an integer. `c[0]` is the least significant bit."""
    value = int(key) if isinstance(key, Integral) else -1
    if isinstance(key, str):
        with suppress(ValueError):
            value = int(key, 16) if key.startswith("0x") else int(key.replace(" ", "") or "0", 2)
    has_more_registers = isinstance(key, str) and " " in key
    if value < 0 or (value >> width and not has_more_registers):
        raise ValueError(f"{key!r} is not an outcome of the circuit's {plural(width, 'bit')}")
    return value
