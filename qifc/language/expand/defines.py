"""The values that `-D NAME=VALUE` gives to params."""

import cmath
import re
from collections.abc import Callable, Mapping
from numbers import Complex, Integral, Real
from typing import Any

from qifc.language.expand.arithmetic import StaticFault
from qifc.language.expand.static import Budget, Evaluator, Surroundings
from qifc.language.expand.values import Value
from qifc.language.syntax.parser import parse_static
from qifc.language.syntax.static import Load, identifier
from qifc.support.diagnostics.error import QifError, did_you_mean
from qifc.support.diagnostics.source import Source
from qifc.support.limits import Limits

Defines = Mapping[str, Any]
Data = Callable[[Load], bytes]


def evaluate_defines(
    defines: Defines, params: set[str], limits: Limits, option: str = "-D", *, data: Data | None = None
) -> dict[str, Value]:
    """`data` gives the files that they `load`."""
    values = {}
    for given, value in defines.items():
        name = identifier(given.strip())
        if name not in params:
            declared = f"its params are {', '.join(sorted(params))}" if params else "it declares no params"
            message = f"`{option} {given}`: the program has no param `{name}`"
            raise QifError("unknown-name", message, help=did_you_mean(name, params) or declared)
        if getattr(getattr(value, "dtype", None), "kind", "?") in "biufc" and value.ndim:
            values[name] = _array(value, name, limits)
        else:
            values[name] = static_value(str(_plain(value)), f"{option} {name}", limits, data)
    return values


def _array(array: Any, name: str, limits: Limits) -> Value:
    import numpy as np

    from qifc.language.expand.arrays import array_value

    try:
        return array_value(np.asarray(array), f"the define `{name}`", limits)
    except StaticFault as fault:
        raise QifError("static", fault.message, help=fault.advice) from None


def _plain(value: object) -> object:
    """Python's own numbers print in a form that parses back exactly; those of other libraries may not."""
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Complex):
        if not cmath.isfinite(complex(value)):
            raise QifError("static", f"a param cannot be {value}, which is not finite")
        return float(value) if isinstance(value, Real) else complex(value)
    value = value.tolist() if hasattr(value, "tolist") else value
    return [_plain(entry) for entry in value] if isinstance(value, list | tuple | range) else value


def static_value(text: str, option: str, limits: Limits, data: Data | None = None) -> Value:
    """A closed static expression from the command line."""
    if re.fullmatch(r"\s*[-−+]?\d+,\d+\s*", text):
        message = f"`{option}`: the comma in `{text.strip()}` is ambiguous"
        raise QifError("static", message, help=f"for a decimal, write `{text.strip().replace(',', '.')}`")
    return Evaluator(Surroundings(Budget(limits), data)).value(parse_static(Source(f"<{option}>", text)))
