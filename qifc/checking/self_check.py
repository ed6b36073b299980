"""Checks a circuit as far as a budget of work allows."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from math import inf
from typing import Literal, NamedTuple

from qifc.checking.promise import Promise
from qifc.checking.reading import read_circuit
from qifc.checking.trial import agree, basis_inputs, generic_input, ready, within
from qifc.checking.unwinding import unwinds
from qifc.circuits.forms.circuit import Circuit
from qifc.circuits.passes.context import Rewrite
from qifc.language.core.wires import width
from qifc.semantics.denotation.allowance import Allowance, Exhausted
from qifc.semantics.denotation.diagram import Channel
from qifc.support.diagnostics.error import QifError
from qifc.support.limits import Limits

# Budgets, in estimated microseconds: for the whole circuit, and for each of the two partial checks.
WHOLE, PART = 3_000_000, 300_000
LARGEST = 2**21  # entries of one array, which is 32 MiB
SPARSE = 2**12  # the same, for a basis input: a state that grows past this will go on growing
WIDEST_INPUT = 10  # bits of a wire that is given a generic state
NARROW = 14  # wires of a rewrite that is worth checking
NETWORKS = 5  # times the budget for rewrites: one Pauli network may be most of a circuit
BLAME = 10  # times the budget for rewrites, once it is known that the circuit is wrong

Checked = Literal["yes", "partly", "no"]
Read = Callable[[Allowance], Channel | None]  # a circuit; None if its measurements are not where its layout says


class Finding(NamedTuple):
    checked: Checked
    wrong: bool = False
    blamed: str | None = None  # the pass whose rewrite is wrong


def examine(read: Read, promise: Promise, rewrites: Sequence[Rewrite], limits: Limits, *, effort: float) -> Finding:
    """`effort` multiplies the budget for the whole circuit. If it is infinite, only memory bounds the check."""
    finding = _against_denotation(read, promise, limits, effort)
    if finding.wrong:
        return finding._replace(blamed=_audit(rewrites, limits, BLAME * PART).blamed)
    if finding.checked == "yes":
        return finding
    audit = _audit(rewrites, limits, PART)
    return finding if audit.checked == "no" else audit


@contextmanager
def _if_affordable() -> Iterator[None]:
    try:
        with suppress(Exhausted, RecursionError, MemoryError):
            yield
    except QifError as error:
        if error.code != "limit":
            raise


def _against_denotation(read: Read, promise: Promise, limits: Limits, effort: float) -> Finding:
    allowance, finding = Allowance(limits, effort * WHOLE, LARGEST if effort < inf else inf), Finding("no")
    with _if_affordable():
        if (found := read(allowance)) is None:
            return Finding("yes", wrong=True)
        found = ready(found)
        if not (hopeful := within(found, allowance)):
            allowance.work = effort * PART
        expected = ready(promise.channel(allowance))
        if hopeful and within(expected, allowance) and all(width(kind) <= WIDEST_INPUT for kind in promise.inputs):
            with _if_affordable():
                given = generic_input(promise.inputs)
                return Finding("yes", not agree(expected, found, given, promise, allowance, sparse=False))
        allowance = Allowance(limits, effort * PART, SPARSE)
        for given in basis_inputs(promise.inputs):
            with _if_affordable():
                wrong = not agree(expected, found, given, promise, allowance, sparse=True)
                finding = Finding("partly" if promise.inputs else "yes", wrong)
            if finding.wrong:
                break
    return finding


def _audit(rewrites: Sequence[Rewrite], limits: Limits, work: float) -> Finding:
    """Compares each rewrite with what it replaced. The smallest go first, as a larger one may hold their fault."""
    finding = Finding("no")
    networks = [rewrite for rewrite in rewrites if rewrite.same_rotations and rewrite.before.inputs > NARROW]
    narrow = [rewrite for rewrite in rewrites if len(rewrite.before.wires) <= NARROW]
    narrow.sort(key=lambda rewrite: (len(rewrite.before.wires), len(rewrite.before.ops)))
    for chosen, same, share in ((narrow, _same, 1), (networks, unwinds, NETWORKS)):
        allowance = Allowance(limits, share * work, LARGEST)
        for name, before, after, _ in chosen:
            with _if_affordable():
                if not same(before, after, allowance):
                    return Finding("partly", wrong=True, blamed=name)
                finding = Finding("partly")
    return finding


def _same(before: Circuit, after: Circuit, allowance: Allowance) -> bool:
    expected, found = (ready(read_circuit(circuit, allowance)) for circuit in (before, after))
    outputs = ["bool" if position in before.read else "qbit" for position in range(len(before.results))]
    exact = not before.read and all(side.is_static and side.wires <= side.kept for side in (before, after))
    promise = Promise(lambda _: expected, ["qbit"] * before.inputs, outputs, exact=exact)
    return agree(expected, found, generic_input(promise.inputs), promise, allowance, sparse=False)
