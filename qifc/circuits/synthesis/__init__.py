"""Matrices and controlled gates to one-qubit gates and CX.

Everything here is exact, global phase included. Qiskit's routines are not used because they round: they give up
fidelity of 1e-9, which is an amplitude of 3e-5, and so lose small angles.
"""
