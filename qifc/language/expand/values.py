"""The kinds of static value: numbers, lists, matrices and functions.

A list is a tuple, which keeps large integers exact. Matrices and lists of them are numpy arrays, and numpy is not
imported until one appears.
"""

from collections.abc import Hashable
from typing import Any

from qifc.language.core.origin import label

NUMBERS = (int, float, complex)
Value = Any


class Callee:
    """A definition, gate or channel that is a static argument. Equal ones are the same object."""

    def __init__(self, name: str, item: Any, values: tuple[Value, ...], *, is_gate: bool) -> None:
        self.name = name
        self.item = item  # None if it is built in
        self.values = values  # if it has formals and these are missing, they come where it is used
        self.is_gate = is_gate
        self.label = text if len(text := label(name, values)) <= 60 else f"{name}[…]"


def is_list(value: Value) -> bool:
    return not isinstance(value, (*NUMBERS, Callee))


def kind_of(value: Value) -> str:
    if not is_list(value):
        return "a function" if isinstance(value, Callee) else "a number"
    return "a matrix" if getattr(value, "ndim", 1) == 2 else "a list"


def key_of(value: Value) -> Hashable:
    if isinstance(value, tuple):
        return tuple([key_of(entry) for entry in value])
    return (value.shape, value.tobytes()) if is_list(value) else value


def plain(value: Value) -> Value:
    """An entry of an array as the simplest Python number that it is, and a row as a list."""
    if getattr(value, "ndim", 0):
        return value if value.ndim > 1 else tuple([plain(entry) for entry in value.tolist()])
    number = complex(value)
    if number.imag:
        return number
    return int(number.real) if number.real.is_integer() and abs(number.real) < 2**53 else number.real
