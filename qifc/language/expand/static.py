"""Evaluates static expressions."""

import math
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from qifc.language.core.gates import ANGLES, QUBITS, Gate
from qifc.language.expand.arithmetic import StaticFault, integer, real
from qifc.language.expand.functions import call, operate
from qifc.language.expand.lists import indexed, list_of
from qifc.language.expand.values import NUMBERS, Callee, Value, is_list
from qifc.language.syntax import static as syntax
from qifc.language.syntax.text import read_bytes
from qifc.support.diagnostics.error import QifError, did_you_mean, plural
from qifc.support.diagnostics.source import Span
from qifc.support.limits import Limits

# Functions whose results count against the size limit wherever they are. Others count only in a comprehension.
COUNTED = ("permutation", "eye", "diag", "outer", "expm", "sum", "trace", "transpose", "real", "imag", "conj")
TURN = 4  # what one turn of a comprehension counts, besides its expressions


def located(fault: StaticFault, span: Span | None) -> QifError:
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


class Budget:
    """The work done on one program, in terms."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.work = 0


class Surroundings:
    """What an expression sees besides its own variables. As it stands, it serves where no item is in scope."""

    advice: str | None = "only numbers, `pi` and the built-in functions can stand here"

    def __init__(self, budget: Budget, data: Callable[[syntax.Load], bytes] | None = None) -> None:
        self.budget = budget
        self.data = data or (lambda node: read_bytes(Path(node.path), budget.limits))

    def param(self, name: str) -> Value | None:
        return None

    def callee(self, name: str, values: Callable[[], tuple[Value, ...]]) -> Callee | None:
        return Callee(name, None, values(), is_gate=True) if name in QUBITS else None

    def filled(self, callee: Callee, values: tuple[Value, ...]) -> Callee:
        return Callee(callee.name, callee.item, values, is_gate=callee.is_gate)

    def matrix(self, gate: Callee, span: Span) -> Value:
        return builtin_gate(gate.name, gate.values, span).matrix()


class Evaluator:
    """Static values in one scope: its formals and loop variables, then its surroundings, then `pi`."""

    def __init__(self, surroundings: Surroundings) -> None:
        self.bound: dict[str, Value] = {}
        self._outer = surroundings
        self._budget = surroundings.budget
        self._limits = surroundings.budget.limits
        self._listing = 0  # how many comprehensions are under way

    def value(self, node: syntax.Static) -> Value:
        if type(node) is syntax.Number:
            return node.value
        if type(node) is syntax.Symbol and not node.arguments and type(found := self.bound.get(node.name)) is int:
            return found
        value = self.argument(node)
        if type(value) is not Callee:
            return value
        if not value.is_gate:
            advice = "only numbers, lists, params and gates have values at compile time"
            raise QifError("static", f"`{value.name}` is not a static value", node.span, help=advice)
        return self._outer.matrix(value, node.span)

    def argument(self, node: syntax.Static) -> Value:
        """Unlike a value, it may be a function."""
        try:
            return self._evaluated(node)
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

    def _evaluated(self, node: syntax.Static) -> Value:
        if type(node) is syntax.Symbol:
            return self._symbol(node)
        match node:
            case syntax.Number():
                return node.value
            case syntax.Binary():
                return self._binary(node)
            case syntax.Function():
                values = [self.value(argument) for argument in node.arguments]
                result = call(node.name, values, self._limits)
                return self._counted(result, *values) if self._listing or node.name in COUNTED else result
            case syntax.Unary():
                if node.operator == "!":
                    return not self.truth(node.operand)
                value = self.value(node.operand)
                if node.operator == "+":
                    return value
                return operate("*", -1, value, self._limits) if isinstance(value, tuple) else -value
            case syntax.Imaginary():
                return self._imaginary(node)
            case syntax.Row():
                result = list_of([self.value(entry) for entry in node.entries], self._limits)
                return self._counted(result) if self._listing else result
            case syntax.Index():
                return indexed(self.value(node.target), [self.value(index) for index in node.indices])
            case syntax.Comprehension():
                return self._comprehension(node)
        assert isinstance(node, syntax.Load)
        return self._loaded(node)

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

    def each(self, name: str, indices: range) -> Iterator[int]:
        """Binds the name to each index in turn."""
        hidden = self.bound.get(name)
        for self.bound[name] in indices:
            yield self.bound[name]
        self.bound.pop(name, None)
        if hidden is not None:
            self.bound[name] = hidden

    def _imaginary(self, node: syntax.Imaginary) -> Value:
        if "i" in self.bound or self._outer.param("i") is not None:
            digits = node.span.text.strip("() ")[:-1]
            advice = f"write `{digits} * i` for the product, or `{digits}j` for the imaginary number"
            raise StaticFault(f"`{digits}i` is ambiguous, since `i` is a static value here", advice)
        return node.value

    def _symbol(self, node: syntax.Symbol) -> Value:
        def arguments() -> tuple[Value, ...]:
            return tuple([self.argument(argument) for argument in node.arguments])

        value = self.bound.get(node.name)
        value = self._outer.param(node.name) if value is None else value
        if value is None:
            return self._outer.callee(node.name, arguments) or self._constant(node)
        if not node.arguments:
            return value
        if isinstance(value, Callee) and not value.values and (not value.is_gate or _takes_angles(value)):
            return self._outer.filled(value, arguments())
        value = self.value(node._replace(arguments=()))
        if not is_list(value):
            raise wrong_count(node.name, (), len(node.arguments), node.span)
        return indexed(value, [self.value(index) for index in node.arguments])

    def _constant(self, node: syntax.Symbol) -> Value:
        if node.name in ("pi", "π") and not node.arguments:
            return math.pi
        hints = {"i": "the imaginary unit is `1j`", "j": "the imaginary unit is `1j`", "e": "write `exp(1)`"}
        advice = self._outer.advice or did_you_mean(node.name, [*self.bound, "pi"])
        advice = advice or hints.get(node.name, f"declare it above, as in `param {node.name} = 1`")
        raise QifError("unknown-name", f"there is no static value `{node.name}`", node.span, help=advice)

    def _binary(self, node: syntax.Binary) -> Value:
        symbol = node.operator
        if symbol == "&&":
            return self.truth(node.left) and self.truth(node.right)
        if symbol == "||":
            return self.truth(node.left) or self.truth(node.right)
        result = operate(symbol, self.value(node.left), self.value(node.right), self._limits)
        return self._counted(result) if self._listing else result

    def _loaded(self, node: syntax.Load) -> Value:
        from qifc.language.expand.arrays import array_value, read_npy

        try:
            data = self._outer.data(node)
        except QifError as error:
            if error.code == "io":
                raise StaticFault(error.message, "the path is relative to the source file", "import") from None
            error.message = f"`{node.path}`: {error.message}"
            raise
        return self._counted(array_value(read_npy(data, node.path), f"`{node.path}`", self._limits))

    def _comprehension(self, node: syntax.Comprehension) -> Value:
        entries: list[Value] = []
        self._listing += 1
        self._fill(node, 0, TURN + _size(node.entry) + _size(node.condition), entries)
        self._listing -= 1
        return self._counted(list_of(entries, self._limits))

    def _fill(self, node: syntax.Comprehension, level: int, price: int, entries: list[Value]) -> None:
        if level == len(node.clauses):
            self._spend(price)
            if node.condition is None or self.truth(node.condition):
                entries.append(self.value(node.entry))
                self._counted(entries[-1])
            return
        name, start, stop, _ = node.clauses[level]
        indices = range(self.integer(start, "the start of a range"), self.integer(stop, "the end of a range"))
        cheapest = price if level == len(node.clauses) - 1 else TURN
        self._spend(_size(start) + _size(stop), ahead=cheapest * (indices.stop - indices.start))
        before = self._budget.work
        for done, index in enumerate(self.each(name, indices), 1):
            self._fill(node, level + 1, price, entries)
            # Refuses a runaway early, by a forecast low enough for turns that get cheaper.
            self._spend(1, ahead=(self._budget.work - before) // done * (indices.stop - index - 1) // 8)

    def _counted(self, result: Value, *given: Value) -> Value:
        for value in (result, *given):
            if not isinstance(value, NUMBERS):
                self._spend(len(value) if isinstance(value, tuple) else value.size // 4)
        return result

    def _spend(self, work: int, ahead: int = 0) -> None:
        self._budget.work += work
        if self._budget.work + ahead > self._limits.size:
            raise self._limits.exceeded("size", "this takes too much work to compute")


def _takes_angles(gate: Callee) -> bool:
    return bool(gate.item.formals if gate.item else ANGLES[gate.name])


def _size(node: object) -> int:
    """The nodes of an expression, roughly."""
    if not isinstance(node, tuple) or isinstance(node, Span):
        return 0
    return 1 + sum([_size(part) for part in node])
