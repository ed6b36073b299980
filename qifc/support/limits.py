"""Bounds on the work that one program may ask for, and the guard that every stage runs under."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

from qifc.support import arguments, host
from qifc.support.diagnostics.error import QifError
from qifc.support.diagnostics.source import Span

MIB = 2**20
FRAMES_PER_LEVEL = 20


class Limits(NamedTuple):
    file: int = 16 * MIB  # bytes in one source file
    size: int = 4_000_000  # terms after expansion, counting every reference in full
    instances: int = 100_000  # definitions instantiated with different static arguments
    depth: int = 10_000  # levels of nesting or of static recursion
    matrix: int = 1024  # rows of a static matrix
    shots: int = 100_000_000
    rounds: int = 1000  # of a real loop in `run`
    memory: int = 0  # MiB for one evaluation or simulation; 0 is half of the machine's

    @staticmethod
    def of(overrides: Mapping[str, int] | None) -> "Limits":
        given = arguments.named(overrides, "limits")
        for name in given:
            if name not in Limits._fields:
                raise ValueError(f"there is no limit `{name}`; the limits are {', '.join(Limits._fields)}")
        return Limits(**{name: arguments.whole(value, name, 1) for name, value in given.items()})

    def exceeded(self, name: str, message: str, span: Span | None = None) -> QifError:
        advice = f"the limit is {getattr(self, name):,}; if this is meant, raise it with `--limit {name}=N`"
        return QifError("limit", message, span, help=advice)

    @property
    def memory_bytes(self) -> int:
        return self.memory * MIB or host.memory() // 2

    def require_memory(self, needed: int, job: str, advice: str) -> None:
        if needed > self.memory_bytes:
            message = f"{job} needs {show_bytes(needed)}, and {show_bytes(self.memory_bytes)} is allowed"
            raise QifError("limit", message, help=f"{advice}; `--limit memory=MIB` sets the allowance")


def show_bytes(count: int) -> str:
    if count >= 2**60:
        return f"2^{count.bit_length() - 1} bytes"
    power = max(0, count.bit_length() - 1) // 10
    return f"{count / 1024**power:.4g} {('bytes', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB')[power]}"


@contextmanager
def guarded(limits: Limits, file: str) -> Iterator[None]:
    """Runs a stage: allows deep recursion, and turns exhaustion into a `limit` error about `file`.

    Calls between Python functions take no C stack, so the high recursion limit is safe as long as the
    stages recurse through plain calls and list comprehensions, never through generators or `map`.
    The cycle collector is paused, as it would rescan millions of acyclic terms again and again.
    """
    try:
        with host.deep_recursion(min(FRAMES_PER_LEVEL * limits.depth + 1000, 2**30)), host.collector_paused():
            yield
    except QifError as error:
        error.about(file)
        raise error.with_traceback(None) from None
    except RecursionError:
        raise limits.exceeded("depth", "the program nests too deeply").about(file) from None
    except MemoryError:
        raise QifError("limit", "the machine ran out of memory", file=file) from None
