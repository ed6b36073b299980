"""Syntactic dilation of `.vac` and `.qgcl`, the languages of the paper's last two appendices.

Assumes well-formed commands. Guarantees a QifUnitary term with their meaning.
"""
