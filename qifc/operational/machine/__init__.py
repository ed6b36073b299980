"""The operational semantics of QifUnitary, run as circuit synthesis.

Assumes a well-typed term that takes first-order arguments to a first-order result. Guarantees a circuit tree in
which both branches of each `qif` leave every result and every output channel on the same wire.
"""
