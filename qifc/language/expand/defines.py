"""The values that `-D NAME=VALUE` gives to params."""

import cmath
import re
from collections.abc import Mapping
from numbers import Complex, Integral, Real

from qifc.language.expand.static import Value, closed
from qifc.language.syntax.parser import parse_static
from qifc.language.syntax.static import identifier
from qifc.support.diagnostics.error import QifError, did_you_mean
from qifc.support.diagnostics.source import Source
from qifc.support.limits import Limits

Defines = Mapping[str, complex | str]


def evaluate_defines(defines: Defines, params: set[str], limits: Limits, option: str = "-D") -> dict[str, Value]:
    values = {}
    for given, value in defines.items():
        name = identifier(given.strip())
        if name not in params:
            declared = f"its params are {', '.join(sorted(params))}" if params else "it declares no params"
            message = f"`{option} {given}`: the program has no param `{name}`"
            raise QifError("unknown-name", message, help=did_you_mean(name, params) or declared)
        values[name] = static_value(str(_plain(value)), f"{option} {name}", limits)
    return values


def _plain(value: object) -> object:
    """Python's own numbers print in a form that parses back exactly; those of other libraries may not."""
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Complex):
        if not cmath.isfinite(complex(value)):
            raise QifError("static", f"a param cannot be {value}, which is not finite")
        return float(value) if isinstance(value, Real) else complex(value)
    return value.tolist() if hasattr(value, "tolist") else value


def static_value(text: str, option: str, limits: Limits) -> Value:
    """A closed static expression from the command line."""
    if re.fullmatch(r"\s*[-−+]?\d+,\d+\s*", text):
        message = f"`{option}`: the comma in `{text.strip()}` is ambiguous"
        raise QifError("static", message, help=f"for a decimal, write `{text.strip().replace(',', '.')}`")
    return closed(limits).value(parse_static(Source(f"<{option}>", text)))
