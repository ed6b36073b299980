"""Finds the device that `--backend` names."""

import os
import warnings
from functools import cache

from qiskit.transpiler import Target as QiskitTarget

from qifc.api.choices import is_device_file
from qifc.api.device_file import read_device
from qifc.circuits.device import Device
from qifc.support import arguments
from qifc.support.diagnostics.error import QifError, did_you_mean, missing
from qifc.support.limits import Limits


def device_for(backend: object, limits: Limits) -> Device:
    if isinstance(backend, str) and not is_device_file(backend):
        return _offline(backend)
    if isinstance(backend, str | os.PathLike):
        return read_device(arguments.path(backend, "backend"), limits)
    target = getattr(backend, "target", backend)
    if not isinstance(target, QiskitTarget):
        raise arguments.refused("backend", "a Qiskit backend or target, or a device's name or file", backend)
    return Device(target)


@cache
def _offline(name: str) -> Device:
    """Nothing here reaches IBM's service."""
    try:
        with warnings.catch_warnings(action="ignore"):
            from qiskit_ibm_runtime import fake_provider
    except ImportError:
        raise missing("ibm", f"the device `{name}` needs qiskit-ibm-runtime") from None
    known = {kind.backend_name: kind for kind in vars(fake_provider).values() if getattr(kind, "backend_name", None)}
    if name.lower() not in known:
        near = did_you_mean(name.lower().replace("ibm_", "fake_"), known)
        advice = near or "name an offline device, such as `fake_torino`, or a .json file"
        raise QifError("backend", f"there is no offline device `{name}`", help=advice)
    with warnings.catch_warnings(action="ignore"):
        return Device(known[name.lower()]().target)
