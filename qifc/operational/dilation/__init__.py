"""Syntactic dilation, from Qif to QifUnitary.

Assumes a well-typed program. Guarantees a monomorphic, strictly linear term without measurement, in which both
branches of each `qif` use the same channels.
"""
