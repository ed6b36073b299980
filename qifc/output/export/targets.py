"""Writes a circuit in the gates of its target."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from qifc.circuits.forms.circuit import Circuit
from qifc.circuits.pipeline import lowered
from qifc.circuits.synthesis.clifford_t.words import in_words
from qifc.circuits.target import Target
from qifc.output.export.listing import Listing, gate_counts, listing_of

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

CLIFFORD_T = ("h", "s", "sdg", "t", "tdg", "x", "y", "z", "cx")
FIXED = {*CLIFFORD_T, "id", "sx", "sxdg", "cy", "cz", "ch", "cs", "csdg", "csx", "ecr", "dcx", "swap", "iswap"}
FIXED |= {"ccx", "ccz", "cswap", "measure", "reset", "if_else", "barrier", "delay"}


def spelt_out(basis: Sequence[str]) -> list[str]:
    return [gate for name in basis for gate in (CLIFFORD_T if name == "clifford+t" else [name])]


def is_discrete(basis: Sequence[str]) -> bool:
    """Whether it has T, and no gate with an angle."""
    return FIXED.issuperset(basis) and not {"t", "tdg"}.isdisjoint(basis)


def is_partial(target: Target) -> bool:
    """Whether a discrete basis lacks some of Clifford+T."""
    return target.discrete and not target.device and not set(target.basis or ()).issuperset(CLIFFORD_T)


def listing_for(circuit: Circuit, target: Target, sites: Sequence[int] | None) -> tuple[Listing, QuantumCircuit | None]:
    """For a device it also gives Qiskit's circuit, which knows its layout."""
    listed = partial(listing_of, exact=target.exact)
    if target.discrete:
        circuit = in_words(circuit, target.epsilon, target.device.gates if target.device else target.basis or ())
    if target.device is not None:
        from qifc.output.export.device import on_device

        return on_device(listed(lowered(circuit), nested=False), target.device, sites)
    if target.basis is None:
        return listed(circuit), None
    if set(target.basis) == {"u", "cx"}:
        return listed(lowered(circuit), only_u=True), None
    if (
        target.discrete
        and {*target.basis, "measure", "reset", "if", "while"} >= gate_counts(words := listed(circuit)).keys()
    ):
        return words, None
    from qifc.output.export.basis import in_basis

    return in_basis(map(listed, (lowered(circuit), circuit)), target.basis), None
