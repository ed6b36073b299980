"""Applies the operators and the functions of static expressions to values of any kind."""

from collections.abc import Callable, Sequence
from functools import partial, reduce

from qifc.language.core.gates import QUBITS
from qifc.language.expand import arithmetic
from qifc.language.expand.arithmetic import OPERATORS, StaticFault, finite, integer, real
from qifc.language.expand.lists import items_of, length, permutation
from qifc.language.expand.values import NUMBERS, Value, kind_of
from qifc.support.diagnostics.error import did_you_mean, plural
from qifc.support.limits import Limits

INVERSES = ("adj", "dag", "inv", "inverse", "invert")  # what other languages call it
CONTROLS = ("controlled", "control", "ctrl")
ON_MATRICES = (
    "kron",
    "dagger",
    "transpose",
    "trace",
    "expm",
    "eye",
    "diag",
    "outer",
    "nearest_unitary",
    "nearest_channel",
)
Function = Callable[[Sequence[Value], Limits], Value]


def operate(symbol: str, left: Value, right: Value, limits: Limits) -> Value:
    if isinstance(left, NUMBERS) and isinstance(right, NUMBERS):
        return finite(OPERATORS[symbol](left, right))
    from qifc.language.expand.matrices import combine

    return combine(symbol, left, right, limits)


def _sum(values: Sequence[Value], limits: Limits) -> Value:
    return reduce(lambda total, term: operate("+", total, term, limits), items_of(values) or [0])


def _extreme(pick: Callable[..., Value], values: Sequence[Value], _: Limits) -> Value:
    if not (items := items_of(values)):
        raise StaticFault(f"an empty list has no `{pick.__name__}`")
    return pick([real(item, f"an argument of `{pick.__name__}`") for item in items])


def _permutation(values: Sequence[Value], limits: Limits) -> Value:
    size, rank = (integer(value, "an argument of `permutation`") for value in values)
    if size > limits.size:
        raise limits.exceeded("size", "this list would be too long")
    return permutation(size, rank)


def _entrywise(part: Callable[[Value], Value], values: Sequence[Value], limits: Limits) -> Value:
    if isinstance(value := values[0], tuple):
        return tuple([_entrywise(part, [entry], limits) for entry in value])
    return part(value) if isinstance(value, NUMBERS) else part(value).astype(complex)


# Each with its number of arguments, or None for any.
ON_LISTS: dict[str, tuple[int | None, Function]] = {
    "len": (1, lambda values, _: length(values[0])),
    "sum": (None, _sum),
    "min": (None, partial(_extreme, min)),
    "max": (None, partial(_extreme, max)),
    "permutation": (2, _permutation),
    "real": (1, partial(_entrywise, lambda value: value.real)),
    "imag": (1, partial(_entrywise, lambda value: value.imag)),
    "conj": (1, partial(_entrywise, lambda value: value.conjugate())),
    "array": (1, lambda values, _: values[0]),  # numpy's repr has it
}
NAMES = (*arithmetic.FUNCTIONS, *ON_LISTS, *ON_MATRICES, "load")


def call(name: str, values: Sequence[Value], limits: Limits) -> Value:
    count, function = _lookup(name)
    if count not in (None, len(values)):
        raise StaticFault(f"`{name}` takes {plural(count or 0, 'argument')}, but is given {len(values)}")
    return function(values, limits)


def _lookup(name: str) -> tuple[int | None, Function]:
    if name in arithmetic.FUNCTIONS:
        return arithmetic.FUNCTIONS[name][0], partial(_on_numbers, name)
    if name in ON_LISTS:
        return ON_LISTS[name]
    if name in ON_MATRICES:
        from qifc.language.expand import matrices

        return matrices.FUNCTIONS[name]
    if name == "load":
        raise StaticFault("`load` takes a path", 'put it in double quotes, as in `load("gate.npy")`')
    advice = f"a gate takes its angles in square brackets: `{name}[…]`" if name in QUBITS else None
    if name.lower() in CONTROLS:
        advice = "control is written in a definition: `def G(c, y) = qif c { H y } else { y }`"
    advice = advice or did_you_mean("dagger" if name.lower() in INVERSES else name, NAMES)
    raise StaticFault(f"there is no static function `{name}`", advice, "unknown-name")


def _on_numbers(name: str, values: Sequence[Value], _: Limits) -> Value:
    for value in values:
        if not isinstance(value, NUMBERS):
            advice = "the exponential of a matrix is `expm(M)`" if name == "exp" else None
            raise StaticFault(f"`{name}` is defined on numbers, not on {kind_of(value)}", advice)
    return finite(arithmetic.FUNCTIONS[name][1](*values))
