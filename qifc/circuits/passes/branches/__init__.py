"""branches: from a tree to a flat circuit. Each `qif` is compiled in several ways, from the inside out.

`assemble.py` is the entry, and `choose.py` compares the ways. docs/optimiser.md has the glossary.
"""
