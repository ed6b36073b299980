"""Turns a `while` into two closed functions on its state, or into a fixed number of rounds."""

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from qifc.language.core import terms
from qifc.language.expand.variables import Carried, Variables
from qifc.language.syntax import tree


class Closed(NamedTuple):
    loop: terms.Loop
    names: list[str | None]  # of each variable of its state, if the body binds it again
    hidden: list[str]  # outer names that a round only uses for variables of its own


def close(
    node: tree.While,
    variables: Variables,
    read_later: Collection[Carried],
    term: Callable[[tree.Expr], terms.Term],
    statements: Callable[[tuple[tree.Statement, ...], list[terms.Let]], None],
) -> Closed:
    """`term` and `statements` expand its parts."""
    span, mark, first = node.span, len(variables.shadowed), len(variables.binders)
    with variables.captured(span) as in_test:
        condition = term(node.condition)
    with variables.captured(span) as in_round:
        statements(node.body, body := list[terms.Let]())

    rebound = {old: name for name, old in variables.shadowed[mark:] if old is not None and old < first}
    read = in_test.read | in_round.read
    kept = {old: name for old, name in rebound.items() if old in read or (span, name) in read_later}
    names = {variables.use(old, span).number: name for old, name in kept.items()}
    ends = {start: variables.use(variables.scope[name], span).number for start, name in names.items()}
    variables.leave(mark)

    state = sorted({*in_test.inner, *in_round.inner, *ends})
    tested, given = [in_test.of(part) for part in state], [in_round.of(part) for part in state]
    left = [ends.get(part, same) for part, same in zip(state, given, strict=True)]
    unchanged = terms.tuple_of([terms.Var(part, span) for part in tested], span)
    changed = terms.tuple_of([terms.Var(part, variables.binders[part].span) for part in left], span)
    test = terms.Lambda(terms.group_of(tested, span), terms.Tuple((condition, unchanged), span), span)
    round_ = terms.Lambda(terms.group_of(given, span), terms.Block(tuple(body), changed, span), span)
    start = tuple([terms.Var(part, span) for part in state])
    loop = terms.Loop(start, test, round_, tuple([part in ends for part in state]), span)
    return Closed(loop, [names.get(part) for part in state], [name for old, name in rebound.items() if old not in kept])


def one_round(loop: tree.While, names: Sequence[str]) -> tree.Let:
    """`let state = if condition { body; state } else { state };`"""
    span, parts = loop.span, tuple([tree.Name(name, (), loop.span) for name in names])
    state = tree.Tuple(parts, span)
    taken = tree.Block(loop.body, state, span)
    return tree.Let(
        tree.Group(parts, span),
        tree.Conditional(quantum=False, condition=loop.condition, then=taken, otherwise=state, span=span),
    )
