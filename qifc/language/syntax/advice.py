"""Guesses what the author of a text that does not parse meant, and says how to write that."""

import re

from qifc.language.syntax.failure import Fault

ITEMS = ("def", "gate", "channel", "param", "import")
KEYWORDS = ("def", "let", "in", "qif", "if", "then", "else", "for", "static", "adjoint")
LOGIC = {"&&": "and", "&": "and", "||": "or", "^": "xor", "!=": "xor"}
KET = r"\|([01]+)[>⟩]"
SUMMAND = re.compile(rf"\s*([+-]?)\s*([0-9.]+[ij]?)?\s*\*?\s*{KET}")
LOOK = 200  # characters to each side of a fault
LISTED = 3  # qubits of a sum of kets whose amplitudes fit in a help line


def shared_advice(fault: Fault) -> str | None:
    if fault.found == "#":
        return "a comment starts with `//`"
    if fault.found[:1] in tuple("[0123456789") and {",", "]"} <= fault.expected:
        return "separate the entries with commas, as in `[[0, 1], [1, 0]]`"
    if fault.found == ";" and {",", "]"} <= fault.expected:
        return "each row of a matrix has its own brackets, as in `[[0, 1], [1, 0]]`"
    if fault.found == "*" and fault.before.endswith("*"):
        return "a power is written `a ^ b`"
    if fault.found == "=" and "COMPARE" in fault.expected and "{" in fault.expected:
        return "a comparison is written `a == b`"
    return None


def qif_advice(fault: Fault) -> str | None:
    found, expected, before = fault.found, fault.expected, fault.before
    if "KET" in expected and (advice := _superposition(fault) or _logic(fault)):
        return advice
    if found == "@" and re.search(r"\b(ctrl|inv)$", before):
        return "write `qif c { H y } else { y }` for a controlled gate, and `adjoint H` for an inverse"
    if found == "adjoint" and "NUMBER" in expected:
        operand = re.match(r"\s*\(?\s*([\w']+(\[[^]]*\])?)", fault.after)
        return f"`adjoint` is for terms; the adjoint of a matrix is `dagger({operand[1] if operand else '…'})`"
    if found == "." and re.search(r"\b(np|numpy|math|cmath)$", before):
        return f"leave out `{re.split(r'[^a-z]', before)[-1]}.`: functions such as `array` and `sqrt` are built in"
    if "else" in expected and not found.isdigit() and (before.endswith("}") or found in ("", "}", ";", "def")):
        return "both branches are needed; to do nothing, hand the qubits back: `else { y }`"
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
        return "a `for` loop takes no `;` after its closing brace"
    if found in ("qif", "if", "\\", "λ") and "KET" in expected and not expected & {";", "def"}:
        return "as an argument or a condition this needs parentheses around it"
    if found in KEYWORDS and "NAME" in expected and not expected & {"KET", "NUMBER"}:
        return f"`{found}` is a keyword; choose another name"
    if "def" in expected and "KET" not in expected and found not in ITEMS:
        return shared_advice(fault) or "a file is a list of definitions, as in `def main = H |0>`"
    return shared_advice(fault)


def _left_operand(before: str) -> str:
    """The expression that ends here, back to an open bracket or a separator."""
    depth = 0
    for token in reversed(list(re.finditer(r"[][(){},;=]|\b(?:q?if|in|then|else)\b|\.(?!\d)", before))):
        depth += (token[0] in ")]}") - (token[0] in "([{")
        if depth < 0 or (depth == 0 and token[0] not in "()[]{}"):
            return before[token.end() :].strip()
    return before.strip()


def _right_operand(after: str) -> str:
    depth = 0
    for token in re.finditer(r"[][(){},;\n&^]|\|\||//|\b(?:in|then|else|def)\b|$", after):
        depth += (token[0] in ("(", "[")) - (token[0] in (")", "]"))
        if depth < 0 or (depth == 0 and token[0] not in (")", "]")):
            return after[: token.start()].strip()
    return "…"


def _logic(fault: Fault) -> str | None:
    """For an operator of another language between bools."""
    operator = re.match(r"&&?|\|\|(?![01+-]+[>⟩])|\^|[!=]=|[!~]", fault.found + fault.after)
    if operator is None:
        return None
    left = _left_operand(fault.before[-LOOK:]) or "…"
    right = _right_operand((fault.found + fault.after)[operator.end() : LOOK]) or "…"
    if operator[0] in ("!", "~"):
        return f"a bool is negated with `not ({right})`"
    if operator[0] in ("==", "!=") and right in ("0", "1", "true", "false"):
        holds = (operator[0] == "==") == (right in ("1", "true"))
        return f"a bool is itself the condition: write `{left if holds else f'not ({left})'}`"
    call = f"{LOGIC[operator[0]]}({left}, {right})" if operator[0] in LOGIC else f"not (xor({left}, {right}))"
    static = "; to compare static values, use `static if`" if operator[0] in ("==", "!=") else ""
    return f"bools are combined by functions: write `{call}`{static}"


def _superposition(fault: Fault) -> str | None:
    """For a weighted sum of kets, as it is written on paper."""
    left, right = _left_operand(fault.before[-LOOK:]), _right_operand((fault.found + fault.after)[:LOOK])
    text = f"{left} {right}"
    if not re.search(rf"{KET}\s*[+-].*{KET}", text):
        return None
    summands = SUMMAND.findall(text)
    sizes = {len(bits) for _, _, bits in summands}
    if SUMMAND.sub("", text).strip() or len(sizes) > 1 or max(sizes) > LISTED:
        return "a superposition is written by its amplitudes, as in `ket[[0.6, 0.8]]` or `ket[[1, 1j] / sqrt(2)]`"
    amplitudes = ["0"] * 2 ** max(sizes)
    for sign, weight, bits in summands:
        amplitudes[int(bits, 2)] = sign.strip("+") + (weight or "1")
    norm = "" if any(weight for _, weight, _ in summands) else f" / sqrt({len(summands)})"
    return f"a superposition is written by its amplitudes: `ket[[{', '.join(amplitudes)}]{norm}]`"
