"""The operators and functions of static expressions, on numbers."""

import cmath
import math
import operator
from collections.abc import Callable
from typing import Any

from qifc.language.expand.values import kind_of

ROUNDING = 1e-12  # `1 - 0.3 - 0.7` is not quite zero, and its square root should still exist
EXACT, ROUNDED = 1e-8, 1e-5  # by how much a gate, a channel or a state may miss: silently, and with a warning
MAX_BITS = 1023  # so that every integer has a float


class StaticFault(Exception):
    """A meaningless operation. The evaluator adds the place."""

    def __init__(self, message: str, advice: str | None = None, code: str = "static") -> None:
        self.message, self.advice, self.code = message, advice, code


def real(value: Any, role: str) -> Any:
    if isinstance(value, complex) and abs(value.imag) <= ROUNDING:
        return value.real
    if not isinstance(value, int | float):
        what = f"{value:.6g}" if isinstance(value, complex) else kind_of(value)
        raise StaticFault(f"{role} must be a real number, but it is {what}")
    return value


def integer(value: Any, role: str) -> int:
    number = real(value, role)
    if number != int(number):
        raise StaticFault(f"{role} must be an integer, but it is {number!r}", "round it with `floor(…)`")
    return int(number)


def finite(value: Any) -> Any:
    if isinstance(value, int):
        if value.bit_length() > MAX_BITS:
            raise OverflowError
    elif not cmath.isfinite(value):
        raise OverflowError
    return value


def _power(base: Any, exponent: Any) -> Any:
    if isinstance(base, int) and isinstance(exponent, int) and (base.bit_length() - 1) * exponent > MAX_BITS:
        raise OverflowError
    return base**exponent


def _ordered(compare: Callable[[Any, Any], Any], symbol: str) -> Callable[[Any, Any], Any]:
    role = f"an operand of `{symbol}`"
    return lambda left, right: compare(real(left, role), real(right, role))


def _clamped(name: str, low: float, high: float) -> Callable[[Any], Any]:
    def function(value: Any) -> Any:
        if isinstance(value, complex):
            return getattr(cmath, name)(value)
        if not low - ROUNDING <= value <= high + ROUNDING:
            advice = f"is a probability outside 0 to 1? For a complex result, write `{name}(… + 0j)`"
            raise StaticFault(f"`{name}` of {value:.6g} is not a real number", advice)
        return getattr(math, name)(min(max(value, low), high))

    return function


def _entire(name: str) -> Callable[[Any], Any]:
    on_reals, on_complex = getattr(math, name), getattr(cmath, name)
    return lambda value: on_complex(value) if isinstance(value, complex) else on_reals(value)


def _factorial(value: Any) -> int:
    if (count := integer(value, "the argument of `factorial`")) < 0:
        raise StaticFault(f"there is no factorial of {count}")
    if count > 170:
        raise OverflowError
    return math.factorial(count)


def _probability(value: Any) -> Any:
    value = real(value, "a probability")
    if not -ROUNDING <= value <= 1 + ROUNDING:
        advice = "a probability lies between 0 and 1, and so does the sum of exclusive ones"
        raise StaticFault(f"the probability {value:.12g} is out of range", advice)
    return min(max(value, 0), 1)


OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "%": _ordered(operator.mod, "%"),
    "^": _power,
    "==": operator.eq,
    "!=": operator.ne,
    "<": _ordered(operator.lt, "<"),
    "<=": _ordered(operator.le, "<="),
    ">": _ordered(operator.gt, ">"),
    ">=": _ordered(operator.ge, ">="),
}

# Each with its number of arguments.
FUNCTIONS: dict[str, tuple[int, Callable[..., Any]]] = {
    **{name: (1, _entire(name)) for name in ("exp", "log", "sin", "cos", "tan", "atan")},
    "sqrt": (1, _clamped("sqrt", 0, math.inf)),
    "asin": (1, _clamped("asin", -1, 1)),
    "acos": (1, _clamped("acos", -1, 1)),
    "atan2": (2, _ordered(math.atan2, "atan2")),
    "abs": (1, abs),
    "floor": (1, lambda value: math.floor(real(value, "the argument of `floor`"))),
    "round": (1, lambda value: round(real(value, "the argument of `round`"))),
    "factorial": (1, _factorial),
    "probability": (1, _probability),
}
