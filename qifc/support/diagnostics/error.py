"""What qifc says about a program or a file: an error, or a warning."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import Any, ClassVar, NamedTuple, Self

from qifc.support.diagnostics.render import render
from qifc.support.diagnostics.source import Span


class Note(NamedTuple):
    message: str
    span: Span | None = None


class Diagnostic(Exception):
    """`str()` gives it as the command line prints it."""

    severity: ClassVar[str]
    __context__ = None  # once Dask is imported it is pickled too, and a parser's error cannot be

    def __init__(
        self,
        code: str,
        message: str,
        span: Span | None = None,
        notes: Iterable[Note] = (),
        help: str | None = None,
        file: str | None = None,
    ) -> None:
        super().__init__(message)
        self.code = code
        self.message = message
        self.span = span
        self.notes = list(notes)
        self.help = help
        self._file = file

    @property
    def file(self) -> str | None:
        return self.span.source.name if self.span else self._file

    @property
    def line(self) -> int:
        return self.span.line if self.span else 1

    @property
    def column(self) -> int:
        return self.span.column if self.span else 1

    def about(self, file: str) -> Self:
        """Names the file, for an error that has no place of its own."""
        self._file = self._file or file
        return self

    def __str__(self) -> str:
        return render(f"{self.severity}[{self.code}]", self.message, self.span, self._file, self.notes, self.help)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.code, self.message, self.span, self.notes, self.help, self._file)

    def _render_traceback_(self) -> list[str]:
        """IPython shows these lines in place of a traceback."""
        return "\n".join(map(str, [self, *getattr(self, "others", ())])).splitlines()


class QifError(Diagnostic):
    severity = "error"
    others: Sequence["QifError"] = ()  # the faults of the program's other definitions

    def __reduce__(self) -> tuple[Any, ...]:
        return *super().__reduce__(), {"others": self.others}


class QifWarning(Diagnostic, UserWarning):
    severity = "warning"

    def as_error(self) -> QifError:
        notes = [*self.notes, Note("`--strict` makes this warning an error")]
        return QifError(self.code, self.message, self.span, notes, self.help, self._file)


def missing(extra: str, message: str) -> QifError:
    """For an optional package."""
    advice = (
        f'install the extra `{extra}`: `pip install "qifc[{extra}]"`, or `pip install ".[{extra}]"` in a clone of qifc'
    )
    return QifError("dependency", message, help=advice)


def did_you_mean(name: str, known: Iterable[str]) -> str | None:
    names = sorted(known)
    close = [other for other in names if other.casefold() == name.casefold()]
    close = close or get_close_matches(name, names, n=1, cutoff=0.7)
    return f"did you mean `{close[0]}`?" if close else None


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"
