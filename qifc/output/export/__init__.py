"""Circuits as OpenQASM, QPY and Qiskit objects.

Assumes a flat circuit. Guarantees the same channel in every form, using only gates on whose phases readers agree.
"""

FORMATS = ("qasm3", "qasm2", "qpy", "braket")
