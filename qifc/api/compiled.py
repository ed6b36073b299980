"""A compiled program, and the forms in which it can be taken away."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cached_property, partial
from numbers import Real
from typing import TYPE_CHECKING, Any

from qifc.checking.fallback import Recipe, SelfCheck
from qifc.checking.reading import read_listing
from qifc.checking.self_check import Read
from qifc.circuits.forms.circuit import Circuit
from qifc.circuits.forms.tree import Tree
from qifc.circuits.passes.context import Settings
from qifc.circuits.pipeline import build, lowered
from qifc.circuits.synthesis.clifford_t.words import inexact_angles
from qifc.circuits.synthesis.cost import CX
from qifc.circuits.target import Target
from qifc.language.core.types import Type
from qifc.output.export import FORMATS
from qifc.output.export.listing import (
    Listing,
    Named,
    depth,
    gate_counts,
    listing_of,
    run_total,
    used_qubits,
    with_levels,
)
from qifc.output.export.qasm import to_braket, to_qasm
from qifc.output.export.single_bits import tests_several_bits, with_single_bits
from qifc.output.export.targets import is_partial, listing_for
from qifc.semantics.denotation.allowance import Allowance
from qifc.semantics.denotation.diagram import Channel
from qifc.support import arguments, host
from qifc.support.diagnostics.error import QifError
from qifc.support.limits import guarded

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

    from qifc.output.running.result import Result

DRAWN = 300  # gates that a notebook shows


def trusted_circuit(
    tree: Callable[..., Tree],
    bools: Collection[int],
    result: Type,
    target: Target,
    settings: Settings | None,
    check: SelfCheck,
    *,
    loops: bool = True,
) -> Compiled:
    """The best circuit that passes the self-check. `tree` gives the program, with or without its loops."""

    def built(goal: Target, settings: Settings | None) -> Compiled:
        circuit, _, sites = build(tree(loops=loops and goal.runs_loops), goal.priced(), settings, bools)
        return Compiled(circuit, goal, result, check, sites)

    def make(recipe: Recipe) -> tuple[Compiled, Read]:
        goal = target._replace(dynamic=bool(recipe.dynamic))
        # Optimising fuses gates into rotations that a basis may lack, and lowering may break up a gate that it has.
        attempts = [(goal, recipe.settings), (goal, None), (goal._replace(discrete=False, prices=CX), None)]
        errors: list[QifError] = []
        for attempt in attempts[: 2 + is_partial(goal)]:
            try:
                compiled = built(*attempt)
                return compiled, partial(compiled._read, compiled._exact_listing)
            except QifError as error:
                if error.code != "basis" and not errors:
                    raise
                errors.append(error)
        raise errors[0]

    compiled, checked = check.trusted(Recipe(settings, target.dynamic), make)
    compiled._checked = checked
    if compiled._flat.has_loops:
        compiled._without_loops = partial(trusted_circuit, tree, bools, result, target, settings, check, loops=False)
    if compiled._promise.error:
        compiled._check.insist(partial(compiled._read, compiled._listing))
    return compiled


class Compiled:
    """A circuit for a target. Get one from `Program.compile`."""

    def __init__(
        self, flat: Circuit, target: Target, result: Type, check: SelfCheck, sites: Sequence[int] | None = None
    ) -> None:
        self._without_loops: Callable[[], Compiled] | None = None
        self._flat = flat
        self._result = result
        self._target = target
        error = target.epsilon if target.discrete and target.epsilon and inexact_angles(flat) else 0
        self._promise = check.promise._replace(error=error)
        self._check = check._replace(promise=self._promise)
        self._checked = "no"
        self._lowered = target.basis is not None or target.device is not None
        self._listing, self._transpiled = listing_for(flat, target, sites)
        self._listing = with_levels(self._listing, check.promise.inputs, check.promise.outputs)
        if self._transpiled is not None:
            self._transpiled.metadata = {"qifc": self._listing.layout}
        self._exact_listing = listing_of(flat, exact=target.exact) if error else self._listing

    @property
    def inputs(self) -> list[int]:
        """The qubit of each of the entry's input wires."""
        return list(self._listing.layout["inputs"])

    @property
    def outputs(self) -> list[int]:
        """The qubit on which each wire of the result ends."""
        return list(self._listing.layout["outputs"])

    @property
    def postselect(self) -> list[int]:
        """Qubits that must read 0 at the end, or the run has aborted."""
        return list(self._listing.layout["postselect"])

    @property
    def postselect_bits(self) -> list[int]:
        """Bits of `c` that must read 0 at the end, or the run has aborted."""
        return list(self._listing.layout["postselect_bits"])

    @cached_property
    def circuit(self) -> QuantumCircuit:
        from qifc.output.export.qiskit import to_circuit

        return to_circuit(self._listing) if self._transpiled is None else self._transpiled

    @cached_property
    def _elementary(self) -> Listing:
        if self._lowered:
            return self._listing
        listing = listing_of(lowered(self._flat), exact=self._promise.exact)
        listing = with_levels(listing, self._promise.inputs, self._promise.outputs)
        if listing != self._listing:
            with guarded(self._check.limits, self._check.file):
                self._check.insist(partial(self._read, listing))
        return listing

    @cached_property
    def _on_single_bits(self) -> Compiled:
        if self._without_loops is not None:
            with host.one_blas_thread:
                return self._without_loops()._on_single_bits
        if not tests_several_bits(self._flat):
            return self
        circuit = with_single_bits(lowered(self._flat))
        if self._target.device is not None or not self._target.fits(circuit):
            message = "this format tests one bit at a time, and here there is no spare qubit to combine several on"
            raise QifError("format", message, help="use `--format qasm3` or `qpy`, or leave out `--dynamic`")
        other = Compiled(circuit, self._target, self._result, self._check)
        other._checked = other._check.insist(partial(other._read, other._listing))
        return other

    def _read(self, listing: Listing, allowance: Allowance) -> Channel | None:
        wiring = read_listing(listing, allowance)
        return wiring.laid_out(listing.layout, measured=self._promise.measured, exact=self._promise.exact)

    def for_format(self, format: str) -> Compiled:
        """The circuit that `export(format)` writes: this one, unless the format lacks its loops or its conditions."""
        arguments.one_of(format, FORMATS, "format")
        if format == "qasm2" or (format == "braket" and self._target.device is not None):
            with guarded(self._check.limits, self._check.file):
                return self._on_single_bits
        return self

    def qasm(self, version: int = 3) -> str:
        if not isinstance(version, Real) or version not in (2, 3):
            raise arguments.refused("version", "2 or 3", version)
        with guarded(self._check.limits, self._check.file):
            return to_qasm(self._listing, 3) if version == 3 else to_qasm(self.for_format("qasm2")._elementary, 2)

    def export(self, format: str) -> bytes:
        """The bytes that `qifc compile --format` writes."""
        if arguments.one_of(format, FORMATS, "format") == "braket":
            with guarded(self._check.limits, self._check.file):
                return to_braket(self.for_format(format)._elementary).encode()
        if format != "qpy":
            return self.qasm(3 if format == "qasm3" else 2).encode()
        from qifc.output.export.qiskit import to_circuit, to_qpy

        return to_qpy(to_circuit(self._elementary))  # QPY would give other controlled gates a random name

    def stats(self) -> dict[str, Any]:
        """`two_qubit` is for the dearest run. It counts a gate with several controls as the CX that it lowers to."""
        listing = self._listing
        pairs = round(run_total(listing, lambda line: isinstance(line, Named) and len(line.qubits) > 1))
        figures: dict[str, Any] = {
            "qubits": listing.qubits,
            "ancillas": listing.qubits - len({*self.inputs, *self.outputs}),
            "gates": gate_counts(listing),
            "two_qubit": pairs if self._lowered else Target(ancillas=False).run_cost(self._flat),
            "depth": depth(listing),
        }
        if self._target.discrete:
            figures["t_count"] = round(
                run_total(listing, lambda line: isinstance(line, Named) and line.name in ("t", "tdg"))
            )
        if (device := self._target.device) is not None:
            from qifc.output.export.device import error_free

            figures |= {"used_qubits": len(used_qubits(listing)), "error_free": error_free(listing, device)}
        return {**figures, "checked": self._checked}

    def results(self, counts: Mapping[str, int] | Mapping[int, int]) -> Result:
        """Turns a backend's raw counts for `circuit` into the program's outcomes."""
        from qifc.output.running.result import decode

        if not self._promise.measured:
            raise QifError("entry", "a circuit compiled with `measure=False` has no results to read")
        return decode(counts, self._flat, self._result)

    def __repr__(self) -> str:
        stats = self.stats()
        size = f"{stats['qubits']} qubits, {stats['two_qubit']} two-qubit gates, depth {stats['depth']}"
        return f"<compiled circuit: {size}; inputs {self.inputs}, outputs {self.outputs}>"

    def _repr_html_(self) -> str:
        from html import escape

        drawing = str(self.circuit.draw("text", fold=-1)) if 0 < len(self._listing.lines) <= DRAWN else ""
        return f'<pre style="line-height: 1.1">{escape(repr(self))}\n{escape(drawing)}</pre>'
