"""From the keywords of `compile` to a target."""

from qifc.circuits.target import Target
from qifc.output.export.targets import is_discrete, spelt_out
from qifc.support import arguments
from qifc.support.limits import Limits


def target_for(
    *,
    coherent: bool,
    limits: Limits,
    measure: object = True,
    basis: object = None,
    dynamic: object = False,
    max_qubits: object = None,
    backend: object = None,
    epsilon: object = None,
    black_box: object = False,
) -> Target:
    """`coherent` says that the program is a term of Hilb."""
    widths = [] if max_qubits is None else [arguments.whole(max_qubits, "max_qubits", 0)]
    device = None
    if backend is not None:
        from qifc.api.devices import device_for

        if basis is not None:
            raise ValueError("a backend has its own basis")
        device = device_for(backend, limits)
        widths += [device.qubits] if device.qubits else []
    gates = None if basis is None else spelt_out(arguments.basis(basis))
    measured, is_dynamic = arguments.flag(measure, "measure"), arguments.flag(dynamic, "dynamic")
    discrete = is_discrete(device.gates if device else gates or ())
    # A pure program has nothing to measure, except that measurements save T.
    exact = coherent and not measured and not (discrete and is_dynamic)
    return Target(
        discrete=discrete,
        epsilon=None if epsilon is None else arguments.positive(epsilon, "epsilon"),
        black_box=arguments.flag(black_box, "black_box"),
        exact=exact,
        dynamic=is_dynamic and not exact,
        measured=measured,
        max_qubits=min(widths, default=None),
        basis=gates,
        device=device,
    ).priced()
