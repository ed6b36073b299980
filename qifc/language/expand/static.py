"""Evaluates static expressions."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from qifc.language.core.gates import ANGLES, QUBITS, Gate
from qifc.language.expand.arithmetic import FUNCTIONS, OPERATORS, StaticFault, finite, integer, real
from qifc.language.syntax import static as syntax
from qifc.support.diagnostics.error import QifError, did_you_mean, plural
from qifc.support.diagnostics.source import Span
from qifc.support.limits import Limits

NUMBERS = (int, float, complex)
ON_MATRICES = ("kron", "dagger", "array", "nearest_unitary", "nearest_channel")
INVERSES = ("adj", "dag", "inv", "inverse", "invert")  # what other languages call it
CONTROLS = ("controlled", "control", "ctrl")
Value = Any  # one of NUMBERS or a numpy array; numpy is not imported until a matrix appears


def located(fault: StaticFault, span: Span) -> QifError:
    return QifError(fault.code, fault.message, span, help=fault.advice)


def wrong_count(name: str, formals: tuple[str, ...], given: int, span: Span) -> QifError:
    message = f"`{name}` takes {plural(len(formals), 'static argument')}, but is given {given}"
    advice = (
        f"write `{name}[{', '.join(formals)}]`, with square brackets" if formals else f"write `{name}` without brackets"
    )
    return QifError("static", message, span, help=advice)


def builtin_gate(name: str, angles: Sequence[Value], span: Span) -> Gate:
    if len(angles) != ANGLES[name]:
        raise wrong_count(name, ("theta", "phi", "lambda")[: ANGLES[name]], len(angles), span)
    try:
        return Gate(name, QUBITS[name], tuple([float(real(angle, "an angle")) for angle in angles]))
    except StaticFault as fault:
        raise located(fault, span) from None


class Evaluator:
    """Static values in one scope: its formals and loop variables, then `outer`, then the built-in names."""

    def __init__(self, limits: Limits, outer: Callable[[syntax.Symbol, "Evaluator"], Value | None]) -> None:
        self.limits = limits
        self.bound: dict[str, Value] = {}
        self._outer = outer

    def value(self, node: syntax.Static) -> Value:
        if type(node) is syntax.Number:
            return node.value
        if type(node) is syntax.Symbol:
            if node.arguments or node.name not in self.bound:
                return self._symbol(node)
            return self.bound[node.name]
        try:
            if type(node) is syntax.Binary:
                return self._binary(node)
            if type(node) is syntax.Function:
                return self._function(node)
            if type(node) is syntax.Unary:
                if node.operator == "!":
                    return not self.truth(node.operand)
                return -self.value(node.operand) if node.operator == "-" else self.value(node.operand)
            if type(node) is syntax.Imaginary:
                return self._imaginary(node)
            from qifc.language.expand.matrices import stack

            assert type(node) is syntax.Row
            return stack([self.value(entry) for entry in node.entries], self.limits)
        except StaticFault as fault:
            raise located(fault, node.span) from None
        except ZeroDivisionError:
            raise QifError("static", "this divides by zero", node.span) from None
        except OverflowError:
            advice = "static numbers must stay below 2 ^ 1023"
            raise QifError("limit", "this value is too large to be finite", node.span, help=advice) from None
        except ValueError:
            raise QifError("static", "this has no finite value", node.span) from None
        except QifError as error:
            error.span = error.span or node.span
            raise

    def integer(self, node: syntax.Static, role: str) -> int:
        value = self.value(node)
        return value if type(value) is int else int(self._as(integer, value, role, node))

    def truth(self, node: syntax.Static) -> bool:
        return bool(self._as(real, self.value(node), "a condition", node))

    def _as(self, convert: Callable[[Value, str], Any], value: Value, role: str, node: syntax.Static) -> Any:
        try:
            return convert(value, role)
        except StaticFault as fault:
            raise located(fault, node.span) from None

    def _imaginary(self, node: syntax.Imaginary) -> Value:
        if self._names("i", node.span):
            digits = node.span.text.strip("() ")[:-1]
            advice = f"write `{digits} * i` for the product, or `{digits}j` for the imaginary number"
            raise StaticFault(f"`{digits}i` is ambiguous, since `i` is a static value here", advice)
        return node.value

    def _names(self, name: str, span: Span) -> bool:
        try:
            return name in self.bound or self._outer(syntax.Symbol(name, (), span), self) is not None
        except QifError:
            return False

    def _symbol(self, node: syntax.Symbol) -> Value:
        if node.name in self.bound:
            raise wrong_count(node.name, (), len(node.arguments), node.span)
        value = self._outer(node, self)
        if value is not None:
            return value
        if node.name in ("pi", "π") and not node.arguments:
            return math.pi
        if node.name in QUBITS:
            return builtin_gate(node.name, [self.value(angle) for angle in node.arguments], node.span).matrix()
        advice = {"i": "the imaginary unit is `1j`", "j": "the imaginary unit is `1j`", "e": "write `exp(1)`"}
        raise QifError(
            "unknown-name",
            f"there is no static value `{node.name}`",
            node.span,
            help=did_you_mean(node.name, [*self.bound, "pi"])
            or advice.get(node.name, f"declare it above, as in `param {node.name} = 1`"),
        )

    def _binary(self, node: syntax.Binary) -> Value:
        symbol = node.operator
        if symbol == "&&":
            return self.truth(node.left) and self.truth(node.right)
        if symbol == "||":
            return self.truth(node.left) or self.truth(node.right)
        left, right = self.value(node.left), self.value(node.right)
        if isinstance(left, NUMBERS) and isinstance(right, NUMBERS):
            return finite(OPERATORS[symbol](left, right))
        from qifc.language.expand.matrices import combine

        return combine(symbol, left, right)

    def _function(self, node: syntax.Function) -> Value:
        name, values = node.name, [self.value(argument) for argument in node.arguments]
        if name in ON_MATRICES:
            from qifc.language.expand import matrices

            return matrices.FUNCTIONS[name](values, self.limits)
        if name not in FUNCTIONS:
            advice = f"a gate takes its angles in square brackets: `{name}[…]`" if name in QUBITS else None
            if name.lower() in CONTROLS:
                advice = "control is written in a definition: `def G(c, y) = qif c { H y } else { y }`"
            advice = advice or did_you_mean("dagger" if name.lower() in INVERSES else name, [*FUNCTIONS, *ON_MATRICES])
            raise QifError("unknown-name", f"there is no static function `{name}`", node.span, help=advice)
        count, function = FUNCTIONS[name]
        if count not in (None, len(values)):
            raise StaticFault(f"`{name}` takes {plural(count or 0, 'argument')}, but is given {len(values)}")
        for value in values:
            if not isinstance(value, NUMBERS):
                raise StaticFault(f"`{name}` is defined on numbers, not on a matrix")
        return finite(function(*values))


def closed(limits: Limits) -> Evaluator:
    """For where no param is in scope: the command line, and the imperative languages."""

    def nothing(symbol: syntax.Symbol, _: Evaluator) -> None:
        if symbol.name not in (*QUBITS, "pi", "π"):
            advice = "only numbers, `pi` and the built-in functions can stand here"
            raise QifError("unknown-name", f"there is no static value `{symbol.name}`", symbol.span, help=advice)

    return Evaluator(limits, nothing)
