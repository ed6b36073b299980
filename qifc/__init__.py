"""A compiler from Qif, a language with quantum control over channels, to quantum circuits.

The public interface is the names here, and what docs/python.md says of the objects that they return.
"""

from qifc.api.loading import load, loads
from qifc.api.program import Program
from qifc.editor.magic import load_ipython_extension as load_ipython_extension
from qifc.support.diagnostics.error import QifError, QifWarning
from qifc.version import VERSION

__all__ = ["Program", "QifError", "QifWarning", "load", "loads"]
__version__ = VERSION
