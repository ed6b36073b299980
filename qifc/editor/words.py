"""The words that an editor highlights and offers."""

ITEMS = ("def", "gate", "channel", "param", "import")
KEYWORDS = (*ITEMS, "as", "kraus", "let", "in", "qif", "if", "then", "else", "for", "while", "static", "adjoint")
TYPES = ("qbit", "qubit", "bool", "unit", "qudit", "digit")
# Each with how it is written, its type, and whether it is pure.
BUILT_IN = {
    "meas": ("meas", "qbit -o bool", False),
    "measure": ("measure[d]", "qudit[d] -o digit[d]", False),
    "true": ("true", "bool", False),
    "not": ("not", "bool -o bool", False),
    "discard": ("discard", "'a -o unit", False),
    "abort": ("abort", "unit", False),
    "ket": ("ket[amplitudes]", "qudit[len(amplitudes)]", True),
}
