"""Recognises a few gates under many controls, written as `qif`s that each do nothing in one branch."""

from collections.abc import Iterator
from itertools import islice

from qifc.circuits import thresholds
from qifc.circuits.forms.ops import Control
from qifc.circuits.forms.tree import Body, Call, Node, Qif, Unitary


def opened(body: Body) -> Iterator[Node]:
    """The nodes, with each call replaced by its own."""
    pending = list(reversed(body))
    while pending:
        node = pending.pop()
        if isinstance(node, Call):
            pending += reversed(node.body)
        else:
            yield node


def only_qif(body: Body) -> Qif | None:
    first = list(islice(opened(body), 2))
    return first[0] if len(first) == 1 and isinstance(first[0], Qif) else None


def long_chain(qif: Qif) -> tuple[tuple[Control, ...], list[Unitary]] | None:
    """The controls and the gates, if it is too deep to view as paths. There is then nothing to search for."""
    controls, link = list[Control](), qif
    while not link.moves and not (link.then and link.otherwise):
        controls.append((link.control, int(bool(link.then))))
        body = link.then or link.otherwise
        if (inner := only_qif(body)) is not None:
            link = inner
            continue
        nodes = list(islice(opened(body), thresholds.CHAINED_GATES + 1))
        gates = [node for node in nodes if isinstance(node, Unitary)]
        is_long = len(controls) > thresholds.NESTING and len(gates) == len(nodes) <= thresholds.CHAINED_GATES
        return (tuple(controls), gates) if is_long else None
    return None
