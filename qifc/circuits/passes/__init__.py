"""Makes a circuit tree cheap.

Assumes a tree from the machine. Guarantees a circuit with the same channel and, if the settings are `exact`, the same
isometry. `flat/` holds the passes over gate lists, and `qif/` the ways to compile a branch.
"""
