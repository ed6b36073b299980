"""Prints a circuit tree."""

from collections.abc import Iterable

from qifc.circuits.forms.tree import Body, Call, Fresh, Qif, Retire, Tree, Unitary
from qifc.language.core.origin import label


def show_tree(tree: Tree) -> str:
    lines = [f"inputs {_wires(tree.inputs)}".rstrip()]
    _body(tree.body, "", lines)
    return "\n".join([*lines, f"outputs {_wires(tree.outputs)}".rstrip(), ""])


def _wires(wires: Iterable[int]) -> str:
    return ", ".join([f"q{wire}" for wire in wires])


def _body(body: Body, indent: str, lines: list[str]) -> None:
    inner = indent + "  "
    for node in body:
        if isinstance(node, Unitary):
            lines.append(f"{indent}{node.gate} {_wires(node.wires)}".rstrip())
        elif isinstance(node, Fresh):
            lines.append(f"{indent}q{node.wire} := |1>")
        elif isinstance(node, Retire):
            lines.append(f"{indent}{'τ' if node.test else 'ζ'}{node.channel} := q{node.wire}")
        elif isinstance(node, Call):
            lines.append(f"{indent}call {label(node.name, node.arguments)} {{")
            _body(node.body, inner, lines)
            lines.append(f"{indent}}}")
        else:
            assert isinstance(node, Qif)
            lines.append(f"{indent}qif q{node.control} {{")
            _body(node.then, inner, lines)
            if moves := node.moves + node.environment:
                lines.append(f"{inner}move {', '.join([f'q{old} -> q{new}' for old, new in moves])}")
            lines.append(f"{indent}}} else {{")
            _body(node.otherwise, inner, lines)
            lines.append(f"{indent}}}")
