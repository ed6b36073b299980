"""Makes a circuit tree cheap.

Assumes a tree from the machine. Guarantees a circuit with the same channel and, if nothing is discarded, the same
global phase. `flat/` holds the passes over gate lists, and `qif/` the ways to compile a branch.
"""
