"""Lists as static values."""

import math
from collections.abc import Sequence
from functools import lru_cache

from qifc.language.expand.arithmetic import StaticFault, integer
from qifc.language.expand.values import NUMBERS, Value, is_list, kind_of, plain
from qifc.support.diagnostics.error import plural
from qifc.support.limits import Limits


def list_of(entries: Sequence[Value], limits: Limits) -> Value:
    """The value of `[a, b, …]`. Equally long lists of numbers make a matrix, unless it would round an integer."""
    shapes = {_shape(entry) for entry in entries}
    if len(shapes) != 1 or not (shape := shapes.pop()) or len(shape) > 2 or max(len(entries), *shape) > limits.matrix:
        return tuple(entries)
    import numpy as np

    return np.array(entries, dtype=complex)


def _shape(value: Value) -> tuple[int, ...] | None:
    if not isinstance(value, tuple):
        return tuple(getattr(value, "shape", ()))
    fits = all(isinstance(entry, float | complex) or (isinstance(entry, int) and abs(entry) < 2**53) for entry in value)
    return (len(value),) if fits and value else None


def indexed(value: Value, indices: Sequence[Value]) -> Value:
    for depth, given in enumerate(indices):
        if not is_list(value):
            advice = (
                f"it takes {'one index' if depth == 1 else f'{depth} indices'} at most"
                if depth
                else "a product is written with `*`"
            )
            raise StaticFault(f"{kind_of(value)} cannot be indexed", advice)
        if not 0 <= (index := integer(given, "an index")) < len(value):
            bounds = f"indices run from 0 to {len(value) - 1}" if len(value) else None
            raise StaticFault(f"the index {index} is out of range: the list has {plural(len(value), 'item')}", bounds)
        value = value[index]
    return value if type(value) in (*NUMBERS, bool, tuple) else plain(value)


def items_of(values: Sequence[Value]) -> Sequence[Value]:
    """The arguments of a function that takes several values, or one list of them."""
    if len(values) != 1 or not is_list(only := values[0]):
        return values
    return only if isinstance(only, tuple) else [plain(entry) for entry in only]


def length(value: Value) -> int:
    if not is_list(value):
        raise StaticFault(f"`len` takes a list, but this is {kind_of(value)}")
    return len(value)


@lru_cache(maxsize=64)
def permutation(size: int, rank: int) -> tuple[int, ...]:
    """The digits of `rank`, with radices that fall from `size` to 1, each pick one of the numbers that are left."""
    digits, rest = list[int](), rank
    while rest > 0 and len(digits) < size:
        rest, digit = divmod(rest, len(digits) + 1)
        digits.append(digit)
    if size < 0 or rest:
        advice = f"k runs from 0 to {math.factorial(size) - 1}" if 0 <= size <= 170 else None
        raise StaticFault(f"there is no permutation {rank} of {plural(size, 'number')}", advice)
    left = list(range(size - len(digits), size))
    return *range(size - len(digits)), *[left.pop(digit) for digit in reversed(digits)]
