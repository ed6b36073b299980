"""Plants faults in the compiler."""

from qifc.circuits.forms.ops import Op, X, ry
from qifc.circuits.passes.context import Context


def nudged(ops):
    """The same gates and a rotation too small to show in any count, so that the result costs no more."""
    gates = [op for op in ops if isinstance(op, Op)]
    wires = [op.target for op in gates if op.controls] or [op.target for op in gates if op.target >= 0]
    return [*ops, *[Op(wire, ry(1e-5)) for wire in dict.fromkeys(wires)]]


def flipped(ops):
    """For a basis that has no small rotation."""
    return [*ops, Op(0, X)]


def halved(ops):
    """For a way that competes with others: the fault makes its circuit cheaper, and so gets it chosen."""
    return ops[: len(ops) // 2]


def plant(monkeypatch, owner, name, spoil):
    sound = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments, **keywords: spoil(sound(*arguments, **keywords)))


def plant_in_pass(monkeypatch, name, spoil=nudged):
    """`spoil` changes the body of whatever the pass gives."""
    apply = Context._apply

    def faulty(context, step, circuit):
        def rewrite(given, context):
            after = step.rewrite(given, context)
            return after.but(body=spoil(list(after.body)))

        spoils = step.name == name and (step.whole or circuit.is_static)
        return apply(context, step._replace(rewrite=rewrite) if spoils else step, circuit)

    monkeypatch.setattr(Context, "_apply", faulty)
