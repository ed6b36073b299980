"""Gives a circuit that has passed the self-check, falling back on plainer ones if the best does not."""

from collections.abc import Callable
from math import inf
from typing import NamedTuple, TypeVar

from qifc.checking.promise import Promise
from qifc.checking.self_check import Checked, Finding, Read, examine
from qifc.circuits.passes.context import Rewrite, Settings
from qifc.support.diagnostics.error import QifError, QifWarning
from qifc.support.diagnostics.warn import warn
from qifc.support.limits import Limits

Product = TypeVar("Product")
RETRY = 20  # times the usual budget: a plainer circuit is larger, and now there is a fault to keep out
REPORT = "this is a fault in qifc: please report it, with the program and the options"


class Recipe(NamedTuple):
    settings: Settings | None  # None for the literal circuit
    dynamic: bool | None  # None leaves the choice open

    def plainer(self, blamed: str | None) -> "Recipe | None":
        if self.settings is None:
            return None if self.dynamic is False else Recipe(None, dynamic=False)
        if blamed is not None and blamed in self.settings.passes:
            return self._replace(settings=self.settings.without(blamed))
        return self._replace(settings=self.settings.without(*self.settings.passes) if self.settings.passes else None)


class SelfCheck(NamedTuple):
    mode: str  # "always", "auto" or "never"
    promise: Promise
    limits: Limits
    file: str

    def trusted(self, recipe: Recipe, make: Callable[[Recipe], tuple[Product, Read]]) -> tuple[Product, Checked]:
        """What `make` gives for this recipe, or else for the best plainer one that passes."""
        if self.mode == "never":
            return make(recipe)[0], "no"
        product, first = self._attempt(recipe, make, 1)
        if not first.wrong:
            return product, self._required(first.checked)
        fault = "the circuit does not have the program's meaning"
        fault += f" after the pass `{first.blamed}`" if first.blamed else ""
        finding = first
        while (plainer := recipe.plainer(finding.blamed)) is not None:
            recipe = plainer
            try:
                product, finding = self._attempt(recipe, make, RETRY)
            except QifError:  # it does not fit the width or the basis
                finding = Finding("no")
                continue
            # Unless one pass is known to be at fault, the new circuit must pass the test that the first one failed.
            if not finding.wrong and (first.blamed or finding.checked in ("yes", first.checked)):
                message = f"{fault}, so a plainer one takes its place, which may have more gates"
                warn(QifWarning("self-check", message, help=REPORT, file=self.file))
                return product, self._required(finding.checked)
        raise QifError("self-check", f"{fault}, and no plainer one passes", help=REPORT)

    def insist(self, read: Read) -> Checked:
        """For a further form of a circuit that has passed."""
        finding = Finding("no") if self.mode == "never" else self._examine(read, [], 1)
        if finding.wrong:
            message = "in this format, the circuit does not have the program's meaning"
            raise QifError("self-check", message, help=REPORT, file=self.file)
        return finding.checked

    def _attempt(
        self, recipe: Recipe, make: Callable[[Recipe], tuple[Product, Read]], effort: float
    ) -> tuple[Product, Finding]:
        rewrites: list[Rewrite] = []
        product, read = make(recipe._replace(settings=recipe.settings and recipe.settings._replace(rewrites=rewrites)))
        return product, self._examine(read, rewrites, effort)

    def _examine(self, read: Read, rewrites: list[Rewrite], effort: float) -> Finding:
        return examine(read, self.promise, rewrites, self.limits, effort=inf if self.mode == "always" else effort)

    def _required(self, checked: Checked) -> Checked:
        if self.mode == "always" and checked != "yes":
            advice = "`--self-check auto` checks what it can; `--limit memory=MIB` sets the allowance"
            raise QifError("limit", "checking the whole circuit needs more memory than is allowed", help=advice)
        return checked
