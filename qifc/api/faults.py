"""From the fault that stopped the front end to all those of the program."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from qifc.api.frontend import Request
from qifc.language.syntax.static import identifier
from qifc.support.diagnostics.error import QifError
from qifc.support.diagnostics.warn import warnings_to
from qifc.support.limits import guarded

AFTER_RUNAWAY = 20  # the second look has this fraction of the limits, so that a refusal stays quick


@contextmanager
def all_faults(request: Request) -> Iterator[None]:
    """Raises the fault that comes first in the text, with the rest as its `others`."""
    try:
        yield
    except QifError as error:
        faults = [error]
        if request.language == "qif" and error.span is not None and not error.span.source.name.startswith("<-D"):
            with suppress(QifError), warnings_to(lambda _: None), guarded(request.limits, request.source.name):
                faults = _with_others(error, request)
        faults[0].others = faults[1:]
        raise faults[0] from None


def _with_others(known: QifError, request: Request) -> list[QifError]:
    from qifc.language.recovery.files import TolerantFiles
    from qifc.language.recovery.survey import in_order, survey

    limits = request.limits
    files = TolerantFiles(request.source, request.path, limits, request.imports, request.circuits)
    if known.code == "limit":
        limits = limits._replace(size=limits.size // AFTER_RUNAWAY, instances=limits.instances // AFTER_RUNAWAY)
    defines = {name: value for name, value in request.defines.items() if identifier(name) in files.params}
    found = survey(files, request.entry, defines, limits).faults
    return in_order([known, *[fault for fault in found if fault.code != "limit" or known.code != "limit"]], files)
