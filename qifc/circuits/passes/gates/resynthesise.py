"""resynthesise and pairs: rebuild stretches on few wires from their minimal dilation, where that is cheaper."""

from functools import partial

from qifc.circuits import thresholds
from qifc.circuits.forms.circuit import Circuit
from qifc.circuits.passes.context import Context
from qifc.circuits.passes.gates.cancel import cancelled
from qifc.circuits.passes.gates.cuts import Cut, cuts
from qifc.circuits.passes.gates.refit import refit_whole
from qifc.circuits.passes.gates.windows import Rebuilt, Stretch, rewrite
from qifc.circuits.synthesis.isometry import synthesise
from qifc.support.linalg import qubits_for


def resynthesise(circuit: Circuit, context: Context) -> Circuit:
    target, width = context.target, len(circuit.wires)
    if len(circuit.ops) > thresholds.LONG and width <= thresholds.WINDOWS[-1][1]:
        circuit = refit_whole(circuit, context) if context.allows("refit") else circuit
        circuit = _in_windows(circuit, width, width, "resynthesise", context)
    spent = target.cost(circuit.ops)
    for inputs, wires in thresholds.WINDOWS if spent else ():
        useful = spent > target.generic(0, inputs, inputs) or (inputs <= 3 and len(circuit.ops) <= thresholds.LONG)
        if useful and (wires == inputs or inputs > 3 or width > circuit.inputs):
            circuit = _in_windows(circuit, inputs, wires, "resynthesise", context)
            if inputs >= max(2, circuit.inputs) and wires >= width:
                break  # that window was the whole circuit
    return circuit


def pairs(circuit: Circuit, context: Context) -> Circuit:
    """Only the windows on two wires, which lowering has just made many of."""
    return _in_windows(circuit, 2, 2, "pairs", context)


def _in_windows(circuit: Circuit, inputs: int, width: int, name: str, context: Context) -> Circuit:
    rebuild = partial(_rebuilt, eager=len(circuit.ops) <= thresholds.LONG)
    return rewrite(circuit, inputs, width, name, rebuild, context)


def _rebuilt(stretch: Stretch, context: Context, *, eager: bool) -> Rebuilt | None:
    """If `eager`, it also tries small stretches that a matrix without structure could not improve on."""
    target, inputs, width = context.target, len(stretch.inputs), stretch.width

    def estimate(cut: Cut) -> int:
        return target.generic(0, inputs, len(cut.alive) + qubits_for(len(cut.kraus)))

    spent = target.cost(stretch.ops)
    hopeful = width <= 2 or (eager and inputs <= 3)
    if spent < 2 - bool(stretch.ends) or not (stretch.ends or hopeful or spent > target.generic(0, inputs, width)):
        return None
    if width == inputs == 2 and not stretch.ends and sum([bool(op.controls) for op in stretch.ops]) < 2:
        return None
    found = cuts(stretch, target.prices.gate)
    if not found:
        return None
    narrower = target.narrow and len(found[-1].alive) + qubits_for(len(found[-1].kraus)) < width
    cut = found[-1] if narrower else max(reversed(found), key=lambda cut: cut.cost - estimate(cut))
    affordable = max(3 * cut.cost, 3) if hopeful and estimate(cut) <= thresholds.HOPEFUL else cut.cost
    if not narrower and estimate(cut) > affordable:
        return None
    matrix, wires, outputs = cut.isometry(stretch.inputs)
    new, old = cancelled(synthesise(matrix[None], [], wires)), stretch.ops[: cut.length]
    old_wires = {wire for op in old for wire in op.wires}
    if not narrower and (target.cost(new), len(wires)) >= (target.cost(old), len(old_wires)):
        return None
    return Rebuilt(cut.length, cut.alive, Circuit(new, inputs, outputs))
