"""Advice for operators that Qif's terms lack: logic on bools, comparisons, and sums of kets."""

import re

from qifc.language.syntax.failure import Fault

LOGIC = {"&&": "and", "&": "and", "||": "or", "|": "or", "^": "xor", "!=": "xor"}
KET = re.compile(r"\|([01+-]+)[>⟩]")
SUMMAND = re.compile(rf"\s*([+-]?)\s*(.*?)[\s*]*{KET.pattern}(?:\s*(/\s*(?:sqrt\([^()]*\)|[\w.]+)))?")
LOOK = 200  # characters to each side of a fault
LISTED = 3  # qubits of a sum of kets whose amplitudes fit in a help line


def _left_operand(before: str) -> str:
    """The expression that ends here, back to an open bracket or a separator."""
    depth = 0
    for token in reversed(list(re.finditer(r"[][(){},;=]|\b(?:q?if|in|then|else|while)\b|\.(?!\d)", before))):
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


def logic(fault: Fault) -> str | None:
    rest, before = (fault.found + fault.after)[:LOOK], fault.before[-LOOK:]
    operator = re.match(r"&&?|\|\|?(?![^\s|]*[>⟩])|\^|[!=<>]=|[!~<>%]", rest)
    if operator is None:
        return None
    symbol, left = operator[0], _left_operand(before)
    right = _right_operand(rest[operator.end() :]) or "…"
    keyword = re.search(r"\b(q?if)[\s(]*$", before.removesuffix(left))
    if keyword and keyword[1] == "qif":
        return _quantum_condition(symbol, left, right)
    if symbol == "^" and right.startswith("-1"):
        return f"an inverse is written `adjoint {left}`"
    is_bit = symbol in ("==", "!=") and right in ("0", "1", "true", "false")
    if symbol[0] in "<>%" or (right[0].isdigit() and not is_bit):
        return "to branch on a param, a formal or a loop's variable, write `static if`" if keyword else None
    if symbol in ("!", "~"):
        return f"a bool is negated with `not ({right})`"
    static = "; to compare static values, write `static if`" if left.isidentifier() and "=" in symbol else ""
    if is_bit:
        holds = (symbol == "==") == (right in ("1", "true"))
        return f"a bool is itself the condition: write `{left if holds else f'not ({left})'}`{static}"
    call = f"{LOGIC[symbol]}({left}, {right})" if symbol in LOGIC else f"not (xor({left}, {right}))"
    return f"bools are combined by functions: write `{call}`{static}"


def _quantum_condition(symbol: str, left: str, right: str) -> str:
    if symbol[0] in "&|^":
        return (
            f"a `qif` has one control, so nest them: `qif {left} {{ qif {right} {{ … }} else {{ … }} }} else {{ … }}`"
        )
    control = right if symbol in ("!", "~") else left
    return f"write `qif {control}`: its first branch is for |1>, and its second for |0>"


def superposition(fault: Fault) -> str | None:
    """For a weighted sum of kets, as it is written on paper."""
    start = re.split(r"[={};\n,]|\b(?:in|then|else)\b", fault.before[-LOOK:])[-1]
    end = re.split(r"[{};\n,]|//|\b(?:in|then|else|def)\b", (fault.found + fault.after)[:LOOK])[0]
    text = f"{start}{end}".strip()
    if not re.search(r"K[^K]*[+-][^K]*K", KET.sub("K", text.replace("K", ""))):
        return None
    divided = re.fullmatch(r"\((.*[>⟩])\s*\)\s*(/.*)", text)
    amplitudes = _amplitudes(divided[1] if divided else text)
    if amplitudes is None:
        return "a superposition is written by its amplitudes for |0>, |1>, …, as in `ket[[0.6, 0.8]]`"
    terms = [amplitude for amplitude in amplitudes if amplitude != "0"]
    plain = all(term.lstrip("-") == "1" for term in terms)
    norm = f" / {divided[2][1:].strip()}" if divided else f" / sqrt({len(terms)})" if plain else ""
    return f"a superposition is written by its amplitudes: `ket[[{', '.join(amplitudes)}]{norm}]`"


def _amplitudes(text: str) -> list[str] | None:
    summands = SUMMAND.findall(text)
    labels = [label for _, _, label, _ in summands]
    if SUMMAND.sub("", text).strip() or len(set(labels)) < len(labels) or not 0 < len(labels[0]) <= LISTED:
        return None
    if any(len(label) != len(labels[0]) or label.strip("01") for label in labels):
        return None
    amplitudes = ["0"] * 2 ** len(labels[0])
    for sign, weight, label, divisor in summands:
        if weight.count("(") != weight.count(")"):
            return None
        amplitudes[int(label, 2)] = (
            f"{sign.strip('+')}{'1j' if weight in ('i', 'j') else weight or '1'} {divisor}".strip()
        )
    return amplitudes
