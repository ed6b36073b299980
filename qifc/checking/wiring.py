"""Builds the string diagram of a circuit, one instruction at a time."""

from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import count
from typing import Any

import numpy as np

from qifc.semantics.denotation import fixpoint
from qifc.semantics.denotation.allowance import Allowance
from qifc.semantics.denotation.contract import choi
from qifc.semantics.denotation.diagram import COPY, Box, Channel, Discard, Step, Unitary, ket
from qifc.semantics.denotation.tensor import Array
from qifc.support.diagnostics.error import QifError

ZERO = np.eye(1, 2, dtype=complex)[None]  # keeps the runs in which a leg reads 0
Conditions = tuple[tuple[int, int], ...]  # qubits or bits, each with the value that it must have


class Wiring:
    """Measurement is deferred: a bit is a leg that gates only read, and that is dephased or discarded in the end.

    A measured qubit shares its leg with its bit until it is used again, which it seldom is.
    """

    def __init__(self, inputs: Sequence[int], bits: Sequence[int] = (), wanted: Collection[int] = ()) -> None:
        """`bits` are further inputs. The `wanted` bits are read at the end."""
        self._steps: list[Step] = []
        self._fresh = count()
        self._qubits = {qubit: next(self._fresh) for qubit in inputs}  # any other is still |0>
        self._bits = {bit: next(self._fresh) for bit in bits}
        self._inputs = (*self._bits.values(), *self._qubits.values())
        self._wanted = wanted
        self._touched: set[int] = set()
        self._unwritten: set[int] = set()  # bits that were read before any measurement wrote them
        self._forgotten: set[int] = set()  # bits whose values a loop or a branch has kept to itself
        self._measured: set[int] = set()  # qubits that share their leg

    def gate(self, matrix: Array, qubits: Sequence[int], controls: Conditions = (), bits: Conditions = ()) -> None:
        on = [(self._bit(bit), value) for bit, value in bits] + [(self._qubit(q), value) for q, value in controls]
        self._steps.append(Unitary(matrix, tuple([self._qubit(qubit) for qubit in qubits]), tuple(on)))

    def phase(self, factor: complex) -> None:
        self._steps.append(Box(np.full((1, 1, 1), factor, dtype=complex), (), ()))

    def measure(self, qubit: int, bit: int) -> None:
        self._bits[bit] = self._qubit(qubit)
        self._forgotten.discard(bit)
        self._measured.add(qubit)

    def reset(self, qubit: int) -> None:
        self._touched.add(qubit)
        self._qubits.pop(qubit, None)
        self._measured.discard(qubit)

    def nested(
        self, bit: int, value: int, fill: Callable[["Wiring"], None], allowance: Allowance, *, repeats: bool
    ) -> None:
        """A `while`, or an `if` that measures, as one box on all that it shares with the rest. `fill` adds its body."""
        fill(trial := Wiring([], (), {bit, *self._wanted}))
        self._touched |= trial._touched  # a block around this one must also hold the qubits that are only reset here
        qubits = sorted(trial._touched.intersection(self._qubits).union(trial._qubits))
        bits = [bit, *sorted({*trial._unwritten, *[other for other in trial._bits if other in self._wanted]} - {bit})]
        if len(bits) + len(qubits) > fixpoint.MOST_BITS + 1:
            message = "a `while`, or an `if` around one, has too many qubits and bits to be checked as a whole"
            raise QifError("limit", message, help="check a smaller instance, or the circuit of `--unroll N`")
        fill(inner := Wiring(qubits, bits, {*bits, *self._wanted}))
        body = inner._ended([*map(inner._bit, bits), *map(inner._qubit, qubits)], [], [])
        size, kinds = 2 ** len(body.inputs), ["bool"] * len(bits) + ["qbit"] * len(qubits)
        state = choi(body, kinds, allowance).dephased(kinds * 2, allowance)
        factor = fixpoint.factor_of(state.flat, allowance) if state.doubled else state.flat
        kraus = factor.reshape(size, size, -1).transpose(2, 1, 0)
        holds = np.arange(size) // (size // 2) == value
        stay, leave = np.diag(holds + 0j)[None], np.diag(~holds + 0j)[None]
        kraus = (
            fixpoint.least_fixed_point(stay, leave, kraus, allowance)
            if repeats
            else np.concatenate([kraus @ stay, leave])
        )
        for qubit in [qubit for qubit in self._measured if self._qubits[qubit] in map(self._bit, bits)]:
            self._qubit(qubit)  # the box may change a bit's leg, which must then be its own
        legs = (*map(self._bit, bits), *map(self._qubit, qubits))
        self._steps.append(Box(kraus, legs, legs))
        self._forgotten |= {*trial._bits, *trial._forgotten}.difference(bits)

    def laid_out(self, layout: Mapping[str, Any], *, measured: bool, exact: bool) -> Channel | None:
        """The channel up to the final measurements, or None if those are not where the layout says.

        If it is to be `exact`, every qubit that is not an output must be clean.
        """
        finals = [*layout["outputs"], *layout["postselect"]]
        for bit, qubit in enumerate(finals if measured else ()):
            if qubit not in self._measured or self._bits.get(bit) != self._qubits[qubit]:
                return None
            self._measured.remove(qubit)
        clean = [qubit for qubit in self._qubits if qubit not in finals] if exact else []
        return self.on_qubits(layout["outputs"], layout["postselect"], layout["postselect_bits"], clean)

    def on_qubits(
        self, outputs: Sequence[int], postselect: Sequence[int], postselect_bits: Sequence[int], clean: Sequence[int]
    ) -> Channel:
        tests = [*map(self._qubit, postselect), *map(self._bit, postselect_bits)]
        return self._ended([*map(self._qubit, outputs)], tests, [*map(self._qubit, clean)])

    def on_bits(self, outputs: Sequence[int], tests: Sequence[int]) -> Channel:
        """What is sampled. One bit may serve several times."""
        legs = dict.fromkeys(map(self._bit, tests))
        tested = list(legs)
        for leg in map(self._bit, outputs):
            legs[self._copy(leg) if leg in legs else leg] = None
        return self._ended(list(legs)[len(tested) :], tested, [])

    def _ended(self, outputs: list[int], tests: list[int], clean: list[int]) -> Channel:
        kept, tested = {*outputs, *clean}, set(tests)
        rest = [leg for leg in range(next(self._fresh)) if leg not in kept]
        endings = [Box(ZERO, (leg,), ()) if leg in tested else Discard((leg,)) for leg in rest]
        return Channel([*self._steps, *endings], self._inputs, tuple(outputs), tuple(clean))

    def _qubit(self, qubit: int) -> int:
        self._touched.add(qubit)
        if qubit not in self._qubits:
            self._qubits[qubit] = self._blank()
        elif qubit in self._measured:
            self._measured.remove(qubit)
            self._qubits[qubit] = self._copy(self._qubits[qubit])
        return self._qubits[qubit]

    def _bit(self, bit: int) -> int:
        assert bit not in self._forgotten, "a bit is read outside the block that writes it"
        if bit not in self._bits:
            self._unwritten.add(bit)
            self._bits[bit] = self._blank()
        return self._bits[bit]

    def _blank(self) -> int:
        self._steps.append(ket((1, 0), leg := next(self._fresh)))
        return leg

    def _copy(self, leg: int) -> int:
        self._steps.append(Box(COPY, (leg,), (leg, copy := next(self._fresh))))
        return copy
