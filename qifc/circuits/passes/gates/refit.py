"""refit and thin: search numerically for a stretch with fewer CX. A result is kept only if it is exact to rounding."""

from collections.abc import Iterator, Sequence
from itertools import combinations, cycle, islice

import numpy as np

from qifc.circuits import thresholds
from qifc.circuits.forms.circuit import Circuit
from qifc.circuits.forms.ops import IDENTITY, NOWHERE, H, Op, moved, times
from qifc.circuits.forms.simulate import isometry
from qifc.circuits.passes.context import Context
from qifc.circuits.passes.gates.cancel import cancelled
from qifc.circuits.passes.gates.cuts import cuts
from qifc.circuits.passes.gates.windows import Rebuilt, Stretch, rewrite
from qifc.circuits.synthesis.fit import Fit, Pattern
from qifc.circuits.synthesis.lower import lower
from qifc.support.linalg import Array


def refit(circuit: Circuit, context: Context) -> Circuit:
    """Gives dense stretches the fewest CX that any matrix of their size needs."""
    if len(circuit.ops) > thresholds.REFIT_GATES:
        return circuit
    if (whole := refit_whole(circuit, context)) is not circuit:
        return whole
    for inputs, wires in thresholds.REFIT_WINDOWS:
        if context.target.cost(circuit.ops) > _enough(inputs, inputs, 0):
            circuit = rewrite(circuit, inputs, wires, "refit", _dense, context)
    return circuit


def refit_whole(circuit: Circuit, context: Context) -> Circuit:
    width = len(circuit.wires)
    return rewrite(circuit, width, width, "refit", _dense, context) if _can_fit(circuit.inputs, width) else circuit


def thin(circuit: Circuit, context: Context) -> Circuit:
    if context.target.cost(circuit.ops) <= thresholds.THIN_COST:
        for inputs, wires in thresholds.THIN_WINDOWS:
            thinned = rewrite(circuit, inputs, wires, "thin", _thinned, context)
            circuit = circuit if thinned is circuit else thinned.but(body=cancelled(lower(thinned.ops)))
    return circuit


def _can_fit(inputs: int, width: int) -> bool:
    return width <= thresholds.FIT_WIDTH or (width == thresholds.FIT_WIDTH + 1 and inputs <= 2)


def _left(name: str, context: Context) -> int:
    return (thresholds.THIN_BUDGET if name == "thin" else thresholds.REFIT_BUDGET) - context.spent[name]


def _enough(inputs: int, width: int, free: int) -> int:
    """The CX that a matrix without structure needs: each brings four parameters."""
    parameters = 2 ** (width + inputs + 1) - 4**inputs - 4**free
    return int(max(width - 1, -((inputs + 2 * width - 3 * free - parameters) // 4)))


def _dense(stretch: Stretch, context: Context) -> Rebuilt | None:
    """Fits a pattern that is just long enough for any matrix to the stretch's minimal dilation."""
    inputs, width, spent = len(stretch.inputs), stretch.width, context.target.cost(stretch.ops)
    if _left("refit", context) <= 0 or spent <= (2 if stretch.ends else _enough(inputs, width, 0)) or width <= 2:
        return None
    found = cuts(stretch, context.target.prices.gate)
    if not found or found[-1].length < len(stretch.ops):
        return None
    target, wires, outputs = found[-1].isometry(stretch.inputs)
    free = [position for position, wire in enumerate(wires) if wire not in outputs]
    if len(wires) < 2 or not _can_fit(inputs, len(wires)):
        return None
    fit, random = Fit(target, free), np.random.default_rng(0)
    least = _enough(inputs, fit.width, len(free))
    # Near the bound the descent is slow, and a long pattern can spare a few CX to avoid that.
    for length in range(least + least // 30, min(spent, least + least // 30 + 3)):
        for pattern in _patterns(fit.width, free, length, in_line=context.target.in_line):
            gates = _solve("refit", context, fit, pattern, fit.random_gates(pattern, random))
            if gates is not None:
                ops = moved(fit.ops(pattern, gates), wires)
                return Rebuilt(len(stretch.ops), found[-1].alive, Circuit(ops, inputs, outputs))
    return None


def _thinned(stretch: Stretch, context: Context) -> Rebuilt | None:
    """Takes out one CX after another, for as long as the other gates can make up for it."""
    wires = [*[wire for wire in range(stretch.width) if wire not in stretch.inputs], *stretch.inputs]
    if (
        _left("thin", context) <= 0
        or not 3 <= len(wires) <= thresholds.FIT_WIDTH
        or context.target.cost(stretch.ops) < len(wires)
    ):
        return None
    ops = lower(moved(stretch.ops, {wire: position for position, wire in enumerate(wires)}))
    inputs, garbage = len(stretch.inputs), [wire for _, wire in stretch.ends]
    target = isometry(ops, range(len(wires) - inputs, len(wires)), range(len(wires)))
    fit = Fit(target, [wires.index(wire) for wire in garbage][:3])
    pattern, gates = _as_pattern(ops, len(wires))
    original, random, position = len(pattern), np.random.default_rng(0), len(pattern)
    while position > 0:
        position -= 1
        for shorter, start in _without(pattern, gates, position):
            solved = _solve("thin", context, fit, shorter, start @ fit.random_gates(shorter, random, 0.15))
            if solved is not None:
                pattern, gates, position = shorter, solved, min(position, len(shorter))
                break
    if len(pattern) == original:
        return None
    numbers = [*range(inputs, len(wires)), *range(inputs)]
    alive = tuple([wire for wire in wires if wire not in garbage])
    outputs = tuple([numbers[wires.index(wire)] for wire in alive])
    return Rebuilt(len(stretch.ops), alive, Circuit(moved(fit.ops(pattern, gates), numbers), inputs, outputs))


def _solve(name: str, context: Context, fit: Fit, pattern: Pattern, gates: Array) -> Array | None:
    step = 250 + 16 * len(pattern) ** 2 * fit.entries // 2500 + len(pattern) * 4**fit.width // 25
    if _left(name, context) < 15 * step:
        return None
    before, solved = fit.steps, fit.solve(pattern, gates)
    context.spent[name] += step * (fit.steps - before + 1)
    return solved


def _patterns(width: int, free: Sequence[int], length: int, *, in_line: bool) -> Iterator[Pattern]:
    """Every pair in turn, with pairs that can run at once side by side. A CZ within the garbage is often wasted."""
    pairs = sorted(combinations(range(width), 2), key=lambda pair: (pair[0] ^ pair[1], pair))
    pairs = [pair for pair in pairs if pair[1] - pair[0] == 1 or not in_line]
    useful = [pair for pair in pairs if not set(pair) <= set(free)]
    for chosen in [useful, pairs] if useful and useful != pairs else [pairs]:
        yield list(islice(cycle(chosen), length))


def _as_pattern(ops: Sequence[Op], width: int) -> tuple[list[tuple[int, int]], Array]:
    pattern, layers, latest = [], [[IDENTITY] * width], [0] * width
    for op in ops:
        if op.controls:
            layer = layers[latest[op.target]]
            layer[op.target] = times(H, layer[op.target])
            pattern.append((op.controls[0][0], op.target))
            layers.append([IDENTITY] * width)
            latest[op.controls[0][0]] = latest[op.target] = len(pattern)
        if op.target != NOWHERE:
            layer = layers[latest[op.target]]
            layer[op.target] = H if op.controls else times(op.matrix, layer[op.target])
    return pattern, np.array(layers, dtype=complex).reshape(-1, width, 2, 2)


def _without(
    pattern: list[tuple[int, int]], gates: Array, position: int
) -> Iterator[tuple[list[tuple[int, int]], Array]]:
    """The circuit less one CZ, and less that and the one before it on the same pair, since CZ often work in twos."""
    pair = set(pattern[position])
    twins = [earlier for earlier in range(position) if set(pattern[earlier]) == pair][-1:]
    for doomed in (position, *twins):
        gates = gates.copy()
        for wire in pattern[doomed]:
            layer = max([k + 1 for k in range(doomed) if wire in pattern[k]], default=0)
            gates[layer, wire] = gates[doomed + 1, wire] @ gates[layer, wire]
        pattern, gates = pattern[:doomed] + pattern[doomed + 1 :], np.delete(gates, doomed + 1, axis=0)
        yield pattern, gates
