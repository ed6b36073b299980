"""Takes one program through a random choice of options, and holds every result to its meaning."""

import io
import warnings
from collections import Counter
from functools import cache
from random import Random
from unittest.mock import patch

import numpy as np
import qiskit.synthesis
from oracle import circuit_choi, circuit_isometry, layout_of, on_levels
from qiskit import qasm2, qasm3, qpy
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap

import qifc
from qifc.checking.verify import read_back, verify
from qifc.circuits import thresholds
from qifc.language.core import wires
from qifc.support.limits import Limits

TOLERANCE = 1e-9
LITERAL = 20  # qubits of the literal circuit; a wider program takes too long to judge
ORACLE = 14  # qubits and inputs together that the oracle takes; wider circuits go to `verify`
READ_BACK = 60  # gates; Qiskit reads OpenQASM 3 slowly
APPROXIMATED = 100  # two-qubit gates; each rotation between them becomes a hundred gates
SHOTS = 300
MEMORY = 256  # MiB for judging one circuit; all cores judge at once
# Four programs in five get shorter searches, which run the same code and let far more programs through.
USUAL = {name: getattr(thresholds, name) for name in ("THIN_BUDGET", "NETWORK_BUDGET")}
HASTY = {name: budget // 6 for name, budget in USUAL.items()}


class Wrong(Exception):
    """The first argument names the kind of failure, which shrinking keeps."""


@cache
def line(qubits):
    return GenericBackendV2(qubits, coupling_map=CouplingMap.from_line(qubits), control_flow=True, seed=1)


def attempt(text, language, seed, kind=None):
    """Counts what it has tried, or raises `Wrong`. A warning is a failure, so that no fall-back hides a fault."""
    random, tally = Random(seed), Counter()
    with warnings.catch_warnings(), patch.multiple(thresholds, **(HASTY if seed % 5 else USUAL)):
        warnings.simplefilter("error", qifc.QifWarning)
        warnings.filterwarnings("ignore", "warning.rounds")  # of a loop that never ends; the counts are still compared
        program = qifc.loads(text, language=language, limits={"memory": MEMORY})
        if (_guarded(_width, program, {}, tally) or LITERAL + 1) > LITERAL:
            return Counter(["too wide"])
        first = {"measure": random.random() < 0.3}
        stats = _guarded(_compile, program, first, "circuit", tally)
        if stats is None:
            return Counter(["too wide"])
        options = _options(random, stats, kind)
        formats = ["circuit", "qasm3", "qpy", "qasm2", "braket"]
        _guarded(_compile, program, options, random.choice(formats), tally)
        _guarded(_run, program, random, tally)
    return tally + Counter(["programs"])


def _width(program, _options, _tally):
    return max(1, program._tree.width)


def _guarded(step, *arguments):
    try:
        return step(*arguments)
    except Wrong:
        raise
    except Exception as error:
        if getattr(error, "code", None) == "limit" and (
            "is allowed" in error.message or "this loop" in error.message or "`while`" in error.message
        ):
            arguments[-1]["too large to judge"] += 1
            return None
        raise Wrong(getattr(error, "code", type(error).__name__), str(error), arguments[1]) from error


def _options(random, stats, kind):
    width = stats["qubits"]
    options = {"optimise": random.random() < 0.8, "measure": random.random() < 0.6, "dynamic": random.random() < 0.45}
    extra = random.choice(["", "", "", "basis", "basis", "max_qubits", "max_qubits", "backend", "epsilon"])
    options["dynamic"] |= kind in ("feeds", "loops")
    options["black_box"] = random.random() < 0.1
    if kind == "exact":
        options["basis"] = random.choice(["clifford+t"] * 5 + ["h,t,cx", "h,s,tdg,cz"])
    elif extra == "epsilon" and stats["two_qubit"] <= APPROXIMATED and hasattr(qiskit.synthesis, "gridsynth_rz"):
        options |= {"basis": "clifford+t", "epsilon": random.choice([0.1, 1e-3])}
    elif extra == "basis":
        options["basis"] = random.choice(["u,cx", "u,cx", "rz,sx,cz", "rz,sxdg,cx", "rx,ry,rzz"])
    elif extra == "max_qubits":
        options["max_qubits"] = max(0, width - random.randint(1, 2))
    elif extra == "backend" and width <= 8:
        options["backend"] = line(width + random.choice([0, 2]) + 2 * (width < 2))
    return options


def _compile(program, options, format_, tally):
    try:
        compiled = program.compile(**options)
        stats = compiled.stats()
        if format_ in ("qasm3", "braket") and sum(stats["gates"].values()) > READ_BACK:
            format_ = "circuit"
        circuit, layout = _read_back(compiled, format_)
    except qifc.QifError as error:
        if error.code != "format" and "no circuit fits" not in error.message:
            raise
        tally["refused"] += 1
        return None
    difference = _difference(program, compiled, circuit, layout, with_phase=format_ != "qasm2")
    if not difference <= TOLERANCE + compiled._promise.error:
        raise Wrong("wrong circuit", f"differs by {difference:.3g}", options, format_)
    tally.update(["circuits", f"checked: {stats['checked']}"])
    return stats


def _read_back(compiled, format_):
    if format_ == "braket":
        return read_back(compiled.export(format_), format_)
    if format_ in ("qasm3", "qasm2"):
        text = compiled.export(format_).decode()
        return (qasm3 if format_ == "qasm3" else qasm2).loads(text), layout_of(text)
    circuit = compiled.circuit if format_ == "circuit" else qpy.load(io.BytesIO(compiled.export("qpy")))[0]
    return circuit, circuit.metadata["qifc"]


def _difference(program, compiled, circuit, layout, with_phase):
    inputs, outputs = len(layout["inputs"]), len(layout["outputs"])
    counts = circuit.count_ops()
    branches = counts.get("reset", 0) + max(0, counts.get("measure", 0) - outputs * compiled._promise.measured)
    if (
        circuit.num_qubits + inputs + branches > ORACLE
        or inputs + outputs > 9
        or compiled._promise.error
        or compiled._flat.has_loops
    ):
        return verify(circuit, layout, compiled._promise, Limits(memory=MEMORY), with_phase=with_phase).difference
    meaning = program.meaning()
    if set(meaning.levels) - {2}:
        found = circuit_choi(circuit, layout, wires.bits(meaning.wires), compiled._promise.measured)
        return np.abs(on_levels(found, meaning.levels) - meaning.matrix).max()
    if compiled._promise.exact and with_phase:
        return np.abs(circuit_isometry(circuit, layout) - meaning.kraus[0]).max()
    return np.abs(circuit_choi(circuit, layout, meaning.wires, compiled._promise.measured) - meaning.matrix).max()


def _run(program, random, tally):
    """Only a gross fault shows in so few shots. The self-check compares the exact chances."""
    kets = "".join(random.choice({"bool": "01", "qbit": "01+-"}.get(wire, "012+")) for wire in program._signature[0])
    method = random.choice([None, None, "statevector", "matrix_product_state"])
    options = {"input": kets, "dynamic": random.choice([None, False, True]), "method": method}
    if random.random() < 0.15 and program._tree.width <= 6:
        faint = random.choice([(0, 0, 1e-12), (1e-9, 1e-9, 0)])
        options |= {"noise": faint, "method": random.choice([method, "density_matrix"])}
    result, meaning = program.run(SHOTS, 1, **options), program.meaning(kets)
    chances = {outcome: chance * meaning.success for outcome, chance in meaning.probabilities.items()}
    counts = {**result.counts, "aborted": result.aborted}
    chances["aborted"] = 1 - meaning.success
    for outcome in {*counts, *chances}:
        count, mean = counts.get(outcome, 0), SHOTS * max(0, chances.get(outcome, 0))
        if abs(count - mean) > 6 * mean**0.5 + (6 if mean > 1e-6 else 0.5):
            raise Wrong("wrong counts", f"{outcome}: {count} for {mean:.3g}", options)
    tally["runs"] += 1
