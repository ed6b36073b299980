"""Multiplies neighbouring unitaries into a few larger ones, so that a wide state is gone through less often."""

import numpy as np

from qifc.semantics.denotation.diagram import Diagram, Step, Unitary, touched
from qifc.semantics.denotation.tensor import Array, Tensor

WIDEST = 4  # legs of a product; beyond this, its arithmetic takes longer than a pass over the state


def fused(diagram: Diagram) -> Diagram:
    """Leaves the summands of conditionals as they are."""
    fuser = _Fuser()
    for step in diagram:
        fuser.add(step)
    return fuser.finish()


class _Fuser:
    """A product is a tensor whose last axis is the matrix's columns, in the order of its legs."""

    def __init__(self) -> None:
        self._steps: list[Step] = []
        self._products: dict[int, Tensor] = {}  # for each leg, the one that is still growing
        self._singles: dict[int, Array] = {}  # gates on that leg alone, which come after its product

    def add(self, step: Step) -> None:
        legs = touched(step)
        if type(step) is not Unitary or len(legs) > WIDEST:
            for leg in legs:
                self._close(leg)
            self._steps.append(step)
        elif len(legs) == 1:
            earlier = self._singles.get(legs[0])
            self._singles[legs[0]] = step.matrix if earlier is None else step.matrix @ earlier
        else:
            self._keep(self._covering(legs).turned(*step))

    def finish(self) -> Diagram:
        for leg in [*self._products, *self._singles]:
            self._close(leg)
        return self._steps

    def _keep(self, product: Tensor) -> None:
        for leg in product.legs:
            self._products[leg] = product

    def _covering(self, legs: tuple[int, ...]) -> Tensor:
        """One product on all these legs. Those that would make it too wide are closed, the widest first."""
        while True:
            parts = list({id(part): part for part in map(self._products.get, legs) if part is not None}.values())
            loose = [leg for leg in legs if leg not in self._products]
            if sum([len(part.legs) for part in parts]) + len(loose) <= WIDEST:
                break
            self._close(max(parts, key=lambda part: len(set(part.legs).difference(legs))).legs[0])
        if loose:
            parts.append(Tensor(np.eye(2 ** len(loose)).reshape((2,) * len(loose) + (-1,)), tuple(loose)))
        product = parts.pop()
        for part in parts:
            matrix = product.flat[:, None, :, None] * part.flat[None, :, None, :]
            together = product.legs + part.legs
            product = Tensor(matrix.reshape((2,) * len(together) + (-1,)), together)
        return self._with_singles(product, legs)

    def _with_singles(self, product: Tensor, legs: tuple[int, ...]) -> Tensor:
        for leg in legs:
            if leg in self._singles:
                product = product.turned(self._singles.pop(leg), (leg,))
        return product

    def _close(self, leg: int) -> None:
        if leg in self._products:
            legs = self._products[leg].legs
            self._steps.append(Unitary(self._with_singles(self._products[leg], legs).flat, legs))
            for other in legs:
                del self._products[other]
        elif leg in self._singles:
            self._steps.append(Unitary(self._singles.pop(leg), (leg,)))
