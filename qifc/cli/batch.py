"""Runs one command over many files and folders, going on after a failure."""

import gc
import os
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from qifc.api.choices import LANGUAGES
from qifc.api.frontend import Request
from qifc.api.loading import STDIO, Reading, check_library, checked, parse
from qifc.api.program import Program
from qifc.cli.terminal import internal, report, say
from qifc.support.diagnostics.error import QifError, QifWarning, plural
from qifc.support.diagnostics.warn import warnings_to
from qifc.support.limits import guarded


class SourceFile(NamedTuple):
    path: Path
    folder: Path | None  # the one that it was found in, unless it was named
    request: Request | None = None  # standard input is read before any worker starts

    @property
    def name(self) -> str:
        return "<stdin>" if self.path == STDIO else str(self.path)


class Outcome(NamedTuple):
    """Neither a value nor an error means that the file is a library."""

    source: SourceFile
    value: Any = None
    error: QifError | None = None
    inputs: Sequence[Path] = ()
    params: frozenset[str] = frozenset()
    warnings: Sequence[QifWarning] = ()


class Batch:
    def __init__(self, paths: Sequence[Path], reading: Reading, message_format: str) -> None:
        self.many = len(paths) > 1 or any(map(os.path.isdir, paths))
        self.tally = Counter[str]()
        self.sources: list[SourceFile] = []
        self._reading = reading
        self._message_format = message_format
        self._params: set[str] = set()
        for path in dict.fromkeys(paths):
            try:
                self.sources += self._search(path)
            except QifError as error:
                self.fail(error)

    def _search(self, path: Path) -> list[SourceFile]:
        if path == STDIO:
            return [SourceFile(path, None, self._reading.request(path))]
        if not os.path.isdir(path):
            return [SourceFile(path, None)]
        found = []
        for folder, subfolders, names in os.walk(path, onerror=self._unreadable):
            subfolders[:] = [name for name in subfolders if not name.startswith(".")]
            names = [name for name in names if Path(name).suffix.lower()[1:] in LANGUAGES and name[0] != "."]
            found += [Path(folder, name) for name in names]
        if not found:
            raise QifError("io", f"there is no .qif, .vac or .qgcl file in `{path}`", file=str(path))
        return [SourceFile(file, path) for file in sorted(found)]

    def _unreadable(self, error: OSError) -> None:
        self.fail(QifError("io", f"cannot read `{error.filename}`: {error.strerror}", file=str(error.filename)))

    def fail(self, error: QifError, kind: str = "failed") -> None:
        report(error, self._message_format)
        self.tally[kind] += 1

    def run(self, work: Callable[[Program], Any], jobs: int) -> Iterator[Outcome]:
        """Reports the failures, and yields the outcomes that have a value."""
        process = partial(_process, work, self._reading, many=self.many)
        outcomes: Iterator[Outcome] = map(process, self.sources)
        if len(self.sources) > 1:
            from qifc.support.executors import run_all

            gc.enable()  # the garbage of many files does add up
            outcomes = run_all(process, self.sources, lambda source, error: Outcome(source, error=error), jobs)
        for outcome in outcomes:
            self._params |= outcome.params
            for warning in outcome.warnings:
                report(warning, self._message_format)
            if outcome.error is not None:
                self.fail(outcome.error.about(outcome.source.name))
            elif outcome.value is None:
                self.tally["library"] += 1
            else:
                yield outcome

    def finish(self) -> int:
        """Prints the summary, and gives the exit status."""
        if self.many:
            try:
                if not self.tally["failed"]:
                    self._reading.require_params(self._params)
            except QifError as error:
                self.fail(error)
            libraries = self.tally["library"]
            parts = [f"{self.tally['ok']} ok", f"{self.tally['failed']} failed"]
            parts += [f"{self.tally['differs']} different"] if self.tally["differs"] else []
            parts += [f"{libraries} {'library' if libraries == 1 else 'libraries'}"] if libraries else []
            say(f"{plural(len(self.sources), 'file')}: {', '.join(parts)}")
        return 3 if self.tally["differs"] else 1 if self.tally["failed"] else 0


def _process(work: Callable[[Program], Any], reading: Reading, source: SourceFile, *, many: bool) -> Outcome:
    warnings: list[QifWarning] = []
    outcome = Outcome(source._replace(request=None), warnings=warnings)
    try:
        with warnings_to(warnings.append, strict=reading.strict), guarded(reading.limits, source.name):
            parsed = parse(source.request or reading.request(source.path))
            outcome = outcome._replace(inputs=parsed.files, params=frozenset(parsed.params))
            if source.folder is not None and not parsed.has_entry():  # a library is only checked
                check_library(parsed)
                return outcome
            return outcome._replace(value=work(checked(parsed, shared_defines=many)))
    except QifError as error:
        return outcome._replace(error=error)
    except Exception as error:
        return outcome._replace(error=internal(error))
