"""The values that options take. Importing this loads neither numpy nor Qiskit."""

import os

from qifc.api.frontend import LANGUAGES
from qifc.output.export import FORMATS
from qifc.output.running.methods import METHODS
from qifc.output.running.noise import Noise
from qifc.semantics.metrics import SPELLINGS, known_metric
from qifc.support import arguments

__all__ = [
    "FORMATS",
    "LANGUAGES",
    "METHODS",
    "SELF_CHECKS",
    "SPELLINGS",
    "STAGES",
    "VIEWS",
    "Noise",
    "is_device_file",
    "is_state_file",
    "known_metric",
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


def is_state_file(given: object) -> bool:
    """Any other text for `--input` is kets."""
    return isinstance(given, os.PathLike) or (isinstance(given, str) and given.lower().endswith(".npy"))
