"""Causal separability of a process with two slots and a global future (Araújo et al. 2015).

The systems are A's input and output, B's input and output, and the future. A process is separable if it is a sum of
two positive matrices: one in the subspace of the order A, B, and one in that of the order B, A.
"""

from functools import reduce
from math import prod
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from qifc.language.core import types, wires
from qifc.semantics.denotation.tensor import Array
from qifc.semantics.figures import sdp
from qifc.semantics.figures.sdp import Positive, cp
from qifc.semantics.meaning import Meaning
from qifc.support.diagnostics.error import QifError, plural

EXAMPLE = "write it as `def main(a, b) = switch(|+>, |0>, a, b)`"
SMALLER = "discard part of the result; what is not separable then was not before"


class Causality(NamedTuple):
    separable: bool
    random: float = 0.0  # the robustness against white noise
    generalised: float = 0.0  # against the worst process
    witness: Array | None = None  # tr(SW) is −`random` for this process, and not negative for any separable one

    def __str__(self) -> str:
        if self.separable:
            return "causally separable"
        lines = [f"random robustness: {self.random:.6f}", f"generalised robustness: {self.generalised:.6f}"]
        return "\n".join(["not causally separable", *lines])

    def __repr__(self) -> str:
        return str(self)


def systems_of(type_: types.Type) -> list[int]:
    """The dimensions of the five systems, if the type has them."""
    slots, result = list[types.Type](), type_
    while isinstance(result, types.Arrow):
        slots, result = slots + _factors(result.left), result.right
    signatures = [types.signature(slot) if isinstance(slot, types.Arrow) else None for slot in slots]
    for slot, signature in zip(slots, signatures, strict=True):
        if signature is None:
            kind = "not first order" if isinstance(slot, types.Arrow) else "not a function"
            message = f"every argument must be a slot for a channel, but the one of type `{slot}` is {kind}"
            raise QifError("entry", message, help=f"prepare any states inside the entry; {EXAMPLE}")
    if len(slots) != 2:
        advice = "fill all but two with channels, in another definition" if len(slots) > 2 else EXAMPLE
        raise QifError(
            "entry", f"`causal` takes two slots, but the entry has {plural(len(slots), 'slot')}", help=advice
        )
    if result.holds & types.ARROWS:
        raise QifError("entry", f"the result, of type `{result}`, holds a function", help=EXAMPLE)
    parts = [part for given, made in filter(None, signatures) for part in (types.product(given), made)]
    systems = [wires.dimension(types.wires(part)) for part in (*parts, result)]
    sdp.require_size(prod(systems), "the process matrix", SMALLER, real=True)
    return systems


def _factors(type_: types.Type) -> list[types.Type]:
    if isinstance(type_, types.Tensor) and type_.holds & types.ARROWS:
        return _factors(type_.left) + _factors(type_.right)
    return [] if type_ is types.UNIT else [type_]


def causality(meaning: Meaning, systems: list[int]) -> Causality:
    process, trace = sdp.simplest(meaning.matrix), systems[1] * systems[3]
    sdp.require_size(len(process), "the process matrix", SMALLER, real=np.isrealobj(process))
    if (lost := 1 - np.trace(process).real / trace) > 1e-9:
        message = f"the program can abort, so it is no process: with random outputs it does with probability {lost:.6g}"
        raise QifError("entry", message, help="return the outcome as a bool, in place of post-selecting it")
    orders = [_Order(systems, first=0), _Order(systems, first=2)]
    random, witness = _robustness(process, trace, orders, white=True)
    if random < sdp.GAP:
        return Causality(separable=True)
    generalised, _ = _robustness(process, trace, orders, white=False)
    return Causality(separable=False, random=round(random, 7), generalised=round(generalised, 7), witness=witness + 0j)


class _Order:
    """The linear conditions for one slot to come before the other. Matrices are read row by row."""

    def __init__(self, systems: list[int], first: int) -> None:
        *slots, future = systems
        self.slots, self._size = prod(slots), prod(systems)
        identities = [sparse.csr_array(np.eye(size).reshape(-1, 1) / size**0.5) for size in systems]

        def forgetting(*forgotten: int) -> Any:
            parts = [
                one @ one.T if k in forgotten else sparse.eye_array(one.shape[0]) for k, one in enumerate(identities)
            ]
            return reduce(sparse.kron, [*parts[:4], identities[4]]).tocsr()

        # Without the future, nothing depends on the last output; without that slot, nothing on the first's.
        last = 2 - first
        broken = (
            forgetting() - forgetting(last + 1) + forgetting(last, last + 1) - forgetting(last, last + 1, first + 1)
        )
        # From a matrix on the slots onto the orthogonal complement of the order's subspace.
        self.outside = broken[_by_system([*slots, future])][:, _by_system(slots)]

    def violation(self, matrix: Any) -> Any:
        return (self.outside @ matrix.flatten(order="C")).reshape((self._size, self._size), order="C")

    def nearest(self, matrix: Array) -> Array:
        return np.asarray(matrix - self.violation(self.outside.T @ matrix.ravel()))


def _by_system(sizes: list[int]) -> Array:
    """Where each entry of a matrix is, if each system's row and column index stand together."""
    count = len(sizes)
    places = np.arange(prod(sizes) ** 2).reshape([size for size in sizes for _ in range(2)])
    return places.transpose([*range(0, 2 * count, 2), *range(1, 2 * count, 2)]).ravel()


def _robustness(process: Array, trace: int, orders: list[_Order], *, white: bool) -> tuple[float, Array]:
    """The least noise that makes it separable, found from the best witness, which is also given."""
    one = np.eye(len(process))
    witness, free = sdp.hermitian(len(process), process), [sdp.hermitian(order.slots, process) for order in orders]
    positives = [Positive(witness - order.violation(part)) for order, part in zip(orders, free, strict=True)]
    value, size = cp.sum(cp.multiply(process.T, witness)), cp.trace(witness)
    value, size = (cp.real(value), cp.real(size)) if np.iscomplexobj(process) else (value, size)
    proved = [one]

    def bounds() -> tuple[float, float]:
        slack = max(
            sdp.deficit(witness.value - order.violation(part.value)) for order, part in zip(orders, free, strict=True)
        )
        exact = witness.value + slack * one
        spectrum = np.linalg.eigvalsh(exact)
        proved[0] = exact / max(1.0, trace * (spectrum.mean() if white else spectrum[-1]))
        parts = [positive.multiplier for positive in positives[:2]]
        return max(0.0, -float(np.vdot(proved[0], process).real)), _noise_of(
            parts, process, orders, white=white
        ) / trace

    if white:
        found, _ = sdp.bracketed(value, positives, bounds, [size * trace / len(one) <= 1])
    else:
        found, _ = sdp.bracketed(value, [*positives, Positive(one / trace - witness)], bounds)
    return float(found), proved[0]


def _noise_of(parts: list[Array], process: Array, orders: list[_Order], *, white: bool) -> float:
    """Mends an approximate decomposition of the process plus noise, and gives the trace of that noise."""
    one = np.eye(len(process))
    first, second = (order.nearest(part) for order, part in zip(orders, parts, strict=True))
    if white:
        rest = process - first - second
        rest = rest - np.trace(rest) / len(one) * one
        first, second = first + orders[0].nearest(rest), second + rest - orders[0].nearest(rest)
    noise = first + second + (sdp.deficit(first) + sdp.deficit(second)) * one - process
    return float(np.trace(noise).real + len(one) * sdp.deficit(noise))
