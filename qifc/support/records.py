"""The base of the nodes of recursive trees: a NamedTuple, which type checkers see as a plain class.

mypy takes exponential time to compare unions of recursive tuples.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from typing import Self, dataclass_transform

    @dataclass_transform()
    class Record:
        def _replace(self, **changes: object) -> Self: ...

else:
    from typing import NamedTuple as Record

__all__ = ["Record"]
