"""A plan's circuit in the gates that its method has."""

import numpy as np

from qifc.circuits.forms.circuit import with_gates
from qifc.circuits.forms.ops import IDENTITY, NOWHERE, Op, X, adjoint, phase, same, shift, spectral
from qifc.circuits.synthesis.pauli.one_qubit import clifford_word
from qifc.circuits.target import Target
from qifc.language.core.gates import ONE_QUBIT
from qifc.output.export.listing import Listing, listing_of, on_first_qubits
from qifc.output.export.targets import listing_for
from qifc.output.running.plan import Plan


def native_listing(plan: Plan, target: Target | None) -> Listing:
    if target is not None and target.device is not None:
        listing, _ = listing_for(plan.circuit, target, plan.sites)
        return on_first_qubits(listing, plan.sites) if plan.sites else listing
    native = _clifford if plan.method == "stabilizer" else _native
    flat = plan.circuit.but(body=with_gates(plan.circuit.body, lambda op: [] if op.target == NOWHERE else native(op)))
    return listing_of(flat, only_u=plan.method != "stabilizer")


def _clifford(op: Op) -> list[Op]:
    return (
        [op] if op.controls else [Op(op.target, ONE_QUBIT[name.upper()]()) for name in clifford_word(op.matrix) or ()]
    )


def _native(op: Op) -> list[Op]:
    """Aer has X and P under any number of controls, all positive, so it then needs no transpiler."""
    if not op.controls:
        return [op]
    flips = [Op(wire, X) for wire, value in op.controls if not value]
    controls = tuple([(wire, 1) for wire, _ in op.controls])
    if same(op.matrix, X):
        return [*flips, Op(op.target, X, controls), *flips]
    basis, alpha, theta = spectral(op.matrix)
    core = [Op(op.target, shift(theta), controls), phase(complex(np.exp(1j * (alpha - theta / 2))), controls)]
    if basis != IDENTITY:
        core = [Op(op.target, adjoint(basis)), *core, Op(op.target, basis)]
    return [*flips, *core, *flips]
