"""A circuit as a list of named gates, which is what every format says."""

from __future__ import annotations

import cmath
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple, cast

from qifc.circuits.forms import ops
from qifc.circuits.forms.circuit import Circuit, Conditions, Instruction, Measure, Nested, Reset, When
from qifc.circuits.forms.ops import NOWHERE, Op, adjoint, is_diagonal, is_scalar, same, small
from qifc.circuits.forms.runs import dearest
from qifc.language.core.gates import ONE_QUBIT, Entries
from qifc.language.core.wires import levels

FIXED = {name.lower(): ONE_QUBIT[name]() for name in ("X", "H", "Z", "Y", "S", "Sdg", "T", "Tdg")}
ROLES = ("inputs", "outputs", "postselect")  # the lists of qubits in a layout


class Named(NamedTuple):
    name: str
    angles: tuple[float, ...]
    qubits: tuple[int, ...]
    controls: tuple[int, ...] = ()  # the values required of the first qubits


class If(NamedTuple):
    conditions: Conditions  # only a device's listing has several
    then: tuple[Line, ...]
    otherwise: tuple[Line, ...] = ()
    repeats: bool = False  # then it is a `while`

    @property
    def has_only_gates(self) -> bool:
        return all(isinstance(line, Named) or (isinstance(line, If) and not line.repeats) for line in walk([self]))


Line = Named | Measure | Reset | If


class Listing(NamedTuple):
    lines: Sequence[Line]
    phase: float | None  # None where it cannot be observed
    qubits: int
    bits: int
    layout: dict[str, Any]
    physical: bool = False  # whether its qubits are those of a device


def listing_of(circuit: Circuit, *, exact: bool = False, only_u: bool = False, nested: bool = True) -> Listing:
    """An `exact` listing has its global phase. It avoids `u`, to which OpenQASM 3 gives another phase than Qiskit."""
    namer = _Namer(exact=exact, only_u=only_u)
    lines = namer.lines(circuit.body)
    lines = _nested(lines) if nested and not circuit.is_static else lines
    layout = {
        "version": 1,
        "inputs": list(range(circuit.inputs)),
        "outputs": list(circuit.results),
        "postselect": list(circuit.postselect),
        "postselect_bits": list(circuit.postselect_bits),
    }
    return Listing(lines, cmath.phase(namer.factor) if exact else None, circuit.qubits, circuit.bits, layout)


def with_levels(listing: Listing, inputs: Sequence[str], outputs: Sequence[str]) -> Listing:
    """Version 2 of the layout says how the qubits group into wires. Only a qudit or a digit needs it."""
    added = {"input_levels": list(map(levels, inputs)), "output_levels": list(map(levels, outputs))}
    if all(count == 2 for counts in added.values() for count in counts):
        return listing
    return listing._replace(layout={**listing.layout, "version": 2, **added})


def _nested(lines: Sequence[Line]) -> list[Line]:
    """Tests one bit at a time, as every reader can. Neighbours that start on the same bit share its test."""
    result: list[Line] = []
    for bit, group in groupby(
        lines, key=lambda line: line.conditions[0][0] if isinstance(line, If) and line.has_only_gates else None
    ):
        if bit is None:
            result += [
                line._replace(then=tuple(_nested(line.then))) if isinstance(line, If) else line for line in group
            ]
            continue
        branches: list[list[Line]] = [[], []]
        for ((_, value), *rest), body, *_ in cast(Iterable[If], group):
            branches[value] += [If(tuple(rest), body)] if rest else body
        result.append(If(((bit, 1),), tuple(_nested(branches[1])), tuple(_nested(branches[0]))))
    return result


def conditioned(
    lines: Sequence[Line], conditions: Conditions = ()
) -> Iterator[tuple[Conditions, Named | Measure | Reset]]:
    """Each line with all the conditions around it."""
    for line in lines:
        if not isinstance(line, If):
            yield conditions, line
            continue
        yield from conditioned(line.then, conditions + line.conditions)
        if line.otherwise:
            [(bit, value)] = line.conditions
            yield from conditioned(line.otherwise, (*conditions, (bit, 1 - value)))


def run_total(listing: Listing, weight: Callable[[Named | Measure | Reset], float]) -> float:
    """The sum over the run on which it is largest."""
    runs = groupby(conditioned(listing.lines), key=lambda step: step[0])
    return dearest([(conditions, sum([weight(line) for _, line in run])) for conditions, run in runs])


def walk(lines: Sequence[Line]) -> Iterator[Line]:
    stack = list(reversed(lines))
    while stack:
        yield (line := stack.pop())
        if isinstance(line, If):
            stack += reversed(line.then + line.otherwise)


def used_qubits(listing: Listing) -> list[int]:
    return sorted(_touched(listing).union(*[listing.layout[key] for key in ROLES]))


def idle_qubits(listing: Listing) -> list[int]:
    """Those that the layout names and no line does."""
    return sorted(set(used_qubits(listing)) - _touched(listing))


def _touched(listing: Listing) -> set[int]:
    each = [line.qubits if isinstance(line, Named) else [line.qubit] for _, line in conditioned(listing.lines)]
    return set[int]().union(*each)


def on_first_qubits(listing: Listing, sites: Sequence[int]) -> Listing:
    number = {site: index for index, site in enumerate(sites)}

    def renumbered(line: Line) -> Line:
        if isinstance(line, If):
            return line._replace(then=tuple(map(renumbered, line.then)))
        if isinstance(line, Named):
            return line._replace(qubits=tuple([number[qubit] for qubit in line.qubits]))
        return line._replace(qubit=number[line.qubit])

    layout = listing.layout | {key: [number[qubit] for qubit in listing.layout[key]] for key in ROLES}
    return Listing(list(map(renumbered, listing.lines)), listing.phase, len(sites), listing.bits, layout)


def gate_counts(listing: Listing) -> dict[str, int]:
    counts = Counter(
        "c" * len(line.controls) + line.name
        if isinstance(line, Named)
        else "while"
        if getattr(line, "repeats", 0)
        else type(line).__name__.lower()
        for line in walk(listing.lines)
    )
    return dict(counts.most_common())


def depth(listing: Listing) -> int:
    level = [0] * (listing.qubits + listing.bits)

    for conditions, line in conditioned(listing.lines):
        bits = [bit for bit, _ in conditions] + ([line.bit] if isinstance(line, Measure) else [])
        wires = [*(line.qubits if isinstance(line, Named) else [line.qubit]), *[listing.qubits + bit for bit in bits]]
        top = max([level[wire] for wire in wires]) + 1
        for wire in wires:
            level[wire] = top
    return max(level, default=0)


class _Namer:
    def __init__(self, *, exact: bool, only_u: bool) -> None:
        self.factor: complex = 1
        self._exact = exact
        self._only_u = only_u

    def lines(self, instructions: Sequence[Instruction]) -> list[Line]:
        lines: list[Line] = []
        for step in instructions:
            if isinstance(step, Op):
                lines += self._controlled(step) if step.controls else self._plain(step.target, step.matrix)
            elif isinstance(step, When):
                # The phase of a conditional gate is invisible, as its condition has been measured.
                body = tuple(_Namer(exact=False, only_u=self._only_u).lines(step.ops))
                lines += [If(step.conditions, body)] if body else []
            elif isinstance(step, Nested):
                lines.append(If(((step.bit, step.value),), tuple(self.lines(step.body)), (), step.repeats))
            else:
                lines.append(step)
        return lines

    def _plain(self, target: int, m: Entries) -> list[Line]:
        if target == NOWHERE or is_scalar(m):
            self.factor *= m[0]
            return []
        corner = 2 if small(m[0]) else 0
        unit = m[corner] / abs(m[corner])
        a, b, c, d = m[0] / unit, m[1] / unit, m[2] / unit, m[3] / unit
        if not self._only_u:
            for name, fixed in FIXED.items():
                if fixed[corner] and same((a, b, c, d), ops.scaled(abs(fixed[corner]) / fixed[corner], fixed)):
                    self.factor *= m[corner] / fixed[corner]
                    return [Named(name, (), (target,))]
            if is_diagonal(m):
                self.factor *= unit
                return [Named("p", (cmath.phase(d),), (target,))]
            if small(c.imag) and small(b + c) and small(a - d):
                self.factor *= unit
                return [Named("ry", (2 * math.atan2(c.real, a.real),), (target,))]
        self.factor *= unit
        phi = 0.0 if small(c) else cmath.phase(c)
        lam = cmath.phase(d) - phi if abs(a) > abs(c) else cmath.phase(-b)
        theta = 2 * math.atan2(abs(c), abs(a))
        if self._exact and not self._only_u:
            turns = ("p", lam), ("ry", theta), ("p", phi)
            return [Named(name, (angle,), (target,)) for name, angle in turns if not small(angle)]
        return [Named("u", (theta, phi, lam), (target,))]

    def _controlled(self, op: Op) -> list[Line]:
        """Readers disagree on the phase of a controlled U, so any other gate becomes a rotation in another basis."""
        m, qubits, values = op.matrix, tuple(op.wires), tuple([value for _, value in op.controls])
        if m == ops.X or same(m, ops.X):
            return [Named("x", (), qubits, values)]
        for name in "hzy" if values == (1,) else "h":
            if same(m, FIXED[name]):
                return [Named(name, (), qubits, values)]
        if is_scalar(m):
            return [] if small(m[0] - 1) else self.lines([ops.phase(m[0], op.controls)])
        if is_diagonal(m) and small(m[0] - 1):
            return [Named("p", (cmath.phase(m[3]),), qubits, values)]
        if small(m[0].imag) and small(m[2].imag) and small(m[0] - m[3]) and small(m[1] + m[2]):
            return [Named("ry", (2 * math.atan2(m[2].real, m[0].real),), qubits, values)]
        basis, alpha, theta = ops.spectral(m)
        turn = Named("rz", (theta,), qubits, values)
        if ops.is_traceless(m):
            basis, alpha, turn = ops.times(basis, ops.H), alpha - theta / 2, Named("x", (), qubits, values)
        kick = self.lines([ops.phase(cmath.exp(1j * alpha), op.controls)])
        return [*self._plain(op.target, adjoint(basis)), turn, *self._plain(op.target, basis), *kick]
