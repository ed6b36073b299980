"""Type inference, linearity and the two modes.

Assumes closed core terms. Guarantees a derivation in the paper's system, once variables made of `bool` and
`unit` are copied and dropped as their `Typing` says.
"""
