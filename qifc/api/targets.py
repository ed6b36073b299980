"""From the keywords of `compile` to a target."""

from qifc.circuits.target import Target
from qifc.output.export.targets import is_discrete, spelt_out
from qifc.support import arguments


def target_for(
    *,
    coherent: bool,
    measure: object = True,
    basis: object = None,
    dynamic: object = False,
    max_qubits: object = None,
    backend: object = None,
    epsilon: object = None,
) -> Target:
    """`coherent` says that the program is a term of Hilb."""
    widths = [] if max_qubits is None else [arguments.whole(max_qubits, "max_qubits", 0)]
    device = None if backend is None else arguments.target(backend)
    if device is not None and basis is not None:
        raise ValueError("a backend has its own basis")
    widths += [device.num_qubits] if device is not None and device.num_qubits else []
    gates = None if basis is None else spelt_out(arguments.basis(basis))
    measured, is_dynamic = arguments.flag(measure, "measure"), arguments.flag(dynamic, "dynamic")
    discrete = gates is not None and is_discrete(gates)
    # A pure program has nothing to measure, except that measurements save T.
    exact = coherent and not measured and not (discrete and is_dynamic)
    return Target(
        discrete=discrete,
        epsilon=None if epsilon is None else arguments.positive(epsilon, "epsilon"),
        exact=exact,
        dynamic=is_dynamic and not exact,
        measured=measured,
        max_qubits=min(widths, default=None),
        basis=gates,
        device=device,
    ).priced()
