"""The values that options take. Nothing here loads numpy or Qiskit."""

from qifc.api.frontend import LANGUAGES
from qifc.output.export import FORMATS
from qifc.output.running.methods import METHODS
from qifc.output.running.noise import Noise
from qifc.semantics.metrics import METRICS

__all__ = ["FORMATS", "LANGUAGES", "METHODS", "METRICS", "SELF_CHECKS", "STAGES", "VIEWS", "Noise"]

STAGES = ("core", "unitary", "ir")
VIEWS = ("circuit", "boxes")
SELF_CHECKS = ("always", "auto", "never")
