"""Unification."""

from qifc.language.core.types import UNKNOWNS, Binary, Type, Unknown, head, make, variable


def unify(left: Type, right: Type) -> bool:
    pending, seen = [(left, right)], set()
    while pending:
        left, right = pending.pop()
        left, right = head(left), head(right)
        if left is right or (left, right) in seen:
            continue
        if isinstance(right, Unknown):
            left, right = right, left
        if isinstance(left, Unknown):
            if left in unknowns(right):
                return False
            left.solution = right
        elif isinstance(left, Binary) and isinstance(right, Binary) and type(left) is type(right):
            seen.add((left, right))
            pending += ((left.right, right.right), (left.left, right.left))
        else:
            return False
    return True


def unknowns(type_: Type) -> list[Unknown]:
    """The unsolved unknowns of a type, from left to right."""
    found, seen, pending = [], set(), [type_]
    while pending:
        top = head(pending.pop())
        if top.holds & UNKNOWNS and top not in seen:
            seen.add(top)
            if isinstance(top, Binary):
                pending += (top.right, top.left)
            elif isinstance(top, Unknown):
                found.append(top)
    return found


def generalise(type_: Type) -> int:
    """Turns the unknowns of a type into quantified variables, and says how many there were."""
    found = unknowns(type_)
    for number, unknown in enumerate(found):
        unknown.solution = variable(number)
    return len(found)


def resolve(type_: Type, default: Type, done: dict[Type, Type]) -> Type:
    """The type with every unknown replaced by its solution, or else by `default`."""
    type_ = head(type_)
    if not type_.holds & UNKNOWNS:
        return type_
    if not isinstance(type_, Binary):
        return default
    if type_ not in done:
        left, right = resolve(type_.left, default, done), resolve(type_.right, default, done)
        done[type_] = make(type(type_), left, right)
    return done[type_]
