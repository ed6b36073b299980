"""What the methods of a program return."""

from qifc.checking.verify import Verdict
from qifc.output.running.result import Result
from qifc.semantics.equivalence import Comparison
from qifc.semantics.meaning import Meaning

__all__ = ["Comparison", "Meaning", "Result", "Verdict"]
