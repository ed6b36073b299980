"""Controlled swaps, which are cheaper where a wire is known to be |0>."""

from qifc.circuits.forms.ops import Control, Op, cx, inverse, swap
from qifc.circuits.synthesis.lower import conjunction


def into_empty(full: int, empty: int, guard: Control) -> list[Op]:
    """4 CX, if `empty` is |0> whether or not the guard holds."""
    return [*conjunction(guard, (full, 1), empty), cx(empty, full)]


def out_of_empty(full: int, empty: int, guard: Control) -> list[Op]:
    """4 CX, if `empty` is |0> afterwards whether or not the guard holds."""
    return inverse(into_empty(full, empty, guard))


def empty_when_off(full: int, empty: int, guard: Control) -> list[Op]:
    """5 CX, if `empty` is |0> where the guard fails: only there does Margolus's gate have its wrong sign."""
    return [cx(empty, full), *conjunction((full, 1), guard, empty), cx(empty, full)]


def empty_when_on(full: int, empty: int, guard: Control) -> list[Op]:
    """5 CX, if `empty` is |0> where the guard holds."""
    return [cx(empty, full), *conjunction(guard, (full, 1), empty), cx(empty, full)]


def cheapest_swap(pair: tuple[int, int], guard: Control, empty_on: set[int], empty_off: set[int]) -> list[Op]:
    """`empty_on` and `empty_off` are those of the pair that are |0> where the guard holds, and where it fails."""
    orders = pair, pair[::-1]
    for full, empty in orders:
        if empty in empty_off and empty in empty_on:
            return into_empty(full, empty, guard)
        if empty in empty_off and full in empty_on:
            return out_of_empty(full, empty, guard)
    for full, empty in orders:
        if empty in empty_off:
            return empty_when_off(full, empty, guard)
        if empty in empty_on:
            return empty_when_on(full, empty, guard)
    return swap(*pair, (guard,))
