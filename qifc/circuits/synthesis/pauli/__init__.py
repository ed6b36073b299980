"""Circuits as rotations about Pauli strings, followed by a Clifford.

`rotations.py` reads a circuit in that form, and `network.py` writes one, by the searches in `steering.py` and
`tableau.py`. A Pauli on one wire is a number: 0 for I, 1 for X, 2 for Z and 3 for Y, so that a product is an XOR.
"""
