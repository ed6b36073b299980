"""Turns a parse failure into a diagnostic: what was found, and what could have come."""

import re
import unicodedata
from collections.abc import Callable
from typing import NamedTuple

import lark

from qifc.support.diagnostics.error import Note, QifError
from qifc.support.diagnostics.source import Source, Span

END = "$END"
COMMENTS = re.compile(r'//[^\n]*|/\*[\s\S]*?\*/|"[^"\n]*"')
LEXEME = re.compile(r"[\w']+|\|[01+\-]+[>⟩]|->|=>|/\*|\S")
PAIRS = {"(": ")", "[": "]", "{": "}"}
KINDS = {"NAME": "a name", "NUMBER": "a number", "INT": "a number", "STRING": "a path in double quotes"}


class Fault(NamedTuple):
    found: str  # empty at the end of the file
    expected: frozenset[str]  # as spelt, or by terminal name
    before: str  # the text up to the fault, without comments or trailing space
    after: str


def explain(
    error: "lark.UnexpectedToken | lark.UnexpectedCharacters",
    source: Source,
    text: str,
    parser: lark.Lark,
    advise: Callable[[Fault], str | None],
) -> QifError:
    ended = isinstance(error, lark.UnexpectedToken) and error.token.type == END
    start = len(text) if ended else error.pos_in_stream or 0
    before = COMMENTS.sub(lambda match: re.sub(r"[^\n]", " ", match[0]), text[:start]).rstrip()
    lexeme = LEXEME.match(text, start)
    found = lexeme[0] if lexeme else text[start : start + 1]
    span = Span(source, start, start + len(found)) if found else Span(source, len(before), len(before))
    if found == "/*":
        return QifError("syntax", "this comment is never closed", span, help="end it with `*/`")
    if found and not (found[0].isalnum() or " " < found[0] <= "~" or found[0] in "⊗⊸"):
        return _strange_character(found[0], span)

    fault = Fault(found, _expected(error, parser), before, text[start + len(found) :])
    what = f"`{found}`" if found else "the end of the file"
    opening = _unclosed(before)
    if opening is not None and PAIRS[text[opening]] in fault.expected and found in ("", "def", *")]}"):
        closer = PAIRS[text[opening]]
        if not (found == "}" and ";" in fault.expected):
            note = Note(f"this `{text[opening]}` is still open", Span(source, opening, opening + 1))
            return QifError("syntax", f"expected `{closer}`, found {what}", span, [note], f"add `{closer}`")
    advice = advise(fault)
    if advice is None and ";" in fault.expected and _starts_statement(fault, text[len(before) : start]):
        end = _end_of_let(before) if found == "}" else len(before)
        message = f"expected `;` before {what}" if end == len(before) else "expected `;` at the end of this line"
        return QifError("syntax", message, Span(source, end, end), help="end the statement with `;`")
    wanted = _describe(fault.expected)
    message = f"expected {wanted}, found {what}" if wanted else f"did not expect {what} here"
    return QifError("syntax", message, span, help=advice)


def _end_of_let(before: str) -> int:
    """Where a `let` that runs into a `}` should have ended: its block's result was read as one more argument."""
    depth, end = 0, len(before)
    for token in reversed(list(re.finditer(r"[][(){}]|\blet\b|(?<=[\w')\]>⟩])[ \t]*\n", before))):
        if token[0] == "let" and depth == 0:
            return end
        depth += (token[0] in ")]}") - (token[0] in "([{")
        if token[0].endswith("\n") and depth == 0 and end == len(before):
            end = token.start()
        if depth < 0:
            break
    return len(before)


def _starts_statement(fault: Fault, gap: str) -> bool:
    return fault.found in ("", "}", "let", "for") or "\n" in gap or fault.before.endswith(("}", ")"))


def _expected(error: "lark.UnexpectedToken | lark.UnexpectedCharacters", parser: lark.Lark) -> frozenset[str]:
    """What could really come next. An LALR state alone also lists what fits in other contexts."""
    state = error.interactive_parser.parser_state
    table, accepted = state.parse_conf.states, set()
    for terminal in table[state.position]:
        stack = list(state.state_stack[-2000:])
        while terminal.isupper() and stack and terminal in table[stack[-1]]:
            action, rule = table[stack[-1]][terminal]
            if action.name == "Shift" or len(rule.expansion) >= len(stack):
                accepted.add(terminal)
                break
            del stack[len(stack) - len(rule.expansion) :]
            stack.append(table[stack[-1]][rule.origin.name][1])
    literal = {term.name: term.pattern.value for term in parser.terminals if term.pattern.type == "str"}
    return frozenset(literal.get(name, name) for name in accepted)


def _describe(expected: frozenset[str]) -> str | None:
    if "def" in expected:
        return None if "KET" in expected else "a definition"
    closers = sorted(expected & {";", ",", ")", "]", "else", "in", "then", "=", ".", ".."})
    if "LET" in expected:
        return "an expression"
    if "NUMBER" in expected:
        return "a number or a static expression"
    if "'" in expected:
        return "a type"
    if closers:
        closers += sorted(expected & ({"}"} if ";" in expected else {"{", "}"}))  # only a `while` goes on with `{`
    elif "KET" in expected:
        return "an expression"
    options = closers or sorted(expected)
    words = [KINDS.get(option, f"`{option.lower()}`") for option in options]
    if not 0 < len(words) <= 4:
        return None
    return words[0] if len(words) == 1 else f"{', '.join(words[:-1])} or {words[-1]}"


def _unclosed(before: str) -> int | None:
    stack = []
    for bracket in re.finditer(r"[][(){}]", before):
        if bracket[0] in PAIRS:
            stack.append(bracket.start())
        elif stack:
            stack.pop()
    return stack[-1] if stack else None


def _strange_character(char: str, span: Span) -> QifError:
    if 0xDC80 <= ord(char) <= 0xDCFF:
        message = f"the byte 0x{ord(char) - 0xDC00:02X} is not UTF-8, and its code page is unknown"
        return QifError("syntax", message, span, help="save the file as UTF-8")
    name = unicodedata.name(char, "a control character")
    advice = {
        "×": "write `*` for a product, or `⊗` for a pair",
        "·": "write `*` for a product",
        "→": "a function type is written `A -o B`",
        "†": "for an inverse, write `adjoint U` in a term, and `dagger(U)` in a matrix",
        "√": "write `sqrt(x)`",
        "⟩": "a ket is `|`, then some of `0 1 + -`, then `>`",
    }.get(char, "delete it, or retype it in ASCII")
    return QifError("syntax", f"unexpected character U+{ord(char):04X} ({name})", span, help=advice)
