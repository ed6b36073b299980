"""Types. Those without unknowns are interned, so that comparing registers of any length takes one step."""

from collections.abc import Sequence
from weakref import WeakValueDictionary

# What a type holds, as bit flags.
QBITS, BOOLS, ARROWS, VARIABLES, UNKNOWNS, LEVELS = 1, 2, 4, 8, 16, 32


class Type:
    __slots__ = ("__weakref__", "holds", "size")
    holds: int
    size: int  # leaves; a type that shares its parts can have exponentially many

    def __str__(self) -> str:
        return show(self, {})

    def __repr__(self) -> str:
        return str(self)


class Base(Type):
    __slots__ = ("name",)

    def __init__(self, name: str, holds: int) -> None:
        self.name, self.holds, self.size = name, holds, 1


class Levels(Base):
    """`qudit[d]` or `digit[d]`, where d is no power of 2. Every later stage holds it as its `encoding`, in binary."""

    __slots__ = ("encoding",)

    def __init__(self, name: str, encoding: Type) -> None:
        self.name, self.encoding, self.holds, self.size = name, encoding, encoding.holds | LEVELS, encoding.size


class Variable(Type):
    """The `number`th quantified variable of a definition, or of its annotations."""

    __slots__ = ("number",)

    def __init__(self, number: int) -> None:
        self.number, self.holds, self.size = number, VARIABLES, 1


class Unknown(Type):
    """Stands for a type that inference has yet to find."""

    __slots__ = ("solution",)

    def __init__(self) -> None:
        self.solution: Type | None = None
        self.holds, self.size = UNKNOWNS, 1


class Binary(Type):
    __slots__ = ("left", "right")
    flag = 0

    def __init__(self, left: Type, right: Type) -> None:
        self.left, self.right = left, right
        self.holds = left.holds | right.holds | self.flag
        self.size = left.size + right.size


class Tensor(Binary):
    __slots__ = ()


class Arrow(Binary):
    __slots__ = ()
    flag = ARROWS


QBIT, BOOL, UNIT = Base("qbit", QBITS), Base("bool", BOOLS), Base("unit", 0)

_interned: WeakValueDictionary[tuple[int, int, int], Binary] = WeakValueDictionary()
_variables: dict[int, Variable] = {}
_levels: dict[str, Levels] = {}
_registers: list[Type] = [UNIT, QBIT]


def make(kind: type[Binary], left: Type, right: Type) -> Type:
    if (left.holds | right.holds) & UNKNOWNS:
        return kind(left, right)
    key = (kind.flag, id(left), id(right))
    found = _interned.get(key)
    if found is None:
        found = _interned[key] = kind(left, right)
    return found


def arrow(argument: Type, result: Type) -> Type:
    return make(Arrow, argument, result)


def variable(number: int) -> Variable:
    return _variables.setdefault(number, Variable(number))


def product(factors: Sequence[Type]) -> Type:
    """Tuples nest to the right."""
    result = factors[-1] if factors else UNIT
    for position in range(len(factors) - 2, -1, -1):
        result = make(Tensor, factors[position], result)
    return result


def register(length: int) -> Type:
    while len(_registers) <= length:
        _registers.append(make(Tensor, QBIT, _registers[-1]))
    return _registers[length]


def qudit(levels: int) -> Type:
    return _with_levels("qudit", levels, register((levels - 1).bit_length()))


def digit(levels: int) -> Type:
    return _with_levels("digit", levels, product([BOOL] * (levels - 1).bit_length()))


def _with_levels(kind: str, levels: int, encoding: Type) -> Type:
    name = f"{kind}[{levels}]"
    return encoding if levels.bit_count() == 1 else _levels.setdefault(name, Levels(name, encoding))


def encoded(type_: Type) -> Type:
    """With each qudit and digit in binary."""
    if not type_.holds & LEVELS:
        return type_
    if isinstance(type_, Levels):
        return type_.encoding
    assert isinstance(type_, Binary)
    return make(type(type_), encoded(type_.left), encoded(type_.right))


def substitute(type_: Type, arguments: Sequence[Type], done: dict[Type, Type] | None = None) -> Type:
    if not type_.holds & VARIABLES:
        return type_
    if isinstance(type_, Variable):
        return arguments[type_.number]
    assert isinstance(type_, Binary)
    done = {} if done is None else done
    if type_ not in done:
        left, right = substitute(type_.left, arguments, done), substitute(type_.right, arguments, done)
        done[type_] = make(type(type_), left, right)
    return done[type_]


def variables(type_: Type) -> list[Variable]:
    found, seen, stack = [], set(), [type_]
    while stack:
        top = stack.pop()
        if top.holds & VARIABLES and top not in seen:
            seen.add(top)
            if isinstance(top, Binary):
                stack += (top.right, top.left)
            elif isinstance(top, Variable):
                found.append(top)
    return found


def wires(type_: Type) -> list[str]:
    """The kinds of a type's wires from left to right, function arguments included: `qbit`, `digit[3]` and so on."""
    found, stack = [], [type_]
    while stack:
        top = stack.pop()
        if isinstance(top, Binary):
            stack += (top.right, top.left)
        elif top is not UNIT:
            found.append(top.name if isinstance(top, Base) else "qbit")
    return found


def bits(type_: Type) -> list[str]:
    """The `qbit`s and `bool`s that hold it."""
    return wires(encoded(type_))


def signature(type_: Type) -> tuple[list[Type], Type] | None:
    """The curried arguments and the result, if all are first order."""
    arguments = []
    while isinstance(type_, Arrow):
        arguments.append(type_.left)
        type_ = type_.right
    if any(part.holds & ARROWS for part in (*arguments, type_)):
        return None
    return arguments, type_


def head(type_: Type) -> Type:
    """Looks through solved unknowns, shortening the chain on the way."""
    found = type_
    while isinstance(found, Unknown) and found.solution is not None:
        found = found.solution
    while isinstance(type_, Unknown) and type_.solution is not None:
        type_.solution, type_ = found, type_.solution
    return found


def show(type_: Type, names: dict[Type, str], level: int = 0, room: list[int] | None = None) -> str:
    """Source notation. `level` is 1 left of an arrow and 2 inside a product; `room` bounds the leaves shown."""
    type_ = head(type_)
    if room is not None:
        room[0] -= 1
        if room[0] < 0:
            return "…"
    if isinstance(type_, Base):
        return type_.name
    if isinstance(type_, Arrow):
        text = f"{show(type_.left, names, 1, room)} -o {show(type_.right, names, 0, room)}"
        return f"({text})" if level else text
    if not isinstance(type_, Tensor):
        count = len(names)
        return names.setdefault(type_, f"'{chr(ord('a') + count % 26)}{count // 26 or ''}")
    factors = []
    while isinstance(type_, Tensor):
        factors.append(head(type_.left))
        type_ = head(type_.right)
    factors.append(type_)
    # Only a run at the end is a power, since products nest to the right.
    run = next((n for n, factor in enumerate(reversed(factors)) if factor is not type_), len(factors))
    run = run if run > 8 else 0
    parts = [show(factor, names, 2, room) for factor in factors[: len(factors) - run]]
    if run:
        parts.append(f"{show(type_, names, 2, room)} ^ {run}")
    text = " * ".join(parts)
    return f"({text})" if level == 2 and len(parts) > 1 else text
