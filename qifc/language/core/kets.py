"""The states that kets and `--input` name."""

from qifc.support.arguments import refused
from qifc.support.diagnostics.error import QifError, plural

KETS = {"0": (1.0, 0.0), "1": (0.0, 1.0), "+": (0.5**0.5, 0.5**0.5), "-": (0.5**0.5, -(0.5**0.5))}


def parse_kets(text: str, wires: list[str]) -> str:
    """One of 0 1 + - for each input wire, with or without the brackets of a ket."""
    if not isinstance(text, str):
        raise refused("input", 'a string with one of 0 1 + - for each wire, as in "0+"', text)
    kets = "".join(text.replace("−", "-").split()).removeprefix("|").rstrip(">⟩")
    example = f"give one of 0 1 + - for each, as in `--input {'0' * len(wires)}`" if wires else "leave it out"
    for ket in kets:
        if ket not in KETS:
            raise QifError("input", f"`{ket}` is not a state that `--input` knows", help=example)
    if len(kets) != len(wires):
        message = f"`--input` gives {plural(len(kets), 'state')}, but the entry has {plural(len(wires), 'input wire')}"
        raise QifError("input", message, help=example)
    for position, (ket, wire) in enumerate(zip(kets, wires, strict=True)):
        if wire == "bool" and ket in "+-":
            raise QifError(
                "input",
                f"input wire {position + 1} is a bool, so it cannot be `{ket}`",
                help="give it 0 or 1",
            )
    return kets
