"""Checks the arguments of the public functions. Each gives the value to use, or raises `ValueError`."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from math import inf, nan
from numbers import Integral, Real
from pathlib import Path
from reprlib import repr as short
from types import BuiltinFunctionType, FunctionType
from typing import Any


def refused(name: str, wanted: str, value: object) -> ValueError:
    return ValueError(f"`{name}` must be {wanted}, not {short(value)}")


def text(value: object, name: str) -> str:
    if not isinstance(value, str):
        raise refused(name, "a string", value)
    return value


def one_of(value: object, options: Sequence[str], name: str) -> str:
    if not isinstance(value, str) or value not in options:
        raise refused(name, f"one of {', '.join(options)}", value)
    return value


def flag(value: Any, name: str) -> bool:
    """Not any truth value: `measure="no"` would measure."""
    is_numpy = getattr(value, "shape", None) == () and value.dtype == bool
    if not (value is None or isinstance(value, Integral) or is_numpy):
        raise refused(name, "True or False", value)
    return bool(value)


def whole(value: Any, name: str, least: int) -> int:
    """A float will do if it is whole, as `1e6` is."""
    number: Any = value if isinstance(value, Real) else nan
    if not least <= number < inf or number != int(number):
        raise refused(name, f"a whole number, at least {least}", value)
    return int(number)


def positive(value: Any, name: str) -> float:
    number: Any = value if isinstance(value, Real) and not isinstance(value, bool) else nan
    if not 0 < number < inf:
        raise refused(name, "a number above 0", value)
    return float(number)


def callback(value: Any, name: str) -> Callable[..., None]:
    if not (value is None or callable(value)):
        raise refused(name, "a function", value)
    return value or (lambda *_: None)


def path(value: Any, name: str) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise refused(name, "a string or a path", value)
    return Path(os.fsdecode(value))


def named(value: Any, name: str) -> dict[str, Any]:
    try:
        entries = dict(() if value is None else value)
    except (TypeError, ValueError):
        raise refused(name, "a mapping from names to values", value) from None
    if not all(isinstance(key, str) for key in entries):
        raise refused(name, "a mapping from names to values", value)
    return entries


def defines(value: object) -> dict[str, Any]:
    """Any other value is read from its text, as a `Decimal` or an array is."""
    entries = named(value, "defines")
    for name, entry in entries.items():
        if (
            entry is None
            or isinstance(entry, Mapping | Set | bytes | FunctionType | BuiltinFunctionType | type)
            or type(entry) is object
        ):
            raise refused(f"defines[{name!r}]", "a number, a matrix or a static expression", entry)
    return entries


def basis(value: object) -> list[str]:
    if isinstance(value, str):
        return [name.strip().lower() for name in value.split(",") if name.strip()]
    names = list(value) if isinstance(value, Iterable) else [value]
    if not all(isinstance(name, str) for name in names):
        raise refused("basis", 'names of gates, as in "u,cx" or ["u", "cx"]', value)
    return [str(name) for name in names]


def rates(value: Any) -> list[float]:
    ordered = isinstance(value, Iterable) and not isinstance(value, Mapping | Set | bytes)
    given: list[Any] = list(value) if ordered else [None]
    if len(given) > 3 or not all(isinstance(rate, Real) for rate in given):
        raise refused("noise", "the one-qubit, two-qubit and readout error rates, as in (0.001, 0.01, 0.02)", value)
    return [float(rate) for rate in given]
