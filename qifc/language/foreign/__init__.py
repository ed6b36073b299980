"""Circuits and channels from elsewhere. A circuit becomes the text of a Qif definition, so no later stage knows of it.

Qiskit's qubit k is wire k.
"""
