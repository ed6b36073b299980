"""What the kind of a wire says: its levels, the bits that hold it, and how its outcomes are written."""

from collections.abc import Sequence
from math import prod

DIGITS = 10  # with more levels on some wire, the values in an outcome are separated by commas


def levels(kind: str) -> int:
    return int(kind[6:-1]) if kind.endswith("]") else 2


def width(kind: str) -> int:
    return (levels(kind) - 1).bit_length()


def is_classical(kind: str) -> bool:
    return kind.startswith(("bool", "digit"))


def dimension(kinds: Sequence[str]) -> int:
    return prod(map(levels, kinds))


def bits(kinds: Sequence[str]) -> list[str]:
    return ["bool" if is_classical(kind) else "qbit" for kind in kinds for _ in range(width(kind))]


def codes(kinds: Sequence[str]) -> list[int]:
    """For each basis state in order, the number that its bits spell."""
    found = [0]
    for kind in kinds:
        shift, values = width(kind), range(levels(kind))
        found = [code << shift | value for code in found for value in values]
    return found


def spelt(values: Sequence[object], kinds: Sequence[str]) -> str:
    return ("," if any(levels(kind) > DIGITS for kind in set(kinds)) else "").join(map(str, values))


def outcome(index: int, kinds: Sequence[str]) -> str:
    """The name of a basis state."""
    if {"qbit", "bool"}.issuperset(kinds):
        return format(index, f"0{len(kinds)}b") if kinds else ""
    values = []
    for kind in reversed(kinds):
        index, value = divmod(index, levels(kind))
        values.append(value)
    return spelt(values[::-1], kinds)


def values_of(text: str, kinds: Sequence[str]) -> list[str]:
    """Takes an outcome, or the text of `--input`, apart."""
    return (
        text.split(",") if "," in text or (text and any(levels(kind) > DIGITS for kind in set(kinds))) else list(text)
    )


def in_order(name: str) -> list[tuple[int, str]]:
    """A key that sorts outcomes as their basis states are sorted."""
    return [(len(value), value) for value in name.split(",")]
