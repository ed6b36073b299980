"""The values that options take. Importing this loads neither numpy nor Qiskit."""

from qifc.api.frontend import LANGUAGES
from qifc.output.export import FORMATS
from qifc.output.running.methods import METHODS
from qifc.output.running.noise import Noise
from qifc.semantics.metrics import METRICS
from qifc.support import arguments

__all__ = [
    "FORMATS",
    "LANGUAGES",
    "METHODS",
    "METRICS",
    "SELF_CHECKS",
    "STAGES",
    "VIEWS",
    "Noise",
    "is_device_file",
    "known_stage",
]

STAGES = ("core", "unitary", "ir", "passes")
VIEWS = ("circuit", "boxes")
SELF_CHECKS = ("always", "auto", "never")


def known_stage(stage: object) -> str:
    if not (isinstance(stage, str) and stage.startswith("after:")):
        return arguments.one_of(stage, (*STAGES, "after:NAME"), "stage")
    from qifc.circuits.passes.order import NAMES

    arguments.one_of(stage.removeprefix("after:"), ("literal", *NAMES), "NAME")
    return stage


def is_device_file(backend: str) -> bool:
    """Any other backend is the name of an offline device."""
    return not backend.isidentifier()
