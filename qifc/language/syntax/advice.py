"""Guesses what the author of a text that does not parse meant, and says how to write that."""

import re

from qifc.language.syntax.failure import Fault
from qifc.language.syntax.operators import logic, superposition

ITEMS = ("def", "gate", "channel", "param", "import")
KEYWORDS = ("def", "let", "in", "qif", "if", "then", "else", "for", "static", "adjoint")


def shared_advice(fault: Fault) -> str | None:
    if fault.found == "#":
        return "a comment starts with `//`"
    if fault.found[:1] in tuple("[0123456789") and {",", "]"} <= fault.expected:
        return "separate the entries with commas, as in `[[0, 1], [1, 0]]`"
    if fault.found == ";" and {",", "]"} <= fault.expected:
        return "each row of a matrix has its own brackets, as in `[[0, 1], [1, 0]]`"
    if fault.found in ("]", ")") and fault.before.endswith(","):
        return "remove the last comma"
    if fault.found == "=" and re.search(r"\b(dtype|shape|input_dims)$", fault.before):
        return "keep only the numbers and their brackets, as in `[[0, 1], [1, 0]]`"
    if fault.found == "*" and fault.before.endswith("*"):
        return "a power is written `a ^ b`"
    if fault.found == "=" and "COMPARE" in fault.expected and "{" in fault.expected:
        return "a comparison is written `a == b`"
    return None


def qif_advice(fault: Fault) -> str | None:
    found, expected, before = fault.found, fault.expected, fault.before
    if "KET" in expected and (advice := superposition(fault) or logic(fault)):
        return advice
    if found == "@" and re.search(r"\b(ctrl|inv)$", before):
        return "write `qif c { H y } else { y }` for a controlled gate, and `adjoint H` for an inverse"
    if re.search(r"\badjoint$", before) and found in ("(", "adjoint"):
        operand = re.match(r"\s*([\w']+(\[[^]]*\])?)", fault.after)
        name = operand[1] if operand else "S"
        return f"`adjoint` takes a bare name: `adjoint {name}`" if found == "(" else f"the two cancel: write `{name}`"
    if "COMPARE" in expected and found in ("[", "⊗", "@") and "def" in expected:
        return "a tensor product of matrices is `kron(A, B)`" if found == "⊗" else "a product is written with `*`"
    if found == "adjoint" and "NUMBER" in expected:
        operand = re.match(r"\s*\(?\s*([\w']+(\[[^]]*\])?)", fault.after)
        return f"`adjoint` is for terms; the adjoint of a matrix is `dagger({operand[1] if operand else '…'})`"
    if found == "." and re.search(r"\b(np|numpy|math|cmath)$", before):
        return f"leave out `{re.split(r'[^a-z]', before)[-1]}.`: functions such as `array` and `sqrt` are built in"
    if "else" in expected and not found.isdigit() and (before.endswith("}") or found in ("", "}", ";", "def")):
        given = re.search(r"(\([\w', ]+\)|[\w']+)\s*}$", before)
        return (
            f"both branches are needed; to do nothing, hand the qubits back: `else {{ {given[1] if given else 'y'} }}`"
        )
    if found[:1].isdigit() and "KET" in expected:
        return "a number goes in square brackets, as in `RZ[0.5] q`; a qubit is a ket, as in `|0>`"
    if found in "+-*/" and found and "KET" in expected and re.search(r"\(\s*\w*$", before):
        return "arithmetic goes in square brackets, as in `RZ[pi / 2] q`"
    if found == "|":
        return "a ket is `|`, then some of `0 1 + -`, then `>`, as in `|0+>`"
    if found == ":" and "." in expected:
        return "an annotated argument goes in parentheses, as in `\\(x: qbit). H x`"
    if found in ("->", "=>"):
        return "a function is written `\\x. body`, and its type `A -o B`"
    if "=" in expected and (found == "{" or before.endswith(":")):
        return "the body of a definition follows `=`, as in `def main(q) = { H q }`"
    if re.search(r"\bdef\s+[\w']+$", before) and found.isidentifier():
        return "arguments go in parentheses, as in `def main(q) = H q`"
    if found == "=" and ";" in expected and not re.search(r"\blet\b[^;{}]*$", before):
        return "a name is bound with `let`, as in `let q = H q;`"
    if found == ";" and "in" in expected:
        return "statements go in braces, as in `{ let q = H q; q }`"
    if found == ";" and before.endswith("}"):
        return "a loop takes no `;` after its closing brace"
    if found in ("qif", "if", "\\", "λ") and "KET" in expected and not expected & {";", "def"}:
        return "as an argument or a condition this needs parentheses around it"
    if found in KEYWORDS and "NAME" in expected and not expected & {"KET", "NUMBER"}:
        return f"`{found}` is a keyword; choose another name"
    if "def" in expected and "KET" not in expected and found not in ITEMS:
        return shared_advice(fault) or "a file is a list of definitions, as in `def main = H |0>`"
    return shared_advice(fault)
