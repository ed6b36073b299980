"""Makes a circuit cheap. `order.py` lists the passes; `branches/` compiles `qif`s, and `gates/` rewrites circuits.

Assumes a tree from the machine. Guarantees a circuit with the same channel and, if the target is `exact`, the same
isometry.
"""
