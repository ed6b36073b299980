"""The Python API. Each method imports the stages that it needs, so that checking a program loads no Qiskit."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any

from qifc.api.choices import FORMATS, METHODS, SELF_CHECKS, VIEWS, Noise, known_metric, known_stage
from qifc.api.frontend import Front, Parsed, Request
from qifc.language.core import types
from qifc.language.expand.defines import Defines
from qifc.support import arguments, host
from qifc.support.diagnostics.error import QifError, QifWarning, plural
from qifc.support.diagnostics.warn import warn
from qifc.support.limits import guarded

if TYPE_CHECKING:
    from qifc.api.compiled import Compiled
    from qifc.checking.fallback import SelfCheck
    from qifc.checking.verify import Verdict
    from qifc.circuits.forms.tree import Tree
    from qifc.circuits.passes.context import Settings
    from qifc.circuits.target import Target
    from qifc.output.running.result import Result
    from qifc.output.table import Table
    from qifc.semantics.equivalence import Comparison
    from qifc.semantics.figures.causal import Causality
    from qifc.semantics.figures.diamond import Diamond
    from qifc.semantics.meaning import Meaning


class Program:
    """A well-typed program. Get one from `load` or `loads`."""

    def __init__(self, request: Request, front: Front | None = None) -> None:
        """Without `front` it is checked when it is first used, so a sweep never needs the params' own values."""
        if not isinstance(request, Request):
            raise ValueError("a program comes from `qifc.load(path)` or `qifc.loads(text)`")
        self._request = request
        self._limits = request.limits
        self._trees: dict[bool, Tree] = {}
        if front is not None:
            self._front = front

    @cached_property
    def _parsed(self) -> Parsed:
        with self._guard():
            return Parsed(self._request)

    @cached_property
    def _front(self) -> Front:
        with self._guard():
            return self._parsed.entry(self._request.defines)

    def _with(self, defines: Defines) -> Program:
        return Program(self._request._replace(defines={**self._request.defines, **defines}))

    @property
    def type(self) -> types.Type:
        """The entry's type; `str()` gives the source notation."""
        return self._front.type

    def _guard(self) -> AbstractContextManager[None]:
        return guarded(self._limits, self._request.source.name)

    @cached_property
    def _signature(self) -> tuple[list[str], types.Type]:
        """The input wires, and the type of the result."""
        signature = types.signature(self.type)
        if signature is None:
            message = f"the entry has type `{self.type}`, and a circuit cannot take or give a function"
            advice = "apply it to functions in another definition; `check`, `eval` and `equiv` work on it as it is"
            raise QifError("entry", message, self._front.span, help=advice)
        return [wire for argument in signature[0] for wire in types.wires(argument)], signature[1]

    @cached_property
    def _dilated(self) -> Any:
        _ = self._signature
        return self._front.dilate(self._limits)

    @property
    def _tree(self) -> Tree:
        return self._tree_for(loops=False)

    def _tree_for(self, *, loops: bool) -> Tree:
        from qifc.operational.machine.reduce import synthesise

        loops = loops and self._front.has_loops
        if loops not in self._trees:
            self._trees[loops] = synthesise(self._dilated, self._limits, loops=loops)
        return self._trees[loops]

    @property
    def _bools(self) -> set[int]:
        return {position for position, wire in enumerate(types.bits(self._signature[1])) if wire == "bool"}

    def _self_check(self, mode: str, *, measure: bool, exact: bool = False) -> SelfCheck:
        from qifc.checking.fallback import SelfCheck
        from qifc.checking.promise import Promise

        inputs, result = self._signature
        promise = Promise(self._front.channel, inputs, types.wires(result), measure, exact)
        arguments.one_of(mode, SELF_CHECKS, "self_check")
        return SelfCheck(mode, promise, self._limits, self._request.source.name)

    def emit(self, stage: str, **options: Any) -> str:
        """A stage as text: "core", "unitary" or "ir"; or, with the keywords of `compile`, "passes" or "after:NAME"."""
        from qifc.circuits.forms.printer import show_tree
        from qifc.operational.dilation.printer import show_program

        self._check_keywords(options)
        with self._guard():
            if known_stage(stage) == "core":
                return self._front.core()
            if stage in ("unitary", "ir"):
                return show_tree(self._tree) if stage == "ir" else show_program(self._front.dilate(self._limits))
            return self._back_end(stage, **options)

    def _check_keywords(self, options: Mapping[str, Any]) -> None:
        """Those of `compile`, also where nothing is compiled."""
        if options:
            self._target(**{name: value for name, value in options.items() if name not in ("optimise", "self_check")})

    def _back_end(self, stage: str, *, optimise: bool = True, self_check: str = "never", **options: Any) -> str:
        """Always unchecked, so that it shows a faulty pass at work rather than the fall-back."""
        from qifc.circuits.passes.order import EVERYTHING
        from qifc.circuits.pipeline import build
        from qifc.output.stages import show_after, show_passes

        target = self._target(**options)
        settings = EVERYTHING._replace(traced=True) if arguments.flag(optimise, "optimise") else None
        with host.one_blas_thread:
            stages = build(tree := self._tree_for(loops=target.runs_loops), target, settings, self._bools).stages
        if stage == "passes":
            return show_passes(stages, tree, target)
        return show_after(
            stage.removeprefix("after:"), stages, target, self._signature[0], types.wires(self._signature[1])
        )

    def _target(self, **options: Any) -> Target:
        from qifc.api.targets import target_for

        return target_for(coherent=self._front.coherent, limits=self._limits, **options)

    def compile(
        self,
        *,
        optimise: bool = True,
        measure: bool = True,
        basis: str | Sequence[str] | None = None,
        dynamic: bool = False,
        max_qubits: int | None = None,
        backend: Any = None,
        epsilon: float | None = None,
        black_box: bool = False,
        self_check: str = "auto",
    ) -> Compiled:
        """The keywords mirror the options of `qifc compile`. `backend` may also be a Qiskit backend or target."""
        from qifc.circuits.passes.order import EVERYTHING

        target = self._target(
            measure=measure,
            basis=basis,
            dynamic=dynamic,
            max_qubits=max_qubits,
            backend=backend,
            epsilon=epsilon,
            black_box=black_box,
        )
        return self._compile(target, EVERYTHING if arguments.flag(optimise, "optimise") else None, self_check)

    def _compile(self, target: Target, settings: Settings | None, self_check: str = "auto") -> Compiled:
        from qifc.api.compiled import trusted_circuit

        with self._guard(), host.one_blas_thread:
            check = self._self_check(self_check, measure=target.measured, exact=target.exact)
            return trusted_circuit(self._tree_for, self._bools, self._signature[1], target, settings, check)

    def run(
        self,
        shots: int = 1000,
        seed: int | None = None,
        *,
        input: Any = None,
        method: str | None = None,
        noise: Sequence[float] | None = None,
        dynamic: bool | None = None,
        backend: Any = None,
        black_box: bool = False,
        progress: Callable[[int, int], None] | None = None,
        self_check: str = "auto",
    ) -> Result:
        """Samples on Aer. `noise` is the one-qubit, two-qubit and readout error rates; a `backend` has its own."""
        from dataclasses import replace

        from qifc.api.inputs import input_states, read_input
        from qifc.checking.sampling import trusted_plan
        from qifc.output.running.plan import Job
        from qifc.output.running.result import decode

        shots = arguments.whole(shots, "shots", 1)
        seed = None if seed is None else arguments.whole(seed, "seed", 0)
        if method is not None and arguments.one_of(method, ("automatic", *METHODS), "method") == "automatic":
            method = None
        dynamic = None if dynamic is None else arguments.flag(dynamic, "dynamic")
        rates = Noise() if noise is None else Noise(*arguments.rates(noise)).checked()
        if noise is not None and backend is not None:
            raise ValueError("a backend has its own noise")
        if not (progress is None or callable(progress)):
            raise arguments.refused("progress", "a function of the shots done and the shots in all", progress)
        with self._guard():
            if shots > self._limits.shots:
                raise self._limits.exceeded("shots", f"{shots:,} shots are too many")
            wires, result = self._signature
            target = self._target(backend=backend, black_box=black_box)
            tree = self._tree_to_run(dynamic if backend is None else False)
            is_noisy = any(rates) or backend is not None
            given = input_states(read_input(input, self._limits), wires)
            job = Job(tree, given, self._bools, shots, method, is_noisy, dynamic, target=target)
            with host.one_blas_thread:
                plan, listing = trusted_plan(job, self._self_check(self_check, measure=True))
            from qifc.output.running.aer import sample
            from qifc.output.running.models import device_model, uniform_model

            model = uniform_model(rates, plan.circuit.has_loops) if any(rates) else None
            if target.device is not None:
                model = device_model(target.device, plan.sites or range(listing.qubits))
            counts, cut = sample(plan, listing, shots, seed, model, self._limits, progress)
            if cut:
                message = f"{plural(cut, 'shot')} reached the last round of a loop, and count as aborted"
                advice = self._limits.exceeded("rounds", message).help
                warn(QifWarning("rounds", message, help=advice, file=self._request.source.name))
            ended = decode(counts, plan.circuit, result)
            return replace(ended, shots=shots, aborted=ended.aborted + cut)

    def _tree_to_run(self, dynamic: bool | None) -> Tree:
        """A loop's exact channel needs no cap on its rounds, so by default that is used wherever it is small."""
        from qifc.output.running.plan import is_quick_to_compile

        if dynamic is None and self._front.has_loops:
            with suppress(QifError):
                if is_quick_to_compile(self._tree):
                    return self._tree
            return self._tree_for(loops=True)
        return self._tree_for(loops=bool(dynamic))

    def meaning(self, input: Any = None) -> Meaning:
        """The exact meaning; with `input`, that of the result on those states."""
        from qifc.api.inputs import input_states, read_input
        from qifc.semantics.denotation.allowance import Allowance
        from qifc.semantics.denotation.contract import image
        from qifc.semantics.meaning import Meaning

        with self._guard():
            front, allowance = self._front, Allowance(self._limits)
            if input is None:
                return Meaning(self.type, front.denote(allowance), front.coherent, self._limits)
            wires, result = self._signature
            given = input_states(read_input(input, self._limits), wires)
            return Meaning(result, image(front.channel(allowance), given, allowance), front.coherent, self._limits)

    def metric(self, name: str, input: Any = None) -> float | dict[str, float]:
        """One exact figure, such as "capacity" or "expect:kron(X, I)"."""
        from qifc.api.inputs import read_input
        from qifc.api.metrics import Figures

        known_metric(name)
        with self._guard():
            return Figures(self, read_input(input, self._limits)).of(name)

    def sweep(
        self,
        over: Mapping[str, Any],
        metrics: str | Sequence[str] = "probabilities",
        input: Any = None,
        *,
        jobs: int = 1,
        scheduler: str | None = None,
        progress: Callable[[int, int], None] | None = None,
        note: Callable[[str], None] | None = None,
    ) -> Table:
        """Metrics at every point of a grid. `over` gives each param its values, or the text of `--over`."""
        from qifc.api.inputs import read_input
        from qifc.api.sweep import parse_axes, tabulate

        names = [metrics] if isinstance(metrics, str) else metrics
        if not isinstance(names, Sequence) or not names:
            raise arguments.refused("metrics", "a metric, or a list of them", metrics)
        return tabulate(
            self,
            parse_axes(arguments.named(over, "over"), self._limits),
            names,
            read_input(input, self._limits),
            jobs=arguments.whole(jobs, "jobs", 1),
            scheduler=None if scheduler is None else arguments.text(scheduler, "scheduler"),
            progress=arguments.callback(progress, "progress"),
            note=arguments.callback(note, "note"),
        )

    def causal(self) -> Causality:
        """Whether the process with the entry's two slots is causally separable, and if not how robustly."""
        from qifc.semantics.figures.causal import causality, systems_of

        with self._guard():
            systems = systems_of(self.type)
            return causality(self.meaning(), systems)

    def diamond(self, other: Program) -> Diamond:
        """The diamond norm of the difference, and the best chance of telling the two apart."""
        from qifc.semantics.figures.diamond import diamond

        with self._guard():
            return diamond(*self._meanings_with(other))

    def _meanings_with(self, other: Program) -> tuple[Meaning, Meaning]:
        from qifc.semantics.equivalence import require_same_type

        if not isinstance(other, Program):
            raise arguments.refused("other", "a program from `qifc.load` or `qifc.loads`", other)
        require_same_type(self.type, other.type)
        return self.meaning(), other.meaning()

    def verify(self, *, format: str = "qasm3", **options: Any) -> Verdict:
        """Compiles with the keywords of `compile`, exports, reads that back, and compares it with the meaning."""
        from qifc.checking.verify import read_back, verify

        arguments.one_of(format, FORMATS, "format")
        compiled = self.compile(**{"self_check": "never", **options})  # a fall-back would hide the fault
        with self._guard():
            circuit, layout = read_back(compiled.export(format), format)
            return verify(circuit, layout, compiled._promise, self._limits, with_phase=format != "qasm2")

    def equiv(self, other: Program, *, up_to_phase: bool = False) -> Comparison:
        """Whether any program can tell the two apart."""
        from qifc.semantics.equivalence import compare

        up_to_phase = arguments.flag(up_to_phase, "up_to_phase")
        with self._guard():
            return compare(*self._meanings_with(other), up_to_phase)

    def draw(self, output: str = "text", *, view: str = "circuit", environments: bool = False, **options: Any) -> Any:
        """Qiskit's text drawing, or with "mpl" a matplotlib figure. The other keywords are those of `compile`."""
        from qifc.output.pictures import circuits
        from qifc.output.pictures.boxes import Boxes

        arguments.one_of(output, ("text", "mpl"), "output")
        environments = arguments.flag(environments, "environments")
        self._check_keywords(options)
        compiled = self.compile(**options) if arguments.one_of(view, VIEWS, "view") == "circuit" else None
        with self._guard():
            if compiled is None:
                return circuits.draw_boxes(Boxes(self._tree, environments=environments), output)
            tree = self._tree_for(loops=compiled._flat.has_loops)
            return circuits.draw(circuits.named(compiled._listing, tree), output)

    def __repr__(self) -> str:
        return f"<{self._request.source.name}: {self._request.entry or 'main'} : {self.type}>"

    def _repr_html_(self) -> str:
        from html import escape

        return f"<pre><b>{escape(repr(self)[1:-1])}</b>\n\n{escape(self._request.source.text[:10_000])}</pre>"
