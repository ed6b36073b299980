"""Writes a circuit in the gates of its target."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from qifc.circuits.forms.circuit import Circuit
from qifc.circuits.pipeline import lowered
from qifc.circuits.target import Target
from qifc.output.export.listing import Listing, listing_of

if TYPE_CHECKING:
    from qiskit import QuantumCircuit


def listing_for(circuit: Circuit, target: Target) -> tuple[Listing, QuantumCircuit | None]:
    """For a device it also gives Qiskit's circuit, which knows its layout."""
    listed = partial(listing_of, exact=target.exact)
    if target.device is not None:
        from qifc.output.export.qiskit import for_target

        return for_target(listed(lowered(circuit)), target.device)
    if target.basis is None:
        return listed(circuit), None
    if set(target.basis) == {"u", "cx"}:
        return listed(lowered(circuit), only_u=True), None
    from qifc.output.export.basis import in_basis

    return in_basis(map(listed, (lowered(circuit), circuit)), target.basis), None
