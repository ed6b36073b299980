"""`--emit passes` and `--emit after:NAME`."""

from collections.abc import Sequence

from qifc.circuits.forms.tree import Tree, has_loop
from qifc.circuits.passes.context import Context, Stage
from qifc.circuits.passes.order import COMPACT, NOTHING, WAYS
from qifc.circuits.synthesis.literal import literal_ops
from qifc.circuits.target import Target
from qifc.output.export.listing import listing_of, with_levels
from qifc.output.export.qasm import to_qasm


def show_passes(stages: Sequence[Stage], tree: Tree, target: Target) -> str:
    """The cost before the first pass is that of the literal circuit."""
    literal = stages[0].circuit.ops if has_loop(tree.body) else literal_ops(tree)  # a real loop has no such circuit
    unit, before = target.prices.unit, sum(map(target.prices.gate, literal))
    lines = [f"{'pass':<14}{f'{unit} before':>12}{f'{unit} after':>12}{'ms':>10}"]
    for name, circuit, seconds in stages:
        if seconds is not None and (name != "dynamic" or target.dynamic):
            after = before if name == "literal" else target.cost(circuit.ops)
            lines.append(f"{name:<14}{before:>12}{after:>12}{1000 * seconds:>10.1f}")
            before = after
    return "\n".join([*lines, ""])


def show_after(
    name: str, stages: Sequence[Stage], target: Target, inputs: Sequence[str], outputs: Sequence[str]
) -> str:
    """After the last run of that pass. The ways of compiling a `qif` all work within the first stage."""
    otherwise = stages[0 if name in (*WAYS, "branches", "literal") else -1]
    stage = next((stage for stage in reversed(stages) if stage.name == name), otherwise)
    circuit = Context(target, NOTHING).run([COMPACT], stage.circuit)
    return to_qasm(
        with_levels(
            listing_of(circuit.measured() if target.measured else circuit, exact=target.exact), inputs, outputs
        ),
        3,
    )
