"""The type checker's diagnostics. Where a function takes a type last, a `Demand` supplies it."""

import re
from collections.abc import Callable, Mapping

from qifc.language.core import terms, types, wires
from qifc.language.core.origin import Origin
from qifc.language.core.types import ARROWS, BOOL, QBIT, Arrow, Tensor, Type, head
from qifc.language.typecheck.typing import Typing, Use
from qifc.language.typecheck.unify import resolve
from qifc.support.diagnostics.error import Note, QifError, plural
from qifc.support.diagnostics.source import Span

Typings = Mapping[terms.Definition, Typing]
AS_QUBIT = "return the outcome as a qubit, as in `let f = \\q. if meas q { |1> } else { |0> };`"
FOR_A_BOOL = "pass a qubit in its place, made before the qif with `if b { |1> } else { |0> }`, and measure it after"
DEEDS = {
    "meas": "measures",
    "discard": "discards",
    "abort": "aborts",
    "true": "makes a bool",
    "not": "computes a bool",
}


def quoted(*shown: Type) -> list[str]:
    names: dict[Type, str] = {}
    return [f"`{types.show(type_, names, room=[60])}`" for type_ in shown]


def _keyword(term: terms.Conditional) -> tuple[str, Span]:
    word = "qif" if term.quantum else "if"
    return word, Span(term.span.source, term.span.start, term.span.start + len(word))


def _missing_semicolon(term: terms.Apply) -> str | None:
    gap = term.span.source.text[term.function.span.end : term.argument.span.start]
    return "is a `;` missing? Without one, the next line is read as an argument" if "\n" in gap else None


def wrong_argument(term: terms.Apply, wanted: Type, found: Type) -> QifError:
    function, argument = term.function.span.excerpt("f"), term.argument.span.excerpt()
    wanted, found = head(wanted), head(found)
    if isinstance(found, Arrow) and not isinstance(wanted, Arrow):
        advice = f"application groups to the left, so to apply both write `{function} ({argument} …)`"
    elif isinstance(found, types.Levels) and function == "meas":
        advice = f"a qudit is measured with `measure[{_levels_of(found)}]`"
    elif types.Levels in (type(wanted), type(found)) and _levels_of(wanted) not in (0, _levels_of(found)):
        advice = "a matrix acts on one qudit of its size, unless it is split, as in `gate G: qudit[3] * qbit = …`"
    elif isinstance(wanted, Tensor) and not isinstance(found, Tensor):
        advice = f"pass the arguments as one tuple: `{function}({argument}, …)`"
    elif wanted is BOOL and found is QBIT:
        advice = f"measure the qubit first: `{function} (meas {argument})`"
    elif wanted is QBIT and found is BOOL:
        advice = "a bool is not a qubit; make one from it with `if b { |1> } else { |0> }`"
    elif isinstance(found, Tensor) and not isinstance(wanted, Tensor):
        advice = "take the tuple apart first, as in `let (a, b) = …;`; a `qif` also returns its control"
    elif function in ("and", "or", "xor") and found.size > 2:
        advice = f"it takes two, so nest it: `{function}(a, {function}(b, c))`"
    else:
        advice = f"give `{function}` a value of the type that it takes"
    first, second = quoted(wanted, found)
    message = f"`{term.function.span.excerpt('this function')}` takes {first}, but is given {second}"
    return QifError("type-mismatch", message, term.argument.span, help=_missing_semicolon(term) or advice)


def not_a_function(term: terms.Apply, found: Type) -> QifError:
    if isinstance(head(found), types.Unknown):
        advice = "a function cannot be its own argument"
        return QifError("type-mismatch", "this would need a type that contains itself", term.span, help=advice)
    advice = "the function comes first, as in `H q`; a pair is written `(a, b)`"
    if head(found) is BOOL and (word := term.argument.span.text) in ("and", "or", "xor"):
        advice = f"`{word}` goes first, and takes a pair: `{word}({term.function.span.excerpt()}, …)`"
    elif isinstance(term.function, terms.Apply):
        advice = "there is one argument too many; to nest calls, use parentheses, as in `H (X q)`"
        if isinstance(head(found), Tensor):
            parts = (term.function.function, term.function.argument, term.argument)
            advice = "pass the arguments as one tuple: `{}({}, {})`".format(*[part.span.excerpt() for part in parts])
            more = re.match(r"( +(?!(in|then|else|def)\b)[\w']+)*", term.span.source.text[term.span.end :][:80])
            advice = (
                advice.removesuffix(")`") + "".join([f", {name}" for name in more[0].split()] if more else []) + ")`"
            )
    message = f"this has type {quoted(found)[0]}, so it cannot be applied to an argument"
    return QifError("type-mismatch", message, term.function.span, help=_missing_semicolon(term) or advice)


def statement_has_value(value: terms.Term, found: Type) -> QifError:
    text = value.span.excerpt()
    if head(found) is BOOL:
        advice = f"keep the outcome with `let b = {text};`, or drop it with `let _ = {text};`"
    else:
        named = isinstance(value, terms.Apply) and isinstance(value.argument, terms.Var | terms.Tuple)
        name = value.argument.span.excerpt("x") if named and isinstance(value, terms.Apply) else "x"
        advice = f"nothing changes in place, so bind the result: `let {name} = {text};`"
    message = f"this statement has type {quoted(found)[0]}, and its value would be lost"
    return QifError("type-mismatch", message, value.span, help=advice)


def annotation_mismatch(span: Span, stated: Type, found: Type) -> QifError:
    first, second = quoted(stated, found)
    message = f"the annotation says {first}, but this has type {second}"
    return QifError("type-mismatch", message, span, help="correct the annotation, or leave it out")


def pattern_mismatch(pattern: terms.Group | terms.TypedPattern, wanted: Type, value: Span, found: Type) -> QifError:
    first, second = quoted(wanted, found)
    note = Note(f"it is matched against {second} from here", value)
    advice = "make the pattern follow the shape of the value; tuples nest to the right"
    return QifError("type-mismatch", f"this pattern has type {first}", pattern.span, [note], advice)


def _levels_of(type_: Type) -> int:
    """Of a qudit or a digit. For any other type it is 0."""
    type_ = resolve(type_, types.UNIT, {})
    if type_.size > 30 or type_.holds & (ARROWS | types.VARIABLES):
        return 0
    count = wires.dimension(types.wires(type_))
    return count if count > 1 and type_ in (types.qudit(count), types.digit(count)) else 0


def _wrong_control(term: terms.Conditional, wanted: Type, found: Type) -> QifError:
    word, text, count = _keyword(term)[0], term.condition.span.excerpt(), _levels_of(found)
    if count and bool(head(found).holds & types.BOOLS) == term.quantum:
        advice = (
            "to branch on a digit, use `if`"
            if term.quantum
            else f"measure it, with `if measure[{count}] {text}`, or use `qif`"
        )
    elif count:
        advice = f"give it a branch for each of its {count} values: `{word} {text} for k in 0..{count} {{ … }}`"
    else:
        advice = "the control is one system, with a level for each branch"
    first, second = quoted(wanted, found)
    message = f"this `{word}` has {plural(len(term.branches), 'case')}, so it takes {first}, but this has type {second}"
    return QifError("type-mismatch", message, term.condition.span, help=advice)


def wrong_condition(term: terms.Conditional, wanted: Type, found: Type) -> QifError:
    if term.turns or isinstance(head(found), types.Levels):
        return _wrong_control(term, wanted, found)
    text = term.condition.span.excerpt()
    if term.quantum:
        message = f"`qif` takes a `qbit`, but this has type {quoted(found)[0]}"
        advice = "to branch on a bool, use `if`" if head(found) is BOOL else "the control is a single qubit"
    else:
        message = f"`if` takes a `bool`, but this has type {quoted(found)[0]}"
        atom = f"({text})" if isinstance(term.condition, terms.Apply) and text[0] != "(" else text
        advice = f"measure it, with `if meas {atom}`, or keep the superposition, with `qif {text}`"
    return QifError("type-mismatch", message, term.condition.span, help=advice)


def _case(term: terms.Conditional, value: int) -> str:
    return f"`{term.turns[value].name} = {value}`"


def branch_types_differ(term: terms.Conditional, one: tuple[int, Type], other: tuple[int, Type]) -> QifError:
    """Each is the value that takes a branch, and its type."""
    first, second = quoted(one[1], other[1])
    where = (
        [f"at {_case(term, value)} it" for value in (one[0], other[0])]
        if term.turns
        else ["the first branch", "this one"]
    )
    note = Note(f"{where[0]} has type {first}", term.branches[one[0]].span)
    every = "all" if term.turns else "both"
    advice = f"return the same shape from {every} branches; remember that a `qif` also returns its control"
    message = f"the branches differ: {where[1]} has type {second}"
    return QifError("type-mismatch", message, term.branches[other[0]].span, [note], advice)


def higher_order_branch(term: terms.Conditional, found: Type) -> QifError:
    word, _ = _keyword(term)
    message = f"a branch of `{word}` cannot return a function, but this has type {quoted(found)[0]}"
    advice = f"apply the function inside the branches, as in `{word} c {{ X y }} else {{ Z y }}`"
    return QifError("higher-order-branch", message, term.branches[-1].span, help=advice)


def discarded_function(span: Span, found: Type) -> QifError:
    message = f"`discard` takes qubits and bools, but is given {quoted(found)[0]}"
    return QifError("type-mismatch", message, span, help="apply the function, and discard its result")


def _turns(origin: Origin | None) -> list[Origin]:
    """Of the loops around a use, the outermost first."""
    turns = []
    while origin is not None and origin.loop:
        turns.append(origin)
        origin = origin.parent
    return turns[::-1]


def _repeating_loop(uses: list[Use]) -> Note | None:
    for first, second in zip(_turns(uses[0][1]), _turns(uses[1][1]), strict=False):
        if first.span == second.span and first.values != second.values:
            at = [f"`{turn.name} = {turn.values[0]}`" for turn in (first, second)]
            return Note(f"this loop uses it at {at[0]}, and again at {at[1]}", first.span)
    return None


def used_twice(binder: terms.Binder, uses: list[Use], is_parameter: bool, found: Type) -> QifError:
    name, (first, _), (second, _), loop = binder.name, uses[0], uses[1], _repeating_loop(uses)
    stem, is_function = name.partition("[")[0], found.holds & ARROWS
    if is_function and is_parameter and loop:
        advice = f"a parameter is one instance: take one for each turn, `{stem}[0..n]`, and index them"
    elif is_function and is_parameter:
        advice = f"a parameter is one instance: take two functions, `{name}, {stem}2`, and use each once"
        advice += f"; or make it a formal, as in `def twice[{stem}](q) = …`"
    elif is_function and loop:
        advice = f"move `let {name} = …;` into the loop, so that each turn makes an instance"
    elif is_function:
        advice = f"bind a second instance, as in `let {stem}2 = …;`, or refer to a `def`"
    elif first.source.text[max(0, first.start - 20) : first.start].rstrip().endswith("qif") and not loop:
        advice = f"`qif` holds its control and returns it, so use it after: `let ({name}, y) = qif {name} …;`"
    elif re.search(r"\bmeas[\s(]*$", first.source.text[max(0, first.start - 20) : first.start]):
        advice = (
            f"`meas` uses its qubit up; to keep it, measure a copy: `let ({name}, m) = CX({name}, |0>);`, then `meas m`"
        )
    elif loop:
        advice = (
            f"bind the result to the same name, as in `let {first.text} = H {first.text};`, so the next turn gets it"
        )
    else:
        advice = (
            f"bind what the first use gives back, as in `let {name} = H {name};`, or use a second qubit, such as `|0>`"
        )
    reason = "a function instance runs once" if is_function else "a qubit cannot be copied"
    notes = [Note("it is first used here", first)] if first != second else []
    return QifError(
        "used-twice", f"`{name}` is used twice, but {reason}", second, notes + ([loop] if loop else []), advice
    )


def unused(binders: list[terms.Binder], number: int, found: Type) -> QifError:
    name, span, _ = binders[number]
    shown, notes = quoted(found)[0], []
    if found.holds & ARROWS:
        advice = "a function must be applied exactly once; apply it, or remove it"
    elif name == "_":
        advice = "name it and throw it away explicitly: `let q = …; discard q;`"
    else:
        advice = f"return it, or throw it away with `discard {name};`"
    if name == "_":
        return QifError("unused", f"`_` cannot drop a value of type {shown}", span, help=advice)
    later = next((other for other in binders[number + 1 :] if other.name == name), None)
    if later is not None:
        notes.append(Note("the name is bound again here", later.span))
    return QifError("unused", f"`{name}`, of type {shown}, is never used", span, notes, advice)


def branch_mismatch(term: terms.Conditional, name: str, use: Span, user: int, idle: int, found: Type) -> QifError:
    """The branch for the value `user` uses it, and that for `idle` does not."""
    other = Note("this branch does not use it", term.branches[idle].span)
    if not head(found).holds & ARROWS:
        advice = f"return `{name}` from {'all' if term.turns else 'both'} branches" + (
            "" if term.quantum else f", or `discard {name};`"
        )
    elif term.quantum:
        advice = f"a channel has no controlled form: use `{name}` once in each branch, if need be on a spare qubit"
    else:
        advice = f"move `let {name} = …;` into the branch that uses it"
    message = f"`{name}` is used in only one branch of this `{_keyword(term)[0]}`"
    if term.turns:
        message = f"`{name}` is used at {_case(term, user)}, but not at {_case(term, idle)}"
    return QifError("branch-mismatch", message, use, [] if term.turns else [other], advice)


def bool_in_qif(name: str, span: Span, found: Type) -> QifError:
    kind = "a digit" if "digit" in types.show(found, {}, room=[60]) else "`bool`"
    message = f"the type of `{name}` has {kind} in it, so it cannot stand in a qif branch"
    function = head(found)
    if not isinstance(function, Arrow):
        advice = "keep the bool outside the qif; a function bound outside may read it, as in `let f = \\q. if b …;`"
    elif function.left.holds & types.BOOLS:
        advice = FOR_A_BOOL
    else:
        advice = f"{AS_QUBIT}, and measure it after the qif"
    return QifError("classical-in-qif", message, span, help=advice)


def _deed(term: terms.Term, typings: Typings) -> tuple[str, Span]:
    """What makes a term impure, and the deepest place in the user's files where it does so."""
    place, is_called = term.span, isinstance(term, terms.Reference)
    while isinstance(term, terms.Reference):
        term = typings[term.definition].impurity or term.definition.body
        place = place if term.span.source.builtin else term.span
    if isinstance(term, terms.Loop):
        return "has a loop" if is_called else "is a loop", place
    if isinstance(term, terms.Conditional):
        condition = term.condition
        if not (isinstance(condition, terms.Apply) and isinstance(condition.function, terms.Constant)):
            return "branches on a bool", _keyword(term)[1] if place is term.span else place
        place = condition.function.span if place is term.span else place
        term = condition.function
    return DEEDS[term.name] if isinstance(term, terms.Constant) else "is a channel", place


def classical_in_qif(term: terms.Term, typings: Typings) -> QifError:
    # Binding it outside would not help if a bool shows in its type.
    if isinstance(term, terms.Reference) and typings[term.definition].type.holds & types.BOOLS:
        return bool_in_qif(term.span.excerpt(term.definition.name), term.span, typings[term.definition].type)
    if isinstance(term, terms.Constant) and term.name in ("true", "not"):
        return bool_in_qif(term.name, term.span, BOOL)
    deed, place = _deed(term, typings)
    if not isinstance(term, terms.Reference):
        advice = "put this in a function bound before the qif, `let f = \\q. …;`, and use `f` once in each branch"
        if isinstance(term, terms.Constant) and term.name == "meas":
            advice = f"use a function bound before the qif, once in each branch; {AS_QUBIT}"
        return QifError("classical-in-qif", f"this {deed}, so it cannot stand in a qif branch", place, help=advice)
    name = term.span.excerpt(term.definition.name)
    notes = [] if place is term.span else [Note(f"it {deed.replace('is a channel', 'is declared')} here", place)]
    advice = f"bind it before the qif, `let f = {name};`, and use `f` once in each branch"
    message = f"`{name}` {deed}, so a qif branch cannot refer to it"
    return QifError("classical-in-qif", message, term.span, notes, advice)


def adjoint_of_channel(term: terms.Adjoint, typings: Typings) -> QifError:
    deed, place = _deed(term.target, typings)
    notes = [] if place is term.target.span else [Note("that happens here", place)]
    advice = "only a gate or a pure definition can be undone"
    return QifError("adjoint", f"`{term.target.span.text}` {deed}, so it has no adjoint", term.span, notes, advice)


def not_invertible(term: terms.Adjoint, found: Type) -> QifError:
    message = f"`{term.target.span.text}` has type {quoted(found)[0]}, so it has no adjoint"
    advice = "`adjoint` needs a function from some qubits to equally many; pass any ancillas as arguments"
    return QifError("adjoint", message, term.span, help=advice)


def in_instance(term: terms.Reference, complain: Callable[[Type], QifError], found: Type) -> QifError:
    """A demand of a polymorphic definition fails for this reference to it."""
    error = complain(found)
    name = term.definition.name
    if error.code == "classical-in-qif":
        error.help = FOR_A_BOOL
    if error.span is not None and error.span.source.builtin:
        error.span, error.message = term.span, f"in `{name}`: {error.message}"
    else:
        error.notes.append(Note(f"`{name}` is used with {quoted(found)[0]} here", term.span))
    return error
